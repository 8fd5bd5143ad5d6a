"""One pass over a list, which counts its rows by the cells that matter."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable
from datetime import date
from functools import lru_cache, partial
from itertools import islice
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from core.messages import Message, UserError
from data.readers.grid import Grid
from data.readers.own.dates import Speller, speller
from data.readers.own.lists.columns import PatientColumns
from data.readers.own.lists.repeats import Repeats
from data.readers.own.meanings import (
    ask_column,
)
from data.readers.own.patient_cells import (
    is_total,
    month_of,
)
from data.readers.own.roles import sample
from data.readers.own.rows import Body
from data.readers.own.tally import Tally
from data.readers.reading.account import flag
from data.readers.text import Cell, as_written, is_blank, is_formula_error
from data.readers.wording.labels import describe

Key: TypeAlias = tuple[Cell, ...]
"""A row's cells in the columns that are used."""
_BATCH: Final = 64
"""Rows handled at once. More are slower, since they outgrow the processor's cache."""


class PatientRows:
    def __init__(self, body: Body, columns: PatientColumns, tally: Tally) -> None:
        self.body, self.grid, self._tally = body, body.grid, tally
        self.first_rows: dict[Key, int] = {}
        self.spellers = self._spell_dates(columns)
        self.counts = self._count(columns)

    def _spell_dates(self, columns: PatientColumns) -> dict[int, Speller]:
        grid, spellers = self.grid, {}
        for index in (i for i in columns.used if grid.names[i] in ("date", "year")):
            cells = {grid.sheet.reading.said(cell, "date") for cell in set(sample(grid, index))}
            doubt = Message(
                '{file}: short dates under "{column}" were read with the year last. If it comes '
                "first, write them like 2023-01-31.",
                file=grid.sheet.label,
                column=grid.heading(index),
            )
            year = columns.year or date.today().year
            if spell := speller(cells, year, partial(grid.findings.warn, doubt)):
                spellers[index] = spell
            elif grid.names[index] == "date":
                raise UserError(other_dates(grid, index))
        return spellers

    def _count(self, columns: PatientColumns) -> Counter[Key]:
        grid, sheet, used, identifier = self.grid, self.grid.sheet, columns.used, columns.identifier
        repeats = None if identifier is None else Repeats(identifier, columns.running(identifier))
        first_rows, firsts = self.first_rows, array("i")  # of each row, the first with its key
        dates = (index for index in used if grid.names[index] == "date")
        months = {i: lru_cache(100_000)(partial(self._month, self.spellers[i])) for i in dates}
        first, totals = used[0], {"Total", "TOTAL", "total"}
        numbered = self.body.rows(sheet.all_rows() if sheet.lines else None)
        while batch := dict(islice(numbered, _BATCH)):
            cells: list[Iterable[Cell]] = list(zip(*batch.values(), strict=True))
            if "" in cells[first] or not totals.isdisjoint(cells[0]):
                for number, row in list(batch.items()):
                    if (row[first] == "" or row[0] in totals) and is_total(row, grid):
                        self._tally.remarks += 1
                        del batch[number]
                if not batch:
                    continue
                cells = list(zip(*batch.values(), strict=True))
            if repeats:
                repeats.add(cells)
            for index, month in months.items():  # so that there are few keys, however long the list
                cells[index] = map(month, cells[index])
            keys = zip(*(cells[index] for index in used), strict=True)
            firsts.fromlist(list(map(first_rows.setdefault, keys, batch)))
        rows = np.frombuffer(firsts, np.intc)
        if "sex" in grid and firsts:
            last = next(key for key, row in first_rows.items() if row == firsts[-1])
            self._tally.ends_sexless = not as_written(last[0])
        again, shared = repeats.found() if repeats else (np.zeros(len(rows), bool), 0)
        counts, repeated = self._by_key(rows[~again]), self._by_key(rows[again])
        doubtful = repeated.total() > counts.total() / 10
        if identifier is None or not doubtful or grid.given[identifier]:
            self._tally.repeated = repeated.total()
            self._tally.shared = shared
            return counts
        if columns.tells_rows_apart(identifier):
            grid.findings.problems.append(ask_column(grid, identifier, "id"))
        else:  # then the column does not identify anyone
            del grid.uses[identifier]
        return counts + repeated

    def _by_key(self, firsts: NDArray[np.intc]) -> Counter[Key]:
        rows, counts = np.unique(firsts, return_counts=True)
        found = dict(zip(rows.tolist(), counts.tolist(), strict=True))
        return Counter({key: found[row] for key, row in self.first_rows.items() if row in found})

    def _month(self, spell: Speller, cell: Cell) -> str:
        """What is no date keeps its words, which may be asked about, but not its day."""
        said = self.grid.sheet.reading.said(cell, "date")
        if is_blank(said) or is_formula_error(said):
            return ""
        if month := month_of(spell(said)):
            return month
        if week := re.fullmatch(r"(\d{4})-?W\d\d?", as_written(said)):
            return "?" + week[1]
        whole = (label := describe(said)).year > 0 and not label.unread
        return "?" + (as_written(said) if whole else re.sub("[0-9]+", "0", as_written(cell)))


def other_dates(grid: Grid, index: int) -> Message:
    return Message(
        '{file}: the dates under "{column}" cannot be read. Write them like 2023-01-31, in '
        "the Gregorian calendar; or, if all are of one year, leave them out ({flag}).",
        file=grid.sheet.label,
        column=grid.heading(index),
        flag=flag("column", grid.written(index), "ignore"),
    )
