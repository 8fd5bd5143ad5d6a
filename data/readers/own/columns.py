"""The one rule for a table's columns: each is understood, shown to be harmless, or refused."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Final

from core.messages import Message, UserError
from data.readers.ages import ALL_AGES, WHO_CODES, parse_age
from data.readers.grid import Grid
from data.readers.numbers import parse_number
from data.readers.own.places import PLACES
from data.readers.text import Cell, as_written, is_blank, quoted, squashed, unaccented
from data.readers.values import parse_year
from data.readers.vocabulary import SEX_WORDS
from data.readers.wording.headings import is_count, is_figure
from data.readers.wording.labels import NOT_COUNTS, POPULATION, Label, describe, describe_together
from data.readers.wording.periods import numbered
from data.readers.wording.terms import IN_MONTHS

PERIODS: Final = ("year", "quarter", "month", "period", "date")
KEYS: Final = (*PERIODS, "sex", "age")
"""Columns in which every cell must be understood."""
_MONTHS_IN: Final = {"quarter": 3, "month": 1}
_STAND_INS: Final = {"period_code": "period", "indicator_code": "indicator"}
_UN_THOUSANDS: Final = ("popmale", "popfemale", "poptotal")
_UN_COLUMNS: Final = {"locid", "varid", "agegrp", "agegrpstart", "variant", "midperiod"}
_MIDDLE_VARIANTS: Final = ("medium", "median", "estimates")


@dataclass
class Columns:
    labels: dict[int, dict[Cell, Label]] = field(default_factory=dict)
    """What each cell says, in the columns that label the rows."""
    values: dict[int, Label] = field(default_factory=dict)
    """What each heading says, of the columns of figures."""
    aside: list[int] = field(default_factory=list)
    """Harmless, so long as they are not all that tells two rows apart."""
    unread: dict[str, None] = field(default_factory=dict)
    """Names of what was counted that were only partly understood."""

    @property
    def said(self) -> list[Label]:
        in_rows = (label for labels in self.labels.values() for label in labels.values())
        return [*self.values.values(), *in_rows]


def sort_columns(grid: Grid) -> Columns:
    for code, name in _STAND_INS.items():
        grid.rename(code, name)
    _keep_middle_variant(grid)
    columns, headings = Columns(), _headings(grid)
    for index, name in enumerate(grid.names):
        cells = list(dict.fromkeys(grid.columns[index]))
        filled = [cell for cell in cells if not is_blank(cell)]
        heading = headings[index]
        if name in PLACES:
            continue
        if not name and _heads_figures(heading, filled):
            columns.values[index] = heading
        elif not filled:
            continue
        elif name == "date" and len(filled) == 1 and any(other in grid for other in PERIODS[:-1]):
            columns.aside.append(index)  # the day of the report
        elif name == "age" and IN_MONTHS.search(unaccented(grid.headings[index])):
            raise UserError(not_understood(grid, index))
        elif name in KEYS:
            columns.labels[index] = _keys(grid, index, cells)
        elif labels := _other_labels(grid, index, cells, columns):
            columns.labels[index] = labels
        else:
            columns.aside.append(index)
    if {label.measure for label in columns.said} - {""} == {POPULATION, "estimate"}:
        for index, labels in list(columns.labels.items()):  # populations are always estimates
            if all(label.measure == "estimate" for label in labels.values()):
                del columns.labels[index]
                columns.aside.append(index)
    _check_names_of_figures(grid, columns)
    return columns


def titles_in_headings(grid: Grid, columns: Columns) -> list[str]:
    """A table's corner may hold its title: "Population (thousands)" above the ages."""
    titles = []
    for index in columns.labels:
        label = describe(text := str(grid.headings[index]), prose=True)
        names_a_group = label.measure == POPULATION and re.search("gro?up|групп", text.lower())
        if not names_a_group and (label.months or label.scale or label.year or label.word):
            titles.append(text)
    return titles


