"""The 16 cells: an (8, 2) array of age band by sex, and the published rows made from it."""

from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Cells: TypeAlias = NDArray[np.float64]
"""Shape (8, 2): `AGES` down, `SEXES` across. NaN is unknown, never zero."""

AGES: Final = ("0-4", "5-14", "15-24", "25-34", "35-44", "45-54", "55-64", "65plus")
SEXES: Final = ("m", "f")
BOTH_SEXES: Final = "a"
SHAPE: Final = (len(AGES), len(SEXES))

MALE, FEMALE = 0, 1
CHILDREN: Final = slice(0, 2)
ADULTS: Final = slice(2, 8)
ADULT_AGES: Final = AGES[ADULTS]

FINE_AGES: Final = {"5-14": ("5-9", "10-14"), "15-24": ("15-19", "20-24")}
BROAD_AGES: Final = {"0-14": CHILDREN, "15plus": ADULTS, "all": slice(0, 8)}


def who_band(age: str) -> str:
    """An age band as WHO's column names end: 0-4 is `04`, 65plus is `65`."""
    return "65" if age == "65plus" else age.replace("-", "")


def age_label(age: str) -> str:
    """An age band as people write it: 15–24, 65+."""
    return age.replace("-", "–").replace("plus", "+")


def unknown_cells() -> Cells:
    return np.full(SHAPE, np.nan)


def shares_of(counts: Floats) -> Floats:
    """Counts scaled to add up to one; all zero where there is nothing to share."""
    total = counts.sum()
    return counts / total if total > 0 else np.zeros_like(counts)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, unknown where the denominator is zero or unknown."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def distance(first: Cells, second: Cells) -> float:
    """The share of cases that would have to change cell to turn one split into the other."""
    return float(np.abs(shares_of(first) - shares_of(second)).sum() / 2)


def undershoot(incidence: Cells, notified: Cells) -> Cells:
    """Notified cases in excess of incidence; zero where notifications are unknown."""
    return np.fmax(notified - incidence, 0.0)
