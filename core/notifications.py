"""From what a country reported to notifications in the 16 cells, with a note for each repair."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import repeat
from math import floor, isnan, nan
from typing import Final

import numpy as np
from numpy.typing import NDArray

from core.cells import (
    ADULTS,
    AGES,
    CHILDREN,
    FEMALE,
    FINE_BANDS,
    MALE,
    SEXES,
    SHAPE,
    Cells,
    Floats,
    ratio,
    shares_of,
    unknown_cells,
    who_band,
)
from core.inputs import Country, Report, Zeros
from core.messages import Message
from core.parameters import BLANK_IS_ZERO_BELOW

TOTAL_COLUMN: Final = "c_newinc"
AGE_UNKNOWN: Final = "u"


@cache
def column(age: str, sex: str) -> str:
    """WHO's name for a count of notifications, such as `newrel_f1524`."""
    return f"newrel_{sex}{who_band(age)}"


def by_sex(report: Report, age: str) -> Floats:
    return np.array([report.get(column(age, sex), nan) for sex in SEXES])


def by_age_and_sex(report: Report, ages: tuple[str, ...]) -> Floats:
    return np.array(counts_in(report, ages)).reshape(-1, len(SEXES))


def counts_in(report: Report, ages: tuple[str, ...]) -> list[float]:
    return [*map(report.get, _columns(ages), repeat(nan))]


