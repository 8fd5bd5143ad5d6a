"""The tables that only the child and adolescent models use, as values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final, Generic, TypeVar

import numpy as np

from core.cells import Cells, Floats
from core.inputs import Country, Interval, Round
from core.messages import Message, UserError

T = TypeVar("T", covariant=True)

CHILD_AGES: Final = ("0-4", "5-14", "0-14")
ADOLESCENT_AGES: Final = ("10-14", "15-19", "10-19")
YEARS_OF_AGE: Final = np.arange(10, 20)


@dataclass(frozen=True)
class InfectionSurvey:
    year: int
    annual_risk: float
    log_sd: float


@dataclass(frozen=True)
class PrevalenceYear:
    """Prevalence per 100 000, and the share of it that is smear-positive."""

    year: int
    prevalence: Interval
    smear_positive: float
    smear_positive_sd: float


@dataclass(frozen=True, eq=False)
class Bmi:
    """Gamma distributions of body mass index. Arrays are `YEARS_OF_AGE` by sex."""

    shape: Floats
    scale: Floats
    reference_shape: Floats
    reference_scale: Floats


@dataclass(frozen=True, eq=False)
class Adolescents:
    """Arrays are 10-14 and 15-19 by sex."""

    population: Floats
    hiv: Floats
    hiv_sd: Floats
    art_coverage: Floats
    births_per_1000: Floats


@dataclass(frozen=True, eq=False)
class Table(Generic[T]):
    """One table's values for the countries whose rows are complete."""

    name: str
    rows: Mapping[str, T] = field(default_factory=dict)
    year: int = 0
    """The year that the table is from."""
    notes: tuple[Message, ...] = ()
    """That it is older or borrowed, or that rows were passed over."""

    def own(self, country: Country) -> T:
        if country.iso3 not in self.rows:
            raise UserError(
                Message(
                    "{country} is not in the table {table}.csv, or its rows there are "
                    "incomplete. Import complete rows for it to use this model.",
                    country=country.name,
                    table=self.name,
                )
            )
        return self.rows[country.iso3]


class MissingTablesError(UserError):
    """It names no remedy, since that differs between a command and a page."""


def require(round_: Round, *tables: Table[object]) -> None:
    """Refuse, naming each of these tables that is absent or of no use."""
    problems = [
        Message(
            "Round {round} has no complete rows in the table {table}.csv, which this model needs.",
            round=round_.name,
            table=table.name,
        )
        for table in tables
        if not table.rows
    ]
    if problems:
        raise MissingTablesError(*problems)


def own_or_regional(
    table: Table[Floats], round_: Round, country: Country
) -> tuple[Floats, tuple[Message, ...]]:
    """The country's array, else the element-wise mean of its region's, else of all."""
    if country.iso3 in table.rows:
        return table.rows[country.iso3], table.notes
    pool = [table.rows[c.iso3] for c in round_.in_region(country.region) if c.iso3 in table.rows]
    note = Message(
        "The country is not in the table {table}.csv, so {stand_in} is used.",
        table=table.name,
        stand_in=Message("the region's mean") if pool else Message("the mean of all countries"),
    )
    return np.mean(pool or list(table.rows.values()), axis=0), (*table.notes, note)


def population(country: Country, year: int) -> tuple[Cells, tuple[Message, ...]]:
    """The models count people, so a neighbour's age structure cannot stand in."""
    found = country.population_near(year)
    if found is None:
        raise UserError(
            Message(
                "{country} has no complete row in the table population.csv. Import its "
                "population by age and sex to use this model.",
                country=country.name,
            )
        )
    note = Message(
        "There is no complete population for {year}, so that of {used} is used.",
        year=year,
        used=found[0],
    )
    return found[1], (() if found[0] == year else (note,))


def no_incidence(country: Country, year: int) -> UserError:
    return UserError(
        Message(
            "{country} has no incidence for {year} in the table totals.csv. Enter it to use "
            "this model.",
            country=country.name,
            year=year,
        )
    )


@dataclass(frozen=True, eq=False)
class ModelInputs:
    contacts: Table[Floats]
    """Daily contacts of one person in each of the 8 age bands (down) with each band (across)."""
    households: Table[Floats]
    """Log mean and log sd of the children who live with one adult with tuberculosis: shape
    (2, child's age band, adult's age band, adult's sex)."""
    infection_surveys: Table[tuple[InfectionSurvey, ...]]
    prevalence_series: Table[tuple[PrevalenceYear, ...]]
    bmi: Table[Bmi]
    adolescents: Table[Adolescents]
    child_art: Table[float] = field(default_factory=lambda: Table("risks"))
    """The share of children with HIV who are on ART."""
