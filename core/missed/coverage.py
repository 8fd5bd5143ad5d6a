"""One country's missed cases and coverage. Only what was really notified in that year counts."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto
from math import isnan, nan
from typing import Final, NamedTuple

import numpy as np

from core.cells import ADULTS, AGES, BOTH_SEXES, BROAD_AGES, SEXES, Cells, Floats, shares_of
from core.checks.inputs import MOST_CASES
from core.estimate import Estimate, Measure
from core.false_zeros import without_false_zeros
from core.inputs import Country, Interval
from core.notifications import EVEN_PATTERN, Notified, notified_total, repair
from core.settings import IntervalRule
from core.uncertainty import Split

Group = tuple[str, str]
"""An age group and a sex, as in the published rows."""

GROUPS: Final = tuple((age, sex) for age in (*AGES, *BROAD_AGES) for sex in (*SEXES, BOTH_SEXES))
EVERYONE: Final = ("all", BOTH_SEXES)
MEN: Final = ("15plus", "m")
WOMEN: Final = ("15plus", "f")
CHILDREN: Final = ("0-14", BOTH_SEXES)
UNDER_FIVES: Final = ("0-4", BOTH_SEXES)
PARTS: Final = (MEN, WOMEN, CHILDREN)
"""They add up to everyone."""
HEADLINE: Final = (EVERYONE, *PARTS, UNDER_FIVES)
_PLACE: Final = {group: at for at, group in enumerate(GROUPS)}


class Even(Enum):
    """Where coverage is equal by construction, because the split follows notifications."""

    NOWHERE = auto()
    ADULTS = auto()
    EVERYWHERE = auto()


class Gap(NamedTuple):
    cases: Interval
    notified: float
    missed: Interval
    """Negative where more were notified than estimated, so that groups add up."""
    coverage: Interval


@dataclass(frozen=True, eq=False)
class Coverage:
    """A country's or a sum's year. Arrays have `GROUPS` down, and NaN is unknown."""

    year: int
    cases: Floats
    """Best, lo, hi and sd across."""
    notified: Floats
    even: Even = Even.NOWHERE
    unplaced: float = 0.0
    """Notified cases that are in no group, for want of an age or a sex."""
    too_few_placed: bool = False
    """Whether so many are unplaced that only everyone's gap can be told."""

    def gap(self, group: Group) -> Gap:
        """Its intervals are those of the cases, which cannot be fewer than were notified."""
        best, lo, hi, _ = self.cases[_PLACE[group]].tolist()
        cases, notified = Interval(best, lo, hi), float(self.notified[_PLACE[group]])
        if not self.tells(group):
            return Gap(cases, notified, Interval(), Interval())
        lo = float(np.maximum(lo, min(notified, best)))
        missed = Interval(best - notified, lo - notified, hi - notified)
        if best == 0:
            return Gap(cases, notified, missed, Interval())
        most = notified / lo if lo else 0.0
        return Gap(cases, notified, missed, Interval(notified / best, notified / hi, most))

    def tells(self, *groups: Group) -> bool:
        """Whether the missed cases of all these groups are known."""
        return all(
            not isnan(self.cases[_PLACE[group], 0] + self.notified[_PLACE[group]])
            and (group == EVERYONE or not self.too_few_placed)
            for group in groups
        )

    def best(self, group: Group) -> float:
        return float(self.cases[_PLACE[group], 0])

    @property
    def cells(self) -> Cells:
        return np.array([[self.best((age, sex)) for sex in SEXES] for age in AGES])

    @property
    def children_share(self) -> float:
        return self.best(CHILDREN) / (self.best(EVERYONE) or nan)

    @property
    def men_per_woman(self) -> float:
        return self.best(MEN) / (self.best(WOMEN) or nan)


def coverage_of(
    country: Country, estimate: Estimate, rule: IntervalRule, year: int | None = None
) -> Coverage:
    year = year or estimate.year
    return coverage_by_year(country, estimate, rule, [year])[year]


def coverage_by_year(
    country: Country, estimate: Estimate, rule: IntervalRule, years: Collection[int]
) -> dict[int, Coverage]:
    """In a year that the estimate does not split, only everyone's gap is known."""
    if set(years) - {estimate.year}:  # the estimate has its own year's counts
        country = without_false_zeros(country)
    return {year: _coverage(country, estimate, rule, year) for year in years}


def _coverage(country: Country, estimate: Estimate, rule: IntervalRule, year: int) -> Coverage:
    split = estimate.series.get(year, {}).get(Measure.INCIDENCE)
    # A pattern only fills in counts, and those are not used here.
    own = estimate.incidence.notified if year == estimate.year else None
    notified = own or repair(country, year, EVEN_PATTERN)
    total = notified_total(country.notifications.get(year, {}))
    counts = _by_group(notified, year) if total != 0 else np.zeros(len(GROUPS))
    placed = counts[_PLACE[EVERYONE]]
    too_few = bool(placed < MOST_CASES * total)
    if too_few or isnan(placed):
        counts[_PLACE[EVERYONE]] = total
    cases = _cases(split, country.totals_in(year).incidence, rule)
    following = split is not None and estimate.incidence.method != 2
    even = _even(split.shares, notified.filled) if split and following else Even.NOWHERE
    return Coverage(year, cases, counts, even, float(np.fmax(total - placed, 0)), too_few)


def _by_group(notified: Notified, year: int) -> Floats:
    broad = notified.counted_broadly(year)
    by_sex = np.vstack([notified.counted(year), broad, broad.sum(axis=0)])
    return np.column_stack([by_sex, by_sex.sum(axis=1)]).ravel()


def _cases(split: Split | None, total: Interval, rule: IntervalRule) -> Floats:
    if split:
        rows = {row[:2]: row[2:] for row in split.every_row(rule)}
        return np.array([rows[group] for group in GROUPS])
    cases = np.full((len(GROUPS), 4), nan)
    cases[_PLACE[EVERYONE]] = total.best, total.lo, total.hi, total.sd
    return cases


def _even(shares: Cells, followed: Cells) -> Even:
    """From the figures, since evidence can move a split that follows notifications."""
    if np.allclose(shares, shares_of(followed)):
        return Even.EVERYWHERE
    adults = np.allclose(shares_of(shares[ADULTS]), shares_of(followed[ADULTS]))
    return Even.ADULTS if adults else Even.NOWHERE
