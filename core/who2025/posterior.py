"""The posterior of the shares, as a Gaussian in the log ratios around their mode."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded

from core.cells import Floats
from core.who2025.density import RATIOS, SHAPE, SMOOTHNESS, Density, shares_at


class FitFailed(ArithmeticError):
    """The posterior could not be computed."""


@dataclass(frozen=True, eq=False)
class Posterior:
    shares: Floats
    """Shape (T, 10, 2)."""
    error: Floats
    """Shape (T,): the share of cases that may be in another cell."""
    centre: Floats
    factor: Floats

    def draws(self, year_index: int, count: int, rng: np.random.Generator) -> Floats:
        size = self.centre.size
        own = np.arange(size).reshape(-1, RATIOS)[year_index]
        covariance = cho_solve_banded((self.factor, True), np.eye(size)[:, own])[own]
        ratios = rng.multivariate_normal(self.centre[year_index], covariance, count)
        return shares_at(ratios).reshape(count, *SHAPE)


def fit(density: Density, rng: np.random.Generator) -> Posterior:
    try:
        with np.errstate(all="ignore"):
            ratios, factor = _mode(density)
    except (LinAlgError, ValueError) as cause:
        raise FitFailed from cause
    # The mean lies up to 1.3% from the mode.
    error = np.full(len(ratios), 0.013)
    return Posterior(shares_at(ratios).reshape(-1, *SHAPE), error, ratios, factor)


def _mode(density: Density) -> tuple[Floats, Floats]:
    years = len(density.reported)
    bands, prior = density.bands, shares_at(density.prior_mean)
    over = bands.notified / (bands.incidence * density.band_shares(prior) + 1)
    lift = np.log(np.maximum((over[..., None] * bands.cells).max(axis=1), 1))
    ratios = density.prior_mean + lift[:, 1:] - lift[:, :1]
    differences = np.diff(np.eye(years), axis=0)
    walk = differences.T @ differences * 2 / SMOOTHNESS
    for _ in range(1000):
        shares = shares_at(ratios)
        band_shares = density.band_shares(shares)
        push, bend = density.undershoot_slopes(band_shares)
        slopes = ((density.bands.cells / band_shares[..., None] - 1) * shares[:, None])[..., 1:]
        gradient = (ratios - density.prior_mean) / density.prior_sd**2 + walk @ ratios
        gradient -= np.vecmat(push, slopes)
        blocks = slopes.mT @ (slopes * np.abs(bend)[..., None])
        banded = np.zeros((RATIOS + 1, years, RATIOS))
        for below in range(RATIOS):
            banded[below, :, : RATIOS - below] = blocks.diagonal(-below, 1, 2)
        banded[0] += density.prior_sd**-2 + walk.diagonal()[:, None]
        banded[RATIOS, :-1] = -2 / SMOOTHNESS
        factor = cholesky_banded(banded.reshape(RATIOS + 1, -1), lower=True)
        step = cho_solve_banded((factor, True), gradient.ravel()).reshape(ratios.shape)
        if np.vdot(step, gradient) < 1e-4:
            return ratios, factor
        tried = ratios - np.multiply.outer(2.0 ** np.arange(-8, 4), step)
        ratios = tried[np.nanargmin(density.negative_log(tried))]
    raise FitFailed
