"""A list with one row for each patient, as counts.

The list is personal data. No cell of it reaches a fact or a note.
"""

from collections import Counter
from math import comb
from typing import Final

from core.messages import Message, UserError
from data.readers.ages import UNKNOWN_AGE
from data.readers.own.columns import PERIODS
from data.readers.own.facts import Fact, Source
from data.readers.own.lists.columns import PatientColumns
from data.readers.own.lists.labels import PatientLabels
from data.readers.own.lists.rows import PatientRows, other_dates
from data.readers.own.patient_cells import (
    bands_of,
    in_cells,
    is_counted,
)
from data.readers.own.rows import Body
from data.readers.own.sums import part_of_year, relapses_not_apart
from data.readers.own.tally import Tally
from data.readers.own.titles import Title
from data.readers.records import assumed_year, no_country, no_year
from data.readers.values import Options
from data.readers.wording.labels import CASES, Label, describe
from data.readers.wording.periods import WHOLE_YEAR, in_words, is_far_off

_FIRST_YEAR: Final = 1985
_CHANCE: Final = 0.001
"""Months without a patient are taken as missing if chance would so seldom leave them empty."""


class PatientFacts:
    def __init__(self, body: Body, options: Options) -> None:
        self.body, self.grid, self.options = body, body.grid, options
        self.lacks_year = False
        self.title = Title()
        self._file = self.grid.sheet.label
        self._tally = Tally()

    def read(self) -> list[Fact]:
        body, grid, options = self.body, self.grid, self.options
        years = Title.of(body.titles, (), grid.sheet.name).years
        columns = PatientColumns(grid, options.year or max(years, default=options.usual_year or 0))
        rows = PatientRows(body, columns, self._tally)
        if not rows.counts and not grid.findings.problems:
            raise UserError(
                Message("{file} has headings but no rows. Add the data.", file=self._file)
            )
        self.title = Title.of(body.titles, body.footnotes, grid.sheet.name, private=True)
        self.title.check_measure(self._file)
        if "sex" not in grid:
            self.title.take_sex(grid.sheet, grid.findings)
        self._refuse_subheadings()
        patients = PatientLabels(rows, options).patients(columns.used, self.title.label.sex)
        if grid.findings.problems:
            return []
        self._check_places(patients)
        self._check_histories(patients)
        facts = self._facts(self._dated(patients, columns.used), self.title)
        self._tally.remarks += body.not_data
        self._tally.tell(self._file, grid.findings)
        return facts

    def _refuse_subheadings(self) -> None:
        for row, text in self.body.subheadings.items():
            label = describe(text, prose=True)
            if not label.unread and (label.history or (label.year and "year" not in self.grid)):
                raise UserError(
                    Message(
                        "{file}, row {row}: a subheading divides the list by year or kind of "
                        "case. Put that in a column.",
                        file=self._file,
                        row=row,
                    )
                )

    def _check_histories(self, patients: Counter[Label]) -> None:
        kinds = {kind for label in patients for kind in label.history}
        if "relapse" in kinds or all(map(is_counted, patients)):
            return
        told = any(describe(word).history for _, word in self.grid.sheet.reading.values)
        if "retreated" in kinds and not told:
            raise UserError(relapses_not_apart(self._file))
        self.grid.findings.warn(
            Message(
                "{file} lists no relapses. They count too: check that they are not among the "
                "previously treated patients who were left out.",
                file=self._file,
            )
        )

    def _dated(self, patients: Counter[Label], used: list[int]) -> Counter[Label]:
        """Where the list gives years, none is assumed for a row that lacks one."""
        dated = Counter({label: count for label, count in patients.items() if label.year})
        if not dated:
            return patients
        index = next(i for i in used if self.grid.names[i] in PERIODS)
        # Another calendar, as in Nepal, or days that were taken for years, as in Jan-30.
        strays = sum(n for x, n in dated.items() if x.year < _FIRST_YEAR or is_far_off(x.year))
        if strays == dated.total() or strays > max(dated.total() / 15, 2):
            raise UserError(other_dates(self.grid, index))
        self._tally.undated = patients.total() - dated.total()
        if self._tally.undated > max(patients.total() / 10, 1):
            raise UserError(
                Message(
                    '{file}: too many rows have nothing under "{column}": {count:exact}. Fill '
                    "them in, or use another column for the date.",
                    file=self._file,
                    column=self.grid.heading(index),
                    count=self._tally.undated,
                )
            )
        return dated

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
        areas = [
            i for i, name in enumerate(grid.names) if name == "area" or grid.given[i] == "place"
        ]
        if areas and not grid.sheet.lines and not (grid.given[areas[0]] and min(patients).country):
            index, rows = areas[0], grid.sheet.rows[grid.header_index + 1 :]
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
        # A missing period is one stretch. Scattered gaps can arise by chance in many ways.
        stretches = sum(month % 12 + 1 not in months for month in months)
        ways = comb(12, len(months)) if stretches > 1 else 1
        if ways * (len(months) / 12) ** patients.total() < _CHANCE or months == title.months:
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

    def _facts(self, patients: Counter[Label], title: Title) -> list[Fact]:
        default = Label(
            history=title.label.history, area=title.label.area, months=title.label.months
        )
        if not all(label.country for label in patients):
            default = default._replace(country=title.country(self._file, self.options))
            if not default.country:
                raise UserError(no_country(self._file))
        if not all(label.year for label in patients):
            year = title.settle_year(self._file, self.options, self.grid.findings)
            if not year:
                raise UserError(no_year(self._file))
            default, self.lacks_year = default._replace(year=year), True
            if year not in title.years:
                self.grid.findings.notes.append(assumed_year(self._file, year))
        age = next(i for i, name in enumerate(self.grid.names) if name.startswith("age"))
        source = Source(self._file, self.grid.header_index + 1, self.grid.heading(age))
        reports: dict[Label, Counter[Label]] = {}
        for label, count in patients.items():
            label = label.over(default)
            report = Label(CASES, year=label.year, country=label.country, area=label.area)
            reports.setdefault(report, Counter())[label] += count
        for report, counts in reports.items():
            self._check_months(report, counts, title.label, source)
            bands = bands_of(counts)
            for label, count in counts.items():
                self._tally.add(
                    count, is_counted(label), bands[label.age] == UNKNOWN_AGE != label.age
                )
        return [
            Fact(label, float(count), source)
            for report, counts in reports.items()
            for label, count in in_cells(report, counts, title.label).items()
        ]