def not_understood(grid: Grid, index: int) -> Message:
    return Message(
        '{file}: the column "{column}" was not understood, and the figures may depend on it. '
        "Delete it if they do not; otherwise give one row for each age group, with all new and "
        "relapse cases.",
        file=grid.sheet.label,
        column=grid.heading(index),
    )


def key_labels(name: str, cells: Sequence[Cell]) -> dict[Cell, Label | Message]:
    """What each cell of a column in `KEYS` says, or why it cannot be read."""
    together = describe_together(cells, name if name in ("sex", "age") else "")
    bare = [as_written(cell) for cell in cells if re.fullmatch(r"[0-9]{1,3}", as_written(cell))]
    single_years = any(text not in WHO_CODES for text in bare)
    labels: dict[Cell, Label | Message] = {}
    for cell, label in together.items():
        try:
            if is_blank(cell):
                labels[cell] = Label()
            elif name == "age":
                labels[cell] = _age(cell, label, single_years)
            else:
                labels[cell] = _sex(cell, label) if name == "sex" else _period(name, cell, label)
        except UserError as error:
            labels[cell] = error.messages[0]
    return labels


def _keys(grid: Grid, index: int, cells: list[Cell]) -> dict[Cell, Label]:
    read = key_labels(grid.names[index], cells)
    for position, cell in enumerate(grid.columns[index]):
        if isinstance(cause := read[cell], Message):
            grid.refuse_at(position, index, cause)
    return {cell: label if isinstance(label, Label) else Label() for cell, label in read.items()}


def _age(cell: Cell, label: Label, single_years: bool) -> Label:
    text = as_written(cell)
    if single_years and re.fullmatch(r"[0-9]{1,3}", text) and int(text) <= 120:
        return Label(age=f"{int(text)}-{int(text)}")
    try:
        age = parse_age(cell)
    except UserError:
        if label.unread or not (label.age or label.total):
            raise
        return label
    return Label(total=True) if age == ALL_AGES else Label(age=age)


def _sex(cell: Cell, label: Label) -> Label:
    if SEX_WORDS.get(squashed(cell)) == "a":
        return Label(total=True)
    if label.unread or not (label.sex or label.total):
        raise UserError(
            Message('"{value}" is not a sex. Write Male, Female or Unknown.', value=quoted(cell))
        )
    return label


def _period(name: str, cell: Cell, label: Label) -> Label:
    if name in _MONTHS_IN and (months := numbered(cell, _MONTHS_IN[name])):
        return Label(months=months)
    if not label.unread and (label.year or label.months or label.total):
        return label
    if name == "year":
        return Label(year=int(parse_year(cell)))
    with suppress(UserError):  # a spreadsheet may have formatted it as a number
        if (label := describe(parse_number(cell, count=True))).year and not label.unread:
            return label
    raise UserError(
        Message(
            '"{value}" is not a year, a quarter or a month. Write it like 2023, 2023Q1 or 2023-01.',
            value=quoted(cell),
        )
    )


def _headings(grid: Grid) -> list[Label]:
    texts = [heading for heading, name in zip(grid.headings, grid.names, strict=True) if not name]
    labels = describe_together(texts)
    bare = [text for text in map(str, texts) if re.fullmatch(r"[0-9]{1,3}", text)]
    if len(bare) > 12:
        labels |= {text: Label(age=f"{int(text)}-{int(text)}") for text in bare}
    if _UN_COLUMNS & set(map(squashed, grid.headings)):  # whose headings do not say "thousands"
        for text in (text for text in texts if squashed(text) in _UN_THOUSANDS):
            sex = SEX_WORDS[squashed(text)[3:]].strip("a")
            labels[text] = Label(POPULATION, sex, scale=1000, total=not sex)
    return [labels.get(heading, Label()) for heading in grid.headings]


def _heads_figures(heading: Label, filled: list[Cell]) -> bool:
    if heading.measure == "weeks":
        return False
    figures = any(map(is_figure, filled))
    if heading.unread:
        return figures and (heading.divides or bool(heading.measure))
    only_text = bool(filled) and not figures and not (heading.sex or heading.age or heading.counts)
    return heading.says_something and not only_text


