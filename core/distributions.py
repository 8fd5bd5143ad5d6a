"""Distributions as maps from standard normal scores, which is how every sampler here draws."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from math import exp, isfinite, log, log1p, sqrt
from typing import Final

import numpy as np
import scipy  # loads `stats` on first use, which spares the dashboard half a second at its start
from numpy.typing import NDArray
from scipy import special

from core.cells import Floats
from core.inputs import WIDTH_IN_SD, Interval
from core.streams import fixed_stream

# Exact beta and gamma quantiles cost a microsecond each, so they are tabulated at these scores.
_SCORES: Final = np.linspace(-8.0, 8.0, 513)
_TINY: Final = 1e-12
_SOBOL_BITS: Final = 30
_SOBOL_DIMENSIONS: Final = 17  # as many as the largest prior has
_SOBOL_POINTS: Final = 2**17


def _interpolate(table: Floats, scores: Floats) -> Floats:
    """As `np.interp` over `_SCORES`, without its search: the grid is even."""
    position = (scores - _SCORES[0]) * (1 / (_SCORES[1] - _SCORES[0]))
    position = np.minimum(np.maximum(position, 0), len(_SCORES) - 1.000001)
    below = position.astype(np.intp)
    values: Floats = table.take(below) + (position - below) * (table[1:] - table[:-1]).take(below)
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
        windows = np.array([np.maximum(lower, _TINY), np.minimum(upper, 1 - _TINY)])
        probabilities, means = np.zeros(len(lower)), np.zeros(len(lower))
        is_open = windows[0] < windows[1]
        windows = windows.compress(is_open, axis=1)
        scores = (np.log(windows) - self.mu) / sigma
        # Mirror windows in the upper tail, where the distribution function has no digits left.
        side = np.copysign(1.0, -scores[0])
        mass = np.abs(np.subtract(*special.ndtr(side * scores)))
        moment = np.abs(np.subtract(*special.ndtr(side * (scores - sigma))))
        mean = self.mean * moment / np.maximum(mass, 1e-300)
        means[is_open] = np.minimum(np.maximum(mean, windows[0]), windows[1])
        probabilities[is_open] = mass / max(special.ndtr(-self.mu / sigma), 1e-300)
        return probabilities, means

    def inside(self, lower: Floats, upper: Floats, uniform: Floats) -> Floats:
        """One draw from inside each window."""
        sigma = max(self.sigma, _TINY)
        windows = np.clip([lower, upper], _TINY, 1 - _TINY)
        scores = (np.log(windows) - self.mu) / sigma
        side = np.copysign(1.0, -scores[0])  # mirrored, as in `between`
        first, last = special.ndtr(side * scores)
        drawn = side * special.ndtri(first + uniform * (last - first))
        return np.asarray(np.exp(self.mu + sigma * np.clip(drawn, *scores)))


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
    return _interpolate(_gamma_quantiles(shape) * interval.best / shape, scores)


@lru_cache(maxsize=1024)
def _gamma_quantiles(shape: float) -> Floats:
    return np.asarray(special.gammaincinv(shape, special.ndtr(_SCORES)), dtype=np.float64)


def latin_hypercube(dimensions: int, draws: int, rng: np.random.Generator) -> Floats:
    """Normal scores of shape (dimensions, draws), one in each stratum of every dimension."""
    points = scipy.stats.qmc.LatinHypercube(dimensions, rng=rng).random(draws)
    return special.ndtri(np.clip(np.ascontiguousarray(points.T), 1e-10, 1 - 1e-10))


class Sobol:
    """Up to 2^17 Sobol points. Take powers of two; shapes are (dimensions, draws).

    One scrambled sequence is generated once. A random digital shift of it is as even and as
    unbiased as a new one, and far cheaper.
    """

    def __init__(self, dimensions: int, rng: np.random.Generator) -> None:
        self._left = _sobol_digits(max(dimensions, _SOBOL_DIMENSIONS))[:dimensions]
        self._shift = rng.integers(2**_SOBOL_BITS, size=(dimensions, 1), dtype=np.int32)

    def uniform(self, draws: int) -> Floats:
        digits, self._left = self._left[:, :draws], self._left[:, draws:]
        points: Floats = (digits ^ self._shift).astype(np.float64)
        points += 0.5
        points *= 2.0**-_SOBOL_BITS
        return points

    def normal(self, draws: int) -> Floats:
        return special.ndtri(self.uniform(draws))


@cache
def _sobol_digits(dimensions: int) -> NDArray[np.int32]:
    points = scipy.stats.qmc.Sobol(dimensions, bits=_SOBOL_BITS, rng=fixed_stream("sobol"))
    return np.ascontiguousarray(points.random(_SOBOL_POINTS).T * 2**_SOBOL_BITS, dtype=np.int32)
