"""The one place that chooses between the paper's approach and WHO's of 2025."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from core.cells import Cells
from core.incidence import Cases, split_cases
from core.inputs import Country, Totals
from core.messages import Message
from core.mortality.deaths import Deaths, split_deaths
from core.mortality.gradient import Gradient, pool_registers
from core.regions import Regions
from core.settings import Approach, Fatality, Settings
from core.who2025.deaths import deaths_in_year
from core.who2025.incidence import split_series

NOTHING_TO_START_FROM: Final = Message(
    "WHO's approach of 2025 starts from an earlier year's split, and the round has none for this "
    "country. So the paper's approach is used."
)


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


def deaths_in(
    regions: Regions, country: Country, year: int, cases: Cases, settings: Settings
) -> Deaths:
    gradient = gradient_of(regions, settings) if settings.fatality is Fatality.BY_AGE else None
    shares, notified = cases.incidence.shares, cases.incidence.notified
    if _takes_who_2025(country, settings):
        deaths = deaths_in_year(regions, country, year, cases, gradient)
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
        (cases,) = cases_in(imported, country, [year], plain)
        return country.totals.get(year, Totals()).incidence.best * cases.incidence.shares

    return regions.once(("gradient", plain), lambda: pool_registers(regions.round, cases_of))


def _takes_who_2025(country: Country, settings: Settings) -> bool:
    return settings.approach is Approach.WHO_2025 and country.earlier_cases is not None


def _standing_in(cases: Cases) -> Cases:
    notes = (NOTHING_TO_START_FROM, *cases.incidence.notes)
    return replace(cases, incidence=replace(cases.incidence, notes=notes))
