"""Gaussians that stand in for the posterior of the log ratios.

The first sits at the mode. But an undershoot term is a wall, which moves the mean away from the
mode, so expectation propagation (Minka 2001) then matches each term's effect on mean and variance.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Final

import numpy as np
from scipy.linalg import LinAlgError

from core.cells import Floats
from core.streams import fixed_stream
from core.who2025.banded import Precision
from core.who2025.density import RATIOS, Density, mirrored_shares, shares_at
from core.who2025.derivatives import BandGeometry, gradient, precision_with, quadratic_gradient

_NEWTON_STEPS: Final = 200
_NEAR_MODE: Final = 0.1  # squared length of a Newton step, in standard deviations
_LONGEST_STEP: Final = 2.0  # in any log ratio
_STEP_LENGTHS: Final = 2.0 ** np.arange(-10, 3)

_SWEEPS: Final = 40
_PACES: Final = (0.7, 0.25)  # full steps swing for ever where notifications reach incidence
_SETTLED: Final = 1.5e-4  # the distance that a full step would move the shares
_NODES: Final = np.linspace(-5, 5, 21)[:, None, None]  # in standard deviations
_POINTS: Final = 128  # in a set: a sweep takes one, and the mean takes all
_SETS: Final = 16
_SMALL_TERMS: Final = 100  # in larger ones, single precision loses the differences between points


@dataclass(frozen=True, eq=False)
class Gaussian:
    centre: Floats
    """Shape (T, 19)."""
    blocks: Floats
    """Shape (T, 19, 19): what each year's undershoot terms add to the precision."""
    precision: Precision


def at_mode(density: Density) -> Gaussian | None:
    """Laplace's approximation, by Newton's method; None where that finds no mode."""
    centre = _covering_notifications(density)
    for _ in range(_NEWTON_STEPS):
        gaussian = _tangent(density, centre)
        slope = gradient(density, centre)
        step = gaussian.precision.solve(slope)
        if np.vdot(step, slope) < _NEAR_MODE:
            return gaussian
        step /= max(1, np.abs(step).max() / _LONGEST_STEP)
        tried = centre - np.multiply.outer(_STEP_LENGTHS, step)
        values = density.negative_log(tried)
        if not np.isfinite(values).any():
            break
        centre = tried[np.nanargmin(values)]
    return None


def _covering_notifications(density: Density) -> Floats:
    """A start away from the walls: notified cases, and the rest of incidence by the prior."""
    bands = density.bands
    prior = shares_at(np.tile(density.prior_mean, (len(density.reported), 1)))
    missed = np.maximum(bands.incidence[:, :1] - bands.notified.sum(axis=1, keepdims=True), 1)
    cases = prior * (bands.spread(bands.notified / bands.sums(prior)) + missed)
    return np.asarray(np.log(cases[:, 1:] / cases[:, :1]))


def _tangent(density: Density, centre: Floats) -> Gaussian:
    geometry = BandGeometry.over(density, centre[None])
    push, stiffness = _derivatives(density, geometry.log_shares)
    blocks = geometry.blocks(push, stiffness)
    try:
        return Gaussian(centre, blocks, precision_with(density, blocks))
    except LinAlgError:  # not convex here, so leave out the log shares' own curvature
        blocks = geometry.blocks(np.zeros_like(push), stiffness)
        return Gaussian(centre, blocks, precision_with(density, blocks))


def _derivatives(density: Density, log_shares: Floats) -> tuple[Floats, Floats]:
    band_shares = np.exp(log_shares)
    return density.push(band_shares), np.maximum(density.stiffness(band_shares), 0)


def propagated(density: Density, gaussian: Gaussian) -> Gaussian | None:
    """Expectation propagation from `gaussian`; None where it does not settle.

    Each undershoot term is replaced by a parabola in its band's log share, given by its push at
    the mean log share and its stiffness. A sweep refits them all, then takes one Newton step.
    """
    for pace in _PACES:
        with suppress(LinAlgError):
            if settled := _swept(density, gaussian, pace):
                return settled
    return None


