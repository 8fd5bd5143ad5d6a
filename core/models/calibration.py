"""Fit the contacts model to children's notifications where those are thought to be complete."""

from dataclasses import dataclass
from typing import Final

import numpy as np
from scipy import optimize, special

from core.cells import Floats
from core.convergence import effective_draws, split_r_hat
from core.distributions import latin_hypercube
from core.inputs import Interval
from core.messages import Message
from core.models.contact_equations import (
    OVERDISPERSION,
    PARAMETERS,
    RELATIVE_DETECTION,
    Strata,
    incidence,
)
from core.models.metropolis import metropolis

_CHAINS: Final = 32
_KEPT: Final = 128
# Ours: beyond these, the result carries a warning.
LARGEST_R_HAT: Final = 1.05
FEWEST_EFFECTIVE_DRAWS: Final = 400


@dataclass(frozen=True)
class Posterior:
    """One parameter before and after calibration, as means with 95% bounds."""

    name: str
    prior: Interval
    posterior: Interval
    r_hat: float
    effective_draws: float


@dataclass(frozen=True, eq=False)
class Calibration:
    country_years: tuple[tuple[str, int], ...]
    """What the rows of `strata` are."""
    strata: Strata
    values: Floats
    """Draws as the equations take them, shape (parameters, draws)."""
    parameters: tuple[Posterior, ...]
    notes: tuple[Message, ...]

    @property
    def expected(self) -> Floats:
        """The fitted notifications, to set beside `strata.notified`."""
        means: Floats = expected_notifications(self.strata, self.values).mean(axis=-1)
        return means


@dataclass(frozen=True)
class Sensitivity:
    """All countries' cases with one parameter held at a value and the others fitted again."""

    parameter: str
    value: float
    incidence: float
    change: float
    """Relative to the best fit with no parameter held."""


def calibrate(
    country_years: tuple[tuple[str, int], ...], strata: Strata, rng: np.random.Generator
) -> Calibration:
    """Sample the parameters' logarithms: the data pin down products, which are then straight."""
    scores = latin_hypercube(len(PARAMETERS), _CHAINS, rng)
    starts = np.log([parameter.at(row) for parameter, row in zip(PARAMETERS, scores, strict=True)])
    chains = metropolis(lambda logs: log_posterior(strata, logs), starts, _KEPT, rng)
    values = np.ascontiguousarray(np.exp(chains).reshape(-1, len(PARAMETERS)).T)
    r_hat, effective = split_r_hat(chains), effective_draws(chains)
    parameters = tuple(
        Posterior(p.name, p.prior, _mean_and_bounds(p.flipped(values[i])), r_hat[i], effective[i])
        for i, p in enumerate(PARAMETERS)
    )
    notes = [
        Message(
            "The model is calibrated to children's notifications in {countries}. The largest R̂ "
            "is {r_hat:ratio} and the smallest effective sample size {effective:count}.",
            countries=tuple(dict.fromkeys(iso3 for iso3, _ in country_years)),
            r_hat=r_hat.max(),
            effective=effective.min(),
        )
    ]
    if not (r_hat.max() <= LARGEST_R_HAT and effective.min() >= FEWEST_EFFECTIVE_DRAWS):
        notes.append(
            Message(
                "The calibration has not converged, so do not rely on these figures. Check the "
                "notifications of the calibration countries, or try another seed."
            )
        )
    return Calibration(country_years, strata, values, parameters, tuple(notes))


def expected_notifications(strata: Strata, values: Floats) -> Floats:
    detected = strata.detection[:, None, None] * values[RELATIVE_DETECTION]
    expected: Floats = incidence(strata, values) * detected
    return expected


def log_posterior(strata: Strata, logs: Floats) -> Floats:
    """Up to a constant, with a negative binomial likelihood for each country, year and age."""
    prior: Floats = np.sum(
        [p.log_density(x) for p, x in zip(PARAMETERS, logs, strict=True)], axis=0
    )
    values = np.exp(logs)
    used = strata.informative
    counts = strata.notified[used]
    # Proposals that the prior rules out can make the mean negative.
    mean = np.maximum(expected_notifications(strata, values)[used], 1e-300)
    # Beyond a million the distribution is Poisson, and the gamma functions lose their digits.
    size = np.minimum(values[OVERDISPERSION] ** -2, 1e6)
    distinct, times = np.unique(counts, return_counts=True)
    likelihood: Floats = (
        times @ special.gammaln(distinct[:, None] + size)
        + len(counts) * (size * np.log(size) - special.gammaln(size))
        + counts @ np.log(mean)
        - ((counts[:, None] + size) * np.log(mean + size)).sum(axis=0)
    )
    return prior + likelihood


def one_way_sensitivity(calibration: Calibration, countries: Strata) -> tuple[Sensitivity, ...]:
    """Hold each parameter at each end of its range, and find the others' posterior mode."""

    def total(held: dict[int, float]) -> float:
        mode = _mode(calibration, held)
        return float(np.fmax(incidence(countries, mode)[..., 0], countries.notified).sum())

    central, rows = total({}), []
    for index, parameter in enumerate(PARAMETERS[:OVERDISPERSION]):
        for value in (parameter.prior.lo, parameter.prior.hi):
            cases = total({index: float(parameter.flipped(np.array(value)))})
            rows.append(Sensitivity(parameter.name, value, cases, cases / central - 1))
    return tuple(rows)


def _mode(calibration: Calibration, held: dict[int, float]) -> Floats:
    """Search in units of the posterior's own spread, where it takes few steps."""
    logs = np.log(calibration.values)
    start = logs.mean(axis=1, keepdims=True)
    start[list(held), 0] = np.log(list(held.values()))
    free = [index for index in range(len(logs)) if index not in held]
    precision = np.linalg.inv(np.cov(logs))[np.ix_(free, free)]
    axes = np.eye(len(logs))[:, free] @ np.linalg.cholesky(np.linalg.inv(precision))
    step = 1e-3
    nudges = step * np.column_stack([np.zeros(len(free)), np.eye(len(free)), -np.eye(len(free))])

    def depth_and_slope(point: Floats) -> tuple[float, Floats]:
        nearby = np.clip(start + axes @ (point[:, None] + nudges), -30, 30)
        depth = -log_posterior(calibration.strata, nearby)
        return depth[0], np.subtract(*np.split(depth[1:], 2)) / (2 * step)

    found = optimize.minimize(depth_and_slope, nudges[:, 0], jac=True, method="BFGS", tol=1e-3)
    mode: Floats = np.exp(start + axes @ found.x[:, None])
    return mode


def _mean_and_bounds(draws: Floats) -> Interval:
    return Interval(float(draws.mean()), *np.quantile(draws, [0.025, 0.975]).tolist())
