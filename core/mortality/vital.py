"""Deaths by age and sex from vital registration."""

import numpy as np

from core.cells import Cells
from core.inputs import Country, VitalYear
from core.messages import Message
from core.parameters import VR_POOL_BELOW, VR_POOLED_YEARS


def usable_years(country: Country, year: int) -> list[int]:
    """Years with all 16 counts, best first: the latest up to `year`, else the earliest after."""
    complete = [
        known
        for known, deaths in country.vital_registration.items()
        if not np.isnan(deaths.tb_deaths).any()
    ]
    return sorted(complete, key=lambda known: (known > year, abs(known - year)))


def registered_deaths(country: Country, year: int) -> tuple[Cells, Message] | None:
    """TB deaths with their part of the ill-defined ones, and where they are from."""
    years = usable_years(country, year)[:VR_POOLED_YEARS]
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
    deaths = np.sum([_adjusted(country.vital_registration[known]) for known in years], axis=0)
    return (deaths, source) if deaths.any() else None


def _adjusted(deaths: VitalYear) -> Cells:
    defined = deaths.all_deaths - deaths.ill_defined_deaths
    factor = np.divide(deaths.all_deaths, defined, out=np.ones_like(defined), where=defined > 0)
    adjusted: Cells = deaths.tb_deaths * factor
    return adjusted