def _swept(density: Density, gaussian: Gaussian, pace: float) -> Gaussian | None:
    before = BandGeometry.over(density, gaussian.centre[None])
    push, stiffness = _derivatives(density, before.log_shares)
    for sweep in range(_SWEEPS):
        covariances = gaussian.precision.yearly_covariances()
        offsets = _offsets(_roots(covariances), _normal_points()[0])
        geometry = BandGeometry.among(density, mirrored_shares(gaussian.centre, offsets))
        if sweep and _distances(geometry.shares, before.shares).max() < pace * _SETTLED:
            return gaussian
        push = push - stiffness * (geometry.log_shares - before.log_shares)
        reach = geometry.slopes @ covariances
        # Push and slope vary together over the Gaussian, which adds to their mean product.
        slope = geometry.bend(stiffness[..., None] * reach)
        variances = np.vecdot(reach, geometry.slopes)
        harder, stiffer = _corrections(density, geometry.log_shares, variances, push, stiffness)
        push, stiffness = push + pace * harder, stiffness + pace * stiffer
        slope += quadratic_gradient(density, gaussian.centre) - np.vecmat(push, geometry.slopes)
        blocks = pace * geometry.blocks(push, stiffness) + (1 - pace) * gaussian.blocks
        precision = precision_with(density, blocks)
        gaussian = Gaussian(gaussian.centre - pace * precision.solve(slope), blocks, precision)
        before = geometry
    return None


def _corrections(
    density: Density, log_shares: Floats, variances: Floats, push: Floats, stiffness: Floats
) -> tuple[Floats, Floats]:
    """What each parabola lacks to give its log share the mean and variance of the true term."""
    used = density.bands.used
    variances = np.where(used, variances, 1)
    offsets = np.sqrt(variances) * _NODES
    parabola = (stiffness * offsets / 2 - push) * offsets
    logs = parabola - density.undershoot(np.exp(log_shares + offsets)) - _NODES**2 / 2
    weights = np.exp(logs - logs.max(axis=0))
    weights /= weights.sum(axis=0)
    shift = (weights * offsets).sum(axis=0)
    matched = (weights * (offsets - shift) ** 2).sum(axis=0)
    stiffer = np.maximum(1 / matched - 1 / variances, -stiffness)
    harder = shift * (1 / variances + stiffer)
    return used * harder, used * stiffer


def mean_shares(points: Iterable[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """The mean of `weighted_points`, (T, 20), and each year's error.

    The error is how far the mean moves when importance weights put the year's true undershoot
    terms back, plus its standard error between sets of points.
    """
    means, sums = [], []
    for shares, weights in points:
        means.append(shares.mean(axis=0))
        sums.append(np.vecmat(weights.T, shares.swapaxes(0, 1)))
    weighted = np.sum(sums, axis=0)
    mean = np.mean(means, axis=0)
    noise = np.std(means, axis=0, ddof=1).sum(axis=-1) / 2 / np.sqrt(_SETS)
    return mean, _distances(mean, weighted / weighted.sum(axis=1, keepdims=True)) + noise


def weighted_points(
    density: Density, gaussian: Gaussian, rough: bool = False
) -> Iterator[tuple[Floats, Floats]]:
    """Sets of shares, (count, T, 20), and weights that put each year's true terms back.

    `rough` weights are good to three digits or more, and are quicker.
    """
    roots = _roots(gaussian.precision.yearly_covariances())
    # At the centre, the stand-in's slope cancels that of the other terms.
    slope = -quadratic_gradient(density, gaussian.centre)
    at_centre = density.undershoot(density.bands.sums(shares_at(gaussian.centre))).sum(axis=-1)
    kind = np.float32 if rough and at_centre.max() < _SMALL_TERMS else np.float64
    bands = density.bands.as_type(kind)
    for normals in _normal_points():
        offsets = _offsets(roots, normals)
        shares = mirrored_shares(gaussian.centre, offsets)
        curve = np.einsum("trn,trn->nt", gaussian.blocks @ offsets, offsets) / 2
        line = np.vecmat(slope, offsets).T
        stand_in = np.concatenate([curve + line, curve - line])
        true = bands.undershoot(bands.sums(shares.astype(kind))).sum(axis=-1) - at_centre
        yield shares, np.exp(stand_in - true)


def _distances(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.abs(first - second).sum(axis=-1) / 2)


def _roots(covariances: Floats) -> Floats:
    return np.asarray(np.linalg.cholesky(covariances), float)


def _offsets(roots: Floats, normals: Floats) -> Floats:
    """Shape (T, 19, count): points with each year's covariance, from its Cholesky factor."""
    return np.asarray(roots.reshape(-1, RATIOS) @ normals).reshape(len(roots), RATIOS, -1)


@cache
def _normal_points() -> Floats:
    """Shape (sets, 19, half the points). With their mirror images, each set's first three moments
    are exactly a standard normal's.
    """
    half = fixed_stream("normal points").standard_normal((_SETS, _POINTS // 2, RATIOS))
    return np.linalg.solve(np.linalg.cholesky(half.mT @ half / (_POINTS // 2)), half.mT)
