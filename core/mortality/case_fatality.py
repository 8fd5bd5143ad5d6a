"""Deaths from incidence: children by case fatality (Dodd 2017), adults in proportion to cases."""

from dataclasses import dataclass
from functools import cache, lru_cache
from math import isnan
from typing import Final

import numpy as np
from scipy import optimize, special

from core import parameters, risks
from core.cells import ADULTS, CHILDREN, Cells, Floats, ratio, shares_of
from core.distributions import LogNormal, gamma_at, latin_hypercube
from core.inputs import Country, Interval, Round
from core.messages import Message
from core.streams import fixed_stream

HIV_NEGATIVE, HIV_POSITIVE = 0, 1
_DRAWS: Final = 4096


@dataclass(frozen=True, eq=False)
class Expected:
    """Before scaling to the national totals. The first axis is HIV status."""

    child_deaths: Floats
    """Shape (2, 2, 2): status, age, sex."""
    adult_shares: Floats
    """Shape (2, 6, 2): each status's shares of adult cases."""
    notes: tuple[Message, ...]


@dataclass(frozen=True, eq=False)
class _Draws:
    treated: Floats
    """Shape (3, 2, draws): no HIV, HIV without ART and HIV on ART, by age."""
    untreated: Floats
    hiv_rate_ratio: Floats
    art_hazard_ratio: Floats
    hiv_scores: Floats


def expected_deaths(
    round_: Round, country: Country, year: int, incidence: Cells, notified: Cells
) -> Expected:
    hiv, art = risks.child_hiv(round_, country), risks.art_coverage(round_, country)
    mix = _hiv_mix(hiv.interval, art.number)
    cases = incidence[CHILDREN].sum(axis=1)
    treated = np.minimum(notified[CHILDREN].sum(axis=1), cases)
    draws = _draws()
    by_band = treated[:, None] * draws.treated + (cases - treated)[:, None] * draws.untreated
    negative, no_art, on_art = (mix[:, None] * by_band).mean(axis=-1)
    sexes = np.nan_to_num(ratio(incidence[CHILDREN], cases[:, None]))
    child_deaths = np.array([negative, no_art + on_art])[..., None] * sexes

    children_with_hiv = cases.sum() * mix[1:].sum(axis=0).mean()
    adults_with_hiv = country.totals[year].incidence_hiv_pos - children_with_hiv
    adults, notes = _adult_shares(round_, country, year, incidence[ADULTS], adults_with_hiv)
    return Expected(child_deaths, adults, hiv.notes + art.notes + notes)


@lru_cache(maxsize=8)  # every year of a country has the same
def _hiv_mix(prevalence: Interval, on_art: float) -> Floats:
    """The shares of child cases without HIV, with HIV and no ART, and on ART: (3, draws)."""
    draws = _draws()
    hiv = np.minimum(gamma_at(prevalence, draws.hiv_scores), 1)
    exposed = hiv * draws.hiv_rate_ratio
    mix = np.stack([1 - hiv, exposed * (1 - on_art), exposed * on_art * draws.art_hazard_ratio])
    shares: Floats = mix / mix.sum(axis=0)
    return shares


def _adult_shares(
    round_: Round, country: Country, year: int, cases: Floats, with_hiv: float
) -> tuple[Floats, tuple[Message, ...]]:
    """Odds of HIV in a cell's cases are R times those in its population, with one R for all."""
    population, notes = risks.population(round_, country, year)
    own_population = country.population_near(year) is not None
    living = country.hiv[ADULTS] if country.hiv is not None and own_population else np.nan
    prevalence = np.minimum(ratio(living * np.ones_like(cases), population[ADULTS]), 0.99)
    odds = prevalence / (1 - prevalence)
    if not (cases * odds).sum() > 0:
        note = Message("HIV by age and sex is unknown, so it is taken as even across adult cases.")
        return np.array([shares_of(cases)] * 2), (note,)

    def positive(log_r: float) -> Floats:
        weighted = np.exp(log_r) * odds
        hiv_cases: Floats = cases * weighted / (1 + weighted)
        return hiv_cases

    least, most = -25.0, 25.0
    if isnan(with_hiv):
        notes += (Message("Incidence with HIV is unknown, so it is taken as a very small part."),)
    if not positive(least).sum() < with_hiv:
        log_r = least
    elif positive(most).sum() <= with_hiv:
        log_r = most
    else:
        log_r = optimize.brentq(lambda log_r: positive(log_r).sum() - with_hiv, least, most)
    negative = cases / (1 + np.exp(log_r) * odds)
    return np.array([shares_of(negative), shares_of(positive(log_r))]), notes


@cache
def _draws() -> _Draws:
    scores = latin_hypercube(13, _DRAWS, fixed_stream("case fatality"))
    rows = iter(scores[2:])

    def log_normal(interval: Interval) -> Floats:
        return LogNormal.from_interval(interval).at(next(rows))

    treated = np.array([log_normal(band) for band in parameters.FATALITY_TREATED])
    root = np.linalg.cholesky(parameters.TREATED_LOG_ODDS_COVARIANCE)
    hiv, art = parameters.TREATED_LOG_ODDS_MEAN[:, None] + root @ scores[:2]
    log_odds = special.logit(np.minimum(treated, 0.999))
    untreated = [
        [log_normal(band) for band in parameters.FATALITY_UNTREATED],
        [band.at(next(rows)) for band in parameters.FATALITY_UNTREATED_HIV],
        [band.at(next(rows)) for band in parameters.FATALITY_UNTREATED_ART],
    ]
    return _Draws(
        treated=special.expit(np.array([log_odds, log_odds + hiv, log_odds + hiv + art])),
        untreated=np.array(untreated),
        hiv_rate_ratio=parameters.CHILD_HIV_RATE_RATIO.at(next(rows)),
        art_hazard_ratio=log_normal(parameters.CHILD_ART_HAZARD_RATIO),
        hiv_scores=next(rows),
    )
