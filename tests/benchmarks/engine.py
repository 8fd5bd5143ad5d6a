"""The engine's speed, through the command, as ratios to a baseline timed in the same run."""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from statistics import median
from string import ascii_uppercase
from time import perf_counter, process_time

import numpy as np
import pandas as pd

from data.round_folder import write_round
from data.rounds import open_round
from tests.support import REAL_DATA

REPEATS = 3
COPIES = 10


def baseline():
    """Seconds and CPU seconds to draw, normalise, compare and average a million splits."""
    started, used = perf_counter(), process_time()
    shares = np.random.default_rng(1).lognormal(0, 0.3, (1_000_000, 16))
    shares /= shares.sum(axis=1, keepdims=True)
    shares[(shares > 0.04).all(axis=1)].mean(axis=0)
    return perf_counter() - started, process_time() - used


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    method_2: pd.Series
    """Each Method 2 country's seconds."""


def run(source, out):
    command = [sys.executable, "-m", "dashboard", "run", str(source), "--out", str(out)]
    started = perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        said = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = perf_counter() - started
    if status:
        sys.exit(said)
    methods = pd.read_csv(out / "methods.csv")
    return Run(
        seconds,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6,
        methods.loc[methods["incidence_method"] == 2, "seconds"],
    )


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


def main():
    source = REAL_DATA / "rounds" / "2023"
    if not source.is_dir():
        source = "practice"
        print("WHO's data are not here. The targets are not meant for the small practice round.")
    with tempfile.TemporaryDirectory() as scratch:
        out, copies = Path(scratch, "out"), Path(scratch, "copies")
        # Before the baseline: a child's peak memory is never reported below its parent's.
        runs = [run(source, out) for _ in range(REPEATS)]
        unit, cpu_unit = np.median([baseline() for _ in range(5)], axis=0)
        write_copies(source, copies)
        larger = run(copies, out)

    typical = sorted(runs, key=lambda one: one.seconds)[REPEATS // 2]
    count = len(typical.method_2)
    country = median(one.method_2.median() for one in runs)
    rows = [
        ("Figure", "Measured", "Ratio", "Target"),
        ("---",) * 4,
        ("Baseline", f"{unit:.2f} s (CPU {cpu_unit:.2f} s)", "1", ""),
        ("One Method 2 country", f"{1000 * country:.0f} ms", f"1/{unit / country:.0f}", "1/12"),
        (
            f"Whole round, {count} Method 2 countries",
            f"{typical.seconds:.1f} s (CPU {typical.cpu_seconds:.1f} s)",
            f"1/{unit * count / typical.seconds:.1f} of baseline × {count}",
            "1/4",
        ),
        ("Its peak memory", f"{max(one.megabytes for one in runs):.0f} MB", "", "500 MB"),
        (
            "Ten times the countries",
            f"{larger.seconds:.1f} s (CPU {larger.cpu_seconds:.1f} s)",
            f"{larger.seconds / typical.seconds:.1f} × the round",
            "11 ×",
        ),
    ]
    for row in rows:
        print("| " + " | ".join(row) + " |")
