import threading
from concurrent.futures import ThreadPoolExecutor

from core.review import Step
from data.practice import PRACTICE, SKETCHES, practice_round
from data.workspace.workspace import Workspace
from tests.benchmarks.load import check_nothing_lost, crowd
from tests.data.consultation import contents, edit, opened, operator


def test_25_users_making_1000_actions_lose_nothing(store):
    with opened(store) as workspace:
        outcomes = crowd(workspace, PRACTICE, users=25)
    assert len(outcomes) == 1000
    assert check_nothing_lost(store, PRACTICE, outcomes) >= 250  # these cannot meet a conflict


def test_pages_that_open_a_new_round_together_compute_each_country_once(tmp_path, workspace):
    with opened(tmp_path / "new.duckdb", workspace.round(PRACTICE)) as new:
        desk = operator(new)
        desk.add_round(practice_round())
        with ThreadPoolExecutor(4) as pool:
            assert {len(found) for found in pool.map(desk.countries, [PRACTICE] * 4)} == {26}
        assert [event.iso3 for event in new.ledger.history(PRACTICE)] == list(SKETCHES)


def test_a_backup_taken_while_others_write_is_whole(workspace, desk, tmp_path):
    stop, wrote, saved = threading.Event(), threading.Semaphore(0), []

    def keep_editing(iso3):
        while not stop.is_set():
            try:
                saved.append(edit(desk, iso3))
            finally:
                wrote.release()

    copies = {}
    with ThreadPoolExecutor(2) as pool:
        writers = [pool.submit(keep_editing, iso3) for iso3 in ("XBA", "XDA")]
        try:
            for number in range(3):
                wrote.acquire()
                copies[path := tmp_path / f"{number}.duckdb"] = len(saved)
                path.write_bytes(desk.backup_bytes())
        finally:
            stop.set()
    assert [writer.exception() for writer in writers] == [None, None]

    final = contents(workspace)
    for path, acknowledged in copies.items():
        with Workspace(path) as copy:
            found = contents(copy)
        assert len(found["runs"]) == len(found["history"])
        assert sum(Step.EDITED in row for row in found["history"]) >= acknowledged > 0
        assert all(rows == final[table][: len(rows)] for table, rows in found.items())
