"""The table within a sheet: its headings and data rows, without titles, totals or footnotes."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from core.messages import Message
from data.readers.findings import Findings, listed
from data.readers.headers import find_header, headings_at, meaning
from data.readers.reading.account import LEFT_OUT, Account, ColumnUse, Word
from data.readers.sheets import Sheet
from data.readers.text import Cell, as_written, is_blank, quoted, squashed, words
from data.readers.vocabulary import TOTAL_WORDS

COUNTRY_COLUMNS = ("iso3", "iso2", "country", "name")
"""In order of trust."""
BLANK_KEY = Message("This cell is blank, but every row needs it. Fill it in.")
_OTHER_KEYS = ("year", "sex", "age", "age_group", "case_type", "measure")
_LABEL_COLUMNS = (*COUNTRY_COLUMNS, *_OTHER_KEYS)
_SAMPLE = 10_000
_GIVEN = ("year", "sex", "age", "ignore")
"""The roles that a person may give to a column of the round's tables."""
_FOOTNOTE = re.compile(r"[#*†`]|\D+:|\D\S*( \S+){3}|(?i:sources?|notes?|fuente|nota|источник)\b")


@dataclass
class Grid:
    sheet: Sheet
    findings: Findings
    header_index: int
    headings: list[Cell]
    names: list[str]
    """Each column's canonical name, or ""."""
    row_numbers: list[int] = field(default_factory=list)
    """As a spreadsheet numbers them."""
    columns: list[Sequence[Cell]] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    as_headed: Sequence[Cell] = ()
    """The headings before a person's meanings were put in."""
    uses: dict[int, Message] = field(default_factory=dict)
    """What each column was taken for. The others were left out."""
    words: list[Word] = field(default_factory=list)
    """Those that were not understood."""

    @classmethod
    def of(cls, sheet: Sheet) -> "Grid":
        index, _ = find_header(sheet.rows)
        headings = headings_at(sheet.rows, index)
        while headings and not as_written(headings[-1]):
            headings.pop()
        names = [meaning(heading) for heading in headings]
        keys = list(map(squashed, headings))
        if "h" in keys and "m" in keys and "f" not in keys:  # hombres, mujeres
            names[keys.index("m")] = "cases:f"
        for at, role in enumerate(sheet.reading.roles_of(headings)):
            names[at] = role if role in _GIVEN else names[at]
            if role == "place" and not set(names) & set(COUNTRY_COLUMNS):
                names[at] = "country"
        return cls(sheet, Findings(), index, headings, names)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    @property
    def title(self) -> str:
        """Whatever stands above the headings."""
        above = self.sheet.rows[: self.header_index]
        return " ".join(as_written(cell) for row in above for cell in row)

    @cached_property
    def given(self) -> list[str]:
        """The role that a person gave to each column, or ""."""
        return self.sheet.reading.roles_of(self.as_headed or self.headings)

    @cached_property
    def first_rows(self) -> list[Sequence[Cell]]:
        """Full ones, by which to judge what the columns hold."""
        rows = self.sheet.rows[self.header_index + 1 : self.header_index + _SAMPLE]
        width = len(self.headings)
        return [row for row in rows if len(row) >= width and len(row) - row.count("") > 1]

    def account(self, own: bool = True) -> Account:
        columns = [
            ColumnUse(self.written(index), self.uses.get(index, LEFT_OUT))
            for index in range(len(self.names))
        ]
        words = tuple(dict.fromkeys(self.words))
        return Account(self.sheet.label, tuple(columns), words, self.sheet.name, own)

    def rename(self, old: str, new: str) -> None:
        if new not in self.names:
            self.names = [new if name == old else name for name in self.names]

    def cells(self, name: str) -> Sequence[Cell]:
        first, *others = (index for index, known in enumerate(self.names) if known == name)
        if name not in self.used and any(self.columns[i] != self.columns[first] for i in others):
            self.findings.problems.append(
                Message(
                    "{file}, row {row}: columns {columns} all mean {name}, but differ. Keep only "
                    "one of them.",
                    file=self.sheet.label,
                    row=self.header_index + 1,
                    columns=tuple(index + 1 for index in (first, *others)),
                    name=quoted(self.headings[first]),
                )
            )
        self.used.add(name)
        return self.columns[first]

    def heading(self, index: int) -> str:
        """For a message."""
        return quoted(self.written(index))

    def written(self, index: int) -> str:
        return as_written((self.as_headed or self.headings)[index]) or str(index + 1)

    def refuse(self, position: int, name: str, cause: Message) -> None:
        heading = quoted(self.headings[self.names.index(name)]) if name in self else ""
        self._refuse(position, heading or name, cause)

    def refuse_at(self, position: int, index: int, cause: Message) -> None:
        self._refuse(position, self.heading(index), cause)

    def _refuse(self, position: int, column: str, cause: Message) -> None:
        self.findings.problems.append(
            Message(
                "{file}, row {row}, {column}: {cause}",
                file=self.sheet.label,
                row=self.row_numbers[position],
                column=column,
                cause=cause,
            )
        )

    def keep(self, kept: Sequence[bool]) -> None:
        self.row_numbers = [row for row, keep in zip(self.row_numbers, kept, strict=True) if keep]
        self.columns = [
            [cell for cell, keep in zip(column, kept, strict=True) if keep]
            for column in self.columns
        ]

    def take_rows(self, total_columns: Collection[str] = ()) -> None:
        """Find the data rows. "Total" for country, year or `total_columns` marks a sum."""
        width = len(self.names)
        labels = [i for i, name in enumerate(self.names) if name in _LABEL_COLUMNS]
        rows: list[Sequence[Cell]] = []
        skipped = []
        body = self.unmerged(labels)[self.header_index + 1 :]
        for number, row in enumerate(body, self.header_index + 2):
            # Most rows are full and hold a number, which settles it cheaply.
            labelled = len(row) == width and labels and str(row[labels[0]]).strip()
            if not (labelled and rows and row[-1] != self.headings[-1] and _has_figure(row[1:])):
                if not any(map(as_written, row)):
                    continue
                if self._is_remark(row, labels, first=not rows):
                    skipped.append(number)
                    continue
                if not self.fits(row, number):
                    continue
            rows.append(row[:width])
            self.row_numbers.append(number)
        self.columns = list(zip(*rows, strict=True)) if rows else [()] * width
        totals = self._total_rows((*COUNTRY_COLUMNS, "year", *total_columns))
        if totals:
            skipped += [self.row_numbers[position] for position in totals]
            self.keep([position not in totals for position in range(len(rows))])
        if skipped:
            self.findings.notes.append(self.left_out(skipped))

    def note_unused_columns(self) -> None:
        unused = [
            self.heading(position)
            for position, name in enumerate(self.names)
            if name not in self.used
            and name not in COUNTRY_COLUMNS
            and any(map(as_written, self.columns[position]))
        ]
        if unused:
            self.findings.notes.append(self.unused(unused))

    def left_out(self, rows: list[int]) -> Message:
        return Message(
            "{file}: these rows hold totals or remarks and were left out: {rows}.",
            file=self.sheet.label,
            rows=listed(sorted(rows)),
        )

    def unused(self, columns: list[str]) -> Message:
        return Message(
            "{file}: these columns were not used: {columns}. If one should be, check its heading.",
            file=self.sheet.label,
            columns=listed(columns),
        )

    def dash_note(self, column: str) -> Message:
        """Excel's accounting format shows zero as a dash, and WHO prints one for unknown."""
        return Message(
            "{file}, {column}: a dash was read as unknown. If it means none, write 0.",
            file=self.sheet.label,
            column=column,
        )

    def scale_note(self, scale: int) -> Message:
        return Message(
            "{file}: figures given in thousands or millions were multiplied by {scale:exact}.",
            file=self.sheet.label,
            scale=scale,
        )

    def unmerged(self, labels: list[int]) -> Sequence[Sequence[Cell]]:
        """A country or year merged down several rows belongs to each. A count does not."""
        if not self.sheet.merged:
            return self.sheet.rows
        rows = [list(row) for row in self.sheet.rows]
        for (top, left), (bottom, _) in self.sheet.merged:
            if left in labels and top > self.header_index:
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = rows[top][left]
        return rows

    def _is_remark(self, row: Sequence[Cell], labels: list[int], first: bool) -> bool:
        """A footnote, the headings again, or units beneath the headings."""
        filled = [text for cell in row if (text := as_written(cell))]
        if list(row[: len(self.headings)]) == self.headings:
            return True
        cut_by_separator = len(row) != len(self.names) and not _has_figure(filled[1:])
        if (len(filled) == 1 or cut_by_separator) and _FOOTNOTE.match(filled[0]):
            return True
        label_cells = [not is_blank(row[i]) for i in labels if i < len(row)]
        if first and all(text.startswith(("(", "[")) for text in filled):
            return True
        if "region" in self and "year" not in self:  # countries have no numbers to tell by
            return first and not any(label_cells)
        no_figures = not any(re.search("[0-9]", text) for text in filled)
        return no_figures and (not any(label_cells) or (first and "year" in self))

    def fits(self, row: Sequence[Cell], number: int) -> bool:
        """In text, a missing or extra separator moves numbers into the wrong columns."""
        width = len(self.names)
        if not self.sheet.separator or (
            len(row) >= width and not any(map(as_written, row[width:]))
        ):
            return True
        self.findings.problems.append(
            Message(
                "{file}, row {row}: the number of cells is {found}, but the headings need "
                "{needed}. Check for a missing or extra separator, or a file that was cut short.",
                file=self.sheet.label,
                row=number,
                found=len(row),
                needed=width,
            )
        )
        return False

    def _total_rows(self, total_columns: Collection[str]) -> set[int]:
        """Elsewhere "Total" marks a sum only if the row leaves another of its keys empty."""
        country = next((name for name in COUNTRY_COLUMNS if name in self), "iso3")
        keys = [i for i, name in enumerate(self.names) if name in (country, *_OTHER_KEYS)]
        totals = set()
        for index, (name, column) in enumerate(zip(self.names, self.columns, strict=True)):
            if index and name not in total_columns and index not in keys:
                continue
            marks = {cell for cell in set(column) if _says_total(cell)}
            for position, cell in enumerate(column if marks else ()):
                if cell in marks and (
                    name in total_columns
                    or (cell != "all" and any(self.columns[i][position] == "" for i in keys))
                ):
                    totals.add(position)
        return totals


def _has_figure(cells: Sequence[Cell]) -> bool:
    if cells and str(cells[0])[:1].isdigit():  # most often a year
        return True
    return any(str(cell)[:1].isdigit() for cell in cells)


def _says_total(cell: Cell) -> bool:
    parts = words(cell)
    return "".join(parts) in TOTAL_WORDS or bool({"total", "итого", "всего"} & set(parts))