def _other_labels(
    grid: Grid, index: int, cells: list[Cell], columns: Columns
) -> dict[Cell, Label] | None:
    """A column under any other heading is judged by its cells. None if it is harmless."""
    name, labels = grid.names[index], describe_together(cells)
    filled = {cell: label for cell, label in labels.items() if not is_blank(cell)}
    if name in ("code", "person", "variant") or name.endswith("_code"):
        return None
    if name == "remark":  # "January to June only"
        remarks = {cell: describe(cell, prose=True) for cell in cells}
        said = {c: Label(months=label.months, scale=label.scale) for c, label in remarks.items()}
        return said if any(label.says_something for label in said.values()) else None
    if name == "indicator":
        return _indicators(grid, index, labels, columns)
    heading = describe(grid.headings[index])
    if heading.measure in ("deaths", "subset", "weeks"):  # "HIV status"
        if all(label.total for label in filled.values()):
            return None
        raise UserError(not_understood(grid, index))
    if all(map(is_count, filled)):
        numbers = [as_written(cell) for cell in grid.columns[index]]
        counts_rows = numbers == [str(row + 1) for row in range(len(numbers))]
        if not counts_rows and (len(filled) > 1 or len(numbers) == 1):
            raise UserError(not_understood(grid, index))
        return None
    labels |= {cell: Label() for cell in cells if is_blank(cell)}
    telling = [label for label in filled.values() if label.divides or label.measure or label.scale]
    if not any(label.unread and label.measure not in NOT_COUNTS for label in filled.values()):
        return labels if telling else None
    if not any(label.divides or label.scale or label.measure in NOT_COUNTS for label in telling):
        return None
    if len(filled) == 1:
        columns.unread[quoted(next(iter(filled)))] = None
        return labels
    if not grid.headings[index]:  # the corner above the ages or sexes is often left empty
        sexes, ages = (sum(bool(label[at]) for label in telling) for at in (1, 2))
        grid.names[index] = "sex" if sexes > ages else "age"
        return _keys(grid, index, cells)
    raise UserError(not_understood(grid, index))


def _indicators(
    grid: Grid, index: int, labels: dict[Cell, Label], columns: Columns
) -> dict[Cell, Label]:
    counted = {
        cell: label
        for cell, label in labels.items()
        if label.measure not in NOT_COUNTS and not is_blank(cell)
    }
    shared = _shared_words(list(counted.values()))
    for cell, label in counted.items():
        if set(label.unread) - shared or (label.unread and not (label.measure or label.history)):
            cause = Message(
                '"{value}" was not understood as notified cases or population. Rename it, or '
                "delete its rows.",
                value=quoted(cell),
            )
            grid.refuse_at(list(grid.columns[index]).index(cell), index, cause)
        elif label.unread:
            columns.unread[quoted(cell)] = None
    return labels


def _check_names_of_figures(grid: Grid, columns: Columns) -> None:
    """Words that all the headings share name the form. Others may set a column apart."""
    counted = {i: label for i, label in columns.values.items() if label.measure not in NOT_COUNTS}
    shared = _shared_words(list(counted.values()))
    for index, label in counted.items():
        if set(label.unread) - shared or any(word.isdigit() and word[0] != "0" for word in shared):
            grid.findings.problems.append(not_understood(grid, index))
        elif label.unread:
            columns.unread[" ".join(label.unread)] = None


def _shared_words(labels: list[Label]) -> set[str]:
    named = [set(label.unread) for label in labels if label.unread or not label.total]
    return set.intersection(*named) if named else set()


def _keep_middle_variant(grid: Grid) -> None:
    if "variant" not in grid:
        return
    cells = grid.columns[grid.names.index("variant")]
    kept = [squashed(cell) in _MIDDLE_VARIANTS for cell in cells]
    if any(kept) and not all(kept):
        grid.keep(kept)
        grid.findings.notes.append(
            Message(
                "{file}: of the UN's variants, only the medium one was read.", file=grid.sheet.label
            )
        )
