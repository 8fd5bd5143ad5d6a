"""The negative log density's slope and curvature in the log ratios."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import gcd
from typing import Final

import numpy as np

from core.cells import Floats
from core.who2025.banded import Precision
from core.who2025.density import CELLS, RATIOS, SMOOTHNESS, Density, shares_at

_TIE: Final = 2 / SMOOTHNESS
_IDENTITY: Final = np.eye(CELLS)


def gradient(density: Density, ratios: Floats) -> Floats:
    shares = shares_at(ratios)
    band_shares = density.bands.sums(shares)
    push = density.push(band_shares)
    by_cell = shares * (push.sum(-1, keepdims=True) - density.bands.spread(push / band_shares))
    return np.asarray(quadratic_gradient(density, ratios) + by_cell[..., 1:])


def quadratic_gradient(density: Density, ratios: Floats) -> Floats:
    """The gradient of the prior and smoothness terms."""
    slope = (ratios - density.prior_mean) / density.prior_sd**2
    pull = _TIE * (ratios[..., 1:, :] - ratios[..., :-1, :])
    slope[..., 1:, :] += pull
    slope[..., :-1, :] -= pull
    return slope


def precision_with(density: Density, undershoot_blocks: Floats) -> Precision:
    """The Hessian of the prior and smoothness terms, plus a (19, 19) block for each year."""
    return Precision(undershoot_blocks + _quadratic_blocks(density), -_TIE)


@lru_cache(maxsize=1)  # every step of a fit asks for the same
def _quadratic_blocks(density: Density) -> Floats:
    neighbours = np.zeros((len(density.reported), 1))
    neighbours[1:] += 1
    neighbours[:-1] += 1
    diagonal = density.prior_sd**-2 + _TIE * neighbours
    return np.asarray(diagonal[..., None] * np.eye(RATIOS))


@dataclass(frozen=True, eq=False)
class BandGeometry:
    """How the bands' log shares depend on the cells' log sizes, averaged over some points."""

    log_shares: Floats
    """Shape (T, band)."""
    shares: Floats
    """Shape (T, cell)."""
    within: Floats
    """Shape (T, band, cell): each cell's share of the band."""

    @classmethod
    def over(cls, density: Density, points: Floats) -> "BandGeometry":
        """`points` are log ratios of shape (count, T, 19)."""
        return cls.among(density, shares_at(points))

    @classmethod
    def among(cls, density: Density, shares: Floats) -> "BandGeometry":
        """The same from the points' shares, (count, T, 20)."""
        band_shares = density.bands.sums(shares)
        quotients = (1 / band_shares).transpose(1, 2, 0) @ shares.swapaxes(0, 1) / len(shares)
        within = quotients * density.bands.cells
        # Logarithms are slow, so four points share one.
        products = band_shares.reshape(gcd(len(shares), 4), -1, *shares.shape[1:]).prod(axis=0)
        return cls(np.log(products).sum(axis=0) / len(shares), shares.mean(axis=0), within)

    @cached_property
    def slopes(self) -> Floats:
        """Shape (T, band, 19): the gradient of each log share."""
        return (self.within - self.shares[:, None])[..., 1:]

    def blocks(self, push: Floats, stiffness: Floats) -> Floats:
        """Each year's Hessian, for terms with these derivatives in the log shares."""
        slopes = self.slopes
        of_bands = _softmax_hessians(self.within, push)
        of_total = _softmax_hessians(self.shares[:, None], push.sum(axis=1, keepdims=True))
        return np.asarray(slopes.mT @ (stiffness[..., None] * slopes) + of_total - of_bands)

    def bend(self, directions: Floats) -> Floats:
        """The sum over bands of the log share's Hessian times a direction, (T, band, 19)."""

        def product(shares: Floats) -> Floats:
            moved = shares[..., 1:] * directions
            return np.asarray(moved - shares[..., 1:] * moved.sum(axis=-1, keepdims=True))

        return np.asarray((product(self.within) - product(self.shares[:, None])).sum(axis=1))


def _softmax_hessians(shares: Floats, weights: Floats) -> Floats:
    """The weighted sum of diag(p) − p pᵀ over each year's rows p, less the first cell."""
    weighted = weights[..., None] * shares
    hessian = weighted.sum(axis=1)[..., None] * _IDENTITY - shares.mT @ weighted
    return np.asarray(hessian[:, 1:, 1:])
