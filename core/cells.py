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
FINE_BANDS: Final = tuple(band for age in AGES for band in FINE_AGES.get(age, (age,)))
FINE_CHILDREN: Final = slice(0, 3)
_BAND_STARTS: Final = np.array([FINE_BANDS.index(FINE_AGES.get(age, (age,))[0]) for age in AGES])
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


def finer(cells: Floats, younger_half: Floats) -> Floats:
    """The cells by `FINE_BANDS`, shape (10, 2). Further axes may hold draws."""
    younger = cells[1:3] * younger_half
    older = cells[1:3] - younger
    return np.concatenate([cells[:1], younger[:1], older[:1], younger[1:], older[1:], cells[3:]])


def coarser(fine: Floats) -> Floats:
    """From `FINE_BANDS` back to `AGES`."""
    return np.add.reduceat(fine, _BAND_STARTS, axis=0)


def in_usual_bands(split: Floats) -> Cells:
    """A split that has either `AGES` or `FINE_BANDS`, by `AGES`."""
    return split if len(split) == len(AGES) else coarser(split)


def younger_half_of(fine: Floats) -> Floats:
    """What `finer` needs to undo `coarser`. An empty band counts as even."""
    bands = fine[1:5:2] + fine[2:5:2]
    if bands.min() > 0:
        return fine[1:5:2] / bands
    half: Floats = np.divide(fine[1:5:2], bands, out=np.full(bands.shape, 0.5), where=bands > 0)
    return half


def distance(first: Cells, second: Cells) -> float:
    """The share of cases that would have to change cell to turn one split into the other."""
    return float(np.abs(shares_of(first) - shares_of(second)).sum() / 2)


def undershoot(incidence: Cells, notified: Cells) -> Cells:
    """Notified cases in excess of incidence; zero where notifications are unknown."""
    return np.fmax(notified - incidence, 0.0)
