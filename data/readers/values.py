"""A grid's cells as values of the kinds in `data.schema`. Each distinct cell is parsed once."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from math import isnan, nan
from typing import Any, Final

import numpy as np

from core.messages import Message, UserError
from data.readers.ages import parse_age
from data.readers.countries import CountryIndex
from data.readers.grid import BLANK_KEY, Grid
from data.readers.numbers import AMBIGUOUS, LARGEST, decimal_marks_in, parse_number
from data.readers.text import Cell, as_written, is_blank, plain, quoted, squashed
from data.readers.vocabulary import CHOICE_WORDS, FLAG_WORDS, SEX_WORDS
from data.schema import Column, Kind
from data.tables import RoundTables

YEARS: Final = range(1900, 2101)
_NUMERIC = (Kind.COUNT, Kind.AMOUNT, Kind.PROPORTION, Kind.NUMBER)
_ONLY_DIGITS = re.compile(r"[0-9.eE+\-\n]*")
# WHO's symmetric intervals around a fraction of one death reach below zero.
_MAY_BE_NEGATIVE = ("deaths_hiv_pos_lo", "lo")
_PEOPLE = ("e_pop_", "population", "people")
_ROLES = {Kind.COUNTRY: "place", Kind.YEAR: "year", Kind.SEX: "sex", Kind.AGE_GROUP: "age"}
_LIMITS = {"latitude": (-90, 90)}


@dataclass(frozen=True)
class Options:
    """What the user knows and a file may not say."""

    countries: CountryIndex = field(default_factory=CountryIndex)
    country: str | None = None
    year: int | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    usual_year: int | None = None
    """For a table with no year column, unless `year` or its title says otherwise."""
    base: RoundTables | None = None
    """The round whose age patterns divide bands that straddle ours."""


class ValueReader:
    def __init__(
        self, grid: Grid, options: Options, whole_people: bool = False, scaled: bool = False
    ) -> None:
        self.grid, self.options, self._whole_people = grid, options, whole_people
        self._scaled = scaled
        self._assumed = False

    def read(self, column: Column, name: str = "", *, key: bool = False) -> Any:
        """The values under heading `name`. A refused cell is reported, and comes back as None."""
        name = name or column.name
        cells = self.grid.cells(name)
        if column.kind in _NUMERIC:
            numbers = self._plain_numbers(column, cells)
            if numbers is not None and not (key and np.isnan(numbers).any()):
                return numbers
        parse = self._parser(column, cells)
        values: dict[Cell, Any] = {}
        causes = {}
        for cell in dict.fromkeys(cells):
            try:
                if key and is_blank(cell) and not (column.kind is Kind.COUNTRY and squashed(cell)):
                    raise UserError(BLANK_KEY)
                role = _ROLES.get(column.kind)
                values[cell] = parse(self.grid.sheet.reading.said(cell, role) if role else cell)
            except UserError as error:
                causes[cell] = error.messages[0]
        for position, cell in enumerate(cells if causes else ()):
            if cell in causes:
                self.grid.refuse(position, name, causes[cell])
        if column.kind in _NUMERIC and not key:
            self._note_dashes(name, values)
        parsed = [values.get(cell) for cell in cells]
        return parsed if column.dtype == "str" else np.array(parsed, dtype=float)

    def _parser(self, column: Column, cells: Sequence[Cell]) -> Callable[[Cell], Any]:
        match column.kind:
            case Kind.COUNTRY:
                return self.options.countries.code
            case Kind.YEAR:
                return parse_year
            case Kind.SEX:
                # M is mujer beside H for hombre, but male beside F.
                spanish = {"h", "m", "f"} & set(map(squashed, set(cells))) == {"h", "m"}
                return partial(_sex, column.choices, spanish)
            case Kind.AGE_GROUP:
                return partial(_age, column.choices)
            case Kind.CHOICE:
                return partial(_choice, column.choices)
            case Kind.FLAG:
                return _flag
            case Kind.TEXT:
                return _case_type if column.name == "case_type" else _text
            case _:
                return partial(self.number, column)

    def _plain_numbers(self, column: Column, cells: Sequence[Any]) -> Any:
        """A short cut for a column in which nothing needs cleaning, settling or refusing."""
        with suppress(TypeError, ValueError):
            lines = "\n".join(cells)
            if not _ONLY_DIGITS.fullmatch(lines):
                return None
            doubtful = "." in lines and AMBIGUOUS.search(lines)
            if doubtful and self._mark_for(column, doubtful[0]) != ".":
                return None
            numbers = np.array([float(cell) if cell else nan for cell in cells]) + 0.0
            known = numbers[~np.isnan(numbers)]
            least, most = _limits(column)
            if ((known >= least) & (known <= most)).all() and not (
                column.kind is Kind.COUNT and (known % 1).any()
            ):
                return numbers
        return None

    def number(self, column: Column, cell: Cell) -> float:
        least, most = _limits(column)
        mark, text = None, plain(cell) if isinstance(cell, str) else ""
        if column.kind is Kind.PROPORTION and text.endswith("%"):
            value = float(f"{self.number(Column('', Kind.NUMBER), text[:-1]) / 100:.15g}")
        else:
            if AMBIGUOUS.match(text):
                mark = self._mark_for(column, text)
                if mark is None:
                    raise UserError(
                        Message(
                            '"{value}" could have a decimal mark or a thousands separator. Remove '
                            "the thousands separators, or choose the decimal mark (--decimal).",
                            value=quoted(cell),
                        )
                    )
            count = column.kind is Kind.COUNT
            value = parse_number(cell, count=count, signed=least < 0, decimal_mark=mark)
        if value < least or value > most:
            raise UserError(
                Message(
                    '"{value}" is outside the possible range. Enter a number from {least} to '
                    "{most}.",
                    value=quoted(cell),
                    least=least,
                    most=most,
                )
            )
        return value

    def _mark_for(self, column: Column, text: str) -> str | None:
        """The decimal mark with which to read 1,234 or 1.234; None if nothing settles it."""
        shown, other = text[-4], "," if "." in text else "."
        if self.options.decimal_mark:
            return self.options.decimal_mark
        if column.kind in (Kind.PROPORTION, Kind.NUMBER):
            return shown  # these never reach a thousand
        if len(self._proven_marks) == 1:
            mark = min(self._proven_marks)
        elif column.kind is Kind.COUNT:
            mark = other
        elif self._proven_marks:
            return None
        elif self.grid.sheet.separator == ",":
            mark = "."
        elif self._scaled:  # thousands of people need not be whole
            return None
        elif self._whole_people or column.name.startswith(_PEOPLE) or self._shows_thousands:
            mark = other
        else:
            return None
        if mark == other:
            self._note_thousands(text)
        return mark

    @cached_property
    def _number_columns(self) -> list[set[str]]:
        labels = ("", "year", "age_group", "age", "child_age_group", "name", "country")
        return [
            {cell for cell in column if isinstance(cell, str)}
            for name, column in zip(self.grid.names, self.grid.columns, strict=True)
            if name not in labels
        ]

    @cached_property
    def _proven_marks(self) -> set[str]:
        texts = set[str]().union(*self._number_columns)
        return decimal_marks_in("\n".join(t.strip() if t.isascii() else plain(t) for t in texts))

    @cached_property
    def _shows_thousands(self) -> bool:
        """Beside a bare 730, the zeros of 15.000 cannot be a fixed number of decimals."""
        return any(
            any(text.isdigit() for text in texts)
            and any(AMBIGUOUS.match(text) and text.endswith("00") for text in texts)
            for texts in self._number_columns
        )

    def _note_thousands(self, text: str) -> None:
        if not self._assumed:
            self._assumed = True
            self.grid.findings.notes.append(
                Message(
                    '{file}: numbers such as "{value}" were read as thousands ({number}).',
                    file=self.grid.sheet.label,
                    value=text,
                    number=text[:-4] + text[-3:],
                )
            )

    def _note_dashes(self, name: str, values: dict[Cell, Any]) -> None:
        if any(isnan(value) and plain(cell) == "-" for cell, value in values.items()):
            heading = self.grid.heading(self.grid.names.index(name))
            self.grid.findings.notes.append(self.grid.dash_note(heading))


def _limits(column: Column) -> tuple[float, float]:
    if column.kind is Kind.PROPORTION:
        return 0, 1
    signed = column.kind is Kind.NUMBER or column.name in _MAY_BE_NEGATIVE
    return _LIMITS.get(column.name, (-LARGEST if signed else 0, LARGEST))


def parse_year(cell: Cell) -> float:
    with suppress(UserError):
        if (year := parse_number(cell, count=True)) in YEARS:
            return year
    raise UserError(
        Message('"{value}" is not a year. Write one year in four digits.', value=quoted(cell))
    )


def _one_of(choices: tuple[str, ...], value: str | None, cell: Cell) -> str:
    if value is None or value not in choices:
        raise UserError(
            Message(
                '"{value}" is not allowed here. Use one of: {choices}.',
                value=quoted(cell),
                choices=choices,
            )
        )
    return value


def _sex(choices: tuple[str, ...], spanish: bool, cell: Cell) -> str:
    word = squashed(cell)
    return _one_of(choices, "f" if spanish and word == "m" else SEX_WORDS.get(word), cell)


def _age(choices: tuple[str, ...], cell: Cell) -> str:
    age = parse_age(cell)
    return _one_of(choices, age, cell) if choices else age


def _choice(choices: tuple[str, ...], cell: Cell) -> str:
    if is_blank(cell):
        return ""
    known = CHOICE_WORDS | {squashed(choice): choice for choice in choices}
    return _one_of(choices, known.get(squashed(cell)), cell)


def _flag(cell: Cell) -> float:
    if is_blank(cell):
        return nan
    digit = FLAG_WORDS.get(squashed(cell)) or re.sub(r"[.,]0*(e\+?0+)?$", "", plain(cell))
    return float(_one_of(("0", "1"), digit, cell))


def _text(cell: Cell) -> str:
    return "" if is_blank(cell) else as_written(cell)


def _case_type(cell: Cell) -> str:
    return re.sub(r"\W+", "_", plain(cell)).strip("_")
