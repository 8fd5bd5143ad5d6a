"""How a list of patients is known, and what its few cells that matter say."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from math import inf, nan, prod
from typing import Final

from core.cells import AGES
from core.messages import UserError
from data.readers.ages import PER_YEAR, UNKNOWN_AGE, age_span, coded_ages, unit_of_age
from data.readers.grid import Grid
from data.readers.numbers import parse_number
from data.readers.own.blocks import contains, overlap
from data.readers.own.meanings import SMALL_AGES, key_labels
from data.readers.own.rows import Body
from data.readers.text import Cell, as_written, is_blank, squashed, unaccented, words
from data.readers.vocabulary import TOTAL_WORDS
from data.readers.wording.headings import is_figure, words_in
from data.readers.wording.labels import ALL_SITES, Label, describe
from data.readers.wording.periods import day_of, find_period

BANDS: Final = (
    *("0-4", "5-9", "10-14", "15-19", "20-24"),
    *("25-34", "35-44", "45-54", "55-64", "65plus"),
)
_IDENTIFIER = re.compile(r"id|uid|no|n|number|record|numero|identifi\w+|номер")
_NAME: Final = ("nom", "nome", "nombre")
_ONE_AGE = re.compile(
    r"([0-9]{1,5})(?:[.,][0-9]+)? ?([^\W\d_]*)\.?(?:,? ?[0-9]{1,2} ?([^\W\d_]+))?"
)
_SHORT_DATE = re.compile(
    r"(\d\d?[-/.]\d\d?[-/.]|(?:\d\d?[-/. ]?)?[a-z]{3,9}[-/. ]?)(\d\d)(?: \d\d?:[\d:]+)?"
)
_PACKED_DATE = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:t?[0-2]\d(?:[0-5]\d){1,2})?")
_SPACED_DATE = re.compile(r"(\d{4}|\d\d?)\.? (\d\d?)\.? (\d{4}|\d\d?)\.?")
_PACKED_LOCAL_DATE = re.compile(r"([0-3]?\d)([0-3]\d)(20[0-3]\d)")
_DATE_IN_SIGNS = re.compile(r"(20\d\d) ?[年년] ?(\d\d?) ?[月월].{0,4}")


@dataclass
class _FirstRows:
    """The signs by which a list is told from a table."""

    grid: Grid

    @cached_property
    def rows(self) -> list[Sequence[Cell]]:
        return [row for row in self.grid.first_rows[:2000] if not is_total(row, self.grid)]

    def cells(self, *indexes: int) -> set[str]:
        return set(map(as_written, {row[index] for index in indexes for row in self.rows}))

    def named(self, *names: str) -> list[int]:
        return [index for index, name in enumerate(self.grid.names) if name in names]

    def repeats(self, columns: Sequence[int]) -> int:
        return len(self.rows) - len({tuple(row[i] for i in columns) for row in self.rows})

    @cached_property
    def long(self) -> bool:
        """Whether each row has its own sex and age."""
        return "age" in self.grid and ("sex" in self.grid or bool(self.grid.sheet.reading.sex))

    @cached_property
    def personal(self) -> bool:
        names = self.cells(*self.named("name"))
        if self.long:  # Nombre is also a count
            others = (i for i in self.named("") if squashed(self.grid.headings[i]) in _NAME)
            names |= {cell for cell in self.cells(*others) if not is_figure(cell)}
        return "person" in self.grid or len(names) > max(len(self.rows) / 2, 1)

    @cached_property
    def marked(self) -> bool:
        coded = coded_ages(self.cells(*self.named("age")))  # only a register codes its ages
        return self.personal or identifier_column(self.grid) is not None or bool(coded)

    @cached_property
    def years(self) -> int:
        return sum(age.isdigit() for age in self.cells(*self.named("age")))

    @cached_property
    def keys(self) -> list[int]:
        unnamed = self.named("", "code", "remark", "ignore")
        return [index for index in range(len(self.grid.names)) if index not in unnamed]

    @cached_property
    def figures(self) -> dict[int, bool]:
        """The columns of figures, and whether each is headed as counts of more than one."""
        found: dict[int, bool] = {}
        for index in self.named(""):
            heading, own = describe(self.grid.headings[index]), self.cells(index)
            counted = heading.says_something and heading.measure not in ("deaths", "subset")
            if (
                heading.sex
                or heading.age
                or (counted and not heading.unread)
                or self.grid.given[index]
            ):
                ones = all(map(is_one, own)) and (self.marked or self._repeats_but_for(index))
                answers = heading.history and self.marked and own <= {"0", "1", "2", "9", ""}
                ones = ones or bool(answers and self.years > 2 and not self.grid.given[index])
                found |= {index: True} if any(map(is_figure, own)) and not ones else {}
            elif any(map(is_figure, own)) and not all(len(c) > 5 and month_of(c) for c in own if c):
                found[index] = False
        return found

    def _others(self, index: int) -> list[int]:
        numbers = (index, *self.named("code", "id", "person"))
        return [other for other in range(len(self.grid.names)) if other not in numbers]

    def _repeats_but_for(self, index: int) -> bool:
        return self.repeats(self._others(index)) > len(self.rows) / 10

    def could_count(self, index: int) -> bool:
        """A table has each kind of person once. Among patients, chance would give some twice."""
        if self._repeats_but_for(index) or any(
            map(day_of, list(self.cells(*self.named("date")))[:9])
        ):
            return False
        kinds = prod(len(self.cells(other)) for other in self._others(index))
        return len(self.rows) >= kinds or len(self.rows) ** 2 > 6 * kinds


def is_patient_list(body: Body) -> bool:
    """Judged by the first rows: each is about one person, and counts no more than one."""
    first = _FirstRows(body.grid)
    counts, unknown = any(first.figures.values()), list(first.figures)
    if "count" in body.grid.given and counts:
        return False
    if not first.long:
        return (first.personal or "id" in body.grid) and not counts
    if counts:
        return first.personal and first.years > 2
    if first.personal or (len(first.rows) < 1.5 * first.years and (first.marked or not unknown)):
        return True
    if not unknown:
        headed = any(describe(body.grid.headings[i]).says_something for i in first.named(""))
        uncounted = not headed and (first.years > 2 or "date" in body.grid or any(body.grid.given))
        return first.marked or bool(first.repeats(first.keys)) or "ignore" in body.grid or uncounted
    if any(map(first.could_count, unknown)):
        return False
    return first.marked or (
        first.years > 2 and len(unknown) == 1 and bool(first.repeats(first.keys))
    )


def may_be_personal(body: Body) -> bool:
    """Whether a row could be about one person, although the sheet was not taken for a list."""
    first = _FirstRows(body.grid)
    if first.personal or not any(first.figures.values()):
        return True
    repeats = first.repeats([i for i in first.keys if body.grid.names[i] != "id"])
    few_years = len(first.rows) < 1.5 * first.years
    one_each = repeats > len(first.rows) / 10 or (first.marked and first.years > 2) or few_years
    return first.long and one_each


def may_be_named(name: str, cell: Cell, count: int) -> bool:
    """In a question about its column. A name or a telephone number may have slipped in."""
    text = as_written(cell)
    rest = re.sub(r"(?<!\d)(19|2[05])\d\d", "", text) if name in ("year", "period") else text
    if len(text) > 60 or re.search(r"(\d\D{0,2}){5}", rest):
        return False
    if count > 1 or name in ("history", "site") or (name != "sex" and re.search("[0-9]", text)):
        return True
    return name not in ("year", "age", *SMALL_AGES) and " " not in text


def is_total(row: Sequence[Cell], grid: Grid) -> bool:
    """A sum beneath the list."""
    if "sex" in grid and row[grid.names.index("sex")] not in ("", row[0]):
        return False
    if squashed(row[0]) in TOTAL_WORDS:
        return True
    if words(row[0])[:1] != ["total"]:
        return False
    # A clinic's name may start so too, but then its row has more than a figure.
    others = [is_figure(cell) for cell in row[1:] if not is_blank(cell)]
    return others == [True] or not describe(row[0]).unread


def is_one(cell: Cell) -> bool:
    return _number(cell) == 1


def _number(cell: Cell) -> float:
    try:
        return parse_number(cell, decimal_mark=".")
    except UserError:
        return nan


def identifier_column(grid: Grid) -> int | None:
    """By its heading alone."""
    for index, name in enumerate(grid.names):
        parts = set(words_in(grid.headings[index])) - {"tb", "unique"}
        numbered = any(map(_IDENTIFIER.fullmatch, parts))
        if name == "id" or (
            numbered and (name == "person" or (name == "code" and len(parts) == 1))
        ):
            return index
    return None


def age_of(cell: Cell, in_months: bool) -> Label | None:
    """A number may have its unit beside it: 8 months, or 2 years 6 months."""
    text = unaccented(_number(cell) if "e+" in str(cell).lower() else cell)
    if is_blank(cell):
        return Label(age=UNKNOWN_AGE)
    if (found := _ONE_AGE.fullmatch(text)) and (not found[3] or unit_of_age(found[2]) == "years"):
        unit = unit_of_age(found[2]) if found[2] else "months" if in_months else "years"
        if unit and found[2] != "m" and (not found[3] or unit_of_age(found[3])):
            years = int(int(found[1]) / PER_YEAR[unit])
            band = next(band for band in BANDS if years < age_span(band)[1])
            return Label(age=band) if years <= 120 else None
    label = key_labels("age", [cell])[cell]
    if not (isinstance(label, Label) and label.age):
        return None
    return None if in_months and label.age != UNKNOWN_AGE else Label(age=label.age)


def month_of(cell: Cell) -> str:
    """A date as its year and the two months that it may be in."""
    text = cell.isoformat()[:10] if isinstance(cell, date) else unaccented(cell)
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
    if spaced := _SPACED_DATE.fullmatch(text):
        text = "-".join(spaced.groups())
    elif short := _SHORT_DATE.fullmatch(text):
        century = 19 if int(short[2]) > date.today().year % 100 else 20
        text = f"{short[1]}{century}{short[2]}"
    elif (packed := _PACKED_DATE.fullmatch(text)) or (
        packed := _PACKED_LOCAL_DATE.fullmatch(text) or _DATE_IN_SIGNS.fullmatch(text)
    ):
        text = "-".join(packed.groups())
    elif re.fullmatch(r"1[2-9][0-9]{6}00(000)?", text):  # seconds or milliseconds since 1970
        text = str(date(1970, 1, 1) + timedelta(seconds=int(text[:10])))
    elif re.fullmatch(
        r"4[0-9]{4}([.,][0-9]+)?", text
    ):  # days since 1900, where a cell has lost its format
        text = str(date(1899, 12, 30) + timedelta(int(text[:5])))
    found = day_of(re.sub(r"^(\d\d?)(?=[a-z]{3})", r"\1 ", text))  # 13jan2023
    return " ".join(map(str, found)) if found else ""


def year_in(cell: Cell) -> int:
    """That of a date or a period; else 0."""
    text = unaccented(cell)
    days = re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text)
    if days and not 40_000 < int(days[1]) < 47_500:  # 2009 to 2030
        return 0
    if month := month_of(cell):
        return int(month[:4])
    period, rest = find_period(text)
    return period.year if period.year > 0 and not re.search("[0-9]{3}", rest) else 0


def dates_of(cells: Iterable[Cell]) -> dict[Cell, Label | None]:
    days = {cell: [int(part) for part in str(cell).split()] for cell in cells}
    order = 1 if all(day[1] for day in days.values() if day) else 2
    return {
        cell: Label(year=day[0], months=frozenset({day[order]})) if day and day[order] else None
        for cell, day in days.items()
    }


def kinds_of(cells: set[Cell]) -> dict[Cell, Label | None]:
    """Only treatment history decides who counts."""
    read = key_labels("history", list(cells))
    return {c: Label(history=x.history) if isinstance(x, Label) else None for c, x in read.items()}


def is_counted(label: Label) -> bool:
    return not label.history & {"other", "retreated"}


def in_cells(report: Label, patients: Counter[Label], title: Label) -> Counter[Label]:
    """Those who count, by sex and age. A band in which the list has nobody has no cases."""
    site = title.site if title.site != ALL_SITES else frozenset()
    report = report._replace(history=title.history, site=site)
    bands = bands_of(patients)
    cells: Counter[Label] = Counter()
    for label, count in patients.items():
        if is_counted(label):
            cells[report._replace(sex=label.sex, age=bands[label.age])] += count
    ages = set(bands.values()) - {UNKNOWN_AGE}
    empty = [gap for band in BANDS if overlap(band, title.age or band) for gap in _gaps(band, ages)]
    for sex in (title.sex,) if title.sex else ("m", "f"):
        for age in (*ages, *empty):
            cells[report._replace(sex=sex, age=age)] += 0
    return cells


def bands_of(patients: Counter[Label]) -> dict[str, str]:
    """Where each age is counted. No band may lie within another, as a table's parts do."""
    counts: Counter[str] = Counter()
    for label, count in patients.items():
        counts[label.age] += count
    bands = {UNKNOWN_AGE: UNKNOWN_AGE}
    ages = [age for age in counts if age != UNKNOWN_AGE]
    for age in ages:  # a few who are only "15+" must not take the ages of all other adults
        inside = sum(counts[other] for other in ages if other != age and contains(age, other))
        if inside > counts[age] and not any(contains(ours, age) for ours in AGES):
            bands[age] = UNKNOWN_AGE
    ages = [age for age in ages if age not in bands]
    wide = [age for age in ages if not any(contains(band, age) for band in BANDS)]
    ours = [band for band in BANDS if not any(overlap(band, age) for age in wide)]
    for age in ages:
        around = (band for band in (*ours, *ages) if contains(band, age))
        bands[age] = min(around, key=lambda band: (age_span(band)[0], -age_span(band)[1]))
    return bands


def _gaps(band: str, ages: Iterable[str]) -> list[str]:
    """The parts of a band that none of the ages covers."""
    (start, end), gaps = age_span(band), []
    for first, after in (*sorted(age_span(age) for age in ages if overlap(age, band)), (end, end)):
        if first > start:
            gaps.append(f"{start}plus" if first == inf else f"{start}-{first - 1}")
        start = max(start, after)
    return gaps
