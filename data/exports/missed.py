"""Missed cases and coverage as rows, for the CSV file and the workbook."""

from collections.abc import Iterator
from typing import Final

from core.estimate import Measure
from core.lacking import lacks
from core.messages import Message
from core.missed.coverage import Coverage, Even, Group, coverage_of
from core.missed.sums import sum_by_group
from core.missed.words import CAUTION, about_sum
from data.exports.edition import Edition
from data.workspace.publishing import Released

FIGURES: Final = (
    *("cases", "notified", "missed", "missed_lo", "missed_hi"),
    *("coverage", "coverage_lo", "coverage_hi"),
)


def coverage_in(edition: Edition, one: Released, year: int | None = None) -> Coverage:
    return coverage_of(one.country, one.run.estimate, edition.rule(one), year)


def figures(coverage: Coverage, group: Group) -> Iterator[float]:
    """In the order of `FIGURES`."""
    cases, notified, *intervals = coverage.gap(group)
    yield from (cases.best, notified)
    for interval in intervals:
        yield from (interval.best, interval.lo, interval.hi)


def cautions(edition: Edition) -> tuple[Message, ...]:
    """What the CSV file has no place for."""
    even = sum(coverage_in(edition, one).even is not Even.NOWHERE for one in edition.countries)
    text = Message(
        "Countries whose split follows notifications, so that coverage is equal between groups by "
        "construction: {count}.",
        count=even,
    )
    return (CAUTION, *[text] * bool(even))


def sums(edition: Edition) -> Iterator[tuple[str, bool, Coverage, list[Message]]]:
    """The world and its regions: whether each holds drafts, and what it is made of."""
    year, rule = edition.round.year, edition.intervals or edition.round.settings.intervals
    totals = edition.totals(Measure.INCIDENCE)
    own = {one: coverage_in(edition, one) for world in totals[:1] for one in world.members}
    for total in totals:
        countries = {one.run.iso3: {year: own[one]} for one in total.members}
        if found := sum_by_group(countries, year, rule):
            said = about_sum(found, total.size)
            if lack := lacks(edition.everyone, found.members, year).get(total.group):
                said.append(lack.message(edition.language.code))
            yield total.group, bool(total.drafts), found.years[year], said
