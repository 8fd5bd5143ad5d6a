"""From a total and its shares to the published rows, with their intervals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple

import numpy as np

from core.cells import AGES, BOTH_SEXES, BROAD_AGES, FINE_AGES, SEXES, Cells, Floats
from core.cells import FINE_BANDS as FINE_BANDS
from core.cells import finer as finer
from core.inputs import WIDTH_IN_SD, Interval
from core.messages import Message, UserError
from core.settings import IntervalRule


class Row(NamedTuple):
    age_group: str
    sex: str
    best: float
    lo: float
    hi: float
    sd: float


_HALVES: Final = tuple(half for halves in FINE_AGES.values() for half in halves)
_PARTITIONS: Final = (
    (AGES, SEXES),
    (("0-14", "15plus"), SEXES),
    (("0-14", "15plus"), (BOTH_SEXES,)),
    (("all",), SEXES),
    (("all",), (BOTH_SEXES,)),
    (_HALVES, SEXES),
    (_HALVES, (BOTH_SEXES,)),
    (AGES, (BOTH_SEXES,)),
)
ROWS: Final = tuple((age, sex) for ages, sexes in _PARTITIONS for age in ages for sex in sexes)
"""All 15 age groups by 3 sexes. Simulated bounds are stored in this order."""
_USUAL_ROWS: Final = 25
_WITH_HALVES: Final = 37
WHOLE: Final = ROWS.index(("all", BOTH_SEXES))


def _bands_in(age: str) -> list[str]:
    bands = AGES[BROAD_AGES[age]] if age in BROAD_AGES else (age,)
    return [half for band in bands for half in FINE_AGES.get(band, (band,))]


MEMBERS: Final = np.array(
    [
        [
            band in _bands_in(age) and sex in (own, BOTH_SEXES)
            for band in FINE_BANDS
            for own in SEXES
        ]
        for age, sex in ROWS
    ],
    dtype=float,
)
"""Shape (45, 20): which of the finest cells each row adds up."""
_ALL_YOUNGER: Final = np.ones((len(FINE_AGES), len(SEXES)))


@dataclass(frozen=True, eq=False)
class Split:
    """A national total, shared among the 16 cells."""

    total: Interval
    shares: Cells
    younger_half: Floats | None = None
    """The share of 5-14 that is 5-9 and of 15-24 that is 15-19, by sex; None if not divided."""
    simulated: Floats | None = None
    """Shape (45, 2): the bounds of `ROWS`, where the run asked for simulated ones."""

    @property
    def cells(self) -> Cells:
        return self.total.best * self.shares

    @property
    def fine_shares(self) -> Floats:
        """Shape (10, 2). A band that is not divided stays whole, in its first half."""
        return finer(self.shares, _ALL_YOUNGER if self.younger_half is None else self.younger_half)

    def rows(self, rule: IntervalRule = IntervalRule.PROPORTIONAL, fine: bool = False) -> list[Row]:
        """The 16 cells, then 0-14, 15plus and all by sex and for both, then any 5-year bands."""
        return _named(self.figures(rule, fine))

    def figures(self, rule: IntervalRule, fine: bool = False) -> Floats:
        """The same as an array: best, lo, hi and sd across, and the first of `ROWS` down."""
        return figures_of([self], rule, fine)[0]

    def every_figure(self, rule: IntervalRule) -> Floats:
        """All of `ROWS`, for a split that has 5-year bands."""
        assert self.younger_half is not None
        return self._figures(rule)

    def every_row(self, rule: IntervalRule) -> list[Row]:
        """`rows` with the 5-year bands, then each of the eight bands for both sexes."""
        rows = _named(self._figures(rule))
        return [r for r in rows if self.younger_half is not None or r.age_group not in _HALVES]

    def both_sexes(self, age: str, rule: IntervalRule) -> Interval:
        """Any band for both sexes, though `rows` has only the broad and 5-year ones."""
        row = {row[:2]: row for row in self.every_row(rule)}[age, BOTH_SEXES]
        return Interval(row.best, row.lo, row.hi)

    def _figures(self, rule: IntervalRule) -> Floats:
        return np.asarray(_every_figure([self], rule)[0])


def figures_of(splits: Sequence[Split], rule: IntervalRule, fine: bool = False) -> list[Floats]:
    """Each split's `figures`, many times faster than one by one."""
    every = _every_figure(splits, rule) if splits else ()
    return [
        own[: _WITH_HALVES if fine and split.younger_half is not None else _USUAL_ROWS]
        for split, own in zip(splits, every, strict=True)
    ]


