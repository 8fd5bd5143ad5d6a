"""All the checks of one year's result."""

from core.cells import Cells, Floats
from core.checks.cases import concerns
from core.checks.deaths import of_child_deaths
from core.checks.kinds import Concern
from core.checks.series import of_the_fit
from core.checks.shape import of_the_prior
from core.incidence import Incidence
from core.inputs import Country
from core.mortality.deaths import Deaths


def of_the_result(
    country: Country,
    year: int,
    last_year: int,
    incidence: Incidence,
    fine_shares: Floats,
    deaths: Deaths,
    all_deaths: Cells,
) -> tuple[Concern, ...]:
    """Those that need only what a run stores. `last_year` is the round's."""
    return (
        *concerns(country, year, incidence, all_deaths),
        *of_the_fit(country, year, incidence, fine_shares),
        *(of_the_prior(country, incidence) if year == last_year else ()),
        *of_child_deaths(country, year, last_year, incidence, deaths),
    )
