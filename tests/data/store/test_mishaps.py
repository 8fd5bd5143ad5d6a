"""Kills, full disks and read-only files. They befall another process than the tests' own."""

import gc
import itertools
import multiprocessing
import os
import random
import shutil
import signal
import tempfile
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest

from core.review import NEW_VERSION, Role, Step
from data.practice import PRACTICE
from data.practice_next_year import invented_next_year
from data.store.database import StoreError, create
from data.workspace.workspace import Workspace
from tests.data.consultation import contents, edit, opened, operator, raised, see
from tests.data.new_inputs import small_round, with_count, with_totals

resource = pytest.importorskip("resource", reason="These mishaps are staged with Unix calls")
TOGETHER = ("XDA", "XDB", "XFD")
PAIR = ("XBA", "XDA")
NOBODY = 65534


@pytest.fixture(scope="module")
def elsewhere():
    """Calls a function in a fresh process, which has no threads and so can fork."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield lambda function, *arguments: pool.submit(function, *arguments).result()


def log_of(store):
    return store.with_name(f"{store.name}.wal")


def as_after_a_crash(store):
    """A copy of the files as they are now, so that the next writer does its own recovery."""
    copy = store.with_name("crashed.duckdb")
    shutil.copy(store, copy)
    if log_of(store).exists():
        shutil.copy(log_of(store), log_of(copy))
    return copy


def write_until_killed(store, loaded, life, pipe):
    print("opening", file=pipe)
    desk = operator(opened(store, loaded))
    for turn in itertools.count(life):
        kind = ("edit", "send", "comment", "person")[turn % 4]
        mark, seen = f"{kind}-{life}-{turn}", see(desk, "XBA")
        if kind == "edit":
            desk.save(seen, raised(desk, seen), mark)
        elif kind == "send":
            states = [see(desk, iso3) for iso3 in TOGETHER]
            step = Step.ENDORSED if states[0].standing.latest.step is Step.SENT else Step.SENT
            desk.decide_all(states, step, mark)
        elif kind == "comment":
            desk.comment(seen, mark)
        else:
            desk.add_person(mark, "", Role.REVIEWER)
        print(mark, file=pipe)


def marks_of_whole_actions(store):
    with Workspace(store) as workspace:
        events, rows = workspace.ledger.history(PRACTICE), workspace.database.rows
        runs = {run for (run,) in rows("SELECT id FROM runs")}
        assert runs == {event.run for event in events if event.step in NEW_VERSION}
        marks = Counter(event.why for event in events if event.why)
        assert all(count == (3 if "send" in mark else 1) for mark, count in marks.items())
        logins = {account.person.login for account in workspace.accounts.all()}
        assert logins == {login for (login,) in rows("SELECT login FROM tokens")}
        return {*marks, *logins}


@contextmanager
def killed(write):
    """Runs `write(pipe)` in a child. Gives the pipe's other end, and the way to kill it."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            write(os.fdopen(writing, "w", buffering=1))
        finally:
            traceback.print_exc()
            os._exit(1)
    os.close(writing)

    def kill():
        os.kill(child, signal.SIGKILL)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL

    with os.fdopen(reading) as pipe:
        yield pipe, kill


def kill_writers(store, kills):
    with Workspace(store) as workspace:
        desk = operator(workspace)
        desk.preview(see(desk, "XBA"), {})
        loaded = workspace.round(PRACTICE)
    rng, kept, counts = random.Random(1), set(), Counter()
    gc.freeze()  # or each child copies all of memory to collect it
    for life in range(kills):
        with killed(partial(write_until_killed, store, loaded, life)) as (pipe, kill):
            lines = [pipe.readline() for _ in range(rng.randint(1, 5))]
            time.sleep(rng.uniform(0, 0.04))
            kill()
            acknowledged = set("".join([*lines[1:], pipe.read()]).split())
        found = marks_of_whole_actions(as_after_a_crash(store))
        assert found >= kept | acknowledged
        in_flight = found - kept - acknowledged
        assert len(in_flight) <= 1
        counts.update(kills=1, acknowledged=len(acknowledged), saved_unacknowledged=len(in_flight))
        counts["before_any_action"] += not acknowledged
        kept = found
    return counts


