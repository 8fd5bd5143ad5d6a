"""Time and memory of the child and adolescent models.

For another round than 2019: python -m tests.benchmarks.models ROUND [LENDER]
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from statistics import median
from time import perf_counter

from core.models.opinions import Model, Opinions, WhatIf
from data.model_inputs import model_inputs
from data.round_inputs import round_inputs
from data.rounds import open_round
from tests.benchmarks.engine import baseline
from tests.support import REAL_DATA


def whole_round(model, source, lender):
    """Seconds and peak megabytes of the command."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "dashboard", "model", model, source, "--out", out]
        started = perf_counter()
        process = subprocess.Popen(
            [*command, *(["--borrow", lender] if lender else [])], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"tbsplit model {model} failed")
        bytes_per_unit = 1 if sys.platform == "darwin" else 1024
        return perf_counter() - started, usage.ru_maxrss * bytes_per_unit / 1e6


def answers(opinions, model, codes):
    """Seconds for the first answer, and for the slowest what-if on a freshly edited country."""
    countries = [opinions.round.country(code) for code in codes]
    seconds = []
    for country in countries[:1] + countries:
        started = perf_counter()
        opinions.opinion(model, replace(country), WhatIf(1, 0.02, 0.001, 0.95))
        seconds.append(perf_counter() - started)
    return seconds[0], max(seconds[1:])


def main(source=None, lender=None):
    real = REAL_DATA / "rounds" / "2019"
    source = source or (str(real) if real.is_dir() else "practice")
    rounds = {model: whole_round(model, source, lender) for model in Model}
    tables = open_round(source)
    inputs = model_inputs(tables, lender and open_round(lender))
    opinions = Opinions(round_inputs(tables), inputs)
    unit = median(baseline()[0] for _ in range(5))
    print(f"Round {tables.name}. Baseline: {unit:.2f} s\n")
    print("| Model | Round | ÷ baseline | Peak memory | First answer | Slowest what-if |")
    print("| --- | --- | --- | --- | --- | --- |")
    for model, (seconds, megabytes) in rounds.items():
        first, what_if = answers(opinions, model, inputs.prevalence_series.rows)
        print(f"| {model} | {seconds:.1f} s | {seconds / unit:.0f} | {megabytes:.0f} MB", end="")
        print(f" | {first:.2f} s | {what_if:.2f} s |")


if __name__ == "__main__":
    main(*sys.argv[1:])
