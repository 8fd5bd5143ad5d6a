"""The density of one country's splits in all its years. `posterior` solves it.

A year's 20 cells are flat here, in the order of a (10, 2) array. Its 19 log ratios are those of
each later cell to the first, boys of 0-4. Leading axes of `ratios` hold separate points.
"""

from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Final

import numpy as np
from numpy.typing import DTypeLike

from core.cells import Floats
from core.who2025.bands import Reported, membership

SHAPE: Final = (10, 2)
CELLS: Final = 20
RATIOS: Final = CELLS - 1

# From WHO's scripts for its 2025 report.
SMOOTHNESS: Final = 0.005
UNDERSHOOT_SCALE: Final = 0.1
ZERO_COUNTS_AS: Final = 0.1

# Ours: rounding can publish lo = hi. This spread holds the ratio still, without dividing by zero.
_PINNED: Final = 1e-4


@dataclass(frozen=True, eq=False)
class Bands:
    """Every year's reported bands of either sex, in 20 slots a year. Shape (T, 20)."""

    cells: Floats
    """Shape (T, 20, 20): one where the slot holds the cell. An unused slot holds them all."""
    used: Floats
    weights: Floats
    notified: Floats
    incidence: Floats

    def sums(self, by_cell: Floats) -> Floats:
        """Each band's sum over its cells."""
        return yearly_product(by_cell, self.cells.mT)

    def spread(self, by_band: Floats) -> Floats:
        """Each cell's sum over the slots that hold it."""
        return yearly_product(by_band, self.cells)

    def undershoot(self, band_shares: Floats) -> Floats:
        """The term of each year and reported band."""
        # exp(weight / scale × (notified / (cases + 1) − 1)), in place, as there are many points.
        term = self.incidence * band_shares
        term += 1
        np.divide(self.notified, term, out=term)
        term -= 1
        term *= self.weights / UNDERSHOOT_SCALE
        np.exp(term, out=term)
        term *= self.used
        return term

    def as_type(self, kind: DTypeLike) -> "Bands":
        return Bands(*(getattr(self, part.name).astype(kind) for part in fields(self)))


@dataclass(frozen=True, eq=False)
class Density:
    """The model for T consecutive years."""

    prior_best: Floats
    """Shape (10, 2): the published cases."""
    prior_spread: Floats
    """Shape (10, 2): each cell's sd ÷ best. That of boys of 0-4 plays no part."""
    incidence: Floats
    """Shape (T,). A year where it is unknown or zero has no undershoot term."""
    reported: tuple[Reported | None, ...]

    def negative_log(self, ratios: Floats) -> Floats:
        """Up to a constant, at log ratios of shape (..., T, 19)."""
        prior = ((ratios - self.prior_mean) / self.prior_sd) ** 2 / 2
        smoothness = np.diff(ratios, axis=-2) ** 2 / SMOOTHNESS
        undershoot = self.undershoot(self.bands.sums(shares_at(ratios)))
        return np.asarray(sum(term.sum(axis=(-2, -1)) for term in (prior, smoothness, undershoot)))

    def undershoot(self, band_shares: Floats) -> Floats:
        return self.bands.undershoot(band_shares)

    @cached_property
    def prior_mean(self) -> Floats:
        logs = np.log(np.where(self.prior_best == 0, ZERO_COUNTS_AS, self.prior_best)).ravel()
        return np.asarray(logs[1:] - logs[0])

    @cached_property
    def prior_sd(self) -> Floats:
        return np.maximum(self.prior_spread.ravel()[1:], _PINNED)

    def push(self, band_shares: Floats) -> Floats:
        """Minus each undershoot term's derivative in its band's log share."""
        return self.undershoot(band_shares) * self._steepness(band_shares)

    def stiffness(self, band_shares: Floats) -> Floats:
        """Each undershoot term's second derivative in its band's log share."""
        cases = self.bands.incidence * band_shares
        return self.push(band_shares) * (self._steepness(band_shares) + (cases - 1) / (cases + 1))

    def _steepness(self, band_shares: Floats) -> Floats:
        bands = self.bands
        cases = bands.incidence * band_shares
        return bands.weights / UNDERSHOOT_SCALE * bands.notified * cases / (cases + 1) ** 2

    def pressure(self, shares: Floats) -> tuple[Floats | None, ...]:
        """Each year's `push`, (B, 2), at shares of (T, 10, 2); None if it has no such term."""
        with np.errstate(over="ignore"):
            push = self.push(self.bands.sums(shares.reshape(-1, CELLS)))
        return tuple(
            slots[used > 0].reshape(-1, 2) if used.any() else None
            for slots, used in zip(push, self.bands.used, strict=True)
        )

    @cached_property
    def bands(self) -> Bands:
        cells = np.ones((len(self.reported), CELLS, CELLS))
        used, weights, notified, incidence = np.zeros((4, len(self.reported), CELLS))
        for year, (reported, total) in enumerate(zip(self.reported, self.incidence, strict=True)):
            if reported is not None and total > 0:
                slots = year, slice(reported.counts.size)
                cells[slots] = _by_sex(reported.ages)
                used[slots], incidence[slots] = 1, total
                weights[slots] = reported.weights.repeat(2)
                notified[slots] = reported.counts.ravel()
        return Bands(cells, used, weights, notified, incidence)


@cache
def _by_sex(ages: tuple[str, ...]) -> Floats:
    return np.asarray(np.kron(membership(ages), np.eye(2)), float)


def shares_at(ratios: Floats) -> Floats:
    """The 20 shares that go with 19 log ratios."""
    sizes = np.ones((*ratios.shape[:-1], CELLS))
    sizes[..., 1:] = np.exp(ratios)
    sizes /= np.einsum("...i->...", sizes)[..., None]  # twice as fast as `sum` on so short an axis
    return sizes


def mirrored_shares(centre: Floats, offsets: Floats) -> Floats:
    """`shares_at` centre + offsets, then centre − offsets, for offsets of shape (T, 19, count).

    Each pair needs one exponential. The points lie side by side in memory, which is faster.
    """
    count, at_centre, factors = offsets.shape[-1], np.exp(centre)[..., None], np.exp(offsets)
    sizes = np.empty((len(centre), CELLS, 2 * count))
    sizes[:, 0] = 1
    np.multiply(at_centre, factors, out=sizes[:, 1:, :count])
    np.divide(at_centre, factors, out=sizes[:, 1:, count:])
    sizes *= 1 / (np.ones((1, CELLS)) @ sizes)
    return sizes.transpose(2, 0, 1)


def yearly_product(vectors: Floats, matrices: Floats) -> Floats:
    """`np.vecmat` for shapes (..., T, n) and (T, n, n), but fast, with one product a year."""
    points = vectors.reshape(-1, *vectors.shape[-2:])
    product = np.empty_like(points)  # laid out in memory as they are
    np.matmul(points.swapaxes(0, 1), matrices, out=product.swapaxes(0, 1))
    return product.reshape(vectors.shape)