def _every_figure(splits: Sequence[Split], rule: IntervalRule) -> Floats:
    """Shape (splits, 45, 4)."""
    totals = [(s.total.best, s.total.lo, s.total.hi, s.total.sd) for s in splits]
    total, total_lo, total_hi, total_sd = np.array(totals, float).T[..., None]
    cells = np.array([split.shares for split in splits])
    halves = np.array([_ALL_YOUNGER if s.younger_half is None else s.younger_half for s in splits])
    fine = finer(cells.transpose(1, 2, 0), halves.transpose(1, 2, 0)).transpose(2, 0, 1).copy()
    blocks = [block.reshape(len(splits), -1) for block in _partitions(cells, fine)]
    shares, finest = np.concatenate(blocks, axis=1), fine.reshape(len(splits), -1)
    best = total * shares
    if rule is IntervalRule.SIMULATED:
        if any(split.simulated is None for split in splits):
            raise UserError(Message('This estimate was not run with intervals="simulated".'))
        lo, hi = np.array([split.simulated for split in splits]).transpose(2, 0, 1)
        return _across(best, lo, hi, (hi - lo) / WIDTH_IN_SD)
    if rule is IntervalRule.WHO_2025:
        squares = finest**2
        parts = np.matvec(MEMBERS, squares) / squares.sum(axis=1, keepdims=True)
        return _shifted(best, total_sd * np.sqrt(parts))
    if rule is IntervalRule.PROPORTIONAL:
        scale = np.sqrt(shares)
        below, above = total - total_lo, total_hi - total
    else:
        # The 5-year bands are part of a partition into ten.
        wholes = (*blocks[:5], finest, fine.sum(axis=2), blocks[7])
        norms = np.sqrt([(whole**2).sum(axis=1) for whole in wholes]).T
        scale = shares / np.repeat(norms, [block.shape[1] for block in blocks], axis=1)
        below = above = (total_hi - total_lo) / 2
    lo, hi = np.maximum(best - scale * below, 0), best + scale * above
    return _across(best, lo, hi, scale * total_sd)


def _partitions(cells: Floats, fine: Floats) -> list[Floats]:
    """Each split's shares of `_PARTITIONS`. Released figures are summed so, to the last digit."""
    sums = np.array([cells[:, rows].sum(axis=1) for rows in BROAD_AGES.values()]).swapaxes(0, 1)
    by_sex = (sums[:, :2], sums[:, 2:], fine[:, 1:5])
    both = (block for ages in by_sex for block in (ages, ages.sum(axis=2)))
    return [cells, *both, cells.sum(axis=2)]


def _across(*columns: Floats) -> Floats:
    return np.array(columns).transpose(*range(1, columns[0].ndim + 1), 0)


def _named(figures: Floats) -> list[Row]:
    return [Row(*name, *values) for name, values in zip(ROWS, figures.tolist(), strict=False)]


def _shifted(best: Floats, sd: Floats) -> Floats:
    """The upper bound gains what the lower loses by stopping at zero."""
    lo = np.maximum(best - sd * WIDTH_IN_SD / 2, 0)
    return _across(best, lo, lo + sd * WIDTH_IN_SD, sd)


def add_figures(countries: Floats, rule: IntervalRule) -> Floats:
    """Sum estimates and variances over the first axis. A country without bounds adds none."""
    best, variances = np.nansum(countries[..., 0], axis=0), countries[..., 3] ** 2
    sd = np.where(np.isnan(variances).all(axis=0), np.nan, np.sqrt(np.nansum(variances, axis=0)))
    if rule is IntervalRule.WHO_2025:
        return _shifted(best, sd)
    half = sd * WIDTH_IN_SD / 2
    if rule is IntervalRule.SIMULATED:
        # As wide as ± 1.96 sd, with the estimate as the bounds' geometric mean.
        hi = np.hypot(best, half) + half
        return np.array([best, np.minimum(best**2 / np.maximum(hi, 1e-300), best), hi, sd]).T
    return np.array([best, np.maximum(best - half, 0), best + half, sd]).T


def add_rows(
    countries: Iterable[list[Row]], rule: IntervalRule = IntervalRule.PROPORTIONAL
) -> list[Row]:
    """The rows of a region or the world, from those of its countries under the same rule."""
    tables = list(countries)
    if not tables:
        return []
    sums = add_figures(np.array([[row[2:] for row in rows] for rows in tables]), rule).tolist()
    return [Row(row.age_group, row.sex, *sum_) for row, sum_ in zip(tables[0], sums, strict=True)]


def grid(rows: Iterable[Row], column: str = "best", ages: tuple[str, ...] = AGES) -> Floats:
    """One column of the rows as an array of ages by sex."""
    found = {(row.age_group, row.sex): getattr(row, column) for row in rows}
    return np.array([[found[age, sex] for sex in SEXES] for age in ages])