def test_a_writer_killed_at_50_random_moments_loses_nothing(elsewhere, store):
    counts = elsewhere(kill_writers, store, 50)
    print(dict(counts))
    assert counts["kills"] == 50 and counts["acknowledged"] >= 50


def refresh_until_killed(store, pipe):
    """Says when each transaction is about to begin, since the preview takes most of the time."""
    desk = operator(Workspace(store))
    while True:
        plan = desk.plan_refresh(
            PRACTICE, with_count(with_totals(desk.tables(PRACTICE), *PAIR), PAIR[0])
        )
        print("ready", file=pipe)
        desk.refresh(plan)
        print(plan.revision.number, file=pipe)


def whole_refreshes(store, first_total):
    with Workspace(store) as workspace:
        desk, rows = operator(workspace), workspace.database.rows
        count = len(workspace.ledger.revisions(PRACTICE)) - 1
        steps = Counter(event.step for event in workspace.ledger.history(PRACTICE))
        assert (steps[Step.ROUND_REFRESHED], steps[Step.REFRESHED]) == (count, 2 * count)
        for table in ("runs", "round_tables"):
            assert rows(f"SELECT count(*) FROM {table} WHERE revision > 1") == [(2 * count,)]
        state = see(desk, PAIR[0])
        assert state.run.estimate.cells().sum() == pytest.approx(first_total * 1.1**count)
        assert state.run.edits and state.approved.revision == 1
        return count


def kill_refreshes(store, kills):
    with Workspace(store) as workspace:
        desk = operator(workspace)
        desk.add_round(small_round(*PAIR))
        edit(desk, PAIR[0])
        desk.decide(see(desk, PAIR[0]), Step.APPROVED)
        total = see(desk, PAIR[0]).run.estimate.cells().sum()
    rng, kept, counts = random.Random(1), 0, Counter()
    gc.freeze()
    for _ in range(kills):
        with killed(partial(refresh_until_killed, store)) as (pipe, kill):
            assert pipe.readline() == "ready\n"
            time.sleep(rng.uniform(0, 0.08))
            kill()
            acknowledged = sum(line.strip().isdigit() for line in pipe)
        found = whole_refreshes(as_after_a_crash(store), total)
        assert found - kept - acknowledged in (0, 1)
        counts["whole" if found > kept else "absent"] += 1
        kept = found
    return counts


def test_a_refresh_that_is_killed_is_whole_or_absent(elsewhere, tmp_path):
    counts = elsewhere(kill_refreshes, tmp_path / "small.duckdb", 10)
    print(dict(counts))
    assert counts.total() == 10


def start_year_until_killed(store, statements, pipe):
    """Waits for its end after that many statements of the transaction, or else after all."""
    workspace = Workspace(store)
    desk, rows, done = operator(workspace), workspace.database.rows, itertools.count(1)
    plan = desk.plan_year(PRACTICE, invented_next_year(desk.tables(PRACTICE)))

    def wait():
        print("ready", file=pipe)
        signal.pause()

    def counted(sql, *arguments, **options):
        found = rows(sql, *arguments, **options)
        if sql.startswith(("INSERT", "COMMIT")) and next(done) == statements:
            wait()
        return found

    workspace.database.rows = counted
    desk.start_year(plan)
    wait()


def kill_years(store):
    with Workspace(store) as workspace:
        desk = operator(workspace)
        desk.add_round(small_round(*PAIR))
        edit(desk, PAIR[0])
        desk.decide(see(desk, PAIR[0]), Step.APPROVED)
        before = contents(workspace)
    for statements in itertools.count(1):
        with killed(partial(start_year_until_killed, store, statements)) as (pipe, kill):
            assert pipe.readline() == "ready\n"
            kill()
        with Workspace(as_after_a_crash(store)) as workspace:
            if contents(workspace) != before:
                states = workspace.states(operator(workspace).landing().current)
                return statements, [(s.round, bool(s.run.edits)) for s in states.values()]
    return None


