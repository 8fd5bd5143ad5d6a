"""The rows of a country's table, apart from its titles, subheadings and footnotes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from core.messages import Message
from data.readers.findings import Findings, listed
from data.readers.grid import Grid
from data.readers.own.roles import assign_roles
from data.readers.sheets import Sheet
from data.readers.text import Cell, as_written, is_blank, squashed
from data.readers.wording.headings import Headings, find_headings, is_figure, role
from data.readers.wording.labels import Label, describe

_REMARK = re.compile(
    r"[#*†`]|(?:sources?|notes?|fuente|fonte|notas?|источник|примечани\w+)\b", re.I
)
_CAPTION = re.compile(r"[^\W\d]+ ?: ")
"""How a remark starts in any language."""


@dataclass
class Body:
    """A grid whose `names` say what each column of labels holds, and the text around it."""

    grid: Grid
    headings: Headings
    subheadings: dict[int, str] = field(default_factory=dict)
    """Lines that stand alone between the rows, by row number."""
    footnotes: list[str] = field(default_factory=list)
    not_data: int = 0
    """How many rows were remarks, subheadings or the headings again."""

    @classmethod
    def of(cls, sheet: Sheet, findings: Findings) -> "Body | None":
        headings = find_headings(sheet.rows, sheet.reading.as_heading)
        if headings is None:
            return None
        written = list(headings.texts)
        while written and not written[-1]:
            written.pop()
        texts = list(map(sheet.reading.said, written))
        grid = Grid(sheet, findings, headings.last, texts, [], as_headed=written)
        assign_roles(grid)
        return cls(grid, headings)

    @property
    def titles(self) -> list[str]:
        return lines_of(self.grid.sheet.rows[: self.headings.first])

    def rows(
        self, rows: Iterable[Sequence[Cell]] | None = None
    ) -> Iterator[tuple[int, list[Cell]]]:
        """Each row of data with its number. `rows` are all of a sheet's, if it is not held."""
        grid, width = self.grid, len(self.grid.names)
        heading_rows = grid.sheet.rows[self.headings.first : self.headings.last + 1]
        again = {tuple(map(squashed, row[:width])) for row in heading_rows}
        ends = {cell for row in heading_rows for cell in row[:width][-1:]} | {""}
        alone: dict[int, str] = {}
        for number, cells in enumerate(self._unmerged() if rows is None else rows, 1):
            if number <= self.headings.last + 1:
                continue
            row = list(cells)
            # Most rows are full, which settles it cheaply.
            odd = alone or len(row) != width or row[-1] in ends or row[-1] == " "
            if odd or (rows is None and _REMARK.match(str(row[0]))):
                filled = [(i, text) for i, cell in enumerate(row) if (text := as_written(cell))]
                if not filled or tuple(map(squashed, row[:width])) in again:
                    self.not_data += bool(filled)
                    continue
                if self._is_text(
                    filled, len(row) != width, any(map(_REMARK.match, alone.values()))
                ):
                    self.not_data += 1
                    alone[number] = " ".join(text for _, text in filled)
                    continue
                if not grid.fits(row, number):
                    if len(grid.findings.problems) > 1000:
                        return
                    continue
                row = row[:width] + [""] * (width - len(row))
            if alone:
                self.footnotes += [text for text in alone.values() if _REMARK.match(text)]
                self.subheadings |= {
                    n: text for n, text in alone.items() if not _REMARK.match(text)
                }
                alone = {}
            yield number, row
        self.footnotes += alone.values()

    def take_rows(self) -> None:
        grid = self.grid
        numbered = list(self.rows())
        grid.row_numbers = [number for number, _ in numbered]
        grid.columns = list(zip(*(row for _, row in numbered), strict=True)) or [()] * len(
            grid.names
        )

    def fill_down(self, labels: list[int]) -> None:
        """A pivot table writes each outer label once, above blanks. The innermost never is."""
        grid, filled = self.grid, []
        for index in labels[:-1]:
            cells = list(grid.columns[index])
            pairs = list(pairwise(cells))
            if "" not in cells or cells[0] == "" or any(a == b != "" for a, b in pairs):
                continue
            outer = [grid.columns[i] for i in labels if i < index]
            for position in range(1, len(cells)):
                same_group = all(column[position] == column[position - 1] for column in outer)
                if cells[position] == "" and same_group:
                    cells[position] = cells[position - 1]
            if cells != list(grid.columns[index]):
                grid.columns[index] = cells
                filled.append(grid.heading(index))
        if filled:
            grid.findings.notes.append(
                Message(
                    "{file}: blank cells took the label above them in: {columns}.",
                    file=grid.sheet.label,
                    columns=listed(filled),
                )
            )

    def _is_text(self, filled: list[tuple[int, str]], misfit: bool, in_notes: bool) -> bool:
        """A sentence that holds the separator is cut into cells, none of which is a label."""
        index, text = filled[0]
        if len(filled) > 1:
            keys = [cell for at, cell in filled if self.grid.names[at:][:1] in (["sex"], ["age"])]
            labelled = any(x.divides and not x.unread for x in map(self._describe, keys))
            figures = sum(is_figure(cell) for _, cell in filled)
            labelled |= figures > 2 and figures == len(filled) - 1 and not _REMARK.match(text)
            prose = any(len(cell.split()) > 2 for _, cell in filled) and not text[0].isdigit()
            remark = bool(_REMARK.match(text) or (misfit and _CAPTION.match(text)))
            signs = remark + misfit + in_notes + (not figures) + prose
            if (
                (remark or prose or in_notes)
                and not labelled
                and signs > 2 - (remark and not figures)
            ):
                return True
            # A row of data would have a figure beside its label.
            if (remark or in_notes) and not labelled and _is_sentence(filled[1][1]):
                return True
            return all(is_blank(cell) for _, cell in filled)
        if _REMARK.match(text):
            return True
        label = self._describe(text)
        if label.age and not label.unread and self.grid.names[index:][:1] != ["sex"]:
            return False  # an age group with no figures
        return not is_figure(text) or (label.year > 0 and index == 0)

    def _describe(self, text: str) -> Label:
        return describe(self.grid.sheet.reading.said(text))

    def _unmerged(self) -> Sequence[Sequence[Cell]]:
        return self.grid.unmerged([i for i, name in enumerate(self.grid.names) if name])


def _is_sentence(text: str) -> bool:
    return len(text.split()) > 2 and len(describe(text).unread) > 0


def _names_a_filter(text: str) -> bool:
    unknown = text.isalpha() and not describe(text).says_something
    return unknown or role(text) in ("area", "unit_of_place")


def lines_of(rows: Iterable[Sequence[Cell]]) -> list[str]:
    """A pivot table writes a filter in two cells: District, and the one chosen."""
    filled = (list(filter(None, map(as_written, row))) for row in rows)
    return [
        (": " if len(cells) == 2 and _names_a_filter(cells[0]) else " ").join(cells)
        for cells in filled
        if cells
    ]
