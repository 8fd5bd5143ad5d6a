"""The age bands in which one year's notifications were reported."""

from dataclasses import dataclass
from functools import cache
from math import isnan, nan
from typing import Final

import numpy as np

from core.cells import ADULT_AGES, AGES, FINE_AGES, FINE_BANDS, SEXES, Floats
from core.inputs import Report
from core.notifications import column

_PARTS: Final = {**FINE_AGES, "0-14": ("0-4", "5-14"), "15plus": ADULT_AGES}
_FINEST_FIRST: Final = (
    FINE_BANDS,
    AGES,
    ("0-14", *ADULT_AGES),
    ("0-4", "5-14", "15plus"),
    ("0-14", "15plus"),
)
# WHO's weights: the number of cells in the band, except that 15plus has seven.
_WEIGHTS: Final = {"5-14": 2, "15-24": 2, "0-14": 3, "15plus": 5}


@dataclass(frozen=True, eq=False)
class Reported:
    """One year's notifications, in B bands that cover every age once."""

    ages: tuple[str, ...]
    membership: Floats
    """Shape (B, 10): one where the band holds the age."""
    weights: Floats
    """Shape (B,): how steeply an undershoot of the band is penalised."""
    counts: Floats
    """Shape (B, 2)."""


def reported_bands(report: Report) -> Reported | None:
    """The finest set of bands that is complete for both sexes, if any is."""
    for ages in _FINEST_FIRST:
        counts = np.array([[_count(report, age, sex) for sex in SEXES] for age in ages], float)
        if not np.isnan(counts).any():
            weights = np.array([_WEIGHTS.get(age, 1) for age in ages], float)
            return Reported(ages, membership(ages), weights, counts)
    return None


def _count(report: Report, age: str, sex: str) -> float:
    count = report.get(column(age, sex), nan)
    if isnan(count) and age in _PARTS:
        return sum(_count(report, part, sex) for part in _PARTS[age])
    return count


@cache
def membership(ages: tuple[str, ...]) -> Floats:
    matrix = np.array([[fine in _within(age) for fine in FINE_BANDS] for age in ages], float)
    matrix.flags.writeable = False
    return matrix


def _within(age: str) -> list[str]:
    return [fine for part in _PARTS[age] for fine in _within(part)] if age in _PARTS else [age]
