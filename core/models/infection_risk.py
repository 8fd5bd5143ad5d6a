"""A country's annual risk of infection over time, as a Gaussian process (Chiang et al. 2025)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import log
from typing import Final

import numpy as np
from scipy import linalg, optimize

from core.cells import Floats
from core.inputs import Country, Interval
from core.messages import Message
from core.models.community import INFECTIONS_PER_CASE
from core.models.inputs import InfectionSurvey, PrevalenceYear

# Ours: limits for the kernel's amplitude (of the log risk) and its length in years.
_LOG_LIMITS: Final = ((log(0.01), log(5)), (log(2), log(200)))


@dataclass(frozen=True, eq=False)
class Observations:
    years: Floats
    log_risk: Floats
    variance: Floats

    @staticmethod
    def of(surveys: Sequence[InfectionSurvey], series: Sequence[PrevalenceYear]) -> "Observations":
        beta = INFECTIONS_PER_CASE
        rows = [(s.year, np.log(s.annual_risk), s.log_sd**2) for s in surveys]
        for row in series:
            risk = row.prevalence.best / 1e5 * row.smear_positive * beta.mean
            errors = [
                row.prevalence.sd / row.prevalence.best,
                row.smear_positive_sd / row.smear_positive,
                beta.sd / beta.mean,
            ]
            rows.append((row.year, np.log(risk), np.nansum(np.square(errors))))
        return Observations(*np.array(rows).T)


def log_risk(seen: Observations, years: Floats) -> tuple[Floats, Floats]:
    """The posterior mean and covariance in `years`, with a flat prior on the constant mean."""
    grid = product(*(np.linspace(*limits, 6) for limits in _LOG_LIMITS))
    start = min(map(np.array, grid), key=lambda kernel: _deviance(kernel, seen))
    kernel = optimize.minimize(_deviance, start, args=(seen,), bounds=_LOG_LIMITS).x
    inverse, _, level = _solved(kernel, seen)
    cross = _covariance(kernel, years, seen.years)
    weights = cross @ inverse
    unexplained = 1 - weights.sum(axis=1)
    covariance = _covariance(kernel, years, years) - weights @ cross.T
    return (
        level + weights @ (seen.log_risk - level),
        covariance + np.outer(unexplained, unexplained) / inverse.sum(),
    )


def risk_draws(mean: Floats, covariance: Floats, scores: Floats) -> Floats:
    # A smooth process has a nearly singular covariance.
    root = np.linalg.cholesky(covariance + 1e-8 * np.eye(len(mean)))
    risks: Floats = np.exp(mean[:, None] + root @ scores)
    return risks


def extended(
    series: tuple[PrevalenceYear, ...], country: Country, year: int
) -> tuple[tuple[PrevalenceYear, ...], tuple[Message, ...]]:
    """The series carried on to `year`. Left alone, the process would drift back to its mean."""
    last = series[-1]
    if last.year >= year:
        return series, ()
    later = range(last.year + 1, year + 1)
    rates = np.array([_incidence_rate(country, known) for known in (last.year, *later)])
    if (rates > 0).all():
        changes = rates[1:] / rates[0]
        note = Message(
            "The prevalence series ends in {last}. It is extrapolated to {year} in step with the "
            "incidence rate, which changes by a factor of {change:ratio}.",
            last=last.year,
            year=year,
            change=changes[-1],
        )
    else:
        changes = np.ones(len(later))
        note = Message(
            "The prevalence series ends in {last}. With no trend in incidence to follow, it is "
            "held level until {year}.",
            last=last.year,
            year=year,
        )
    known = last.prevalence
    added = (
        replace(last, year=new, prevalence=Interval(known.best * x, known.lo * x, known.hi * x))
        for new, x in zip(later, changes, strict=True)
    )
    return (*series, *added), (note,)


def _incidence_rate(country: Country, year: int) -> float:
    found = country.population_near(year)
    cases = country.totals_in(year).incidence.best
    return cases / found[1].sum() if found else np.nan


def _covariance(kernel: Floats, first: Floats, second: Floats) -> Floats:
    amplitude, length = np.exp(kernel)
    covariance: Floats = amplitude**2 * np.exp(-0.5 * ((first[:, None] - second) / length) ** 2)
    return covariance


def _solved(kernel: Floats, seen: Observations) -> tuple[Floats, float, float]:
    """The observations' inverse covariance, the log determinant, and the constant mean."""
    noise = np.diag(np.maximum(seen.variance, 1e-6))
    factor = linalg.cho_factor(_covariance(kernel, seen.years, seen.years) + noise)
    inverse = linalg.cho_solve(factor, np.eye(len(noise)))
    level = (inverse @ seen.log_risk).sum() / inverse.sum()
    return inverse, 2 * np.log(np.diag(factor[0])).sum(), level


def _deviance(kernel: Floats, seen: Observations) -> float:
    """Minus twice the log marginal likelihood, up to a constant."""
    inverse, log_determinant, level = _solved(kernel, seen)
    residual = seen.log_risk - level
    return float(residual @ inverse @ residual + log_determinant + np.log(inverse.sum()))
