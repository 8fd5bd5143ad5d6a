import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import duckdb
import pytest

from core.review import Role, Status, Step
from data.practice import PRACTICE
from data.store import database
from data.store.database import MIGRATIONS, StoreError, now
from data.store.records import Event
from data.workspace.workspace import Workspace
from tests.data.consultation import COUNT, OWN, contents, operator, see, signed_in


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def tables_in(path):
    with duckdb.connect(path, read_only=True) as connection:
        names = [name for (name,) in connection.sql("SHOW TABLES").fetchall()]
        return {name: connection.sql(f"FROM {name} ORDER BY ALL").fetchall() for name in names}


@pytest.fixture
def old_store(tmp_path):
    path = tmp_path / "old.duckdb"
    with duckdb.connect(path) as connection:
        connection.execute(Path(__file__).with_name("version_1.sql").read_text("utf-8"))
    return path


def test_a_store_at_version_1_opens_whole_after_a_backup(old_store):
    before = tables_in(old_store)
    with Workspace(old_store) as workspace:
        assert tables_in(workspace.database.migration_backup) == before
        after = contents(workspace)
        assert len(after.pop("schema_versions")) == len(MIGRATIONS)
        for name in before.keys() - {"schema_versions"}:
            assert [row[: len(before[name][0])] for row in after[name]] == before[name]

        expert = signed_in(workspace, Role.EXPERT)
        seen = see(expert)
        assert (seen.status, seen.imported.name) == (Status.APPROVED, "Amberland")
        assert seen.approved.estimate.cells().sum() == pytest.approx(135_200, rel=1e-4)
        assert "prevalence survey" in str(seen.approved.estimate.incidence.route.explanation)
        _, edited, _, comment = expert.timeline(seen)
        change = next(change for change in edited.changes if change.key == COUNT)
        assert (change.after - change.before, edited.event.why) == (100, "Late reports")
        assert (comment.event.why, comment.event.scenario) == ("It's final", "")
        (verdict,) = operator(workspace).verify(PRACTICE)
        assert not any(word in str(verdict.differences) for word in ("hash", "damaged"))
        expert.save_scenario(seen, "New in version 2", {})
    with Workspace(old_store) as workspace:
        assert workspace.database.migration_backup is None


def test_a_migration_that_fails_half_way_changes_nothing(old_store, monkeypatch):
    before = tables_in(old_store)
    monkeypatch.setattr(database, "MIGRATIONS", (*MIGRATIONS, "DROP TABLE missing"))
    with pytest.raises(duckdb.CatalogException):
        Workspace(old_store)
    assert tables_in(old_store) == before


@pytest.mark.parametrize("crashed", [False, True])
def test_a_store_from_a_newer_version_is_refused_untouched(store, crashed):
    with duckdb.connect(store) as connection:
        connection.execute("INSERT INTO schema_versions VALUES (99, now())")
        if crashed:  # the new version is then only in the log
            connection.execute("PRAGMA disable_checkpoint_on_shutdown")
    before = files_in(store.parent)
    assert len(before) == 1 + crashed
    with pytest.raises(StoreError, match=r"newer tbsplit \(store version 99.*Upgrade"):
        Workspace(store)
    assert files_in(store.parent) == before


def test_a_file_that_is_no_store_is_refused_untouched(tmp_path):
    (tmp_path / "empty.duckdb").touch()
    (tmp_path / "noise.duckdb").write_bytes(bytes(range(256)) * 100)
    (tmp_path / "schema_versions.csv").write_text("version\n2\n")
    with closing(sqlite3.connect(tmp_path / "sqlite.db")) as connection:
        connection.execute("CREATE TABLE notes (text)")
    tables = ("notes (a TEXT)", "schema_versions (a TEXT)", "schema_versions (version INTEGER)")
    for number, table in enumerate(tables):
        with duckdb.connect(tmp_path / f"other{number}.duckdb") as connection:
            connection.execute(f"CREATE TABLE {table}")
    before = files_in(tmp_path)
    for name in before:
        with pytest.raises(StoreError, match="is not a tbsplit store"):
            Workspace(tmp_path / name)
    assert files_in(tmp_path) == before


