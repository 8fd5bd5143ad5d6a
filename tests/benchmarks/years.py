"""Starting next year, against adding the same inputs as a round."""

import shutil
import tempfile
from pathlib import Path
from time import process_time

from core.review import Step
from core.settings import Approach, Settings
from data.practice_next_year import invented_next_year
from data.workspace.workspace import Workspace
from tests.benchmarks.refresh import apart, by_size, tables_for
from tests.data.consultation import COUNT, operator

CORRECTED, FLAGGED = 20, 10


def consult(store, approach):
    """The largest countries are corrected or flagged, and all are approved."""
    tables = tables_for(approach)
    with Workspace(store) as workspace:
        desk = operator(workspace)
        name = desk.add_round(tables, Settings.chosen(approach))
        largest = [desk.country(name, iso3) for iso3 in by_size(tables)[: CORRECTED + FLAGGED]]
        for state in largest[:CORRECTED]:
            desk.save(state, {COUNT: (desk.entries(state)[COUNT] or 0) + 100}, "A correction")
        for state in largest[CORRECTED:]:
            if state.run.estimate.incidence.method == 2:
                desk.flag(state, "Implausible")
        for state in desk.countries(name):
            if "inc" in state.run.estimate.splits:
                desk.decide(state, Step.APPROVED)


def add(store, approach, prior_from=""):
    tables = invented_next_year(tables_for(approach))
    with Workspace(store) as workspace:
        desk, started = operator(workspace), process_time()
        desk.countries(desk.add_round(tables, Settings.chosen(approach), prior_from))
        return process_time() - started


def start(store, approach):
    """Preview and transaction, with last year's round still to be read, as the command does."""
    last = tables_for(approach)
    tables = invented_next_year(last)
    with Workspace(store) as workspace:
        desk, started = operator(workspace), process_time()
        desk.countries(desk.start_year(desk.plan_year(last.name, tables)).name)
        return process_time() - started


def main():
    """Another prior makes other fits, some of them slow, so there are two baselines."""
    print("| After round | Starting, CPU s | ÷ adding (target 1.5) | ÷ adding on the same prior |")
    print("| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for approach in Approach:
            apart(consult, store := Path(folder, f"{approach}.duckdb"), approach)
            adding = apart(add, Path(folder, f"new-{approach}.duckdb"), approach)
            last, alike = tables_for(approach).name, adding
            if approach.whole_series:
                alike = apart(add, shutil.copy(store, Path(folder, "copy.duckdb")), approach, last)
            starting = apart(start, store, approach)
            cells = f"{starting:.1f} | {starting / adding:.2f} | {starting / alike:.2f}"
            print(f"| {last}, {approach} | {cells} |", flush=True)
