import duckdb
import pytest
from typer.testing import CliRunner

from core.messages import UserError
from core.review import Step
from dashboard.cli import app
from data.workspace.sign_in import invited_person
from data.workspace.workspace import Workspace
from tests.data.consultation import contents, opened, operator, practice_store, see
from tests.support import tbsplit


@pytest.fixture
def store(tmp_path):
    (path := tmp_path / "store.duckdb").write_bytes(practice_store())
    return path


def run(store, words, *more):
    arguments = [*words.split(), *map(str, more), "--store", str(store)]
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def invited(store, result):
    link, code = result.stdout.splitlines()[-1].split("=")
    assert link == "/?invitation"
    with Workspace(store) as workspace:
        return invited_person(workspace, code)


def test_an_account_from_invitation_to_revocation(store):
    assert "no accounts" in run(store, "user list").stderr
    first = run(store, "user add E@example.org --role expert --name Expert --country xaa,XZZ")
    assert invited(store, first).countries == {"XAA", "XZZ"}
    assert "no administrator" in first.stderr and "has XZZ" in first.stderr
    assert run(store, "user add admin --role administrator").stderr == ""

    run(store, "user change e@example.org --country XAB,XAC")
    run(store, "user change e@example.org --role expert")
    run(store, "user revoke e@example.org")
    assert run(store, "user list").stdout.splitlines() == [
        "admin\tadmin\tadministrator\tall\tno password",
        "e@example.org\tExpert\texpert\tXAB,XAC\trevoked",
    ]
    run(store, "user change e@example.org --role reviewer")
    person = invited(store, run(store, "user invite e@example.org"))
    assert (person.role, person.countries) == ("reviewer", set())
    with pytest.raises(UserError, match="expired"):
        invited(store, first)
    assert "no administrator" in run(store, "user revoke admin").stderr


def test_mistakes_are_named(store):
    for words, cause in [
        ("user add new --role expert", "at least one country"),
        ("user add new --role reviewer --country XAA", "Leave out --country"),
        ("user change new", "Give --role, --country or both"),
        ("user revoke new", 'no account "new"'),
        ("verify --round other", 'no round called "other"'),
    ]:
        with pytest.raises(UserError, match=cause):
            run(store, words)


def test_only_adding_a_user_makes_a_store(tmp_path):
    store = tmp_path / "new.duckdb"
    for words in ("backup", "verify", "user list", "user invite admin"):
        with pytest.raises(UserError, match="There is no store"):
            run(store, words)
    assert not store.exists()
    assert invited(store, run(store, "user add admin --role administrator")).login == "admin"


def test_backup_writes_a_named_or_dated_copy(store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(store, "backup --out", "named.duckdb")
    said = run(store, "backup").stdout
    (dated,) = tmp_path.glob("tbsplit-backup-*.duckdb")
    assert dated.name in said
    for copy in (dated, tmp_path / "named.duckdb"):
        with Workspace(store) as first, Workspace(copy) as second:
            assert contents(first) == contents(second)


def test_verify_fails_on_a_difference(store):
    with opened(store) as workspace:
        desk = operator(workspace)
        desk.decide(see(desk, "XBA"), Step.APPROVED)
    result = run(store, "verify")
    assert result.exit_code == 0 and "checked: 1. With a difference: 0." in result.stdout
    with duckdb.connect(store) as connection:
        connection.execute(
            """UPDATE runs SET result = replace(result, 'total": [', 'total": [1')"""
        )
    result = run(store, "verify --round practice")
    assert result.exit_code == 1 and "XBA, run 7: Incidence: figures differ" in result.stdout


def test_a_command_that_meets_a_held_store_says_what_to_do(store, tmp_path):
    with Workspace(store) as workspace:
        operator(workspace).backup(tmp_path / "first.duckdb")
        result = tbsplit("backup", "--store", store, "--out", tmp_path / "second.duckdb")
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert "in use by another process" in result.stderr and "stop the server" in result.stderr
