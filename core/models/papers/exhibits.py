"""Which of a run's figures make up each table and figure of the three papers."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import nan
from typing import Final

from core.models.adolescents import NEITHER, NO_RISK_FACTORS, RANDOM_MIXING
from core.models.groups import groups_of
from core.models.names import Model
from core.models.opinions import ModelRun
from core.models.tallies import MAIN, Figure, Quantity, RiskFactor

FOUR_SCENARIOS: Final = (MAIN, RANDOM_MIXING, NO_RISK_FACTORS, NEITHER)


@dataclass(frozen=True, eq=False)
class Exhibit:
    name: str
    quantities: Mapping[Model, tuple[Quantity, ...]]
    scenarios: tuple[str, ...] = (MAIN,)
    by_country: bool = False
    every_year: bool = False


@dataclass(frozen=True)
class Result:
    area: str
    """A country's code, or a group's."""
    figure: Figure
    countries: int
    notified: float
    """Beside cases only. NaN if no country of the area has notified them."""
    notifying: int


_CASES: Final = (Quantity.INCIDENCE,)
DODD_TABLE_1: Final = Exhibit(
    "dodd_table1",
    {
        Model.HOUSEHOLD: (Quantity.EXPOSED,),
        Model.COMMUNITY: (Quantity.NEWLY_INFECTED, Quantity.EVER_INFECTED, Quantity.INCIDENCE),
    },
)
DODD_FIGURE_3: Final = Exhibit("dodd_figure3", {Model.COMMUNITY: _CASES}, by_country=True)
YERRAMSETTI_TABLE_1: Final = Exhibit("yerramsetti_table1", {Model.CONTACTS: _CASES})
YERRAMSETTI_TABLE_3: Final = Exhibit(
    "yerramsetti_table3",
    {Model.CONTACTS: (Quantity.ATTRIBUTABLE_CASES, Quantity.ATTRIBUTABLE_FRACTION)},
    (RiskFactor.HIV, RiskFactor.UNDERNUTRITION, RiskFactor.NO_BCG, RiskFactor.ALL),
)
YERRAMSETTI_FIGURE_1: Final = Exhibit(
    "yerramsetti_figure1", {Model.CONTACTS: (*_CASES, Quantity.DETECTION_RATIO)}, every_year=True
)
YERRAMSETTI_FIGURE_2: Final = Exhibit(
    "yerramsetti_figure2", {Model.CONTACTS: _CASES}, by_country=True
)
CHIANG_TABLE_1: Final = Exhibit("chiang_table1", {Model.ADOLESCENTS: _CASES}, FOUR_SCENARIOS)
CHIANG_FIGURE_2: Final = Exhibit(
    "chiang_figure2", {Model.ADOLESCENTS: _CASES}, FOUR_SCENARIOS, by_country=True
)
CHIANG_FIGURE_3: Final = Exhibit(
    "chiang_figure3",
    {Model.ADOLESCENTS: (Quantity.MALE_FEMALE_RATIO,)},
    (MAIN, RANDOM_MIXING),
    by_country=True,
)
EXHIBITS: Final = (
    DODD_TABLE_1,
    DODD_FIGURE_3,
    YERRAMSETTI_TABLE_1,
    YERRAMSETTI_TABLE_3,
    YERRAMSETTI_FIGURE_1,
    YERRAMSETTI_FIGURE_2,
    CHIANG_TABLE_1,
    CHIANG_FIGURE_2,
    CHIANG_FIGURE_3,
)


def results(exhibit: Exhibit, run: ModelRun) -> list[Result]:
    """This run's part of the exhibit, which is nothing for another paper's."""
    quantities, found = exhibit.quantities.get(run.model, ()), []
    for area, opinion in (run.countries if exhibit.by_country else run.groups).items():
        members = [area] if exhibit.by_country else members_of(area, run)
        for figure in opinion.figures:
            if (
                figure.quantity in quantities
                and figure.scenario in exhibit.scenarios
                and (exhibit.every_year or figure.year == run.round.year)
            ):
                counts = _notified(run, members, figure)
                notified = sum(counts) if counts else nan
                found.append(Result(area, figure, len(members), notified, len(counts)))
    return found


def members_of(group: str, run: ModelRun) -> list[str]:
    return [iso3 for iso3 in run.countries if group in groups_of(run.round.country(iso3))]


def _notified(run: ModelRun, members: list[str], figure: Figure) -> list[float]:
    if figure.quantity is not Quantity.INCIDENCE:
        return []
    cell = figure.year, figure.age_group, figure.sex
    return [run.notified[iso3][cell] for iso3 in members if cell in run.notified[iso3]]
