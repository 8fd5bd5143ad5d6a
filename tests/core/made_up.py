"""Small invented inputs for the engine's tests."""

from dataclasses import replace
from functools import cache

import numpy as np

from core.cells import AGES, SEXES
from core.inputs import Country, Interval, Round, Totals
from core.notifications import column
from core.regions import Regions
from data.practice import YEAR, practice_round
from data.round_inputs import round_inputs

COUNTS = np.array(
    [[20, 40, 300, 500, 450, 400, 300, 250], [18, 42, 220, 300, 240, 180, 140, 150]]
).T
"""3550 cases."""


@cache
def practice():
    return Regions(round_inputs(practice_round()))


def bounded(best):
    return Interval(best, 0.7 * best, 1.4 * best)


def report(cells=COUNTS, **others):
    """WHO's columns for the known cells. `m014=3` sets `newrel_m014`, and `total` `c_newinc`."""
    columns = {
        column(age, sex): float(cells[i, j])
        for i, age in enumerate(AGES)
        for j, sex in enumerate(SEXES)
    }
    columns["c_newinc"] = others.pop("total", float(np.nansum(cells)))
    columns |= {f"newrel_{name}": count for name, count in others.items()}
    return {name: count for name, count in columns.items() if not np.isnan(count)}


def totals(incidence=6000, source="expert_opinion", **others):
    usual = Totals(bounded(incidence), incidence / 10, bounded(600), bounded(150), source)
    return replace(usual, **others)


def country(**changes):
    usual = Country(
        "XZZ",
        "Testland",
        "AFR",
        totals={YEAR: totals()},
        notifications={YEAR: report()},
        population={YEAR: np.linspace([5e5, 5e5], [1e5, 1.2e5], 8)},
    )
    return replace(usual, **changes)


def alone(one):
    """A round of one country, with nothing to borrow."""
    return Regions(Round("alone", YEAR, "", {one.iso3: one}))


def said(messages):
    return " ".join(map(str, messages))
