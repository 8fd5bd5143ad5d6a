"""Starting and stopping the server."""

import socket

import pytest
from typer.testing import CliRunner

from core.settings import Approach, Fatality, Settings
from dashboard import hosting
from dashboard.cli import app
from dashboard.commands import serve
from dashboard.commands.store import operator_desk
from data.round_folder import write_round
from tests.browser.harness import free_port
from tests.data.samples import base_round
from tests.support import tbsplit


@pytest.fixture
def start(tmp_path, monkeypatch):
    """`serve` as far as listening. It gives what was said, and the round that would open."""
    opened = []

    def look(*_):
        host = hosting.current()
        opened.append(host.workspace.round(host.first_round).info)

    def run(*arguments):
        place = ["--store", tmp_path / "store.duckdb", "--port", free_port()]
        done = CliRunner().invoke(app, ["serve", *map(str, [*place, *arguments])])
        return (str(done.exception), None) if done.exception else (done.output, opened.pop())

    monkeypatch.setenv("TBSPLIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(serve, "_listen", look)
    write_round(base_round(), tmp_path / "round")
    yield run
    hosting.use(None)


def test_other_settings_make_another_round_and_say_so(start, tmp_path):
    folder = "--round", tmp_path / "round"
    _, first = start(*folder)
    assert first.settings == Settings()
    for _ in range(2):
        said, second = start(*folder, "--approach", "who2025", "--fatality", "by-age")
        assert second.name == f"{first.name}-2"
        assert second.settings == Settings.chosen(Approach.WHO_2025, fatality=Fatality.BY_AGE)
        assert f"also stored as round {first.name}, with --approach dodd2021" in said
    assert start(*folder, "--approach", "dodd2021")[1] == start(*folder)[1] == first
    assert "Name it with --round" in start("--approach", "who2025")[0]


def test_a_folder_is_read_again_only_if_it_or_the_store_has_changed(start, tmp_path, monkeypatch):
    folder = "--round", tmp_path / "round"
    _, first = start(*folder)
    with monkeypatch.context() as patched:
        patched.delattr("data.rounds.open_round")
        assert start(*folder)[1] == first
    (tmp_path / "store.duckdb").unlink()
    assert start(*folder)[1].checksum == first.checksum
    (tmp_path / "round" / "totals.csv").write_text("spoilt")
    said, opened = start(*folder)
    assert "totals.csv" in said and not opened


def test_serving_another_round_leaves_the_chosen_one_current(start, tmp_path):
    said, practice = start("--round", "practice")
    assert "Everyone lands" not in said
    hosting.use(None)
    with operator_desk(tmp_path / "store.duckdb") as desk:
        desk.make_current(practice.name)
    for _ in range(2):  # as it is added, and as it is recalled
        said, trial = start("--round", tmp_path / "round")
        assert f"Everyone lands in round practice. The address below opens {trial.name}" in said


def test_another_host_is_refused_without_accounts(tmp_path):
    refused = tbsplit(
        "serve", "--host", "0.0.0.0", "--store", tmp_path / "store.duckdb", timeout=120
    )
    assert refused.returncode == 1
    assert "tbsplit user add" in refused.stderr


def test_a_missing_round_is_named_and_no_store_is_made(tmp_path):
    refused = tbsplit("serve", "--round", tmp_path / "absent", "--store", tmp_path / "store.duckdb")
    assert refused.returncode == 1
    assert "absent" in refused.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("host", "expected"),
    [
        ("127.0.0.1", True),
        ("::1", True),
        ("LocalHost", True),
        ("0.0.0.0", False),
        ("", False),
        ("localhost.example.org", False),
    ],
)
def test_what_counts_as_this_computer(host, expected):
    assert hosting.is_loopback(host) is expected


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused = tbsplit("serve", "--port", port, "--store", tmp_path / "store.duckdb")
    assert refused.returncode == 1
    assert f"port {port}" in refused.stderr
