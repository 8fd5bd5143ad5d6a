"""`tbsplit export` of a whole approved round under WHO's approach of 2025, in a new process."""

import tempfile
from pathlib import Path

from tests.benchmarks.measure import apart, baseline, cost_of

ALL_YEARS = "--all-years"
EXPORTS = (
    ("workbook", ALL_YEARS),
    ("workbook",),
    ("who-csv", ALL_YEARS),
    ("database-csv", ALL_YEARS),
    ("coverage-csv", ALL_YEARS),
    ("r-tables",),
    ("bundle",),
    ("plot-book",),
    ("briefs",),
)


def approve_all(store):
    """Imports here, since a command's peak memory is never reported below its parent's."""
    from core.review import Step
    from core.settings import Approach, Settings
    from data.workspace.workspace import Workspace
    from tests.benchmarks.refresh import tables_for
    from tests.data.consultation import operator

    with Workspace(store) as workspace:
        desk = operator(workspace)
        name = desk.add_round(tables_for(Approach.WHO_2025), Settings.chosen(Approach.WHO_2025))
        for state in desk.countries(name):
            if state.run.estimate.splits:
                desk.decide(state, Step.APPROVED, "Looked at")


def main():
    costs = {}
    with tempfile.TemporaryDirectory() as folder:
        apart(approve_all, store := Path(folder, "store.duckdb"))
        for options in EXPORTS:
            out = Path(folder, "".join(options))
            cost = cost_of("export", "--store", store, "--out", out, "--format", *options)
            costs[" ".join(options)] = cost, next(out.iterdir()).stat().st_size / 1e6
    unit, cpu_unit = baseline()
    print(f"The baseline was {unit:.2f} s. The first row's targets are 40 and 500 MB.\n")
    print("| `--format` | Time | ÷ baseline | The same in CPU time | Peak memory | Size |")
    print("| --- | --- | --- | --- | --- | --- |")
    for name, (cost, size) in costs.items():
        ratios = f"{cost.seconds / unit:.0f} | {cost.cpu_seconds / cpu_unit:.0f}"
        sizes = f"{cost.megabytes:.0f} MB | {size:.1f} MB"
        print(f"| `{name}` | {cost.seconds:.1f} s | {ratios} | {sizes} |")
