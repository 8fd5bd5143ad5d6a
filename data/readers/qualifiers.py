"""What a title or a further column says about one of the round's own tables."""

import re
from typing import Final

import pandas as pd

from core.messages import Message, UserError
from data.readers.grid import COUNTRY_COLUMNS, Grid
from data.readers.own.rows import lines_of
from data.readers.own.titles import Title
from data.readers.text import Cell, is_blank, quoted
from data.readers.wording.headings import is_figure, role
from data.readers.wording.labels import NOT_COUNTS, Label, describe
from data.readers.wording.periods import WHOLE_YEAR

_DIVIDING: Final = (
    "quarter",
    "month",
    "period",
    "area",
    "unit_of_place",
    "kind",
    "indicator",
    "unit",
)
_PEOPLE: Final = re.compile(r"(incidence|deaths_|e_pop_).*|.*_deaths|people|best|lo|hi")
_OF_PEOPLE: Final = (
    "totals",
    "notifications",
    "population",
    "hiv",
    "vital_registration",
    "published",
)


def title_of(grid: Grid) -> Title:
    rows = grid.sheet.rows
    below = [row for row in rows[grid.header_index + 1 :][-10:] if sum(c != "" for c in row) == 1]
    return Title.of(lines_of(rows[: grid.header_index]), lines_of(below), grid.sheet.name)


def is_in_parts(grid: Grid) -> bool:
    """Whether WHO's columns of cases or people come by period, district, kind or unit."""
    title = title_of(grid)
    label = title.label
    if _is_part(label) or label.scale or label.area or set(title.measures) & set(NOT_COUNTS):
        return True
    return any(_divides(grid, index) for index in range(len(grid.names)))


def _divides(grid: Grid, index: int) -> bool:
    name = grid.names[index]
    if name not in ("", "year", "region", "unit") or not (cells := _cells(grid, index)):
        return False
    if name == "region":
        return len(cells) > 1 and _one_country(grid)
    if name == "year":
        return any(describe(cell).months for cell in cells)
    if role(grid.headings[index]) in _DIVIDING or any(map(_qualifies, cells)):
        return True
    return len(cells) > 1 and not all(map(is_figure, cells)) and _repeats(grid)


def scale_of(grid: Grid, tables: list[str], from_who: bool) -> int:
    """What its people are to be multiplied by. Anything else that changes them is refused."""
    if tables[0] not in _OF_PEOPLE:
        return 0
    title = title_of(grid)
    scale = title.label.scale
    if _is_part(title.label) or title.label.area or {"rate", "weeks"} & set(title.measures):
        raise UserError(_not_whole(grid, grid.title))
    for index, (heading, name) in enumerate(zip(grid.headings, grid.names, strict=True)):
        kind = role(heading)
        if name not in ("", "unit") or (name and tables == ["published"]):
            continue
        if from_who and kind not in _DIVIDING:  # its hundreds of other columns are known
            continue
        labels = {cell: describe(cell) for cell in _cells(grid, index)}
        scales = {label.scale for label in labels.values()}
        if kind == "unit" and len(scales) == 1 and max(scales):
            scale = max(scales)
            grid.used.add(name)
        elif any(map(_qualifies, labels)) or (
            kind in ("area", "quarter", "month") and not all(x.total for x in labels.values())
        ):
            raise UserError(_not_whole(grid, heading))
    return scale


def multiplied(grid: Grid, frame: pd.DataFrame, scale: int) -> pd.DataFrame:
    people = [name for name in map(str, frame.select_dtypes("float")) if _PEOPLE.fullmatch(name)]
    grid.findings.notes.append(grid.scale_note(scale))
    return frame.assign(**{name: (frame[name] * scale).round(6) for name in people})


def _cells(grid: Grid, index: int) -> set[Cell]:
    rows = grid.sheet.rows[grid.header_index + 1 :]
    cells = {row[index] for row in rows if len(row) > index and len(row) - row.count("") > 1}
    return {cell for cell in cells - {grid.headings[index]} if not is_blank(cell)}


def _repeats(grid: Grid) -> bool:
    """Whether two rows are for the same country and year."""
    keys = [index for index, name in enumerate(grid.names) if name in (*COUNTRY_COLUMNS, "year")]
    rows = [row for row in grid.sheet.rows[grid.header_index + 1 :] if len(row) >= len(grid.names)]
    return len({tuple(row[i] for i in keys) for row in rows}) < len(set(map(tuple, rows)))


def _one_country(grid: Grid) -> bool:
    columns = [index for index, name in enumerate(grid.names) if name in COUNTRY_COLUMNS]
    return not columns or len(_cells(grid, columns[0])) == 1


def _is_part(label: Label) -> bool:
    return bool(label.months) and label.months != WHOLE_YEAR


def _qualifies(cell: Cell) -> bool:
    if is_figure(cell):
        return False
    label = describe(cell, prose=True)
    return not label.unread and (_is_part(label) or bool(label.scale) or label.measure == "rate")


def _not_whole(grid: Grid, text: Cell) -> Message:
    return Message(
        '{file}: "{text}" suggests rates, or part of a year or a country, but this table takes '
        "numbers of people for a whole country and year. Correct the figures, or delete that text.",
        file=grid.sheet.label,
        text=quoted(text),
    )
