"""Zeros that stand for blanks: a sex or a run of age bands, where the total shows cases missing."""

from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from math import inf, nan
from typing import Final

import numpy as np
from numpy.typing import NDArray

from core.cells import ADULTS, AGES, CHILDREN, FINE_AGES, SEXES, SHAPE, Cells, shares_of
from core.inputs import Country, Report, Zeros
from core.notifications import (
    AGE_UNKNOWN,
    TOTAL_COLUMN,
    by_sex,
    column,
    reported_cells,
    reported_counts,
)

# All ours. A count of zero where five are expected comes by chance once in 150 times.
_LEAST_CASES: Final = 5
_FACTOR: Final = 3
_COMPLETE: Final = 0.95
_ROUGH_PATTERN: Final = shares_of(np.outer([2, 3, 15, 20, 18, 16, 13, 13], [3.0, 2.0]))
"""For a country that has no complete year to compare with."""
_BROAD: Final = {"0-14": CHILDREN, "15plus": ADULTS}


@lru_cache(maxsize=64)  # a run asks for all of a country's years, and its checks ask again
def suspect_zeros(country: Country, year: int) -> Zeros | None:
    """Zeros where the country's other years lead one to expect about the cases that are missing."""
    report = country.notifications.get(year, {})
    if year in country.blanked:
        return country.blanked[year]
    if 0 not in report.values():
        return None
    placed = sum(count for count in reported_counts(report) if count > 0)
    if report.get(TOTAL_COLUMN, inf) - placed < _LEAST_CASES:  # as in most reports
        return None
    reported = reported_cells(report)
    broad = np.array([by_sex(report, age) for age in _BROAD])
    total = report.get(TOTAL_COLUMN, float(np.nansum(broad)))
    if not total - np.nansum(reported) >= _LEAST_CASES or not (reported != 0).any():
        return None
    expected, cells = total * _usual_shares(country, year), reported.copy()
    for ages, sums in zip(_BROAD.values(), broad, strict=True):
        for sex in np.flatnonzero(~np.isnan(sums)):
            part, blank = cells[ages, sex], np.isnan(cells[ages, sex])
            left = max(sums[sex] - np.nansum(part), 0)
            part[blank] = left * shares_of(expected[ages, sex][blank])
    runs = _runs(cells == 0, expected)
    elsewhere = np.nansum(by_sex(report, AGE_UNKNOWN)[~runs.any(axis=0)])
    missing = total - np.where(np.isnan(cells), expected, cells).sum() - elsewhere
    usual = expected[runs].sum()
    whole_sex = runs.all(axis=0).any()
    least = _LEAST_CASES * (1 if whole_sex else 2)  # there are many runs for chance to hit
    if not (cells > 0).any() or usual < least or missing < max(usual / _FACTOR, _LEAST_CASES):
        return None
    return Zeros(runs, total, float(missing), float(usual), bool(missing <= _FACTOR * usual))


def without_false_zeros(country: Country) -> Country:
    """The country with such zeros blank, in every year. It is itself where it has none."""
    found = {
        year: zeros
        for year in country.notifications
        if (zeros := suspect_zeros(country, year)) and zeros.are_blanks
    }
    if found.keys() == country.blanked.keys():
        return country
    mended = {year: _blanked(country.notifications[year], found[year].cells) for year in found}
    return replace(country, notifications={**country.notifications, **mended}, blanked=found)


def _usual_shares(country: Country, year: int) -> Cells:
    """Those of the nearest three complete years, drawn a little towards a rough pattern."""
    complete = []
    for known in sorted(country.notifications.keys() - {year}, key=lambda y: (abs(y - year), y)):
        report = country.notifications[known]
        cells = reported_cells(report)
        if cells.sum() >= _COMPLETE * report.get(TOTAL_COLUMN, 0):
            complete.append(cells)
        if len(complete) == 3:
            break
    return shares_of(sum(complete, _ROUGH_PATTERN))


def _runs(zero: NDArray[np.bool_], expected: Cells) -> NDArray[np.bool_]:
    """Without each sex's runs that chance explains."""
    runs = np.zeros(SHAPE, dtype=bool)
    for sex in range(len(SEXES)):
        for is_zero, places in groupby(range(len(AGES)), zero[:, sex].__getitem__):
            ages = list(places)
            runs[ages, sex] = is_zero and expected[ages, sex].sum() >= _LEAST_CASES / 2
    return runs


def _blanked(report: Report, runs: NDArray[np.bool_]) -> Report:
    names = {
        column(age, SEXES[j])
        for i, j in np.argwhere(runs)
        for age in (AGES[i], *FINE_AGES.get(AGES[i], ()))
    }
    gone = {name for name in names if report.get(name) == 0}
    cells = reported_cells(report)
    for age, ages in _BROAD.items():
        for j in np.flatnonzero(runs[ages].any(axis=0)):
            # A sum that was made from the zeros would leave no room in them.
            if report.get(column(age, SEXES[j]), nan) <= np.nansum(cells[ages, j]):
                gone.add(column(age, SEXES[j]))
    return {name: count for name, count in report.items() if name not in gone}
