"""A list with one row for each patient, as counts.

The list is personal data. No cell of it reaches a fact or a note. A question may name an unknown
word of a column that is in use, but not its row.
"""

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
from data.readers.ages import UNKNOWN_AGE, unit_of_age
from data.readers.own.columns import PERIODS
from data.readers.own.dates import Speller, speller
from data.readers.own.facts import Fact, Source
from data.readers.own.meanings import (
    SMALL_AGES,
    Read,
    ask_column,
    ask_words,
    in_known_words,
    read_cells,
)
from data.readers.own.patient_cells import (
    age_of,
    bands_of,
    dates_of,
    in_cells,
    is_counted,
    is_one,
    is_total,
    month_of,
    year_in,
)
from data.readers.own.patient_columns import PatientColumns
from data.readers.own.repeats import Repeats
from data.readers.own.roles import sample
from data.readers.own.rows import Body
from data.readers.own.sums import part_of_year, relapses_not_apart
from data.readers.own.tally import Tally
from data.readers.own.titles import Title
from data.readers.reading.account import flag
from data.readers.records import assumed_year, no_country, no_year
from data.readers.text import Cell, as_written, is_blank, is_formula_error, quoted
from data.readers.values import Options
from data.readers.wording.headings import is_figure
from data.readers.wording.labels import CASES, Label, describe
from data.readers.wording.periods import WHOLE_YEAR, in_words

Key: TypeAlias = tuple[Cell, ...]
"""A row's cells in the columns that are used."""

_BATCH: Final = 250
"""Rows handled at once. More would set off the garbage collector."""
_CHANCE: Final = 0.001
"""Months without a patient are taken as missing if chance would so seldom leave them empty."""
_MOST_WORDS: Final = 30
"""A column with more unknown words than this holds something else, such as names."""
_UNREADABLE: Final = Message(
    "This cell cannot be read. A list of patients needs each one's sex, age in years, "
    "and year or date, and may say New or Relapse. Its cells are not shown here."
)


