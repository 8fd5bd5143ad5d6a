"""What a cell says under its column's role, in tables and lists of patients alike."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Final, TypeAlias

from core.messages import Message, UserError
from data.readers.ages import ALL_AGES, WHO_CODES, coded_ages, parse_age
from data.readers.grid import Grid
from data.readers.numbers import parse_number
from data.readers.reading.account import OPEN, USES, Word, flag
from data.readers.text import Cell, as_written, is_blank, quoted, squashed, unaccented
from data.readers.values import parse_year
from data.readers.vocabulary import SEX_WORDS
from data.readers.wording.labels import Label, describe, describe_together
from data.readers.wording.periods import numbered

Read: TypeAlias = dict[Cell, Label | Message]
"""What each cell says, or why it cannot be read."""

_MONTHS_IN: Final = {"quarter": 3, "month": 1}
SMALL_AGES: Final = ("age_months", "age_weeks", "age_days")
"""The names of columns of ages that are not in years."""
_ROLES: Final = {"quarter": "period", "month": "period"} | dict.fromkeys(
    ("age_unit", *SMALL_AGES), "age"
)
_DENIAL: Final = re.compile(r"\b(non|not|no|never|nao|nunca|jamais|pas|не)\b ?-? ?\w")


def role_of(name: str) -> str:
    """The role, as a person knows it, of a column with this name."""
    return _ROLES.get(name, name if name in USES else "")


def in_known_words(grid: Grid, index: int, cells: Collection[Cell]) -> dict[Cell, Cell]:
    """Each cell with the meanings that a person gave."""
    reading, role = grid.sheet.reading, role_of(grid.names[index])
    said = {cell: reading.said(cell, role) for cell in cells}
    if grid.names[index] == "age" and (decoded := coded_ages(said.values())):
        grid.findings.notes.append(
            Message(
                "{file}, {column}: ages were read as Brazil's register codes them, with 4 before "
                "years, 3 before months, 2 before days and 1 before hours.",
                file=grid.sheet.label,
                column=grid.heading(index),
            )
        )
        return {cell: decoded.get(text, text) for cell, text in said.items()}
    if grid.given[index] == "year":  # unaided, two digits could be another calendar's
        short = {cell: re.fullmatch("['’]?([0-3][0-9])", as_written(said[cell])) for cell in said}
        said |= {cell: f"20{found[1]}" for cell, found in short.items() if found}
    return said


def read_cells(grid: Grid, index: int, cells: Collection[Cell]) -> Read:
    said = in_known_words(grid, index, cells)
    # The words as written are read too, since an H among them makes M a woman.
    read = key_labels(grid.names[index], [*said.values(), *(c for c in cells if c in ("H", "h"))])
    labels = {cell: read[text] for cell, text in said.items()}
    if grid.names[index] == "sex":
        sexes = {squashed(c): x.sex for c, x in labels.items() if isinstance(x, Label)}
        # With no word for women, and one for men that it cannot stand for, M may be mujer.
        if "f" not in sexes.values() and any(x == "m" != word[:1] for word, x in sexes.items()):
            labels |= {c: _no_sex(c) for c in cells if squashed(c) == "m" == squashed(said[c])}
    return labels


def key_labels(name: str, cells: Sequence[Cell]) -> Read:
    """What each cell of a column of sexes, ages, periods or kinds of case says."""
    together = describe_together(cells, name if name in ("sex", "age", "history") else "")
    bare = [as_written(cell) for cell in cells if re.fullmatch(r"[0-9]{1,3}", as_written(cell))]
    single_years = any(text not in WHO_CODES for text in bare)
    if name == "period" and 4 < max(map(int, bare), default=0) <= 12:
        name = "month"  # 1 to 4 could as well be quarters
    labels: Read = {}
    for cell, label in together.items():
        try:
            if is_blank(cell):
                labels[cell] = Label()
            elif name == "age":
                labels[cell] = _age(cell, label, single_years)
            elif name in ("history", "site"):
                labels[cell] = _kind(name, cell, label)
            else:
                labels[cell] = _sex(cell, label) if name == "sex" else _period(name, cell, label)
        except UserError as error:
            labels[cell] = error.messages[0]
    return labels


def ask_words(grid: Grid, index: int, causes: dict[Cell, Message]) -> dict[Cell, Message]:
    """One question for each unknown word, under the first cell that has it.

    A word that goes with several numbers, as in "5 tahun" and "6 tahun", is asked by itself.
    """
    role, reading = role_of(grid.names[index]), grid.sheet.reading
    lone = {cell: re.findall(r"[^\W\d_]+", as_written(cell)) for cell in causes}
    shared = Counter(found[0] for found in lone.values() if len(found) == 1)
    questions: dict[str, tuple[Cell, Message]] = {}
    for cell, cause in causes.items():
        text = as_written(cell)
        if (
            len(found := lone[cell]) == 1
            and shared[found[0]] > 1
            and not reading.meaning_of(*found)
        ):
            text = found[0]
        questions.setdefault(text, (cell, cause))
    grid.words += [Word(grid.written(index), role, text) for text in questions]
    return {
        cell: Message(
            "{cause} Or say what it means ({flag}).", cause=why, flag=flag("value", text, "MEANING")
        )
        for text, (cell, why) in questions.items()
    }


def ask_column(grid: Grid, index: int, role: str = "ROLE") -> Message:
    """`role` is the likely answer."""
    grid.uses[index] = OPEN
    return Message(
        '{file}: the column "{column}" was not understood, and the figures may depend on it. '
        "Say what it holds ({flag}), or leave it out ({other_flag}).",
        file=grid.sheet.label,
        column=grid.heading(index),
        flag=flag("column", grid.written(index), role),
        other_flag=flag("column", grid.written(index), "ignore"),
    )


def ask_heading(grid: Grid, index: int, meaning: str = "MEANING") -> Message:
    """For a column whose role is known, but not what sets it apart from its like."""
    grid.uses[index] = OPEN
    grid.words.append(Word(grid.written(index), "", grid.written(index)))
    return Message(
        '{file}: the heading "{column}" was not understood. Say what it means ({flag}), such '
        'as "male", "female 0-4" or "age in months", or leave its column out ({other_flag}).',
        file=grid.sheet.label,
        column=grid.heading(index),
        flag=flag("value", grid.written(index), meaning),
        other_flag=flag("column", grid.written(index), "ignore"),
    )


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
        raise UserError(_no_sex(cell))
    return label


def _no_sex(cell: Cell) -> Message:
    return Message('"{value}" is not a sex. Write Male, Female or Unknown.', value=quoted(cell))


def _kind(name: str, cell: Cell, label: Label) -> Label:
    """Further words may narrow a kind, as in "New, smear not done", but not deny it."""
    denied = bool(label.unread or label.counts) and _DENIAL.match(unaccented(cell))
    if not denied and (getattr(label, name) or (label.total and not label.unread)):
        return label._replace(unread=())
    if name == "site":
        text = Message(
            '"{value}" is not a site of disease. Write Pulmonary or Extrapulmonary.',
            value=quoted(cell),
        )
    else:
        text = Message(
            '"{value}" is not a treatment history. Write New, Relapse, Retreatment or Unknown.',
            value=quoted(cell),
        )
    raise UserError(text)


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
