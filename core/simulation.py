"""Simulated intervals: draws of the total times draws of the shares. All of this is ours.

Draws of shares have shape (10, 2, draws).
"""

from functools import cache
from math import isnan
from typing import Final

import numpy as np
from numpy.typing import NDArray
from scipy import special

from core import parameters
from core.cells import FINE_CHILDREN, Floats
from core.inputs import WIDTH_IN_SD, Interval
from core.streams import fixed_stream
from core.uncertainty import MEMBERS, ROWS, WHOLE, Split

DRAWS: Final = 512
_DRAWS_FOR_DEATHS: Final = 2048
_PSEUDO_COUNT: Final = 0.1  # so that a cell with no case has an upper bound above zero
_LEAST_LOWER_BOUND: Final = 1e-3  # of the total, where its own is zero
_GOLDEN: Final = (np.sqrt(5) - 1) / 2
_CHILD_BANDS: Final = [0, 1, 1]
_TREATED, _UNTREATED = (
    np.array([band.best for band in bands])[_CHILD_BANDS, None, None]
    for bands in (parameters.FATALITY_TREATED, parameters.FATALITY_UNTREATED)
)


def lattice(count: int) -> Floats:
    """Points in (0, 1) that are even as a whole, and along every stretch of the sequence."""
    ranks = np.argsort(np.argsort(np.arange(count) * _GOLDEN % 1))
    return (ranks + 0.5) / count


def resampled_places(weights: Floats, count: int, offset: float = 0.5) -> NDArray[np.intp]:
    """Systematic resampling: which of the weighted points become `count` equal draws."""
    reached = weights.cumsum()
    return np.asarray(np.searchsorted(reached, (np.arange(count) + offset) * reached[-1] / count))


@cache
def scores(count: int) -> Floats:
    """Shape (10, 2, count): independent normal scores, each row evenly spread."""
    even = np.tile(special.ndtri(lattice(count)), (10, 2, 1))
    return fixed_stream("simulation").permuted(even, axis=-1)


def counting_noise(shares: Floats, counted: float) -> Floats:
    """Shares that could lie behind a count of this many people: a Dirichlet distribution."""
    shape = (shares * counted + _PSEUDO_COUNT)[..., None]
    # Wilson and Hilferty's cube of a normal, for a gamma.
    root = np.maximum(1 - 1 / (9 * shape) + scores(DRAWS) / (3 * np.sqrt(shape)), 1e-3)
    return _normalised(shape * root * root * root)


def thinned(drawn: Floats) -> Floats:
    """Enough for deaths, whose totals are far less certain than their shares."""
    return drawn[..., :: -(-drawn.shape[-1] // _DRAWS_FOR_DEATHS) | 1]


def deaths_from_cases(deaths: Floats, cases: Floats, drawn: Floats, notified: Floats) -> Floats:
    """Shares of deaths that move with the drawn shares of cases. `notified` is shares too.

    A child's death depends far more on treatment, so those deaths move with the untreated.
    """

    def expected(shares: Floats) -> Floats:
        children = shares[FINE_CHILDREN]
        treated = np.minimum(children, notified[FINE_CHILDREN, :, None])
        dying = _TREATED * treated + _UNTREATED * (children - treated)
        return np.concatenate([dying, shares[FINE_CHILDREN.stop :]])

    at_best = expected(cases[..., None])
    moved = np.divide(expected(drawn), at_best, out=np.ones_like(drawn), where=at_best > 0)
    return _normalised(deaths[..., None] * moved)


def simulated_bounds(split: Split, drawn: Floats) -> Floats:
    """The 95% bounds of every row, shape (45, 2). They always hold the estimate."""
    total, count = split.total, drawn.shape[-1]
    if isnan(total.sd):
        return np.full((len(ROWS), 2), np.nan)
    # Sorted shares against a lattice of totals cover all pairs evenly, so few draws suffice.
    rows = (MEMBERS @ drawn.reshape(-1, count)).astype(np.float32)  # which sorts twice as fast
    rows.sort(axis=1)
    rows *= _totals(total, count).astype(np.float32)
    rows.sort(axis=1)
    tail = 0.025 * count - 0.5
    below, beyond = int(tail), tail % 1
    lo, hi = (
        ordered[:, below : below + 2] @ np.array([1 - beyond, beyond])
        for ordered in (rows, rows[:, ::-1])
    )
    lo[WHOLE], hi[WHOLE] = total.lo, total.hi
    best = total.best * (MEMBERS @ split.fine_shares.ravel())
    # The margin covers the last digit of a sum that is taken in another order.
    return np.array([np.minimum(lo, best * (1 - 1e-12)), np.maximum(hi, best * (1 + 1e-12))]).T


def _totals(total: Interval, count: int) -> Floats:
    """Log-normal on either side of the estimate, which keeps it and both of its bounds."""
    reach = _lattice_scores(count) / (WIDTH_IN_SD / 2)
    if total.best == 0:
        return np.maximum(reach, 0) * total.hi
    lo = max(total.lo, _LEAST_LOWER_BOUND * total.best)
    sides = np.where(reach < 0, total.best / lo, total.hi / total.best)
    return np.asarray(total.best * sides**reach)


@cache
def _lattice_scores(count: int) -> Floats:
    return np.asarray(special.ndtri(lattice(count)))


def _normalised(sizes: Floats) -> Floats:
    return np.asarray(sizes / sizes.sum(axis=(0, 1)))
