"""From what a country reported to notifications in the 16 cells, with a note for each repair."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from math import floor, isnan, nan
from typing import Final

import numpy as np
from numpy.typing import NDArray

from core.cells import (
    ADULTS,
    AGES,
    CHILDREN,
    FINE_AGES,
    SEXES,
    SHAPE,
    Cells,
    Floats,
    ratio,
    shares_of,
    unknown_cells,
    who_band,
)
from core.inputs import Country, Report, Totals, Zeros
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
    return np.array([report.get(name, nan) for name in _columns(ages)]).reshape(-1, len(SEXES))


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
    cells = by_age_and_sex(report, AGES)
    if not np.isnan(cells).any():
        return cells
    for age, halves in FINE_AGES.items():
        row = cells[AGES.index(age)]
        np.copyto(row, sum(by_sex(report, half) for half in halves), where=np.isnan(row))
    other_band = np.maximum(by_sex(report, "0-14") - cells[CHILDREN][::-1], 0)
    np.copyto(cells[CHILDREN], other_band, where=np.isnan(cells[CHILDREN]))
    return cells


def notified_total(report: Report) -> float:
    """`c_newinc`, or failing that the sum of a complete split."""
    if TOTAL_COLUMN in report:
        return report[TOTAL_COLUMN]
    return float(reported_cells(report).sum())


def pattern_of(countries: Iterable[Country], year: int, fallback: Pattern) -> Pattern:
    """The pooled shares of the countries that report all 16 cells in `year`."""
    reports = [reported_cells(country.notifications.get(year, {})) for country in countries]
    pooled = sum((cells for cells in reports if not np.isnan(cells).any()), np.zeros(SHAPE))
    if not pooled.all():
        return fallback if fallback.notes else replace(fallback, notes=(_ALL_COUNTRIES,))
    fractions = [
        np.where(cells[0] > 0, ratio(cells[0], cells[CHILDREN].sum(axis=0)), nan)
        for cells in reports
    ]
    return Pattern(shares_of(pooled), np.nanmean(fractions, axis=0))


def repair(country: Country, year: int, pattern: Pattern) -> Notified:
    """The country's notifications for `year`, however incomplete its reports."""
    best_first = sorted(country.notifications, key=lambda known: (known > year, abs(known - year)))
    used = next((known for known in best_first if has_split(country.notifications[known])), None)
    if used is None:
        note = Message("No year has notifications by age, so the region's pattern stands in.")
        unknown = unknown_cells()
        return Notified(unknown, pattern.shares, unknown[0], None, (note, *pattern.notes))
    notified = _from_report(country.notifications[used], used, pattern, country.blanked.get(used))
    if used == year:
        return notified
    now, then = (country.totals.get(y, Totals()).incidence.best for y in (year, used))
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
    counts = (reported_cells(report), by_sex(report, "0-14"), by_sex(report, "15plus"))
    return any((values > 0).any() for values in counts)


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

    total = report.get(TOTAL_COLUMN, known_cases(cells, adults))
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
    if filled.sum() < _LEAST_PART_SPLIT * total:
        notes.append(
            Message(
                "Only {split:exact} of the {total:exact} notified cases are given by age and sex.",
                split=round(filled.sum()),
                total=total,
            )
        )
    age_unknown = np.nan_to_num(by_sex(report, AGE_UNKNOWN)) * np.isnan(cells).any(axis=0)
    return Notified(cells, filled, adults, year, tuple(dict.fromkeys(notes)), age_unknown)


def known_cases(cells: Cells, adults: Floats) -> float:
    """The cases that the known cells and each sex's `15plus` account for."""
    adult_sums = np.fmax(adults, np.nansum(cells[ADULTS], axis=0))
    return float(np.nansum(cells[CHILDREN]) + adult_sums.sum())


def _fill(cells: Cells, report: Report, pattern: Pattern) -> Cells:
    """Spread the cases that have no cell over the unknown cells that could hold them."""
    unknown, known = np.isnan(cells), np.nan_to_num(cells)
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
