"""The density of one country's splits in all its years. `posterior` solves it.

A year's 20 cells are flat here, in the order of a (10, 2) array. Its 19 log ratios are those of
each later cell to the first, boys of 0-4. Leading axes of `ratios` hold separate points.
"""

from dataclasses import dataclass
from functools import cached_property
from math import isnan
from typing import Final

import numpy as np

from core.cells import Floats
from core.who2025.bands import Reported

SHAPE: Final = (10, 2)
CELLS: Final = 20
RATIOS: Final = CELLS - 1

# From WHO's scripts for its 2025 report.
SMOOTHNESS: Final = 0.005
UNDERSHOOT_SCALE: Final = 0.1
ZERO_COUNTS_AS: Final = 0.1


@dataclass(frozen=True, eq=False)
class Bands:
    """Every year's reported bands of either sex, in 20 slots a year. Shape (T, 20)."""

    cells: Floats
    """Shape (T, 20, 20): one where the slot holds the cell. An unused slot holds them all."""
    used: Floats
    weights: Floats
    notified: Floats
    incidence: Floats


@dataclass(frozen=True, eq=False)
class Density:
    """The model for T consecutive years."""

    prior_best: Floats
    """Shape (10, 2): the published cases."""
    prior_spread: Floats
    """Shape (10, 2): each cell's sd ÷ best. That of boys of 0-4 plays no part."""
    incidence: Floats
    """Shape (T,). A year where it is unknown has no undershoot term."""
    reported: tuple[Reported | None, ...]

    def negative_log(self, ratios: Floats) -> Floats:
        """Up to a constant, at log ratios of shape (..., T, 19)."""
        prior = ((ratios - self.prior_mean) / self.prior_sd) ** 2 / 2
        smoothness = np.diff(ratios, axis=-2) ** 2 / SMOOTHNESS
        undershoot = self.bands.used * np.exp(self.excess(self.band_shares(shares_at(ratios))))
        return np.asarray(sum(term.sum(axis=(-2, -1)) for term in (prior, smoothness, undershoot)))

    def excess(self, band_shares: Floats) -> Floats:
        """The logarithm of each undershoot term."""
        bands = self.bands
        cases = bands.incidence * band_shares
        return bands.weights * (bands.notified / (cases + 1) - 1) / UNDERSHOOT_SCALE

    def band_shares(self, shares: Floats) -> Floats:
        return np.asarray(np.matvec(self.bands.cells, shares))

    @cached_property
    def prior_mean(self) -> Floats:
        logs = np.log(np.where(self.prior_best == 0, ZERO_COUNTS_AS, self.prior_best)).ravel()
        return np.asarray(logs[1:] - logs[0])

    @property
    def prior_sd(self) -> Floats:
        return self.prior_spread.ravel()[1:]

    def undershoot_slopes(self, band_shares: Floats) -> tuple[Floats, Floats]:
        """Each term's first derivative, negated, and its second, in the band's log share."""
        bands = self.bands
        cases = bands.incidence * band_shares
        steepness = bands.weights * bands.notified * cases / (cases + 1) ** 2 / UNDERSHOOT_SCALE
        push = steepness * np.exp(self.excess(band_shares))
        return push, push * (steepness + (cases - 1) / (cases + 1))

    def pressure(self, shares: Floats) -> tuple[Floats | None, ...]:
        """How hard each year's reported bands, (B, 2), push at `shares` of shape (T, 10, 2)."""
        with np.errstate(over="ignore"):
            push, _ = self.undershoot_slopes(self.band_shares(shares.reshape(-1, CELLS)))
        return tuple(
            slots[used > 0].reshape(-1, 2) if used.any() else None
            for slots, used in zip(push, self.bands.used, strict=True)
        )

    @cached_property
    def bands(self) -> Bands:
        cells = np.ones((len(self.reported), CELLS, CELLS))
        used, weights, notified, incidence = np.zeros((4, len(self.reported), CELLS))
        for year, (reported, total) in enumerate(zip(self.reported, self.incidence, strict=True)):
            if reported is not None and not isnan(total):
                slots = year, slice(reported.counts.size)
                cells[slots] = np.kron(reported.membership, np.eye(2))
                used[slots], incidence[slots] = 1, total
                weights[slots] = reported.weights.repeat(2)
                notified[slots] = reported.counts.ravel()
        return Bands(cells, used, weights, notified, incidence)


def shares_at(ratios: Floats) -> Floats:
    """The 20 shares that go with 19 log ratios."""
    sizes = np.ones((*ratios.shape[:-1], CELLS))
    np.exp(ratios, out=sizes[..., 1:])
    return np.asarray(sizes / sizes.sum(axis=-1, keepdims=True))
