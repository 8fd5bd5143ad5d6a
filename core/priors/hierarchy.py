"""The hierarchical model of survey age patterns (Dodd 2021), fitted by Gibbs sampling.

z[i] ~ N(y[i], E[i])      a survey's log ratios, with known diagonal variances
y[i] ~ N(μ, Σ)            the country's true log ratios
μ, Σ ~ NIW(0, λ, Ψ, ν)    the region's
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Final

import numpy as np

from core.cells import Floats
from core.convergence import effective_draws, split_r_hat
from core.parameters import NIW_LAMBDA, NIW_NU, NIW_PSI
from core.priors.surveys import AgePattern
from core.streams import fixed_stream

_BANDS: Final = 5
_CHAINS: Final = 16
_WARM_UP: Final = 30
_KEPT: Final = 250


@dataclass(frozen=True, eq=False)
class Gaussian:
    mean: Floats
    covariance: Floats

    @property
    def sd(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @cached_property
    def root(self) -> Floats:
        return np.linalg.cholesky(self.covariance).astype(np.float64)


@dataclass(frozen=True, eq=False)
class RegionFit:
    patterns: tuple[AgePattern, ...]
    surveyed: Mapping[str, Gaussian]
    """Each surveyed country's posterior."""
    predictive: Gaussian
    """For a country without a survey."""
    r_hat: float
    """The largest split R̂ over μ and the diagonal of Σ."""
    effective_draws: float
    """The smallest effective sample size over the same."""

    def for_country(self, iso3: str) -> Gaussian:
        return self.surveyed.get(iso3, self.predictive)


@lru_cache(maxsize=64)
def fit_region(patterns: tuple[AgePattern, ...]) -> RegionFit:
    """The fit is kept by its data, so an edit refits only the region whose survey changed."""
    return gibbs(patterns, fixed_stream("surveys"))


def gibbs(patterns: Sequence[AgePattern], rng: np.random.Generator) -> RegionFit:
    """Run all chains at once. Moments average each step's conditional moments, not its draws."""
    z = np.array([pattern.log_ratios for pattern in patterns])
    precision = 1 / np.array([pattern.variances for pattern in patterns])
    count = len(patterns)
    y = z + rng.standard_normal((_CHAINS, count, _BANDS))  # scattered starts, for R̂
    means, covariances, watched = [], [], []
    for step in range(_WARM_UP + _KEPT):
        centre, scale = _niw_posterior(y)
        sigma_inverse = _precision(scale, NIW_NU + count, rng)
        sigma = np.linalg.inv(sigma_inverse)
        mu = _normal(centre, sigma / (NIW_LAMBDA + count), rng)
        spread = np.linalg.inv(sigma_inverse[:, None] + precision[..., None] * np.eye(_BANDS))
        located = np.matvec(spread, precision * z + np.matvec(sigma_inverse, mu)[:, None])
        y = _normal(located, spread, rng)
        if step >= _WARM_UP:
            new_country = scale / (NIW_NU + count - _BANDS - 1) * (1 + 1 / (NIW_LAMBDA + count))
            means.append(np.concatenate([located, centre[:, None]], axis=1))
            covariances.append(np.concatenate([spread, new_country[:, None]], axis=1).mean(axis=0))
            watched.append(np.concatenate([mu, np.log(np.einsum("cii->ci", sigma))], axis=1))

    conditional = np.concatenate(means)
    *surveyed, predictive = (
        Gaussian(conditional[:, i].mean(axis=0), within + np.cov(conditional[:, i].T))
        for i, within in enumerate(np.mean(covariances, axis=0))
    )
    by_country = {pattern.iso3: fit for pattern, fit in zip(patterns, surveyed, strict=True)}
    chains = np.array(watched)
    return RegionFit(
        tuple(patterns),
        by_country,
        predictive,
        float(split_r_hat(chains).max()),
        float(effective_draws(chains).min()),
    )


def _niw_posterior(y: Floats) -> tuple[Floats, Floats]:
    """The updated μ₀ and Ψ. With μ₀ = 0, the usual update reduces to these sums."""
    weight = NIW_LAMBDA + y.shape[1]
    centre = y.sum(axis=1) / weight
    return centre, NIW_PSI + y.mT @ y - weight * centre[:, :, None] * centre[:, None, :]


def _precision(scale: Floats, freedom: int, rng: np.random.Generator) -> Floats:
    """Σ⁻¹ for an inverse-Wishart Σ. SciPy takes one scale at a time, and each chain has its own."""
    noise = rng.standard_normal((len(scale), _BANDS, freedom))
    root = np.linalg.cholesky(np.linalg.inv(scale)) @ noise
    precision: Floats = root @ root.mT
    return precision


def _normal(mean: Floats, covariance: Floats, rng: np.random.Generator) -> Floats:
    draw: Floats = mean + np.matvec(np.linalg.cholesky(covariance), rng.standard_normal(mean.shape))
    return draw