@cache
def _columns(ages: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(column(age, sex) for age in ages for sex in SEXES)


@dataclass(frozen=True, eq=False)
class Notified:
    cells: Cells
    """What bounds Method 2. Unknown cells are NaN."""
    filled: Cells
    """The same with unknown cells filled in: what Methods 1 and 3 follow."""
    adults: Floats
    """Each sex's reported `15plus`."""
    year: int | None
    """The year that the split is from; None where the region's pattern stands in."""
    notes: tuple[Message, ...] = ()
    age_unknown: Floats = field(default_factory=lambda: np.zeros(len(SEXES)))
    """Each sex's cases of unknown age, where it has blank cells to hold them."""

    def counted(self, year: int) -> Cells:
        """What was really notified for `year`: NaN where a count is borrowed or filled in."""
        if self.year != year:
            return unknown_cells()
        cells = self.cells.copy()
        if _CHILDREN_DIVIDED in self.notes:
            cells[CHILDREN] = nan
        return cells

    def counted_broadly(self, year: int) -> Floats:
        """The same for 0-14 and 15plus, shape (2, 2), which may be known where cells are not."""
        if self.year != year:
            return np.full((2, len(SEXES)), nan)
        adults = self.cells[ADULTS].sum(axis=0)
        adults = np.where(np.isnan(adults), self.adults, adults)
        return np.array([self.cells[CHILDREN].sum(axis=0), adults])

    def stand_ins(self, year: int) -> Cells:
        """The counts that are borrowed or filled in; NaN in the other cells."""
        if self.year is None:  # only a pattern, with no counts
            return unknown_cells()
        counts = np.where(np.isnan(self.cells), self.filled, self.cells)
        return np.where(np.isnan(self.counted(year)), counts, nan)


@dataclass(frozen=True, eq=False)
class Pattern:
    """What a group of countries' notifications look like."""

    shares: Cells
    under_five: Floats
    """Each sex's mean share of child cases that are under 5."""
    notes: tuple[Message, ...] = ()


EVEN_PATTERN: Final = Pattern(
    shares_of(np.ones(SHAPE)),
    np.full(len(SEXES), 0.5),
    (Message("No country in the round gives a full age split, so an even pattern stands in."),),
)
_ALL_COUNTRIES: Final = Message(
    "The region has too few full age splits, so the pattern of all countries stands in for it."
)
_CHILDREN_DIVIDED: Final = Message(
    "Children are reported only as 0–14, so the region's under-5 share divides them."
)
_LEAST_PART_SPLIT: Final = 0.9  # ours: below this, the split may not speak for all cases


def reported_cells(report: Report) -> Cells:
    """The cells as reported, or as they follow exactly from finer or coarser bands."""
    return np.array(reported_counts(report)).reshape(SHAPE)


def reported_counts(report: Report) -> list[float]:
    """`reported_cells` as a flat list. For so few numbers, NumPy takes five times as long."""
    counts = counts_in(report, AGES)
    if not isnan(sum(counts)) or report.keys() <= {TOTAL_COLUMN}:
        return counts
    halves, children = counts_in(report, FINE_BANDS[1:5]), counts_in(report, ("0-14",))
    for sex in (MALE, FEMALE):
        under_five, older, young_adults = sex, 2 + sex, 4 + sex
        if isnan(counts[older]):
            counts[older] = halves[sex] + halves[2 + sex]
        if isnan(counts[young_adults]):
            counts[young_adults] = halves[4 + sex] + halves[6 + sex]
        for blank, other in ((under_five, older), (older, under_five)):
            if isnan(counts[blank]) and not isnan(left := children[sex] - counts[other]):
                counts[blank] = max(left, 0.0)
    return counts


def notified_total(report: Report) -> float:
    """`c_newinc`, or failing that the sum of a complete split."""
    if TOTAL_COLUMN in report:
        return report[TOTAL_COLUMN]
    return float(reported_cells(report).sum())


def pattern_of(countries: Iterable[Country], year: int, fallback: Pattern) -> Pattern:
    """The pooled shares of the countries that report all 16 cells in `year`."""
    counts = [reported_counts(country.notifications.get(year, {})) for country in countries]
    reports = np.array(counts, float).reshape(-1, *SHAPE)
    pooled = reports[~np.isnan(reports).any(axis=(1, 2))].sum(axis=0)
    if not pooled.all():
        return fallback if fallback.notes else replace(fallback, notes=(_ALL_COUNTRIES,))
    under_five, children = reports[:, 0], reports[:, CHILDREN].sum(axis=1)
    fractions = np.where(under_five > 0, ratio(under_five, children), nan)
    return Pattern(shares_of(pooled), np.nanmean(fractions, axis=0))


def repair(country: Country, year: int, pattern: Pattern) -> Notified:
    """The country's notifications for `year`, however incomplete its reports."""
    report = country.notifications.get(year, {})
    counts = counts_in(report, AGES)
    if sum(counts) > 0 and year not in country.blanked:  # complete, as most are
        cells, adults = np.array(counts).reshape(SHAPE), by_sex(report, "15plus")
        notes = tuple(_if_partial(cells, _all_cases(report, cells, adults)))
        return Notified(cells, cells.copy(), adults, year, notes)
    best_first = sorted(country.notifications, key=lambda known: (known > year, abs(known - year)))
    used = next((known for known in best_first if has_split(country.notifications[known])), None)
    if used is None:
        note = Message("No year has notifications by age, so the region's pattern stands in.")
        unknown = unknown_cells()
        return Notified(unknown, pattern.shares, unknown[0], None, (note, *pattern.notes))
    notified = _from_report(country.notifications[used], used, pattern, country.blanked.get(used))
    if used == year:
        return notified
    now, then = (country.totals_in(y).incidence.best for y in (year, used))
    scale = now / then if now > 0 and then > 0 else 1.0
    cells, adults = notified.cells * scale, notified.adults * scale
    age_unknown = notified.age_unknown * scale
    if notified_total(country.notifications.get(year, {})) == 0 or now == 0:
        # Another year's cases can lend their pattern, but they are no bound on this year's.
        cells, adults = np.zeros(SHAPE), np.zeros(len(SEXES))
        age_unknown = np.zeros(len(SEXES))
        note = Message(
            "{year} has no cases by age, so the pattern of {used} is used.", year=year, used=used
        )
    elif now > 0 and then > 0:
        note = Message(
            "{year} has no notifications by age, so those of {used} are used, multiplied by "
            "{scale:ratio} for the change in incidence.",
            year=year,
            used=used,
            scale=scale,
        )
    else:
        note = Message(
            "{year} has no notifications by age, so those of {used} are used. They are not "
            "scaled, because the change in incidence is unknown.",
            year=year,
            used=used,
        )
    notes = (note, *notified.notes)
    return Notified(cells, notified.filled * scale, adults, used, notes, age_unknown)


def has_split(report: Report) -> bool:
    counts = reported_counts(report)
    return sum(counts) > 0 or any(n > 0 for n in counts + counts_in(report, ("0-14", "15plus")))


def _from_report(report: Report, year: int, pattern: Pattern, blanked: Zeros | None) -> Notified:
    cells, adults = reported_cells(report), by_sex(report, "15plus")
    children = by_sex(report, "0-14")
    notes = []
    if blanked:
        notes.append(
            Message(
                "Some zeros of {year} count as blank, because the total shows cases missing.",
                year=year,
            )
        )
    if (np.isnan(by_age_and_sex(report, AGES)) & ~np.isnan(cells)).any():
        notes.append(Message("Some blank cells are worked out from finer or coarser age bands."))
    if not (cells > 0).any():
        zeros = (cells == 0) & (np.array([children] * 2 + [adults] * 6) > 0)
        cells[zeros] = nan
        if zeros.any():
            notes.append(Message("Zeros count as blank where their broad age band has cases."))

    unsplit = np.isnan(cells[CHILDREN]).all(axis=0) & ~np.isnan(children)
    for sex in np.flatnonzero(unsplit):
        older = floor((1 - pattern.under_five[sex]) * children[sex])
        cells[CHILDREN, sex] = children[sex] - older, older
    if (children[unsplit] > 0).any():
        notes.append(_CHILDREN_DIVIDED)
        notes.extend(pattern.notes)

    total = _all_cases(report, cells, adults)
    if total < BLANK_IS_ZERO_BELOW:
        blank = np.isnan(cells) & ~blanked.cells if blanked else np.isnan(cells)
        # Adults given only as 15plus are not zero, however few.
        blank[ADULTS] &= ~(blank[ADULTS].all(axis=0) & (adults > 0))
        cells[blank] = 0
        if blank.any():
            notes.append(Message("With fewer than 100 cases in all, blank cells count as zero."))

    if unknown := int(np.isnan(cells).sum()):
        notes.append(
            Message(
                "Notifications are unknown in {unknown} of the 16 cells. Method 2 puts no bound on "
                "those; Methods 1 and 3 fill them by the region's pattern.",
                unknown=unknown,
            )
        )
        notes.extend(pattern.notes)
    filled = _fill(cells, report, pattern)
    notes += _if_partial(filled, total)
    age_unknown = np.fmax(by_sex(report, AGE_UNKNOWN), 0) * np.isnan(cells).any(axis=0)
    return Notified(cells, filled, adults, year, tuple(dict.fromkeys(notes)), age_unknown)


def _all_cases(report: Report, cells: Cells, adults: Floats) -> float:
    return report[TOTAL_COLUMN] if TOTAL_COLUMN in report else known_cases(cells, adults)


def _if_partial(filled: Cells, total: float) -> Iterator[Message]:
    if filled.sum() < _LEAST_PART_SPLIT * total:
        yield Message(
            "Only {split:exact} of the {total:exact} notified cases are given by age and sex.",
            split=round(filled.sum()),
            total=total,
        )


def known_cases(cells: Cells, adults: Floats) -> float:
    """The cases that the known cells and each sex's `15plus` account for."""
    known = np.where(np.isnan(cells), 0, cells)
    return float(known[CHILDREN].sum() + np.fmax(adults, known[ADULTS].sum(axis=0)).sum())


def _fill(cells: Cells, report: Report, pattern: Pattern) -> Cells:
    """Spread the cases that have no cell over the unknown cells that could hold them."""
    unknown = np.isnan(cells)
    known = np.where(unknown, 0.0, cells)
    if not unknown.any():
        return known
    added, settled = np.zeros(SHAPE), ~unknown
    for count, possible in _cases_without_a_cell(report, known):
        added += count * shares_of(pattern.shares * (unknown & possible))
        settled |= possible

    room = report.get(TOTAL_COLUMN, nan) - known.sum()
    if added.sum() > room > 0:  # some countries count age-unknown cases in 15plus too
        added *= room / added.sum()
    if isnan(room):
        placed = (known + added).sum() / pattern.shares[settled].sum()
        rest = placed * pattern.shares[~settled].sum()
    else:
        rest = max(room - added.sum(), 0)
    filled: Cells = known + added + rest * shares_of(pattern.shares * ~settled)
    return filled


def _cases_without_a_cell(report: Report, known: Cells) -> list[tuple[float, NDArray[np.bool_]]]:
    groups = []
    adults_left = by_sex(report, "15plus") - known[ADULTS].sum(axis=0)
    age_unknown = by_sex(report, AGE_UNKNOWN)
    for sex in range(len(SEXES)):
        if not isnan(adults_left[sex]):
            groups.append((max(adults_left[sex], 0), _mask(ADULTS, sex)))
        if age_unknown[sex] > 0:
            groups.append((age_unknown[sex], _mask(slice(None), sex)))
    for age, rows in (("0-14", CHILDREN), ("15plus", ADULTS)):
        if (count := report.get(column(age, "sexunk"), 0)) > 0:
            groups.append((count, _mask(rows, slice(None))))
    return groups


def _mask(ages: slice, sexes: int | slice) -> NDArray[np.bool_]:
    mask = np.zeros(SHAPE, dtype=bool)
    mask[ages, sexes] = True
    return mask
