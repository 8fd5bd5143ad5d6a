"""Many people at once on one store: `python -m tests.benchmarks.load [ROUND]`."""

import random
import sys
import tempfile
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter, process_time

import dashboard  # noqa: F401  (one BLAS thread, as in the server)

# isort: split
import numpy as np

from core.review import Role, open_decisions
from data.practice import PRACTICE
from data.rounds import open_round
from data.workspace.deciding import Conflict
from data.workspace.workspace import Workspace
from tests.data.consultation import operator, raised, signed_in

USERS, ACTIONS, COUNTRIES = 25, 1000, 10
MIX = {"view": 40, "comment": 20, "edit": 15, "decide": 15, "flag": 5, "scenario": 5}
COUNTED = "population.m.25-34"
"""Each edit adds one to what its author saw, so an overwritten edit shows in the sum."""


@dataclass(frozen=True)
class Outcome:
    kind: str
    iso3: str
    mark: str
    """Unique text that the action records."""
    seconds: float
    conflict: bool


def act(desk, name, iso3, kind, mark, rng):
    """One action, with the page view before it."""
    seen = desk.country(name, iso3)
    method = seen.run.estimate.incidence.method
    decisions = open_decisions(desk.person(), iso3, seen.status)
    if kind == "view":
        desk.countries(name), desk.timeline(seen)
    elif kind == "edit":
        desk.save(seen, raised(desk, seen, COUNTED), mark)
    elif kind == "scenario":
        desk.save_scenario(seen, mark, raised(desk, seen, COUNTED, 100), mark)
    elif kind == "flag" and method > 1:
        (desk.flag if method == 2 else desk.withdraw_flag)(seen, mark)
    elif kind == "decide" and decisions:
        desk.decide(seen, rng.choice(decisions), mark)
    else:
        desk.comment(seen, mark)


def crowd(workspace, name, users):
    """Each user's outcomes, with no pause between actions. Any error but a conflict is raised."""
    codes = list(workspace.round(name).inputs.countries)[:COUNTRIES]
    start = threading.Barrier(users)

    def work(number, desk):
        rng, outcomes = random.Random(number), []
        own = sorted(desk.person().countries) or codes
        kinds = [kind for kind, weight in MIX.items() for _ in range(weight * ACTIONS // 100)]
        mine = kinds[number::users]
        rng.shuffle(mine)
        start.wait()
        for turn, kind in enumerate(mine):
            iso3, mark, conflict = rng.choice(own), f"{users}.{number}.{turn}", False
            began = perf_counter()
            try:
                act(desk, name, iso3, kind, mark, rng)
            except Conflict:
                conflict = True
            outcomes.append(Outcome(kind, iso3, mark, perf_counter() - began, conflict))
        return outcomes

    desks = [
        signed_in(
            workspace,
            Role.EXPERT if number % 5 else Role.REVIEWER,
            [codes[number % COUNTRIES]],
            f"user-{users}-{number}",
        )
        for number in range(users)
    ]
    with ThreadPoolExecutor(users) as pool:
        return [one for outcomes in pool.map(work, range(users), desks) for one in outcomes]


def check_nothing_lost(store, name, outcomes):
    """After a restart the store has each acknowledged write once, and no refused one."""
    saved = [one for one in outcomes if one.kind != "view" and not one.conflict]
    edits = Counter(one.iso3 for one in saved if one.kind == "edit")
    with Workspace(store) as workspace:
        recorded = [(e.iso3, e.why) for e in workspace.ledger.history(name) if e.why]
        assert sorted(recorded) == sorted((one.iso3, one.mark) for one in saved)
        loaded = workspace.round(name)
        for iso3, count in edits.items():
            imported = loaded.entries(iso3, {})[COUNTED]
            assert round(workspace.states(name)[iso3].run.edits[COUNTED] - imported) == count
    return len(saved)


def figures(outcomes, seconds, processor_seconds):
    found = {
        "actions a second": len(outcomes) / seconds,
        "actions a processor second": len(outcomes) / processor_seconds,
        "conflicts": sum(one.conflict for one in outcomes),
    }
    for label, viewing in (("view", True), ("write", False)):
        times = [1000 * one.seconds for one in outcomes if (one.kind == "view") == viewing]
        found |= {f"{label}, p{rank}, ms": np.percentile(times, rank) for rank in (50, 95, 99)}
    return found


def median_ms(call):
    times = []
    for _ in range(100):
        began = perf_counter()
        call()
        times.append(1000 * (perf_counter() - began))
    return np.median(times)


def main(source=PRACTICE):
    outcomes, columns = [], []
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "load.duckdb")
        with Workspace(store) as workspace:
            name = operator(workspace).add_round(open_round(source))
            workspace.compute_missing(name)
            for users in (1, USERS):
                began, used = perf_counter(), process_time()
                done = crowd(workspace, name, users)
                columns.append(figures(done, perf_counter() - began, process_time() - used))
                outcomes += done
            desk, events = signed_in(workspace, Role.REVIEWER), workspace.ledger.history(name)
            every = median_ms(lambda: desk.countries(name))
            one = median_ms(lambda: desk.country(name, events[0].iso3))
        saved = check_nothing_lost(store, name, outcomes)

    print(f"Round {name}, {ACTIONS} actions\n{'':28}{'1 user':>10}{f'{USERS} users':>10}     ratio")
    for label, alone in columns[0].items():
        together = columns[1][label]
        ratio = f"{together / alone:10.2f}" if alone else ""
        print(f"{label:28}{alone:10.1f}{together:10.1f}{ratio}")
    print(f"All {saved} acknowledged writes are there after a restart; no error but conflicts.")
    print(f"With {len(events)} events: all countries {every:.2f} ms, one country {one:.2f} ms.")


if __name__ == "__main__":
    main(*sys.argv[1:])
