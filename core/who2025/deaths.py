"""Deaths under WHO's approach of 2025, in 20 cells. The figures are from its scripts."""

from dataclasses import replace
from functools import lru_cache
from typing import Final

import numpy as np

from core.cells import (
    ADULTS,
    AGES,
    CHILDREN,
    FINE_CHILDREN,
    Cells,
    Floats,
    coarser,
    finer,
    shares_of,
    younger_half_of,
)
from core.fine_ages import reported_younger_half
from core.incidence import Cases
from core.inputs import Country, EarlierSplit
from core.messages import Message
from core.mortality.case_fatality import HIV_NEGATIVE, HIV_POSITIVE
from core.mortality.ceiling import Bend, with_child_share
from core.mortality.deaths import (
    Deaths,
    MortalityRoute,
    lacks_data,
    split_beside,
    split_deaths,
    total_deaths,
)
from core.mortality.gradient import Gradient
from core.mortality.vital import Registered, registered_deaths
from core.notifications import notified_total
from core.regions import Regions
from core.settings import RULES

_LEAST_REGISTERED: Final = 50
_TREATED: Final = 0.03
_UNTREATED: Final = np.array([0.44, 0.149, 0.149, *[0.43] * 7])[:, None]
_HALVED: Final = np.full((2, 2), 0.5)
_LEAST_SHARE: Final = 0.001
_LAST_YEARS_WEIGHT: Final = 5

_BY_FATALITY: Final = Message(
    "Deaths follow cases times their case fatality with and without treatment. Children's share "
    "is then drawn towards last year's."
)
_BY_AGE: Final = Message(
    "Children's deaths follow their case fatality, drawn towards last year's share. Adults share "
    "the rest in proportion to their cases, times a case fatality that rises with age."
)


def deaths_in_year(
    regions: Regions,
    country: Country,
    year: int,
    cases: Cases,
    gradient: Gradient | None,
    version: int = RULES,
) -> Deaths:
    """With a gradient, ours: the paper's deaths on these cases, beside WHO's choice of register."""
    shares, notified = cases.incidence.shares, cases.incidence.notified
    if country.mortality_route == MortalityRoute.REGIONAL_AVERAGE:
        return split_deaths(regions, country, year, shares, notified, gradient)
    register = _register(country, regions.round.year)
    if gradient and version >= 3:
        return split_beside(register, regions, country, year, shares, notified, gradient, version)

    earlier = country.earlier_deaths
    if earlier is None or not earlier.best.sum() > 0:
        earlier, notes = None, [Message("No earlier split of deaths steadies children's share.")]
    else:
        notes = list(earlier.notes)
    negative_bend = None
    if register:
        register = replace(register, deaths=np.maximum(register.deaths, 1))
        route, explanation = MortalityRoute.VITAL_REGISTRATION, register.source
        negative = finer(_registered(register.deaths, earlier), cases.younger_half)
        notes += register.notes
    else:
        route, explanation = MortalityRoute.CASE_FATALITY, _BY_FATALITY
        negative = _by_fatality(country, year, cases, earlier)
        if gradient:  # only for runs that were stored under rules 2
            notes.append(gradient.note)
        if gradient and gradient.usable:
            negative, explanation = _by_age(negative, cases, gradient), _BY_AGE
        elif earlier and earlier.year != regions.round.year - 1:
            explanation = Message(
                "Deaths follow cases times their case fatality with and without treatment. "
                "Children's share is then drawn towards that of {year}.",
                year=earlier.year,
            )
        negative, negative_bend = _bent(negative, total_deaths(country, year, HIV_NEGATIVE))
        if country.mortality_route == MortalityRoute.VITAL_REGISTRATION:
            notes.append(lacks_data(country))

    positive, total = _with_hiv(negative, country.hiv), total_deaths(country, year, HIV_POSITIVE)
    if positive is None and total > 0:
        notes.append(
            Message("HIV by age and sex is unknown, so deaths with HIV follow the others.")
        )
    positive, positive_bend = _bent(negative if positive is None else positive, total)
    return Deaths(
        route,
        explanation,
        coarser(negative),
        coarser(positive),
        tuple(notes),
        (younger_half_of(negative), younger_half_of(positive)),
        (negative_bend, positive_bend),
        register,
    )


def _register(country: Country, year: int) -> Registered | None:
    """The latest year's, whatever its rating, for all years."""
    if country.mortality_route == MortalityRoute.CASE_FATALITY:
        return None
    register = registered_deaths(country, year, most_years=1)
    if register and (country.mortality_route or register.deaths.sum() > _LEAST_REGISTERED):
        return register
    return None


def _registered(deaths: Cells, earlier: EarlierSplit | None) -> Cells:
    children, everyone = deaths[CHILDREN].sum(), deaths.sum()
    if earlier:
        mean, size = _child_share(earlier)
        children += _LAST_YEARS_WEIGHT * size * mean
        everyone += _LAST_YEARS_WEIGHT * size
    return with_child_share(deaths, CHILDREN, children / everyone)


@lru_cache(maxsize=1)  # every year of a series asks for the same
def _child_share(earlier: EarlierSplit) -> tuple[float, float]:
    """The mean, and a + b, of the beta that matches it. Where none does, it has no weight."""
    children = CHILDREN if len(earlier.best) == len(AGES) else FINE_CHILDREN
    total = earlier.best.sum()
    mean = float(earlier.best[children].sum() / total)
    variance = float((earlier.sd[children] ** 2).sum() / total**2)
    return mean, max(mean * (1 - mean) / variance - 1, 0) if variance > 0 else 0


def _by_fatality(country: Country, year: int, cases: Cases, earlier: EarlierSplit | None) -> Floats:
    shares, notified = cases.fine_shares, cases.incidence.notified
    total, treated = country.totals_in(year).incidence.best, np.zeros_like(shares)
    if total > 0:
        counts = notified.filled
        if notified.year is None:  # only a pattern, which any notified total scales
            counts = counts * np.nan_to_num(notified_total(country.notifications.get(year, {})))
        halves = reported_younger_half(country.notifications.get(notified.year or year, {}))
        halves = np.where(np.isnan(halves), cases.younger_half, halves)
        treated = np.minimum(finer(counts, halves) / total, shares)
    dying = shares_of(_TREATED * treated + _UNTREATED * (shares - treated))
    dying = shares_of(np.maximum(dying, _LEAST_SHARE))
    if earlier is None:
        return dying
    children = dying[FINE_CHILDREN].sum() + _LAST_YEARS_WEIGHT * _child_share(earlier)[0]
    return with_child_share(dying, FINE_CHILDREN, children / (1 + _LAST_YEARS_WEIGHT))


def _by_age(deaths: Floats, cases: Cases, gradient: Gradient) -> Floats:
    cells, halves = coarser(deaths), younger_half_of(deaths)
    if (adults := cases.incidence.shares[ADULTS]).any():
        cells[ADULTS] = cells[ADULTS].sum() * gradient.tilt(adults)
        halves[1] = cases.younger_half[1]
    return finer(cells, halves)


def _with_hiv(negative: Floats, living: Cells | None) -> Floats | None:
    if living is None:
        return None
    weighted = negative * finer(living, _HALVED)
    return shares_of(weighted) if weighted.sum() > 0 else None


def _bent(shares: Floats, total: float) -> tuple[Floats, Bend]:
    bend = Bend(total, float(shares[FINE_CHILDREN].sum()))
    return with_child_share(shares, FINE_CHILDREN, bend.used) if bend.acts else shares, bend
