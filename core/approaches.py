"""The one place that chooses between the paper's approach and WHO's of 2025."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

import numpy as np

from core.cells import Cells, finer
from core.evidence.as_prior import outcomes_in_prior
from core.evidence.parts import CHILDREN, PARTS, UNDER_FIVES
from core.evidence.quantities import has_evidence, without_evidence
from core.false_zeros import without_false_zeros
from core.incidence import Cases, Incidence, split_cases, split_incidence
from core.inputs import Country
from core.messages import Message
from core.mortality.deaths import Deaths, split_deaths
from core.mortality.gradient import Gradient, pool_registers
from core.regions import Regions
from core.settings import Approach, Fatality, IntervalRule, Method3Rule, Settings
from core.who2025.deaths import deaths_in_year
from core.who2025.incidence import split_series
from core.who2025.restart import with_chosen_start

NOTHING_TO_START_FROM: Final = Message(
    "WHO's approach of 2025 starts from an earlier year's split, and the round has none for this "
    "country. So the paper's approach is used."
)


def as_taken(regions: Regions, country: Country, settings: Settings) -> Country:
    """The inputs as a run takes them: false zeros blank, and the start that a reviewer chose."""
    if settings.rules >= 3:
        country = without_false_zeros(country)
    return with_chosen_start(regions, country) if _takes_who_2025(country, settings) else country


def fitted_together(
    country: Country, settings: Settings, years: Sequence[int]
) -> list[Sequence[int]]:
    return [years] if _takes_who_2025(country, settings) else [[year] for year in years]


def cases_in(
    regions: Regions, country: Country, years: Sequence[int], settings: Settings
) -> list[Cases]:
    if _takes_who_2025(country, settings):
        return split_series(regions, country, years, settings)
    found = [split_cases(regions, country, year, settings) for year in years]
    return found if settings.approach is Approach.DODD_2021 else list(map(_standing_in, found))


def with_outcomes(
    regions: Regions, country: Country, incidence: Incidence, settings: Settings
) -> Incidence:
    """With what evidence did in the round's year. The paper's approach samples again for that."""
    if _takes_who_2025(country, settings) or not has_evidence(country):
        return incidence
    imported = regions.round.countries.get(country.iso3, country)
    bare = replace(without_evidence(country), surveys=imported.surveys)
    plain = replace(settings, intervals=IntervalRule.PROPORTIONAL)
    was = split_incidence(regions, bare, regions.round.year, plain).shares
    before, after = (finer(cells, np.ones((2, 2))).ravel() for cells in (was, incidence.shares))
    children = incidence.method == 3 and country.method3 == Method3Rule.ADULTS
    sampled = PARTS if incidence.method == 2 else (CHILDREN, UNDER_FIVES) * children
    return replace(incidence, evidence=outcomes_in_prior(regions, country, before, after, sampled))


def deaths_in(
    regions: Regions, country: Country, year: int, cases: Cases, settings: Settings
) -> Deaths:
    by_age = Fatality.BY_AGE in (settings.fatality, country.fatality)
    gradient = gradient_of(regions, settings) if by_age else None
    shares, notified = cases.incidence.shares, cases.incidence.notified
    if _takes_who_2025(country, settings):
        deaths = deaths_in_year(regions, country, year, cases, gradient, settings.rules)
    else:
        deaths = split_deaths(regions, country, year, shares, notified, gradient, settings.rules)
    if settings.approach.whole_series and deaths.younger_halves[0] is None:
        # Every country of a round has the same rows, or they could not be added up.
        return replace(deaths, younger_halves=(cases.younger_half, cases.younger_half))
    return deaths


def gradient_of(regions: Regions, settings: Settings) -> Gradient:
    """From the round as imported, and the default seed, so that no run depends on another."""
    imported, year = regions.with_surveys_of({}), regions.round.year
    plain = Settings(approach=settings.approach, rules=settings.rules)

    def cases_of(country: Country) -> Cells:
        if _takes_who_2025(country, plain):  # one country's evidence moves no other
            country = without_evidence(country)
        (cases,) = cases_in(imported, country, [year], plain)
        return country.totals_in(year).incidence.best * cases.incidence.shares

    return regions.once(("gradient", plain), lambda: pool_registers(regions.round, cases_of))


def _takes_who_2025(country: Country, settings: Settings) -> bool:
    return settings.approach is Approach.WHO_2025 and country.earlier_cases is not None


def _standing_in(cases: Cases) -> Cases:
    notes = (NOTHING_TO_START_FROM, *cases.incidence.notes)
    return replace(cases, incidence=replace(cases.incidence, notes=notes))
