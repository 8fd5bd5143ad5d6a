"""Half-written folders do not pile up, and nobody else's are removed."""

import os
import subprocess
import sys

from data.staging import scratch_in, write_whole
from data.store.backups import Backups
from data.store.database import Database
from tests.support import PROJECT

KILLED = """
import os, pathlib, sys
from data.staging import scratch_in
with scratch_in(pathlib.Path(sys.argv[1])) as scratch:
    (scratch / "half.csv").write_text("iso3,")
    os._exit(1)
"""


def killed_while_writing(folder):
    subprocess.run([sys.executable, "-c", KILLED, folder], cwd=PROJECT, check=False)
    assert left_in(folder)


def left_in(folder):
    return sorted(path.name for path in folder.glob(".tbsplit-*"))


def test_the_next_write_removes_what_a_kill_left_but_not_what_is_in_use(tmp_path):
    with scratch_in(tmp_path) as in_use:
        killed_while_writing(tmp_path)
        assert len(left_in(tmp_path)) == 2
        write_whole(tmp_path / "whole.csv", b"iso3")
        assert left_in(tmp_path) == [in_use.name]


def test_a_start_clears_the_folders_of_the_store_and_its_backups(tmp_path):
    database = Database(store := tmp_path / "store.duckdb")
    Backups(database, folder := tmp_path / "backups").write("daily")
    database.close()
    killed_while_writing(tmp_path)
    for name, file in ((".tbsplit-k3_x9q0z", "staged.duckdb"), (".tbsplit-settings", "mine.txt")):
        (folder / name).mkdir()
        (folder / name / file).touch()

    backups = Backups(database := Database(store), folder)
    backups.start()
    backups.stop()
    database.close()

    assert (left_in(tmp_path), left_in(folder)) == ([], [".tbsplit-settings"])


def test_an_empty_folder_for_backups_is_not_taken_for_a_leftover(tmp_path):
    (tmp_path / ".tbsplit-backups").mkdir()
    Database(tmp_path / "store.duckdb").close()
    assert left_in(tmp_path) == [".tbsplit-backups"]


def test_without_locks_a_folder_is_abandoned_after_a_day(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    (old := tmp_path / f".tbsplit-{'0' * 12}").mkdir()
    os.utime(old, (0, 0))
    with scratch_in(tmp_path) as in_use:
        write_whole(tmp_path / "whole.csv", b"iso3")
        assert left_in(tmp_path) == [in_use.name]
