"""Distributions as maps from standard normal scores, which is how every sampler here draws."""

from dataclasses import dataclass
from functools import cached_property
from math import exp, isfinite, log, log1p, sqrt
from typing import Final

import numpy as np
from scipy import special
from scipy.stats import qmc

from core.cells import Floats
from core.inputs import WIDTH_IN_SD, Interval

# Exact beta and gamma quantiles cost a microsecond each, so they are tabulated at these scores.
_SCORES: Final = np.linspace(-8.0, 8.0, 513)
_TINY: Final = 1e-12


def _interpolate(table: Floats, scores: Floats) -> Floats:
    """As `np.interp` over `_SCORES`, without its search: the grid is even."""
    step = _SCORES[1] - _SCORES[0]
    position = np.clip((scores - _SCORES[0]) / step, 0, len(_SCORES) - 1.000001)
    below = position.astype(np.intp)
    values: Floats = table[below] + (position - below) * np.diff(table)[below]
    return values


@dataclass(frozen=True)
class LogNormal:
    """By the mean and standard deviation of the logarithm."""

    mu: float
    sigma: float

    @staticmethod
    def from_moments(mean: float, sd: float) -> "LogNormal":
        variance = log1p((sd / mean) ** 2)
        return LogNormal(log(mean) - variance / 2, sqrt(variance))

    @staticmethod
    def from_interval(interval: Interval) -> "LogNormal":
        """From a median and its 95% bounds."""
        return LogNormal(log(interval.best), log(interval.hi / interval.lo) / WIDTH_IN_SD)

    @property
    def mean(self) -> float:
        return exp(self.mu + self.sigma**2 / 2)

    @property
    def sd(self) -> float:
        return self.mean * sqrt(exp(self.sigma**2) - 1)

    def at(self, scores: Floats) -> Floats:
        return np.exp(self.mu + self.sigma * scores)

    def at_below_one(self, scores: Floats) -> Floats:
        """The distribution given a value under 1: the same as discarding the other draws."""
        sigma = max(self.sigma, _TINY)
        kept = special.log_ndtr(-self.mu / sigma)
        table = special.ndtri_exp(special.log_ndtr(_SCORES) + kept)
        return np.minimum(np.exp(self.mu + sigma * _interpolate(table, scores)), 1 - _TINY)

    def between(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The probability of each window and the mean inside it, given a value under 1."""
        sigma = max(self.sigma, _TINY)
        upper = np.clip(upper, _TINY, 1 - _TINY)
        lower = np.clip(lower, _TINY, upper)
        scores = (np.log(np.stack([lower, upper])) - self.mu) / sigma
        # Mirror windows in the upper tail, where the distribution function has no digits left.
        side = np.where(scores[0] > 0, -1, 1)
        mass = np.abs(np.subtract(*special.ndtr(side * scores)))
        moment = np.abs(np.subtract(*special.ndtr(side * (scores - sigma))))
        mean = np.clip(self.mean * moment / np.maximum(mass, 1e-300), lower, upper)
        return mass / max(special.ndtr(-self.mu / sigma), 1e-300), mean


@dataclass(frozen=True)
class Beta:
    a: float
    b: float

    @staticmethod
    def from_moments(mean: float, sd: float) -> "Beta":
        size = mean * (1 - mean) / max(sd, 1e-4 * mean * (1 - mean)) ** 2 - 1
        return Beta(mean * size, (1 - mean) * size)

    @staticmethod
    def is_possible(mean: float, sd: float) -> bool:
        return 0 < mean < 1 and sd**2 < mean * (1 - mean)

    @property
    def mean(self) -> float:
        return self.a / (self.a + self.b)

    @property
    def sd(self) -> float:
        return sqrt(self.mean * (1 - self.mean) / (self.a + self.b + 1))

    @cached_property
    def _quantiles(self) -> Floats:
        quantiles = special.betaincinv(self.a, self.b, special.ndtr(_SCORES))
        return np.clip(quantiles, _TINY, 1 - _TINY)

    def at(self, scores: Floats) -> Floats:
        return _interpolate(self._quantiles, scores)


def gamma_at(interval: Interval, scores: Floats) -> Floats:
    """A gamma with the interval's mean and sd; a constant where it has no width."""
    if not (interval.best > 0 and isfinite(interval.sd) and interval.sd > 0):
        return np.full_like(scores, interval.best)
    shape = (interval.best / interval.sd) ** 2
    table = special.gammaincinv(shape, special.ndtr(_SCORES)) * interval.best / shape
    return _interpolate(table, scores)


def latin_hypercube(dimensions: int, draws: int, rng: np.random.Generator) -> Floats:
    """Normal scores of shape (dimensions, draws), one in each stratum of every dimension."""
    return special.ndtri(_inside(qmc.LatinHypercube(dimensions, rng=rng).random(draws)))


class Sobol:
    """An endless scrambled Sobol sequence. Take powers of two; shapes are (dimensions, draws)."""

    def __init__(self, dimensions: int, rng: np.random.Generator) -> None:
        self._sequence = qmc.Sobol(dimensions, rng=rng)

    def uniform(self, draws: int) -> Floats:
        return _inside(self._sequence.random(draws))

    def normal(self, draws: int) -> Floats:
        return special.ndtri(self.uniform(draws))


def _inside(points: Floats) -> Floats:
    return np.clip(np.ascontiguousarray(points.T), 1e-10, 1 - 1e-10)
