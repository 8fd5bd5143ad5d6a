"""Children's cases in each region: every model, the round's own estimate, and notifications."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isnan
from typing import Final, TypeAlias

from core.cells import BOTH_SEXES
from core.estimate import Estimate, Measure
from core.inputs import REGIONS, WORLD, Interval
from core.messages import Message
from core.models.inputs import ADOLESCENT_AGES, CHILD_AGES
from core.models.names import Model
from core.models.observed import notified_adolescents, notified_children
from core.models.opinions import ModelRun
from core.models.papers.exhibits import members_of
from core.regions import Regions
from core.settings import IntervalRule
from core.uncertainty import Row, add_rows

NOTIFIED, ESTIMATE, PUBLISHED = "notified", "estimate", "published"
YOUNG_ADOLESCENTS: Final = ADOLESCENT_AGES[0]
COMPARED_AGES: Final = (CHILD_AGES[2], *CHILD_AGES[:2], YOUNG_ADOLESCENTS)
# Ours: published figures for less of a group's cases than this would pass for a gap.
LEAST_PUBLISHED: Final = 0.95

ByAge: TypeAlias = Mapping[str, Mapping[str, float]]
"""Cases by age group, then by country."""


@dataclass(frozen=True)
class Published:
    year: int
    cases: ByAge


@dataclass(frozen=True)
class Sum:
    group: str
    age_group: str
    source: str
    """`NOTIFIED`, `ESTIMATE`, `PUBLISHED`, or a model."""
    year: int
    cases: Interval
    countries: int


@dataclass(frozen=True)
class Gap:
    """The estimate and the published figure, over the countries that have both."""

    estimate: float
    published: float
    year: int
    countries: int


@dataclass(frozen=True, eq=False)
class SideBySide:
    sums: tuple[Sum, ...]
    gaps: Mapping[str, Gap]
    """By age group."""
    runs: Mapping[Model, ModelRun]
    refused: Mapping[Model, tuple[Message, ...]]
    """Why each of these cannot run. A model that is in neither has not been tried."""


def side_by_side(
    regions: Regions,
    estimates: Sequence[Estimate],
    rule: IntervalRule,
    published: Published,
    runs: Mapping[Model, ModelRun],
    refused: Mapping[Model, tuple[Message, ...]],
) -> SideBySide:
    """At 10-14, where only the adolescent model has a figure, all sums are of its countries."""
    round_, notified = regions.round, _notified(regions)
    rows = {
        e.iso3: {row[:2]: row for row in e.splits[Measure.INCIDENCE].every_row(rule)}
        for e in estimates
        if Measure.INCIDENCE in e.splits
    }
    sums: list[Sum] = []
    gaps = {}
    for age in COMPARED_AGES:
        covered = list(round_.countries)
        if age == YOUNG_ADOLESCENTS:
            covered = list(runs[Model.ADOLESCENTS].countries) if Model.ADOLESCENTS in runs else []
        cell, official = (age, BOTH_SEXES), published.cases.get(age, {})
        for group in (WORLD, *REGIONS):
            members = [c for c in covered if group in (WORLD, round_.country(c).region)]
            own = {c: rows[c][cell] for c in members if cell in rows.get(c, ())}
            if counts := [notified[age][c] for c in members if not isnan(notified[age][c])]:
                total = Interval(sum(counts))
                sums.append(Sum(group, age, NOTIFIED, round_.year, total, len(counts)))
            if own:
                total = _added(list(own.values()), rule)
                sums.append(Sum(group, age, ESTIMATE, round_.year, total, len(own)))
            if both := [c for c in own if c in official]:
                ours, theirs = sum(own[c].best for c in both), sum(official[c] for c in both)
                if group == WORLD:
                    gaps[age] = Gap(ours, theirs, published.year, len(both))
                if ours >= LEAST_PUBLISHED * total.best:
                    sums.append(
                        Sum(group, age, PUBLISHED, published.year, Interval(theirs), len(both))
                    )
            sums += _modelled(group, age, runs)
    return SideBySide(tuple(sums), gaps, runs, refused)


def _added(rows: list[Row], rule: IntervalRule) -> Interval:
    (total,) = add_rows(([row] for row in rows), rule)
    return Interval(total.best, total.lo, total.hi)


def _notified(regions: Regions) -> ByAge:
    found: dict[str, dict[str, float]] = {age: {} for age in COMPARED_AGES}
    year = regions.round.year
    for iso3, country in regions.round.countries.items():
        bands = notified_children(regions, country, year)
        counts = (bands.sum(), *bands, notified_adolescents(country, year)[0].sum())
        for age, count in zip(COMPARED_AGES, counts, strict=True):
            found[age][iso3] = float(count)
    return found


def _modelled(group: str, age: str, runs: Mapping[Model, ModelRun]) -> Iterator[Sum]:
    for model, run in runs.items():
        if group in run.groups and (cases := run.groups[group].estimates.get((age, BOTH_SEXES))):
            yield Sum(group, age, model.value, run.round.year, cases, len(members_of(group, run)))
