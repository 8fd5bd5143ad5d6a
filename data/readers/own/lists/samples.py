"""The first cells of each column of a list, by which its role is judged."""

from collections import Counter
from functools import cache

from data.readers.grid import Grid
from data.readers.own.columns import PERIODS
from data.readers.own.meanings import SMALL_AGES, ask_column
from data.readers.own.patient_cells import year_in
from data.readers.own.roles import counts_rows, sample
from data.readers.text import Cell, is_blank, unaccented
from data.readers.wording.headings import is_figure, terms_in


class Samples:
    def __init__(self, grid: Grid, year: int) -> None:
        self.grid = grid
        self.year = year
        """The one that would be assumed, if the list named none."""
        self.cells = [sample(grid, index) for index in range(len(grid.names))]
        self.filled = cache(self._count_filled)

    def named(self, *names: str) -> list[int]:
        """A column that a person chose comes before one that was proposed."""
        found = [i for name in names for i, own in enumerate(self.grid.names) if own == name]
        return sorted(found, key=lambda index: not self.grid.given[index])

    def unknown(self) -> list[int]:
        grid = self.grid
        taken = ("sex", "age", *SMALL_AGES, "age_unit", *PERIODS, "history")
        free = (i for i, name in enumerate(grid.names) if name not in taken and not grid.given[i])
        return [index for index in free if index not in grid.uses and self.filled(index)]

    def _count_filled(self, index: int, role: str = "") -> Counter[Cell]:
        if role and not self.grid.sheet.reading.values:
            return self.filled(index)
        counts, said = Counter[Cell](), self.grid.sheet.reading.said
        for cell, count in Counter(self.cells[index]).items():
            if not is_blank(cell):
                counts[said(cell, role)] += count
        return counts

    def ask(self, index: int, role: str) -> None:
        self.grid.findings.problems.append(ask_column(self.grid, index, role))

    def years(self, index: int) -> set[int]:
        """Those of a column that mostly holds dates."""
        cells = self.filled(index, "date")
        first = list(cells)[:20]
        dates = sum(bool(year_in(cell)) for cell in first)
        # Among numbers, some look like dates by chance.
        if 2 * dates <= len(first) or (all(map(is_figure, first)) and dates < 0.9 * len(first)):
            return set()
        numbered = self.grid.names[index] in ("code", "person") or counts_rows(first)
        if numbered and all(map(is_figure, first)) and "year" not in self.terms(index):
            return set()
        return set(map(year_in, cells)) - {0}

    def text(self, index: int) -> str:
        return unaccented(self.grid.headings[index])

    def terms(self, index: int) -> tuple[str, ...]:
        return terms_in(self.grid.headings[index])
