"""A list with one row for each patient, as counts.

The list is personal data. No cell of it reaches a fact, a note or a message, not even one that
cannot be read: a stray separator may have put a name there.
"""

import re
from collections import Counter
from operator import itemgetter
from typing import Final

from core.messages import Message, UserError
from data.readers.own.columns import PERIODS, key_labels
from data.readers.own.facts import Fact, Source
from data.readers.own.patient_cells import (
    age_of,
    dates_of,
    identifier_column,
    in_cells,
    is_one,
    is_total,
    kinds_of,
    month_of,
)
from data.readers.own.rows import Body
from data.readers.own.sums import part_of_year
from data.readers.own.titles import Title
from data.readers.records import assumed_year, no_country, no_year
from data.readers.text import Cell, is_blank, unaccented, words
from data.readers.values import Options
from data.readers.wording.labels import (
    CASES,
    NOT_COUNTS,
    Label,
    describe,
)
from data.readers.wording.periods import WHOLE_YEAR, in_words
from data.readers.wording.terms import IN_MONTHS

_NOTIFIED_ON = re.compile("notif|regist|declar|регистр|учет")
_CHANCE: Final = 0.001
"""Months without a patient are taken as missing if chance would so seldom leave them empty."""


class PatientFacts:
    def __init__(self, body: Body, options: Options) -> None:
        self.body, self.grid, self.options = body, body.grid, options
        self.lacks_year = False
        self._file = self.grid.sheet.label
        self._left_out = 0

    def read(self) -> list[Fact]:
        grid, used = self.grid, self._columns()
        counts, first_rows = self._count(used)
        if not counts and not grid.findings.problems:
            raise UserError(
                Message("{file} has headings but no rows. Add the data.", file=self._file)
            )
        title = Title.of(self.body.titles, self.body.footnotes, grid.sheet.name, private=True)
        title.check_measure(self._file)
        read = [self._labels(index, {key[at] for key in counts}) for at, index in enumerate(used)]
        patients: Counter[Label] = Counter()
        for key, count in counts.items():
            label = Label(CASES)
            for index, labels, cell in zip(used, read, key, strict=True):
                if (found := labels[cell]) is not None:
                    label = label.over(found)
                elif len(grid.findings.problems) < 1000:
                    grid.findings.problems.append(self._unreadable(first_rows[key], index))
            patients[label] += count
        if grid.findings.problems:
            return []
        self._check_places(patients)
        facts = self._facts(patients, title)
        grid.findings.notes.append(
            Message(
                "{file} was read as a list of patients: {count:exact}. Only their numbers by age "
                "and sex are kept.",
                file=self._file,
                count=patients.total(),
            )
        )
        return facts

    def _columns(self) -> list[int]:
        grid = self.grid

        def named(*names: str) -> list[int]:
            return [i for name in names for i, own in enumerate(grid.names) if own == name]

        for name, heading in (("sex", Message("Sex")), ("age", Message("Age"))):
            if name not in grid:
                raise UserError(
                    Message(
                        '{file} looks like a list of patients, but has no column "{column}". '
                        "Add it, or check its heading.",
                        file=self._file,
                        column=heading,
                    )
                )
        dates = named("date")
        dates = [i for i in dates if _NOTIFIED_ON.search(unaccented(grid.headings[i]))] or dates
        periods = named(*PERIODS[:-1])
        if any(name in grid for name in PERIODS[1:-1]) and "year" in grid:
            dates = []
        ones = [
            i
            for i in named("")
            if (label := describe(grid.headings[i])).measure
            and not (label.unread or label.measure in NOT_COUNTS or label.history or label.site)
        ]
        for index in named(""):
            if {"age", "unit"} <= set(words(grid.headings[index])):
                raise UserError(self._unreadable(grid.header_index + 1, index))
        country = named("iso3", "iso2", "country")[:1] or named("location", "unit_of_place")[:1]
        kinds = named("kind", "indicator")
        return [*named("sex")[:1], *named("age")[:1], *periods, *dates[:1], *country, *kinds, *ones]

    def _count(
        self, used: list[int]
    ) -> tuple[Counter[tuple[Cell, ...]], dict[tuple[Cell, ...], int]]:
        sheet, pick = self.grid.sheet, itemgetter(*used)
        identifier = identifier_column(self.grid)
        counts: Counter[tuple[Cell, ...]] = Counter()
        repeated: Counter[tuple[Cell, ...]] = Counter()
        first_rows, seen = {}, set()
        dates = [i for i in used if self.grid.names[i] == "date"]
        months: dict[Cell, Cell] = {}
        sex, totals = used[0], ("Total", "TOTAL", "total")
        for number, row in self.body.rows(sheet.all_rows() if sheet.lines else None):
            if (row[sex] == "" or row[0] in totals) and is_total(row, self.grid):
                continue
            again = False
            if identifier is not None and row[identifier] != "":
                again = (mark := hash(tuple(row))) in seen
                seen.add(mark)
            for index in dates:  # so that there are few keys, however long the list
                if (month := months.get(cell := row[index])) is None:
                    months = months if len(months) < 100_000 else {}
                    month = months[cell] = month_of(cell)
                row[index] = month
            key = pick(row)
            if key not in first_rows:
                first_rows[key] = number
            (repeated if again else counts)[key] += 1
        if repeated.total() > counts.total() / 10:  # then the column does not identify anyone
            counts += repeated
        elif repeated:
            self.grid.findings.warn(
                Message(
                    "{file}: rows that repeat another exactly, with the same patient's number, "
                    "were counted once: {count:exact}.",
                    file=self._file,
                    count=repeated.total(),
                )
            )
        return counts, first_rows

    def _labels(self, index: int, cells: set[Cell]) -> dict[Cell, Label | None]:
        """None for a cell that cannot be read."""
        name = self.grid.names[index]
        if name == "date":
            return dates_of(cells)
        if name == "age":
            young = bool(IN_MONTHS.search(unaccented(self.grid.headings[index])))
            return {cell: age_of(cell, young) for cell in cells}
        if name in ("sex", *PERIODS):
            labels: dict[Cell, Label | None] = {}
            for cell, label in key_labels(name, list(cells)).items():
                known = isinstance(label, Label) and not label.total and not is_blank(cell)
                labels[cell] = label if isinstance(label, Label) and known else None
            return labels | {c: Label(sex="u") for c in cells if name == "sex" and is_blank(c)}
        if name in ("kind", "indicator"):
            return kinds_of(cells)
        if not name:
            figures = any(map(is_one, cells))
            return {c: Label() if is_one(c) or not figures else None for c in cells}
        if name in ("location", "unit_of_place"):
            codes = {self.options.countries.find(cell) for cell in cells}
            return dict.fromkeys(cells, Label(country=codes.pop() if len(codes) == 1 else ""))
        return {cell: self._country(cell) for cell in cells}

    def _country(self, cell: Cell) -> Label | None:
        try:
            return Label(country=self.options.countries.code(cell))
        except UserError:
            return None

    def _check_places(self, patients: Counter[Label]) -> None:
        grid = self.grid
        if self.options.country and len({label.country for label in patients}) > 1:
            raise UserError(
                Message(
                    "{file} lists patients of several countries, but one was chosen. If that "
                    "column says where they come from, delete it.",
                    file=self._file,
                )
            )
        if "area" in grid and not grid.sheet.lines:
            index, rows = grid.names.index("area"), grid.sheet.rows[grid.header_index + 1 :]
            if len({row[index] for row in rows if len(row) > index} - {""}) == 1:
                grid.findings.warn(
                    Message(
                        "{file}: all the patients are from one district. Check that the list "
                        "covers the whole country.",
                        file=self._file,
                    )
                )

    def _check_months(
        self, report: Label, patients: Counter[Label], title: Label, source: Source
    ) -> None:
        months = frozenset().union(*(label.months or WHOLE_YEAR for label in patients))
        if months == WHOLE_YEAR:
            return
        if (len(months) / 12) ** patients.total() < _CHANCE or months == title.months:
            raise UserError(part_of_year(source, report.country, report.year, months))
        self.grid.findings.warn(
            Message(
                "{file} has no patients in {year} for: {missing}. Check that the list covers the "
                "whole year.",
                file=self._file,
                year=report.year,
                missing=in_words(WHOLE_YEAR - months),
            )
        )

    def _unreadable(self, row: int, index: int) -> Message:
        cause = Message(
            "This cell cannot be read. A list of patients needs each one's sex, age in years, "
            "and year or date, and may say New or Relapse. Its cells are not shown here."
        )
        return Source(self._file, row, self.grid.heading(index)).refusal(cause)

    def _facts(self, patients: Counter[Label], title: Title) -> list[Fact]:
        default = Label(
            history=title.label.history, area=title.label.area, months=title.label.months
        )
        if not all(label.country for label in patients):
            default = default._replace(country=title.country(self._file, self.options))
            if not default.country:
                raise UserError(no_country(self._file))
        if not all(label.year for label in patients):
            year = title.year(self._file, self.options, self.grid.findings.notes)
            if not year:
                raise UserError(no_year(self._file))
            default, self.lacks_year = default._replace(year=year), True
            if year not in title.years:
                self.grid.findings.notes.append(assumed_year(self._file, year))
        source = Source(
            self._file, self.grid.header_index + 1, self.grid.heading(self.grid.names.index("age"))
        )
        reports: dict[Label, Counter[Label]] = {}
        for label, count in patients.items():
            label = label.over(default)
            report = Label(CASES, year=label.year, country=label.country, area=label.area)
            reports.setdefault(report, Counter())[label] += count
        for report, counts in reports.items():
            self._check_months(report, counts, title.label, source)
        return [
            Fact(label, float(count), source)
            for report, counts in reports.items()
            for label, count in in_cells(report, counts, title.label).items()
        ]