class PatientFacts:
    def __init__(self, body: Body, options: Options) -> None:
        self.body, self.grid, self.options = body, body.grid, options
        self.lacks_year = False
        self.title = Title()
        self._file = self.grid.sheet.label
        self._tally = Tally()
        self._first_rows: dict[Key, int] = {}
        self._spellers: dict[int, Speller] = {}

    def read(self) -> list[Fact]:
        body, grid, options = self.body, self.grid, self.options
        years = Title.of(body.titles, (), grid.sheet.name).years
        columns = PatientColumns(grid, options.year or max(years, default=options.usual_year or 0))
        self._spellers = self._spell_dates(columns)
        counts = self._count(columns)
        if not counts and not grid.findings.problems:
            raise UserError(
                Message("{file} has headings but no rows. Add the data.", file=self._file)
            )
        self.title = Title.of(body.titles, body.footnotes, grid.sheet.name, private=True)
        self.title.check_measure(self._file)
        if "sex" not in grid:
            self.title.take_sex(grid.sheet, grid.findings)
        self._refuse_subheadings()
        patients = self._patients(columns.used, counts)
        if grid.findings.problems:
            return []
        self._check_places(patients)
        self._check_histories(patients)
        facts = self._facts(self._dated(patients, columns.used), self.title)
        self._tally.remarks += body.not_data
        self._tally.tell(self._file, grid.findings)
        return facts

    def _spell_dates(self, columns: PatientColumns) -> dict[int, Speller]:
        spellers = {}
        for index in (i for i in columns.used if self.grid.names[i] in ("date", "year")):
            spell = speller(set(sample(self.grid, index)), columns.year or date.today().year)
            if spell is None:
                raise UserError(self._other_dates(index))
            spellers[index] = spell
        return spellers

    def _count(self, columns: PatientColumns) -> Counter[Key]:
        grid, sheet, used, identifier = self.grid, self.grid.sheet, columns.used, columns.identifier
        repeats = None if identifier is None else Repeats(identifier, columns.running(identifier))
        first_rows, firsts = self._first_rows, array("i")  # of each row, the first with its key
        dates = (index for index in used if grid.names[index] == "date")
        months = {i: lru_cache(100_000)(partial(self._month, self._spellers[i])) for i in dates}
        first, totals = used[0], {"Total", "TOTAL", "total"}
        numbered = self.body.rows(sheet.all_rows() if sheet.lines else None)
        while read := dict(islice(numbered, _BATCH)):
            batch = {
                number: row
                for number, row in read.items()
                if not ((row[first] == "" or row[0] in totals) and is_total(row, grid))
            }
            self._tally.remarks += len(read) - len(batch)
            if not batch:
                continue
            cells: list[Iterable[Cell]] = list(zip(*batch.values(), strict=True))
            if repeats:
                repeats.add(cells)
            for index, month in months.items():  # so that there are few keys, however long the list
                cells[index] = map(month, cells[index])
            keys = zip(*(cells[index] for index in used), strict=True)
            firsts.extend(map(first_rows.setdefault, keys, batch))
        rows = np.frombuffer(firsts, np.intc)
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
        return Counter({key: found[row] for key, row in self._first_rows.items() if row in found})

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

    def _patients(self, used: list[int], counts: Counter[Key]) -> Counter[Label]:
        read = []
        for at, index in enumerate(used):
            cells = Counter[Cell]()
            for key, count in counts.items():
                cells[key[at]] += count
            read.append(self._labels(index, list(cells)))
            self._ask(index, at, cells, read[-1])
        if self.grid.findings.problems:
            return Counter()
        names = [self.grid.names[index] for index in used]
        unit = names.index("age_unit") if "age_unit" in names else None
        age = next(at for at, name in enumerate(names) if name.startswith("age"))
        otherwise = Label(sex=self.title.label.sex or "u", age=UNKNOWN_AGE)
        patients: Counter[Label] = Counter()
        for key, count in counts.items():
            found = [labels[cell] for labels, cell in zip(read, key, strict=False)]
            if unit is not None and isinstance(of := found[unit], Label):
                found[unit] = Label()
                if of.word and as_written(key[age]).isdecimal():
                    found[age] = age_of(f"{as_written(key[age])} {of.word}", False) or _UNREADABLE
            label = Label(CASES)
            for index, part in zip(used, found, strict=True):
                if isinstance(part, Label):
                    label = label.over(part)
                else:
                    self._refuse_row(key, index)
            patients[label.over(otherwise)] += count
        return patients

    def _labels(self, index: int, cells: list[Cell]) -> Read:
        """A blank says nothing, and so leaves the matter to the next column."""
        name = self.grid.names[index]
        blank: Read = {c: Label() for c in cells if is_blank(c) or is_formula_error(c)}
        filled = [cell for cell in cells if cell not in blank]
        if name == "year":  # also that of a date, however it is written
            years = {c: _year_of(self._spellers[index](c)) for c in filled if not is_figure(c)}
            blank |= {cell: Label(year=year) for cell, year in years.items() if year}
            filled = [cell for cell in filled if cell not in blank]
        if name in ("sex", "history", "year", "quarter", "month", "period"):
            return blank | {
                cell: _of_one_patient(name, label) if isinstance(label, Label) else label
                for cell, label in read_cells(self.grid, index, filled).items()
            }
        if name.startswith("age"):
            said = in_known_words(self.grid, index, filled)
            return blank | {cell: self._age(name, cell, text) for cell, text in said.items()}
        if name == "date":
            return blank | _dates(filled)
        if not name:
            return {cell: Label() if is_one(cell) else _UNREADABLE for cell in cells}
        said = {cell: self.grid.sheet.reading.said(cell, "place") for cell in cells}
        if name in ("location", "unit_of_place"):
            codes = set(map(self.options.countries.find, said.values()))
            return dict.fromkeys(cells, Label(country=codes.pop() if len(codes) == 1 else ""))
        return {cell: self._country(text) or _UNREADABLE for cell, text in said.items()}

    def _age(self, name: str, cell: Cell, said: Cell) -> Label | Message:
        if name == "age_unit":
            text = Message(
                '"{value}" is not a unit of age. Write years, months or days.', value=quoted(cell)
            )
            return Label(word=unit) if (unit := unit_of_age(said)) else text
        if name in SMALL_AGES and is_figure(said):
            if name == "age_days" and re.fullmatch(r"\d\d?[,.]\d{3}", as_written(said)):
                return _UNREADABLE  # thousands, or a fraction
            said = f"{as_written(said)} {name.removeprefix('age_')}"
        if label := age_of(said, name in SMALL_AGES):
            return label
        if "age_unit" in self.grid and as_written(cell).isdecimal():
            return _UNREADABLE  # unless its unit makes it an age
        return Message('"{value}" is not an age. Write it like 34 or 25-34.', value=quoted(cell))

    def _ask(self, index: int, at: int, cells: Counter[Cell], read: Read) -> None:
        """Words are named without their rows, and anything else by its row alone."""
        grid, name = self.grid, self.grid.names[index]
        causes = {cell: why for cell, why in read.items() if isinstance(why, Message)}
        if name == "age" and "age_unit" in grid:
            causes = {cell: why for cell, why in causes.items() if why is not _UNREADABLE}
        words = {
            cell: why
            for cell, why in causes.items()
            if why is not _UNREADABLE and _may_be_named(name, cell, cells[cell])
        }
        unreadable = sum(cells[cell] for cell in causes if cell not in words)
        if name == "date" and unreadable > max(cells.total() / 2, 5):
            grid.findings.problems.append(self._other_dates(index))
            return
        once = sum(cells[cell] == 1 for cell in causes)
        kinds = {re.sub("[0-9]+", "", str(cell)) for cell in causes}
        if len(kinds) > _MOST_WORDS or (len(kinds) > 5 and once > cells.total() / 2):
            grid.findings.problems.append(ask_column(grid, index))
            return
        if name == "date":
            words = {re.sub(r"^\?|[0\W_]", "", str(cell)): why for cell, why in words.items()}
            causes = {cell: why for cell, why in causes.items() if why is _UNREADABLE}
        grid.findings.problems += [
            Message(
                "{file}, {column}: {cause}", file=self._file, column=grid.heading(index), cause=q
            )
            for q in ask_words(grid, index, words).values()
        ]
        for key in self._first_rows if causes.keys() - words.keys() else ():
            if key[at] in causes and key[at] not in words:
                self._refuse_row(key, index)

    def _other_dates(self, index: int) -> Message:
        return Message(
            '{file}: the dates under "{column}" cannot be read. Write them like 2023-01-31, in '
            "the Gregorian calendar; or, if all are of one year, leave them out ({flag}).",
            file=self._file,
            column=self.grid.heading(index),
            flag=flag("column", self.grid.written(index), "ignore"),
        )

    def _refuse_row(self, key: Key, index: int) -> None:
        if len(problems := self.grid.findings.problems) < 1000:
            source = Source(self._file, self._first_rows[key], self.grid.heading(index))
            problems.append(source.refusal(_UNREADABLE))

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
        if min(label.year for label in dated) > date.today().year + 10:  # as in Nepal
            raise UserError(self._other_dates(index))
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


