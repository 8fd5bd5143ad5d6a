"""Deaths by age and sex from vital registration."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.cells import Cells
from core.inputs import Country, VitalYear
from core.messages import Message
from core.parameters import VR_POOL_BELOW, VR_POOLED_YEARS


@dataclass(frozen=True, eq=False)
class Registered:
    deaths: Cells
    """TB deaths with their part of the ill-defined ones."""
    source: Message
    notes: tuple[Message, ...]
    year: int = 0
    """The one nearest to the year that is split."""


def usable_years(country: Country, year: int) -> list[int]:
    """Years with all 16 counts, best first: the latest up to `year`, else the earliest after."""
    complete = [
        known
        for known, deaths in country.vital_registration.items()
        if not np.isnan(deaths.tb_deaths).any()
    ]
    return sorted(complete, key=lambda known: (known > year, abs(known - year)))


@lru_cache(maxsize=4)  # every year of a series asks for the same
def registered_deaths(
    country: Country, year: int, most_years: int = VR_POOLED_YEARS
) -> Registered | None:
    years = usable_years(country, year)[:most_years]
    if not years:
        return None
    if len(years) == 1 or country.vital_registration[years[0]].tb_deaths.sum() >= VR_POOL_BELOW:
        years = years[:1]
        source = Message("HIV-negative deaths follow those registered in {year}.", year=years[0])
    else:
        source = Message(
            "HIV-negative deaths follow those registered in {years}, pooled because the latest "
            "year has fewer than 50.",
            years=tuple(sorted(years)),
        )
    tables = [country.vital_registration[known] for known in years]
    deaths = np.sum([adjusted_deaths(table) for table in tables], axis=0)
    notes = []
    if len(years) > 1:
        notes.append(
            Message("Few deaths are registered, so {years} are pooled.", years=tuple(sorted(years)))
        )
    elif years[0] != year:
        notes.append(
            Message("Registered deaths are those of {used}, not {year}.", used=years[0], year=year)
        )
    if passed := tuple(y for y in sorted(country.vital_registration) if years[0] < y <= year):
        notes.append(
            Message("Registered deaths for {years} have blanks, so are not used.", years=passed)
        )
    if any(np.isnan(table.all_deaths - table.ill_defined_deaths).any() for table in tables):
        notes.append(
            Message("Where ill-defined or all deaths are blank, TB deaths are unadjusted.")
        )
    return Registered(deaths, source, tuple(notes), years[0]) if deaths.any() else None


def adjusted_deaths(deaths: VitalYear) -> Cells:
    defined = deaths.all_deaths - deaths.ill_defined_deaths
    factor = np.divide(deaths.all_deaths, defined, out=np.ones_like(defined), where=defined > 0)
    adjusted: Cells = deaths.tb_deaths * factor
    return adjusted
