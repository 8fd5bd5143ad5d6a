"""Time and memory of the child and adolescent models.

For another round than 2019: python -m tests.benchmarks.models ROUND [LENDER]
"""

import sys
import tempfile
from dataclasses import replace
from time import perf_counter

from core.models.opinions import Model, Opinions, WhatIf
from data.model_inputs import model_inputs
from data.round_inputs import round_inputs
from data.rounds import open_round
from tests.benchmarks.measure import baseline, cost_of
from tests.support import REAL_DATA


def whole_round(model, source, lender):
    with tempfile.TemporaryDirectory() as out:
        return cost_of(
            "model", model, source, "--out", out, *(["--borrow", lender] if lender else [])
        )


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
    unit, _ = baseline()
    print(f"Round {tables.name}. Baseline: {unit:.2f} s\n")
    print("| Model | Round | ÷ baseline | Peak memory | First answer | Slowest what-if |")
    print("| --- | --- | --- | --- | --- | --- |")
    for model, cost in rounds.items():
        seconds, megabytes = cost.seconds, cost.megabytes
        first, what_if = answers(opinions, model, inputs.prevalence_series.rows)
        print(f"| {model} | {seconds:.1f} s | {seconds / unit:.0f} | {megabytes:.0f} MB", end="")
        print(f" | {first:.2f} s | {what_if:.2f} s |")


if __name__ == "__main__":
    main(*sys.argv[1:])
