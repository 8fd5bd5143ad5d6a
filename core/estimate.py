"""The engine's front door: from a country's inputs to its whole result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from math import isnan
from time import perf_counter
from typing import Final

import numpy as np

from core.cells import SHAPE, Cells
from core.fine_ages import younger_half
from core.incidence import Incidence, split_incidence
from core.inputs import Country, Round, Totals
from core.messages import Message
from core.mortality.deaths import Deaths, split_deaths
from core.plausibility import Concern, concerns
from core.regions import Regions
from core.settings import IntervalRule, Settings
from core.uncertainty import Row, Split, add_rows

FIRST_YEAR: Final = 2013
"""When WHO began to collect new and relapse cases by age and sex."""


class Measure(StrEnum):
    INCIDENCE = "inc"
    DEATHS_HIV_NEGATIVE = "mort_hiv_neg"
    DEATHS_HIV_POSITIVE = "mort_hiv_pos"


MEASURE_NAMES: Final = {
    Measure.INCIDENCE: Message("Incidence"),
    Measure.DEATHS_HIV_NEGATIVE: Message("Deaths, HIV-negative"),
    Measure.DEATHS_HIV_POSITIVE: Message("Deaths, HIV-positive"),
}


@dataclass(frozen=True, eq=False)
class Estimate:
    iso3: str
    year: int
    splits: Mapping[Measure, Split]
    """A measure whose national total is unknown is absent."""
    incidence: Incidence
    deaths: Deaths
    concerns: tuple[Concern, ...]
    notes: tuple[Message, ...]
    """Every repair and fallback behind the splits."""
    fine_age_notes: tuple[Message, ...]
    seconds: float
    """What the incidence step took."""

    def cells(self, measure: Measure = Measure.INCIDENCE) -> Cells:
        return self.splits[measure].cells if measure in self.splits else np.full(SHAPE, np.nan)

    @property
    def all_deaths(self) -> Cells:
        return _all_deaths(self.splits)


def estimate(
    regions: Regions, country: Country, settings: Settings, year: int | None = None
) -> Estimate:
    """Split the country's incidence and deaths, for the round's year unless another is given.

    Each measure's cells add up to its national total, and their variances to its variance.
    The result depends on the inputs, settings and seed alone.
    """
    year = regions.round.year if year is None else year
    started = perf_counter()
    incidence = split_incidence(regions, country, year, settings)
    seconds = perf_counter() - started
    deaths = split_deaths(regions, country, year, incidence.shares, incidence.notified)

    used = incidence.notified.year
    own_report = country.notifications[used] if incidence.method == 1 and used else None
    younger, fine_age_notes = younger_half(regions, country, own_report)
    totals = country.totals.get(year, Totals())
    splits = {
        Measure.INCIDENCE: Split(totals.incidence, incidence.shares, younger),
        Measure.DEATHS_HIV_NEGATIVE: Split(totals.deaths_hiv_neg, deaths.hiv_negative),
        Measure.DEATHS_HIV_POSITIVE: Split(totals.deaths_hiv_pos, deaths.hiv_positive),
    }
    notes = [*incidence.notes, *deaths.notes]
    if year != regions.round.year:
        notes.append(
            Message(
                "Surveys, risk factors and regional fits are those of {round}, the round's year.",
                round=regions.round.year,
            )
        )
    for measure, split in splits.items():
        name = MEASURE_NAMES[measure]
        if not split.total.known:
            notes.append(
                Message("{measure}: no total is given, so there is no split.", measure=name)
            )
        elif isnan(split.total.sd):
            notes.append(
                Message("{measure}: the total has no bounds, so the cells have none.", measure=name)
            )
    splits = {measure: split for measure, split in splits.items() if split.total.known}
    return Estimate(
        iso3=country.iso3,
        year=year,
        splits=splits,
        incidence=incidence,
        deaths=deaths,
        concerns=concerns(country, year, incidence, _all_deaths(splits)),
        notes=tuple(dict.fromkeys(notes)),
        fine_age_notes=fine_age_notes,
        seconds=seconds,
    )


def years_with_data(round_: Round, country: Country) -> list[int]:
    """The years from 2013 that have a total incidence, and the round's own year."""
    known = {year for year, totals in country.totals.items() if totals.incidence.known}
    return sorted({year for year in known if FIRST_YEAR <= year <= round_.year} | {round_.year})


def group_rows(
    estimates: Iterable[Estimate], measure: Measure, rule: IntervalRule, fine: bool = False
) -> list[Row]:
    """The rows of a region or the world: sums of estimates and of variances."""
    return add_rows(e.splits[measure].rows(rule, fine) for e in estimates if measure in e.splits)


def _all_deaths(splits: Mapping[Measure, Split]) -> Cells:
    deaths = [split.cells for measure, split in splits.items() if measure is not Measure.INCIDENCE]
    return sum(deaths, np.zeros(SHAPE))