def test_a_new_year_killed_after_each_write_is_absent_until_it_is_whole(elsewhere, tmp_path):
    statements, states = elsewhere(kill_years, tmp_path / "small.duckdb")
    assert statements > 5
    assert states == [("practice-2024", True), ("practice-2024", False)]


@contextmanager
def files_limited_to(size):
    """Python ignores SIGXFSZ, so a write past the limit fails as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def fill_the_disk_while_working(store):
    with Workspace(store) as workspace:
        desk = operator(workspace)
        for room in (0, 1, 100, 2000):  # bytes of the action that still fit
            before, seen = contents(workspace), see(desk, "XBA")
            used = log_of(store).stat().st_size if log_of(store).exists() else 0
            with files_limited_to(used + room):
                with pytest.raises(StoreError, match=r"Nothing was saved.*disk has space"):
                    edit(desk, "XBA")
                with pytest.raises(StoreError, match="No backup was made"):
                    desk.backup(store.with_name("backup.duckdb"))
                assert contents(workspace) == before
                assert see(desk, "XBA").run.id == seen.run.id
            edit(desk, "XBA", by=2)
            assert see(desk, "XBA").run.edits.items() >= raised(desk, seen, by=2).items()
        saved, crashed = contents(workspace), as_after_a_crash(store)
        with files_limited_to(0):
            workspace.close()
    for path in (store, crashed):
        with files_limited_to(0), Workspace(path) as workspace:
            assert contents(workspace) == saved
        with files_limited_to(0):
            workspace = Workspace(path)
        with workspace:
            assert contents(workspace) == saved
            operator(workspace).set_closed(PRACTICE, True)
    return sorted(path.name for path in store.parent.iterdir())


def test_a_full_disk_changes_nothing_and_work_goes_on_once_there_is_space(elsewhere, store):
    assert elsewhere(fill_the_disk_while_working, store) == ["crashed.duckdb", "store.duckdb"]


def open_on_a_full_disk(store):
    with files_limited_to(100), pytest.raises(StoreError) as refusal:
        Workspace(store)
    return str(refusal.value)


def test_on_a_full_disk_no_store_is_made_or_migrated(elsewhere, tmp_path):
    store = tmp_path / "store.duckdb"
    assert "Nothing was changed" in elsewhere(open_on_a_full_disk, store)
    assert list(tmp_path.iterdir()) == []
    create(store, version=1)
    before = store.read_bytes()
    assert "No backup was made" in elsewhere(open_on_a_full_disk, store)
    assert list(tmp_path.iterdir()) == [store] and store.read_bytes() == before


@contextmanager
def without_privilege(*paths):
    """Root may write to anything, so it gives the paths to another user and acts as that one."""
    user = os.geteuid()
    if user == 0:
        for path in paths:
            os.chown(path, NOBODY, -1)
        os.seteuid(NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


def work_without_leave_to_write(source):
    with Workspace(source) as workspace:  # imports all it needs while it can
        operator(workspace).set_closed(PRACTICE, False)
    with tempfile.TemporaryDirectory() as folder:
        store = Path(shutil.copy(source, folder))
        with without_privilege(folder, store):
            store.chmod(0o400)
            with pytest.raises(StoreError, match=r"Permission denied.*may write to it"):
                Workspace(store)
            unchanged = store.read_bytes()
            store.chmod(0o600)
            with Workspace(store) as workspace:
                before = contents(workspace)
                store.parent.chmod(0o500)
                with pytest.raises(StoreError, match=r"Nothing was saved.*Permission denied"):
                    operator(workspace).set_closed(PRACTICE, True)
                assert contents(workspace) == before
                store.parent.chmod(0o700)
                operator(workspace).set_closed(PRACTICE, True)
                assert len(contents(workspace)["history"]) == len(before["history"]) + 1
    return unchanged


def test_a_read_only_file_or_folder_gives_a_clear_message(elsewhere, store):
    assert elsewhere(work_without_leave_to_write, store) == store.read_bytes()