def test_a_store_that_was_cut_short_gives_a_message(store):
    store.write_bytes(store.read_bytes()[: store.stat().st_size * 2 // 3])
    cause = "cannot be opened|restore a backup"
    with pytest.raises(StoreError, match=cause), Workspace(store) as workspace:
        contents(workspace)


def test_another_stores_log_is_never_replayed(store, desk, tmp_path):
    desk.backup(tmp_path / "restored.duckdb")
    desk.comment(see(desk), "After the backup")
    for name in ("restored.duckdb", "missing.duckdb"):
        shutil.copy(f"{store}.wal", tmp_path / f"{name}.wal")
        with pytest.raises(StoreError, match=f"{name}.wal holds the latest changes of another"):
            Workspace(tmp_path / name)
    assert not (tmp_path / "missing.duckdb").exists()


def test_a_closed_store_stays_closed(store, workspace, desk):
    seen = see(desk)
    workspace.close()
    for attempt in (lambda: desk.comment(seen, "Late"), desk.rounds):
        with pytest.raises(StoreError, match="closed"):
            attempt()
    assert len(tables_in(store)["history"]) == 26


def test_an_action_that_fails_half_way_leaves_no_trace_even_in_memory(workspace, desk):
    seen, before = see(desk), contents(workspace)
    desk.set_closed(PRACTICE, False)
    with pytest.raises(KeyboardInterrupt), workspace.database.transaction():
        (run,) = workspace.ledger.add_runs(PRACTICE, [seen.run])
        workspace.ledger.add_events(PRACTICE, [Event(OWN, Step.EDITED, run, "Nobody", now())])
        workspace.states(PRACTICE)
        raise KeyboardInterrupt
    assert contents(workspace)["runs"] == before["runs"]
    assert see(desk).standing == seen.standing


@pytest.mark.parametrize("name", ["main.duckdb", "it's \u00e0 a.b.db"])
def test_any_name_serves_and_a_backup_overwrites_nothing(tmp_path, name):
    with Workspace(tmp_path / "it's new" / name) as workspace:
        desk = operator(workspace)
        desk.add_person("first", "", Role.ADMINISTRATOR)
        desk.backup(copy := tmp_path / "it's a copy" / name)
        with pytest.raises(StoreError, match="exists already"):
            desk.backup(copy)
        assert tables_in(copy) == contents(workspace)
        files = [path for path in tmp_path.rglob("*") if path.is_file()]
        assert len(files) == 3
        assert sys.platform == "win32" or {path.stat().st_mode & 0o777 for path in files} == {0o600}


def test_stray_files_are_no_migrations(tmp_path):
    for name in ("002_b.sql", ".DS_Store", "._001_a.sql", "001_a.sql~", "001_a.sql"):
        (tmp_path / name).write_text(name)
    assert database.migrations_in(tmp_path) == ("001_a.sql", "002_b.sql")


def test_stores_and_backups_have_the_stated_storage_version(tmp_path, monkeypatch):
    assert database._CONFIG["storage_compatibility_version"] == "v2.0.0"
    # The present default is the same, so only another value shows that it is obeyed.
    monkeypatch.setitem(database._CONFIG, "storage_compatibility_version", "v1.4.0")
    with Workspace(tmp_path / "store.duckdb") as workspace:
        workspace.database.backup(tmp_path / "copy.duckdb")
    for path in tmp_path.iterdir():
        with duckdb.connect(path, read_only=True) as connection:
            tags = connection.sql("SELECT tags FROM duckdb_databases() WHERE NOT internal")
            assert tags.fetchall() == [({"storage_version": "v1.4.0+"},)]