def _of_one_patient(name: str, label: Label) -> Label | Message:
    if name == "history":
        return Label(history=label.history)
    return _UNREADABLE if label.total else label


def _year_of(cell: Cell) -> int:
    """Of a day or a week. A month or a quarter says more, and a fiscal year something else."""
    day_or_week = re.search(r"(\d+\D+){2}\d|\d{4}-?W\d", as_written(cell))
    return year_in(cell) if day_or_week else 0


def _dates(cells: list[Cell]) -> Read:
    """From what `_month` gave."""
    days = dates_of(cell for cell in cells if not str(cell).startswith("?"))
    read: Read = {cell: label or _UNREADABLE for cell, label in days.items()}
    for cell in (cell for cell in cells if cell not in read):
        label, found = describe(str(cell)[1:]), re.findall(r"[^\W\d_]+", str(cell))
        if label.year > 0:
            read[cell] = Label(year=label.year, months=label.months)
        elif len(found) == 1 and "0" in str(cell):
            read[cell] = Message('"{value}" is not a month.', value=quoted(found[0]))
        else:
            read[cell] = _UNREADABLE
    return read


def _may_be_named(name: str, cell: Cell, count: int) -> bool:
    """A name or a telephone number may have slipped into the column."""
    text = as_written(cell)
    if len(text) > 60 or (name not in ("year", "period") and re.search(r"(\d\D?){5}", text)):
        return False
    if name in ("age", *SMALL_AGES):
        return count > 1 or bool(re.search("[0-9]", text))
    return count > 1 or name != "sex" or " " not in text
