"""The engine's front door: from a country's inputs to its whole result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from math import isnan
from time import perf_counter
from typing import Final

import numpy as np

from core import approaches
from core.cells import SHAPE, Cells, finer, undershoot
from core.checks.deaths import death_concerns
from core.checks.evidence_age import of_old_evidence
from core.checks.kinds import Concern, checks_first
from core.checks.result import of_the_result
from core.checks.series import of_earlier_years
from core.false_zeros import without_false_zeros
from core.incidence import Cases, Incidence
from core.inputs import Country, Round, Totals
from core.messages import Message
from core.mortality.deaths import Deaths
from core.parameters import FIRST_YEAR as FIRST_YEAR
from core.regions import Regions
from core.settings import IntervalRule, Settings
from core.simulation import counting_noise, deaths_from_cases, simulated_bounds, thinned
from core.uncertainty import Row, Split, add_rows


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
    """What the incidence step took. Years that are fitted together share it equally."""
    intervals: IntervalRule = IntervalRule.PROPORTIONAL
    """The rule that it was run with."""
    earlier: Mapping[int, Mapping[Measure, Split]] = field(default_factory=dict)
    """The splits of other years, where a consultation decides on them together with this one."""

    @property
    def series(self) -> dict[int, Mapping[Measure, Split]]:
        return {**self.earlier, self.year: self.splits}

    def with_bounds_of(self, simulated: "Estimate") -> "Estimate":
        """With the simulated bounds of another run of the same inputs."""
        series = {
            year: {
                measure: replace(split, simulated=simulated.series[year][measure].simulated)
                for measure, split in splits.items()
            }
            for year, splits in self.series.items()
        }
        return replace(self, splits=series.pop(self.year), earlier=series)

    def cells(self, measure: Measure = Measure.INCIDENCE) -> Cells:
        return self.splits[measure].cells if measure in self.splits else np.full(SHAPE, np.nan)

    @property
    def undershoot(self) -> float:
        """Notified cases in excess of their cells' incidence, as a share of all cases."""
        if self.incidence.notified.year != self.year:
            return 0.0
        cases = self.cells()
        short = undershoot(cases, self.incidence.notified.cells).sum()
        return float(short / cases.sum()) if cases.sum() > 0 else 0.0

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
    return estimate_years(regions, country, settings, [year or regions.round.year])[0]


def estimate_years(
    regions: Regions, country: Country, settings: Settings, years: Sequence[int]
) -> list[Estimate]:
    """The same as `estimate` for each year, with any work that they share done once."""
    country, estimates = approaches.as_taken(regions, country, settings), []
    for together in approaches.fitted_together(country, settings, years):
        started = perf_counter()
        found = approaches.cases_in(regions, country, together, settings)
        seconds = (perf_counter() - started) / len(together)
        for year, cases in zip(together, found, strict=True):
            estimates.append(_with_deaths(regions, country, settings, year, cases, seconds))
    return estimates


def estimate_for_review(regions: Regions, country: Country, settings: Settings) -> Estimate:
    """The round's year, with all else that an approval of it covers."""
    if settings.approach.whole_series:
        found = _with_earlier_years(regions, country, settings)
    else:
        found = estimate(regions, country, settings)
    if settings.rules >= 3:
        country = without_false_zeros(country)
    incidence = approaches.with_outcomes(regions, country, found.incidence, settings)
    notes = (*found.notes, *(outcome.in_words for outcome in incidence.evidence))
    concerns = (*found.concerns, *of_old_evidence(found.year, incidence))
    return replace(found, incidence=incidence, concerns=concerns, notes=tuple(dict.fromkeys(notes)))


def _with_earlier_years(regions: Regions, country: Country, settings: Settings) -> Estimate:
    years = years_with_data(regions.round, country)
    *earlier, last = estimate_years(regions, country, settings, years)
    checked = [(one.year, one.undershoot, one.concerns) for one in earlier]
    # A note that names its year says how the model took that year's counts.
    notes = (
        n for e in earlier if e.incidence.fitted for n in e.notes if n.values.get("year") == e.year
    )
    return replace(
        last,
        earlier={one.year: one.splits for one in earlier},
        concerns=(*last.concerns, *of_earlier_years(checked)),
        notes=tuple(dict.fromkeys((*last.notes, *notes))),
    )


def _with_deaths(
    regions: Regions, country: Country, settings: Settings, year: int, cases: Cases, seconds: float
) -> Estimate:
    incidence = cases.incidence
    deaths = approaches.deaths_in(regions, country, year, cases, settings)
    totals, (negative, positive) = country.totals_in(year), deaths.younger_halves
    splits = {
        Measure.INCIDENCE: Split(totals.incidence, incidence.shares, cases.younger_half),
        Measure.DEATHS_HIV_NEGATIVE: Split(totals.deaths_hiv_neg, deaths.hiv_negative, negative),
        Measure.DEATHS_HIV_POSITIVE: Split(totals.deaths_hiv_pos, deaths.hiv_positive, positive),
    }
    warnings, bent = death_concerns(deaths, year)
    deaths = replace(deaths, notes=(*deaths.notes, *bent))
    notes = [*incidence.notes, *deaths.notes]
    if year != regions.round.year and incidence.approach.uses_surveys:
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
    splits = {
        measure: _simulated(measure, split, cases, deaths, totals)
        for measure, split in splits.items()
        if split.total.known
    }
    found = of_the_result(
        country, year, regions.round.year, incidence, cases.fine_shares, deaths, _all_deaths(splits)
    )
    return Estimate(
        iso3=country.iso3,
        year=year,
        splits=splits,
        incidence=incidence,
        deaths=deaths.as_stored(),
        concerns=checks_first((*found, *warnings)),
        notes=tuple(dict.fromkeys(notes)),
        fine_age_notes=cases.fine_age_notes,
        seconds=seconds,
        intervals=settings.intervals,
    )


def _simulated(
    measure: Measure, split: Split, cases: Cases, deaths: Deaths, totals: Totals
) -> Split:
    if (drawn := cases.draws) is None:
        return split
    if measure is Measure.DEATHS_HIV_NEGATIVE and deaths.register:
        drawn = counting_noise(split.fine_shares, deaths.register.deaths.sum())
    elif measure is not Measure.INCIDENCE:
        notified = cases.incidence.notified.filled / np.fmax(totals.incidence.best, 1e-9)
        shares = split.fine_shares
        if split.younger_half is None:
            shares = finer(split.shares, cases.younger_half)
        treated = finer(notified, cases.younger_half)
        drawn = deaths_from_cases(shares, cases.fine_shares, thinned(drawn), treated)
    return replace(split, simulated=simulated_bounds(split, drawn))


def years_with_data(round_: Round, country: Country) -> list[int]:
    """The years from 2013 that have a total incidence, and the round's own year."""
    known = {year for year, totals in country.totals.items() if totals.incidence.known}
    return sorted({year for year in known if FIRST_YEAR <= year <= round_.year} | {round_.year})


def group_rows(
    estimates: Iterable[Estimate], measure: Measure, rule: IntervalRule, fine: bool = False
) -> list[Row]:
    """The rows of a region or the world: sums of estimates and of variances."""
    members = (e.splits[measure].rows(rule, fine) for e in estimates if measure in e.splits)
    return add_rows(members, rule)


def _all_deaths(splits: Mapping[Measure, Split]) -> Cells:
    deaths = [split.cells for measure, split in splits.items() if measure is not Measure.INCIDENCE]
    return sum(deaths, np.zeros(SHAPE))
