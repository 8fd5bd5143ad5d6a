"""From a total and its shares to the published rows, with intervals that add up to the total's."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.cells import AGES, BOTH_SEXES, BROAD_AGES, FINE_AGES, SEXES, Cells, Floats
from core.inputs import WIDTH_IN_SD, Interval
from core.settings import IntervalRule


class Row(NamedTuple):
    age_group: str
    sex: str
    best: float
    lo: float
    hi: float
    sd: float


@dataclass(frozen=True, eq=False)
class Split:
    """A national total, shared among the 16 cells."""

    total: Interval
    shares: Cells
    younger_half: Floats | None = None
    """The share of 5-14 that is 5-9 and of 15-24 that is 15-19, by sex; for incidence only."""

    @property
    def cells(self) -> Cells:
        return self.total.best * self.shares

    def rows(self, rule: IntervalRule = IntervalRule.PROPORTIONAL, fine: bool = False) -> list[Row]:
        """The 16 cells, then 0-14, 15plus and all by sex and for both, then any 5-year bands."""
        rows = self._partition(AGES, SEXES, self.shares, rule)
        for ages in (("0-14", "15plus"), ("all",)):
            shares = np.array([self.shares[BROAD_AGES[age]].sum(axis=0) for age in ages])
            rows += self._partition(ages, SEXES, shares, rule)
            rows += self._partition(ages, (BOTH_SEXES,), shares.sum(axis=1, keepdims=True), rule)
        if fine and self.younger_half is not None:
            shares = finer(self.shares, self.younger_half)
            both = shares.sum(axis=1, keepdims=True)
            added = self._partition(FINE_BANDS, SEXES, shares, rule)
            added += self._partition(FINE_BANDS, (BOTH_SEXES,), both, rule)
            rows += [row for row in added if row.age_group not in AGES]
        return rows

    def both_sexes(self, age: str, rule: IntervalRule) -> Interval:
        """Any band for both sexes, though `rows` has only the broad and 5-year ones."""
        both = self._partition(AGES, (BOTH_SEXES,), self.shares.sum(axis=1, keepdims=True), rule)
        rows = {(row.age_group, row.sex): row for row in (*both, *self.rows(rule, fine=True))}
        row = rows[age, BOTH_SEXES]
        return Interval(row.best, row.lo, row.hi)

    def _partition(
        self, ages: tuple[str, ...], sexes: tuple[str, ...], shares: Floats, rule: IntervalRule
    ) -> list[Row]:
        total = self.total
        best = total.best * shares
        if rule is IntervalRule.PROPORTIONAL:
            scale = np.sqrt(shares)
            below, above = total.best - total.lo, total.hi - total.best
        else:
            scale = shares / np.sqrt((shares**2).sum())
            below = above = (total.hi - total.lo) / 2
        lo, hi = np.maximum(best - scale * below, 0), best + scale * above
        values = np.stack([best, lo, hi, scale * total.sd], axis=-1).tolist()
        return [
            Row(age, sex, *values[i][j])
            for i, age in enumerate(ages)
            for j, sex in enumerate(sexes)
        ]


FINE_BANDS = tuple(band for age in AGES for band in FINE_AGES.get(age, (age,)))


def finer(cells: Cells, younger_half: Floats) -> Floats:
    """The cells by `FINE_BANDS`, shape (10, 2)."""
    younger = cells[1:3] * younger_half
    older = cells[1:3] - younger
    return np.vstack([cells[0], younger[0], older[0], younger[1], older[1], cells[3:]])


def add_rows(countries: Iterable[list[Row]]) -> list[Row]:
    """Sum estimates and variances. A country without bounds adds no variance."""
    tables = list(countries)
    if not tables:
        return []
    values = np.array([[(row.best, row.sd**2) for row in rows] for rows in tables])
    best, variance = np.nansum(values, axis=0).T
    sd = np.where(np.isnan(values[..., 1]).all(axis=0), np.nan, np.sqrt(variance))
    half = sd * WIDTH_IN_SD / 2
    sums = np.stack([best, np.maximum(best - half, 0), best + half, sd], axis=1).tolist()
    return [Row(row.age_group, row.sex, *sum_) for row, sum_ in zip(tables[0], sums, strict=True)]


def grid(rows: Iterable[Row], column: str = "best", ages: tuple[str, ...] = AGES) -> Floats:
    """One column of the rows as an array of ages by sex."""
    found = {(row.age_group, row.sex): getattr(row, column) for row in rows}
    return np.array([[found[age, sex] for sex in SEXES] for age in ages])
