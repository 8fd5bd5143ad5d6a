"""What is known about each country before anything is estimated. NaN is unknown."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isnan, nan
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from core.cells import Cells, Floats
from core.messages import Message, UserError

WIDTH_IN_SD: Final = 3.92
"""The width of a 95% interval, in standard deviations."""

REGIONS: Final = ("AFR", "AMR", "EMR", "EUR", "SEA", "WPR")
WORLD: Final = "global"
REGION_NAMES: Final = {
    "AFR": Message("African Region"),
    "AMR": Message("Region of the Americas"),
    "EMR": Message("Eastern Mediterranean Region"),
    "EUR": Message("European Region"),
    "SEA": Message("South-East Asia Region"),
    "WPR": Message("Western Pacific Region"),
    WORLD: Message("World"),
}
INCIDENCE_SOURCES: Final = (
    "standard_adjustment",
    "inventory_study",
    "prevalence_survey",
    "expert_opinion",
    "model",
    "uhc_index",
    "uhc_index_and_surveys",
)
MORTALITY_SOURCES: Final = ("vital_registration", "ihme", "case_fatality", "model")
VR_QUALITIES: Final = ("high", "medium", "low", "very low")

Report: TypeAlias = Mapping[str, float]
"""One year's notifications under WHO's column names. An absent column is unknown."""


@dataclass(frozen=True)
class Interval:
    """A best estimate with 95% bounds."""

    best: float = nan
    lo: float = nan
    hi: float = nan

    @property
    def known(self) -> bool:
        return not isnan(self.best)

    @property
    def sd(self) -> float:
        return (self.hi - self.lo) / WIDTH_IN_SD


@dataclass(frozen=True)
class Totals:
    """One year's national estimates, in people. An empty source is unknown."""

    incidence: Interval = Interval()
    incidence_hiv_pos: float = nan
    deaths_hiv_neg: Interval = Interval()
    deaths_hiv_pos: Interval = Interval()
    incidence_source: str = ""
    mortality_source: str = ""
    withdrawn_incidence: float = nan
    """What the incidence was until it was blanked. It only says how much a sum lacks."""


@dataclass(frozen=True)
class Survey:
    """One case definition of one prevalence survey, per 100 000, by (sex, age group)."""

    year: int
    case_type: str
    prevalence: Mapping[tuple[str, str], Interval]


@dataclass(frozen=True)
class Risks:
    """Drivers of tuberculosis in children. Prevalence is per 100 000, the rest proportions."""

    prevalence: Interval = Interval()
    bcg_coverage: float = nan
    child_hiv: Interval = Interval()
    art_coverage: float = nan
    wasting_0_4: float = nan
    thinness_5_19: float = nan


@dataclass(frozen=True, eq=False)
class VitalYear:
    """One year of registered deaths."""

    tb_deaths: Cells
    ill_defined_deaths: Cells
    all_deaths: Cells


@dataclass(frozen=True)
class Moments:
    """A distribution given by its mean and standard deviation."""

    mean: float
    sd: float = nan
    bounds: tuple[float, float] | None = None
    """The 95% interval that the sd was worked out from, where a person gave one."""
    year: int | None = None
    """When it was measured. None is the round's year."""
    source: str = ""


@dataclass(frozen=True, eq=False)
class EarlierSplit:
    """A split of a year before the round's, in 8 or 10 age bands by sex."""

    year: int
    best: Floats
    sd: Floats
    approved_in: str = ""
    """The round in which it was approved. Empty where WHO published it."""
    notes: tuple[Message, ...] = ()
    before: "EarlierSplit | None" = None
    """The latest of a still earlier year, which a reviewer may prefer."""
    by_paper: bool = False
    """Whether the paper's approach made it, at a reviewer's wish."""


@dataclass(frozen=True, eq=False)
class Zeros:
    """Notified counts of zero that look like blanks."""

    cells: NDArray[np.bool_]
    total: float
    missing: float
    """The notified cases that no other cell can hold."""
    usual: float
    """What these cells would hold, to judge by other years."""
    are_blanks: bool
    """Not where far more cases are missing than that."""


@dataclass(frozen=True, eq=False)
class Country:
    """A country's inputs. Tables that change over time are keyed by year."""

    iso3: str
    name: str
    region: str
    latitude: float = nan
    high_burden: bool = False
    vr_quality: str = ""
    names: Mapping[str, str] = field(default_factory=dict)
    """By language code."""
    totals: Mapping[int, Totals] = field(default_factory=dict)
    notifications: Mapping[int, Report] = field(default_factory=dict)
    population: Mapping[int, Cells] = field(default_factory=dict)
    surveys: tuple[Survey, ...] = ()
    risks: Risks = Risks()
    hiv: Cells | None = None
    """People living with HIV."""
    vital_registration: Mapping[int, VitalYear] = field(default_factory=dict)
    supplied_prior: Mapping[str, Moments] = field(default_factory=dict)
    """Parts of the prior that a person or a priors file gave, by quantity."""
    method3: str = ""
    """The rule for Method 3, where a person has judged Method 2 implausible."""
    mortality_route: str = ""
    """A person's choice of how to split deaths; empty leaves it to the rule."""
    earlier_cases: EarlierSplit | None = None
    """Where WHO's approach of 2025 starts from."""
    earlier_deaths: EarlierSplit | None = None
    """HIV-negative."""
    survey_use: str = ""
    """Which survey a person made evidence, as `core/evidence/quantities.py` names them."""
    survey_source: str = ""
    fatality: str = ""
    """A reviewer's choice of case fatality; empty leaves it to the round."""
    restart: str = ""
    """A reviewer's choice of another split to start from."""
    blanked: Mapping[int, Zeros] = field(default_factory=dict)
    """The zeros that have been taken out of `notifications`."""

    def name_in(self, language: str) -> str:
        return self.names.get(language, self.name)

    def totals_in(self, year: int) -> Totals:
        """All unknown in a year that has none."""
        return self.totals.get(year) or Totals()

    def population_near(self, year: int) -> tuple[int, Cells] | None:
        """The complete population of the nearest year that has one, with that year."""
        complete = [
            known for known, cells in self.population.items() if cells.min() >= 0 < cells.sum()
        ]
        if not complete:
            return None
        nearest = min(complete, key=lambda known: (abs(known - year), known))
        return nearest, self.population[nearest]


@dataclass(frozen=True, eq=False)
class Round:
    """Every country's inputs for one yearly consultation."""

    name: str
    year: int
    source: str
    countries: Mapping[str, Country]
    practice: bool = False
    notes: tuple[Message, ...] = ()

    def country(self, iso3: str) -> Country:
        if iso3 not in self.countries:
            raise UserError(
                Message(
                    'Round {round} has no country "{code}". Use a three-letter code from its '
                    "countries table.",
                    round=self.name,
                    code=iso3,
                )
            )
        return self.countries[iso3]

    def in_region(self, region: str) -> list[Country]:
        return [country for country in self.countries.values() if country.region == region]
