"""What the counted rows of a list say.

A question may name an unknown word of a column that is in use, but not its row.
"""

import re
from collections import Counter
from typing import Final

from core.messages import Message, UserError
from data.readers.ages import UNKNOWN_AGE, unit_of_age
from data.readers.own.facts import Source
from data.readers.own.lists.ages import numbers_groups
from data.readers.own.lists.histories import is_transfer
from data.readers.own.lists.rows import Key, PatientRows, other_dates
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
    dates_of,
    is_one,
    may_be_named,
    year_in,
)
from data.readers.text import Cell, as_written, is_blank, is_formula_error, quoted, squashed
from data.readers.values import Options
from data.readers.wording.headings import is_figure
from data.readers.wording.labels import CASES, Label, describe

_MOST_WORDS: Final = 30
"""A column with more unknown words than this holds something else, such as names."""
_UNREADABLE: Final = Message(
    "This cell cannot be read. A list of patients needs each one's sex, age in years, "
    "and year or date, and may say New or Relapse. Its cells are not shown here."
)


class PatientLabels:
    def __init__(self, rows: PatientRows, options: Options) -> None:
        self._rows, self.grid, self.options = rows, rows.grid, options
        self._file = self.grid.sheet.label

    def patients(self, used: list[int], sex: str) -> Counter[Label]:
        """`sex` is that of the whole list, or ""."""
        counts, read = self._rows.counts, []
        for at, index in enumerate(used):
            cells = Counter[Cell]()
            for key, count in counts.items():
                cells[key[at]] += count
            read.append(self._labels(index, cells))
            self._ask(index, at, cells, read[-1])
        if self.grid.findings.problems:
            return Counter()
        names = [self.grid.names[index] for index in used]
        unit = names.index("age_unit") if "age_unit" in names else None
        age = next(at for at, name in enumerate(names) if name.startswith("age"))
        otherwise = Label(sex=sex or "u", age=UNKNOWN_AGE)
        patients, said = Counter[Label](), self.grid.sheet.reading.said
        for key, count in counts.items():
            found = [labels[cell] for labels, cell in zip(read, key, strict=False)]
            if unit is not None and isinstance(of := found[unit], Label):
                found[unit] = Label()
                if of.word and as_written(key[age]).isdecimal():
                    found[age] = age_of(f"{as_written(key[age])} {of.word}", False) or _UNREADABLE
            label = Label(CASES)
            for index, cell, part in zip(used, key, found, strict=True):
                if isinstance(part, Label):
                    # A later column may say which kind of retreatment, or that it is a transfer.
                    relapse = label.history == {"retreated"} and part.history == {"relapse"}
                    if relapse or ("other" in part.history and is_transfer(said(cell, "history"))):
                        label = label._replace(history=part.history)
                    label = label.over(part)
                else:
                    self._refuse_row(key, index)
            patients[label.over(otherwise)] += count
        return patients

    def _labels(self, index: int, cells: Counter[Cell]) -> Read:
        """A blank says nothing, and so leaves the matter to the next column."""
        name = self.grid.names[index]
        blank: Read = {c: Label() for c in cells if is_blank(c) or is_formula_error(c)}
        filled = [cell for cell in cells if cell not in blank]
        if name == "year" and (spell := self._rows.spellers.get(index)):  # also that of a date
            years = {c: _year_of(spell(c)) for c in filled if not is_figure(c)}
            blank |= {cell: Label(year=year) for cell, year in years.items() if year}
            filled = [cell for cell in filled if cell not in blank]
        if name in ("sex", "history", "year", "quarter", "month", "period"):
            return blank | {
                cell: _of_one_patient(name, label) if isinstance(label, Label) else label
                for cell, label in read_cells(self.grid, index, filled).items()
            }
        if name.startswith("age"):
            said = in_known_words(self.grid, index, filled)
            read = blank | {cell: self._age(name, cell, text) for cell, text in said.items()}
            if name == "age_unit" and not blank and "years" not in map(unit_of_age, said.values()):
                # J is days in French, but years in German.
                read |= {c: _no_unit(c) for c, text in said.items() if squashed(text) == "j"}
            if name == "age" and numbers_groups(self.grid, index, cells):
                read |= {c: _no_age(c) for c, text in said.items() if text == c and is_figure(c)}
            return read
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
            return Label(word=unit) if (unit := unit_of_age(said)) else _no_unit(cell)
        if name in SMALL_AGES and is_figure(said):
            if name == "age_days" and re.fullmatch(r"\d\d?[,.]\d{3}", as_written(said)):
                return _UNREADABLE  # thousands, or a fraction
            said = f"{as_written(said)} {name.removeprefix('age_')}"
        if label := age_of(said, name in SMALL_AGES):
            return label
        if "age_unit" in self.grid and as_written(cell).isdecimal():
            return _UNREADABLE  # unless its unit makes it an age
        return _no_age(cell)

    def _ask(self, index: int, at: int, cells: Counter[Cell], read: Read) -> None:
        """Words are named without their rows, and anything else by its row alone."""
        grid, name = self.grid, self.grid.names[index]
        causes = {cell: why for cell, why in read.items() if isinstance(why, Message)}
        if name == "age" and "age_unit" in grid:
            causes = {cell: why for cell, why in causes.items() if why is not _UNREADABLE}
        words = {
            cell: why
            for cell, why in causes.items()
            if why is not _UNREADABLE and may_be_named(name, cell, cells[cell])
        }
        unreadable = sum(cells[cell] for cell in causes if cell not in words)
        if name == "date" and unreadable > max(cells.total() / 2, 5):
            grid.findings.problems.append(other_dates(self.grid, index))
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
        for key in self._rows.first_rows if causes.keys() - words.keys() else ():
            if key[at] in causes and key[at] not in words:
                self._refuse_row(key, index)

    def _refuse_row(self, key: Key, index: int) -> None:
        if len(problems := self.grid.findings.problems) < 1000:
            source = Source(self._file, self._rows.first_rows[key], self.grid.heading(index))
            problems.append(source.refusal(_UNREADABLE))

    def _country(self, cell: Cell) -> Label | None:
        try:
            return Label(country=self.options.countries.code(cell))
        except UserError:
            return None


def _no_age(cell: Cell) -> Message:
    return Message('"{value}" is not an age. Write it like 34 or 25-34.', value=quoted(cell))


def _no_unit(cell: Cell) -> Message:
    return Message(
        '"{value}" is not a unit of age. Write years, months or days.', value=quoted(cell)
    )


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
