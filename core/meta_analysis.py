"""Binomial-normal random-effects meta-regression of a proportion on region."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import hypot

import numpy as np
from scipy import optimize, special

from core.cells import Floats
from core.inputs import WIDTH_IN_SD, Interval

_LOGIT_LIMIT = 8.0


@dataclass(frozen=True)
class Study:
    iso3: str
    region: str
    events: float
    size: float

    @property
    def interval(self) -> Interval:
        """The observed proportion, with Jeffreys' 95% interval."""
        bounds = special.betaincinv(
            self.events + 0.5, self.size - self.events + 0.5, [0.025, 0.975]
        )
        observed = self.events / self.size
        return Interval(observed, min(bounds[0], observed), max(bounds[1], observed))


@dataclass(frozen=True)
class LogitNormal:
    """A proportion whose log odds are normal."""

    mean: float
    sd: float

    @staticmethod
    def from_interval(interval: Interval) -> "LogitNormal":
        best, lo, hi = special.logit([interval.best, interval.lo, interval.hi])
        return LogitNormal(float(best), float(hi - lo) / WIDTH_IN_SD)

    @property
    def interval(self) -> Interval:
        return Interval(*self.at(np.array([0, -WIDTH_IN_SD / 2, WIDTH_IN_SD / 2])).tolist())

    def at(self, scores: Floats) -> Floats:
        odds_against: Floats = np.exp(-self.mean - self.sd * scores)
        return 1 / (1 + odds_against)


def meta_regression(studies: Sequence[Study]) -> Mapping[str, LogitNormal]:
    """Each region's predictive distribution for a further country.

    events ~ Binomial(size, p), logit p = β[region] + u, u ~ N(0, τ²), by maximum likelihood
    with Laplace's approximation. The prediction's variance is τ² plus that of β.
    """
    regions, member = np.unique([study.region for study in studies], return_inverse=True)
    events = np.array([study.events for study in studies])
    size = np.array([study.size for study in studies])
    observed = special.logit((events + 0.5) / (size + 1))
    own_information = (events + 0.5) * (size - events + 0.5) / (size + 1)
    own_softplus = np.logaddexp(0, observed)

    def modes(centre: Floats, tau: float) -> tuple[Floats, Floats]:
        """Each study's most probable log odds, and its information there."""
        variance = tau**2
        logit = (own_information * observed + centre / variance) / (own_information + 1 / variance)
        for _ in range(50):
            p = special.expit(logit)
            expected = size * p
            information = expected * (1 - p)
            step = (events - expected - (logit - centre) / variance) / (information + 1 / variance)
            longest = np.abs(step).max()
            logit += step if longest < 1 else np.clip(step, -1, 1)
            if longest < 1e-11:
                break
        return logit, information

    def deviance(parameters: Floats) -> float:
        centre, tau = parameters[member], np.exp(parameters[-1])
        logit, information = modes(centre, tau)
        # Relative to each study's own best fit, which keeps the sum small and its slope exact.
        fit = events * (logit - observed) - size * (np.logaddexp(0, logit) - own_softplus)
        penalty = ((logit - centre) / tau) ** 2 + np.log1p(information * tau**2)
        return float((penalty - 2 * fit).sum())

    pooled = (np.bincount(member, events) + 0.5) / (np.bincount(member, size) + 1)
    bounds = [(-_LOGIT_LIMIT, _LOGIT_LIMIT)] * len(regions) + [(-6.0, 2.0)]
    start = np.append(special.logit(pooled), -2.0)
    best = optimize.minimize(deviance, start, method="L-BFGS-B", jac="3-point", bounds=bounds).x
    tau = float(np.exp(best[-1]))
    _, information = modes(best[member], tau)
    precision = np.bincount(member, information / (1 + information * tau**2))
    return {
        str(region): LogitNormal(float(beta), hypot(tau, min(known**-0.5, _LOGIT_LIMIT)))
        for region, beta, known in zip(regions, best[:-1], precision, strict=True)
    }
