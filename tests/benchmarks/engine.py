"""The engine's speed, through the command, as ratios to a baseline timed in the same run."""

import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path
from statistics import median
from string import ascii_uppercase

import pandas as pd

from data.round_folder import write_round
from data.rounds import open_round
from tests.benchmarks.measure import baseline, cost_of
from tests.support import REAL_DATA

REPEATS = 3
COPIES = 10


def run(source, out, *flags):
    """The command's cost, and each Method 2 country's seconds."""
    cost = cost_of("run", source, "--out", out, *flags)
    methods = pd.read_csv(out / "methods.csv")
    return cost, methods.loc[methods["incidence_method"] == 2, "seconds"]


def write_copies(source, folder):
    """The round with every country ten times over, under new codes."""
    round_ = open_round(source)
    codes = map("".join, product(ascii_uppercase, repeat=3))
    originals = round_.table("countries")["iso3"]
    renamings = [{iso3: next(codes) for iso3 in originals} for _ in range(COPIES)]
    tables = {
        name: pd.concat(frame.assign(iso3=frame["iso3"].map(new)) for new in renamings)
        for name, frame in round_.tables.items()
    }
    write_round(replace(round_, tables=tables), folder)


def print_table(own_rows, unit, cpu_unit, typical, larger):
    """Between the baseline and the cost of ten times the countries."""
    rows = [
        ("Figure", "Measured", "Ratio", "Target"),
        ("---",) * 4,
        ("Baseline", f"{unit:.2f} s (CPU {cpu_unit:.2f} s)", "1", ""),
        *own_rows,
        (
            "Ten times the countries",
            f"{larger.seconds:.1f} s (CPU {larger.cpu_seconds:.1f} s)",
            f"{larger.seconds / typical.seconds:.1f} × the round",
            "11 ×",
        ),
    ]
    for row in rows:
        print("| " + " | ".join(row) + " |")


def main():
    source = REAL_DATA / "rounds" / "2023"
    if not source.is_dir():
        source = "practice"
        print("WHO's data are not here. The targets are not meant for the small practice round.")
    with tempfile.TemporaryDirectory() as scratch:
        out, copies = Path(scratch, "out"), Path(scratch, "copies")
        costs, method_2 = zip(*(run(source, out) for _ in range(REPEATS)), strict=True)
        simulated = median(
            run(source, out, "--intervals", "simulated")[0].seconds for _ in range(REPEATS)
        )
        unit, cpu_unit = baseline()
        write_copies(source, copies)
        larger, _ = run(copies, out)

    typical = sorted(costs, key=lambda one: one.seconds)[REPEATS // 2]
    count = len(method_2[0])
    country = median(seconds.median() for seconds in method_2)
    rows = [
        ("One Method 2 country", f"{1000 * country:.0f} ms", f"1/{unit / country:.0f}", "1/12"),
        (
            f"Whole round, {count} Method 2 countries",
            f"{typical.seconds:.1f} s (CPU {typical.cpu_seconds:.1f} s)",
            f"1/{unit * count / typical.seconds:.1f} of baseline × {count}",
            "1/4",
        ),
        ("Its peak memory", f"{max(one.megabytes for one in costs):.0f} MB", "", "500 MB"),
        (
            "With simulated intervals",
            f"{simulated:.1f} s",
            f"{simulated / typical.seconds:.1f} × the round",
            "2 ×",
        ),
    ]
    print_table(rows, unit, cpu_unit, typical, larger)
