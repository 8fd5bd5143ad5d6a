"""Which columns of a list of patients matter. An unknown one is judged by what it holds."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Final

from core.messages import Message
from data.readers.grid import Grid
from data.readers.own.lists.ages import age_columns
from data.readers.own.lists.histories import (
    doubt_other_people,
    doubt_unknown_kinds,
    history_columns,
)
from data.readers.own.lists.periods import period_columns
from data.readers.own.lists.samples import Samples
from data.readers.own.meanings import key_labels, role_of
from data.readers.own.patient_cells import age_of, identifier_column, is_one
from data.readers.own.roles import counts_rows
from data.readers.reading.account import USES, flag
from data.readers.text import Cell, as_written
from data.readers.wording.labels import NOT_COUNTS, Label, describe

_COUNTRIES: Final = ("iso3", "iso2", "country", "location", "unit_of_place")
_USES: Final = {
    "age_months": Message("age in months"),
    "age_weeks": Message("age in weeks"),
    "age_days": Message("age in days"),
    "age_unit": Message("unit of age"),
}


@dataclass
class PatientColumns:
    grid: Grid
    year: int
    """The one that would be assumed, if the list named none."""
    used: list[int] = field(default_factory=list)
    """Those whose cells decide where a patient is counted, the most trusted first."""
    identifier: int | None = None

    def __post_init__(self) -> None:
        grid = self.grid
        self._samples = Samples(grid, self.year)
        self._require("sex", Message("Sex"), needed=not grid.sheet.reading.sex)
        ages = age_columns(self._samples)
        self._require("age", Message("Age"), needed=not ages)
        grid.findings.raise_problems()
        self.used = [*self._samples.named("sex")[:1], *ages]
        self.used += period_columns(self._samples)
        self.used += self._samples.named(*_COUNTRIES)[:1]
        self.used += history_columns(self._samples)
        self.used += self._ones()
        self.identifier = self._identifier()
        for index in (*self.used, *self._samples.named("site")):
            name = "place" if grid.names[index] in _COUNTRIES else grid.names[index] or "count"
            grid.uses.setdefault(index, _USES.get(name) or USES[role_of(name)])
        if self.identifier is not None:
            grid.uses.setdefault(self.identifier, USES["id"])
        doubt_other_people(self._samples)
        doubt_unknown_kinds(self._samples)
        if self.identifier is None:
            self._doubt_identical_rows()

    def _require(self, name: str, heading: Message, needed: bool) -> None:
        grid = self.grid
        if name in grid or not needed:
            return
        fitting = [
            i for i in self._samples.unknown() if _could_be(name, self._samples.filled(i, name))
        ]
        grid.findings.problems.append(
            Message(
                '{file} looks like a list of patients, but has no column "{column}". Say which '
                "one holds it ({flag}), or add it.",
                file=grid.sheet.label,
                column=heading,
                flag=flag(
                    "column", grid.written(*fitting) if len(fitting) == 1 else "HEADING", name
                ),
            )
        )

    def _ones(self) -> list[int]:
        """Columns of cases, in which each patient must count as one."""
        return [
            index
            for index in self._samples.named("")
            if index not in self.grid.uses and any(map(is_one, self._samples.filled(index)))
            if self.grid.given[index] or _names_cases(describe(self.grid.headings[index]))
        ]

    def _identifier(self) -> int | None:
        """One that numbers the rows tells no repeat, so it serves only where there is no other."""
        found = [*self._samples.named("id"), identifier_column(self.grid)]
        coded = [
            i for i in self._samples.unknown() if i not in self.used and self._holds_numbers(i)
        ]
        found += sorted(coded, key=lambda index: "code" not in self._samples.terms(index))
        known = [index for index in found if index is not None]
        proper = (i for i in known if self.grid.given[i] or not counts_rows(self._samples.cells[i]))
        return next(proper, next(iter(known), None))

    def _holds_numbers(self, index: int) -> bool:
        """Patients' numbers: codes or a sequence, and another for each different row."""
        cells = self._samples.filled(index)
        texts = list(map(as_written, cells))
        if len(cells) < max(5, 0.4 * len(self._samples.cells[index])) or self._samples.years(index):
            return False
        headed = self.grid.names[index] in ("code", "person")
        numbers = [text for text in texts if re.search("[0-9]", text)]
        coded = sum(headed or (len(t) > 3 and not re.search("[ .,]", t)) for t in numbers)
        shapes = {re.sub("[0-9]+", "0", text) for text in numbers}
        if len(shapes) == 1 and re.fullmatch(r"[A-Z]{1,5} 0\S*|(0[ ./-]){2,}0", shapes.pop()):
            coded = len(numbers)  # TB 017, or 123.456.789-00
        codes = coded >= 0.9 * len(texts)
        return (codes or counts_rows(texts)) and self.tells_rows_apart(index)

    def tells_rows_apart(self, index: int) -> bool:
        running = self.running(index)
        others = [cells for at, cells in enumerate(self._samples.cells) if at not in running]
        return len(self._samples.filled(index)) >= 0.8 * len(set(zip(*others, strict=True)))

    def running(self, identifier: int | None) -> list[int]:
        """Other columns that number the rows, and so differ even where a row is repeated."""
        return [
            index
            for index, cells in enumerate(self._samples.cells)
            if index not in (identifier, *self.used) and cells and as_written(cells[0]) in "01"
            if counts_rows(cells)
        ]

    def _doubt_identical_rows(self) -> None:
        """Without patients' numbers they count, but a name or the like makes them improbable."""
        rows = len(set(zip(*self._samples.cells, strict=True)))
        telling = [
            i
            for i in self._samples.unknown()
            if len(self._samples.filled(i)) >= max(0.95 * rows, 10)
        ]
        if telling and rows < len(self.grid.first_rows):
            self.grid.findings.warn(
                Message(
                    '{file}: some rows are identical, and each was counted. If "{column}" tells '
                    "patients apart, say so ({flag}), and they will be counted once.",
                    file=self.grid.sheet.label,
                    column=self.grid.heading(telling[0]),
                    flag=flag("column", self.grid.written(telling[0]), "id"),
                )
            )


def _could_be(name: str, cells: Counter[Cell]) -> bool:
    if name == "age":
        return (
            len(cells) > 2 and not counts_rows(list(cells)) and all(age_of(c, False) for c in cells)
        )
    return len(cells) < 5 and all(isinstance(x, Label) for x in key_labels(name, [*cells]).values())


def _names_cases(label: Label) -> bool:
    return bool(label.measure) and not (
        label.unread or label.measure in NOT_COUNTS or label.history or label.site
    )
