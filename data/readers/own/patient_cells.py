"""How a list of patients is known, and what its few cells that matter say."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from math import nan
from typing import Final

from core.messages import UserError
from data.readers.ages import UNKNOWN_AGE, age_span
from data.readers.grid import Grid
from data.readers.numbers import parse_number
from data.readers.own.blocks import overlap
from data.readers.own.columns import key_labels
from data.readers.own.rows import Body
from data.readers.text import Cell, as_written, is_blank, squashed, unaccented, words
from data.readers.vocabulary import TOTAL_WORDS
from data.readers.wording.headings import is_figure
from data.readers.wording.labels import ALL_SITES, Label, describe, describe_together
from data.readers.wording.periods import day_of
from data.readers.wording.terms import IN_MONTHS

BANDS: Final = (
    *("0-4", "5-9", "10-14", "15-19", "20-24"),
    *("25-34", "35-44", "45-54", "55-64", "65plus"),
)
_IDENTIFIER = re.compile(r"id|uid|no|n|number|record|numero|identifi\w+|номер")
_IN_YEARS = re.compile(r"([0-9]{1,3})(?:[.,][0-9]+)? ?(?:y|yrs?|years?|ans?|anos?|лет|года?)?")


def is_patient_list(body: Body) -> bool:
    """Judged by the first rows: each is about one person, and counts no more than one."""
    grid = body.grid
    start = grid.sheet.rows[grid.header_index + 1 : grid.header_index + 2000]
    rows = [row for row in start if len(row) >= len(grid.names) and len(row) - row.count("") > 1]
    rows = [row for row in rows if not is_total(row, grid)]

    def cells(*names: str) -> set[str]:
        found = [i for i, name in enumerate(grid.names) if name in names]
        return {as_written(row[i]) for i in found for row in rows}

    personal = "person" in grid or len(cells("name")) > max(len(rows) / 2, 1)
    marked = personal or identifier_column(grid) is not None
    years = {age for age in cells("age") if age.isdigit()}
    counts, figures = False, False
    for index in (i for i, name in enumerate(grid.names) if not name):
        heading, own = describe(grid.headings[index]), {as_written(row[index]) for row in rows}
        if any(map(is_figure, own)):
            counted = heading.says_something and heading.measure not in ("deaths", "subset")
            if heading.sex or heading.age or (counted and not heading.unread):
                counts |= not (marked and all(map(is_one, own)))
            else:
                figures = True
    if "sex" not in grid or "age" not in grid:
        return personal and not counts
    if counts:
        return personal and len(years) > 2
    keys = [i for i, name in enumerate(grid.names) if name not in ("", "code", "remark")]
    repeats = len({tuple(row[i] for i in keys) for row in rows}) < len(rows)
    irregular = len(rows) < 1.5 * len(years)
    return (
        personal
        or (marked and (repeats or irregular or not figures))
        or (not figures and (repeats or irregular))
    )


def is_total(row: Sequence[Cell], grid: Grid) -> bool:
    """A sum beneath the list."""
    if "sex" in grid and row[grid.names.index("sex")] not in ("", row[0]):
        return False
    return squashed(row[0]) in TOTAL_WORDS


def is_one(cell: Cell) -> bool:
    return _number(cell) == 1


def _number(cell: Cell) -> float:
    try:
        return parse_number(cell, decimal_mark=".")
    except UserError:
        return nan


def identifier_column(grid: Grid) -> int | None:
    for index, name in enumerate(grid.names):
        parts = words(grid.headings[index])
        numbered = any(map(_IDENTIFIER.fullmatch, parts))
        if numbered and (name == "person" or (name == "code" and len(set(parts) - {"tb"}) == 1)):
            return index
    return None


def age_of(cell: Cell, in_months: bool) -> Label | None:
    text = unaccented(_number(cell) if "e+" in str(cell).lower() else cell)
    if is_blank(cell):
        return Label(age=UNKNOWN_AGE)
    if found := _IN_YEARS.fullmatch(IN_MONTHS.sub("", text).strip()):
        years = int(found[1]) // (12 if in_months or IN_MONTHS.search(text) else 1)
        band = next(band for band in BANDS if years < age_span(band)[1])
        return Label(age=band) if years <= 120 else None
    if re.fullmatch(r"<\s?1|[0-9]{1,2} ?(?:days?|weeks?|jours?|dias?)", text):
        return Label(age=BANDS[0])
    label = key_labels("age", [cell])[cell]
    return Label(age=label.age) if isinstance(label, Label) and label.age else None


def month_of(cell: Cell) -> str:
    """A date as its year and the two months that it may be in."""
    found = day_of(cell.isoformat()[:10] if isinstance(cell, date) else cell)
    return " ".join(map(str, found)) if found else ""


def dates_of(cells: Iterable[Cell]) -> dict[Cell, Label | None]:
    days = {cell: [int(part) for part in str(cell).split()] for cell in cells}
    order = 1 if all(day[1] for day in days.values() if day) else 2
    return {
        cell: Label(year=day[0], months=frozenset({day[order]})) if day and day[order] else None
        for cell, day in days.items()
    }


def kinds_of(cells: set[Cell]) -> dict[Cell, Label | None]:
    """Only treatment history decides who counts. Deaths are no notifications."""
    labels = describe_together(cells)
    if all(label.measure == "deaths" for label in labels.values()):
        return dict.fromkeys(cells)
    if not any(label.history for label in labels.values()):
        return dict.fromkeys(cells, Label())
    return {
        cell: Label(history=label.history) if label.history or is_blank(cell) else None
        for cell, label in labels.items()
    }


def in_cells(report: Label, patients: Counter[Label], title: Label) -> Counter[Label]:
    """Patients by sex and age. A band in which the list has nobody has no cases."""
    site = title.site if title.site != ALL_SITES else frozenset()
    cells: Counter[Label] = Counter()
    for label, count in patients.items():
        # Kinds that count are taken together; the others are left out later, with a note.
        kind = label.history if label.history & {"other", "retreated"} else frozenset()
        kind = (
            frozenset({"other"}) if kind and any("relapse" in x.history for x in patients) else kind
        )
        cells[
            report._replace(sex=label.sex, age=label.age, history=kind or title.history, site=site)
        ] += count
    for sex in (title.sex,) if title.sex else ("m", "f"):
        ages = {label.age for label in cells}
        empty = [band for band in BANDS if not any(overlap(band, age) for age in ages)]
        for age in (*ages, *(band for band in empty if overlap(band, title.age or band))):
            if age != UNKNOWN_AGE:
                cells[report._replace(sex=sex, age=age, history=title.history, site=site)] += 0
    return cells
