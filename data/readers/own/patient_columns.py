"""Which columns of a list of patients matter. An unknown one is judged by what it holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Final

from core.messages import Message, UserError
from data.readers.ages import coded_ages, unit_of_age
from data.readers.findings import listed
from data.readers.grid import Grid
from data.readers.own.columns import PERIODS
from data.readers.own.dates import resembled_role
from data.readers.own.meanings import SMALL_AGES, ask_column, ask_heading, key_labels, role_of
from data.readers.own.patient_cells import age_of, identifier_column, is_one, year_in
from data.readers.own.roles import counts_rows, sample
from data.readers.reading.account import USES, flag
from data.readers.text import Cell, as_written, is_blank, squashed, unaccented
from data.readers.vocabulary import FLAG_WORDS
from data.readers.wording.headings import is_figure, small_unit, terms_in, words_in
from data.readers.wording.labels import NOT_COUNTS, Label, describe

_NOTIFIED_ON: Final = re.compile("notif|regist|declar|регистр|учет")
_DIAGNOSED_ON: Final = re.compile(f"{_NOTIFIED_ON.pattern}|diag|диагн")
_BORN: Final = re.compile("birth|born|dob|naiss|nacim|nac\\b|nasc|рожд")
_TREATED: Final = re.compile("treat|trat|trait|лечен")
_TREATED_BEFORE: Final = re.compile(
    r"(?<![a-z])(hist(?!ol|op)|antec|prev(?!en|al)|retr|retx|new ?case|prior|past|before|anterior)"
)
_OF_TREATMENT: Final = re.compile(
    f"{_TREATED.pattern}|{_TREATED_BEFORE.pattern}|tuberc|cas|pa[ct]i|entr|ingr|regist|episod|categ"
)
_OF_ENTRY: Final = re.compile(f"{_TREATED.pattern}|^cat$|reg.?type|entrada")
_RESULT: Final = re.compile("pos|neg|yes|not")
_NEW: Final = re.compile("n$|ne[uw]|no[uv]|nu[eo]|nai")
_NOT_HISTORY: Final = re.compile(
    "site|locali|form|tb.?type|type.*tb|локализ|regim|outc|result|durat"
)
_FEW: Final = 12
"""Different words in a column that sorts patients into kinds."""
_COUNTRIES: Final = ("iso3", "iso2", "country", "location", "unit_of_place")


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
        self._samples = [sample(grid, index) for index in range(len(grid.names))]
        self._filled = cache(self._count_filled)
        self._require("sex", Message("Sex"), needed=not grid.sheet.reading.sex)
        ages = self._ages()
        self._require("age", Message("Age"), needed=not ages)
        grid.findings.raise_problems()
        self.used = [*self._named("sex")[:1], *ages]
        self.used += self._periods()
        self.used += self._named(*_COUNTRIES)[:1]
        self.used += self._histories()
        self.used += self._ones()
        self.identifier = self._identifier()
        for index in (*self.used, *self._named("site")):
            name = "place" if grid.names[index] in _COUNTRIES else grid.names[index] or "count"
            grid.uses.setdefault(index, _USES.get(name) or USES[role_of(name)])
        if self.identifier is not None:
            grid.uses.setdefault(self.identifier, USES["id"])
        self._doubt_unknown_kinds()
        if self.identifier is None:
            self._doubt_identical_rows()

    def _named(self, *names: str) -> list[int]:
        """A column that a person chose comes before one that was proposed."""
        found = [i for name in names for i, own in enumerate(self.grid.names) if own == name]
        return sorted(found, key=lambda index: not self.grid.given[index])

    def _unknown(self) -> list[int]:
        grid = self.grid
        taken = ("sex", "age", *SMALL_AGES, "age_unit", *PERIODS, "history")
        free = (i for i, name in enumerate(grid.names) if name not in taken and not grid.given[i])
        return [index for index in free if index not in grid.uses and self._filled(index)]

    def _count_filled(self, index: int, role: str = "") -> Counter[Cell]:
        if role and not self.grid.sheet.reading.values:
            return self._filled(index)
        counts, said = Counter[Cell](), self.grid.sheet.reading.said
        for cell, count in Counter(self._samples[index]).items():
            if not is_blank(cell):
                counts[said(cell, role)] += count
        return counts

    def _ask(self, index: int, role: str) -> None:
        self.grid.findings.problems.append(ask_column(self.grid, index, role))

    def _require(self, name: str, heading: Message, needed: bool) -> None:
        grid = self.grid
        if name in grid or not needed:
            return
        fitting = [i for i in self._unknown() if _could_be(name, self._filled(i, name))]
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

    def _ages(self) -> list[int]:
        """Years, then months for those who have no years, then the unit of the first."""
        grid = self.grid
        for index in (*self._named("age"), *self._unknown()):
            if name := self._part_of_age(index):
                grid.names[index] = name
        ages = self._named("age")
        for index in self._unknown() if ages and "age_unit" not in grid else ():
            if self._may_be_unit(index, ages[0]) or self._stands_for_age(index, ages[0]):
                self._ask(index, "age")
        for other in ages[1:] if ages and grid.given[ages[0]] else ():
            if self._only_for_infants(other, ages[0]) or self._only_for_infants(ages[0], other):
                younger = min(other, ages[0], key=lambda index: self._filled(index).total())
                grid.findings.problems.append(ask_heading(grid, younger, "age in months"))
        if len(ages) == 1 and "age_unit" not in grid and not grid.findings.problems:
            self._doubt_years(ages[0])
        ages = self._named("age") + self._named(*SMALL_AGES)[:1]
        return [*ages, *self._named("age_unit")[:1]] if ages else []

    def _part_of_age(self, index: int) -> str:
        grid, cells = self.grid, self._filled(index, "age")
        heading, of_age = grid.headings[index], self.grid.names[index] == "age"
        terms, others = terms_in(heading), [i for i in self._named("age") if i != index]
        if others and cells and len(cells) <= 5:
            units = [unit_of_age(cell) for cell in cells]
            in_full = all(units) and any(len(squashed(cell)) > 3 for cell in cells)
            no_digits = not any(re.search("[0-9]", str(cell)) for cell in cells)
            headed = "age" in terms and {"unit", "kind", "indicator"} & set(terms)
            if headed or (of_age and grid.given[index] and no_digits):
                return "age_unit"
            if in_full and ("years" in units or of_age):
                return "age_unit"
        if (unit := small_unit(heading)) and not of_age and all(map(is_figure, cells)):
            if unit == "months":
                of_age = "age" in terms or any(self._only_for_infants(index, i) for i in others)
            else:  # days and weeks also measure delays and pregnancies
                of_age = "age" in terms and len(terms) < 3
        return f"age_{unit}" if unit and of_age else ""

    def _doubt_years(self, index: int) -> None:
        """Ages may not be in years if many are too high for that, or the heading ends in an m."""
        grid, cells = self.grid, self._filled(index, "age")
        high = [int(text) for text in map(as_written, cells) if text.isdecimal()]
        high = [number for number in high if number > 120 and set(str(number)) != {"9"}]
        parts = words_in(grid.headings[index])
        lettered = parts[-1:] == ["m"] and "years" not in map(unit_of_age, parts)
        many = len(high) > max(len(cells) / 5, 2) and not coded_ages(cells)
        if many and lettered:
            grid.names[index] = "age_months"
        elif many or (lettered and any(map(is_figure, cells))):
            unit = "days" if many and max(high) > 120 * 12 else "months"
            grid.findings.problems.append(ask_heading(grid, index, f"age in {unit}"))

    def _may_be_unit(self, index: int, ages: int) -> bool:
        """Letters such as Y and M; or, after the age, codes whose rarer ones go with small ages."""
        cells = self._filled(index)
        if not 1 < len(cells) < 5 or self.grid.names[index] not in ("", "unit", "code"):
            return False
        units = set(map(unit_of_age, cells))
        if all(units):
            return units >= {"years", "months"}
        usual = cells.most_common(1)[0][0]
        pairs = zip(self._samples[index], map(as_written, self._samples[ages]), strict=True)
        numbers = [(cell, int(age)) for cell, age in pairs if age.isdecimal() and cell in cells]
        rare = [age for cell, age in numbers if cell != usual]
        if not rare or max(rare) > 36 or describe(self.grid.headings[index]).says_something:
            return False
        if index != ages + 1 and "age" not in self._terms(index):  # it may only tell children
            youngest = min((age for cell, age in numbers if cell == usual), default=0)
            if not youngest <= max(rare) < 12 or len(rare) < 3:
                return False
        return (sum(age <= max(rare) for _, age in numbers) / len(numbers)) ** len(rare) < 0.05

    def _stands_for_age(self, index: int, ages: int) -> bool:
        """Small numbers, for just those patients who have no age in years."""
        pairs = zip(self._samples[index], self._samples[ages], strict=True)
        return not self._named(*SMALL_AGES) and all(
            is_blank(age) and as_written(cell).isdecimal() and int(as_written(cell)) < 60
            for cell, age in pairs
            if not is_blank(cell)
        )

    def _only_for_infants(self, index: int, years: int) -> bool:
        """Whether it is filled in for patients who have no age in years."""
        pairs = zip(self._samples[index], self._samples[years], strict=True)
        return any(is_figure(cell) and is_blank(age) for cell, age in pairs)

    def _periods(self) -> list[int]:
        grid = self.grid
        dates = self._named("date")
        chosen = [i for i in dates if grid.given[i]]
        dates = chosen or [i for i in dates if _NOTIFIED_ON.search(self._text(i))] or dates
        periods = self._named(*PERIODS[:-1])
        if "year" in grid and len(periods) > 1 and not chosen:
            dates = []
        if not (dates or "year" in grid or any(self._years(index) for index in periods)):
            dates = self._unknown_dates()
        return [*periods, *dates[:1]]

    def _unknown_dates(self) -> list[int]:
        """A year is never assumed over a column of dates."""
        found = {i: years for i in self._unknown() if (years := self._years(i))}
        found = {i: years for i, years in found.items() if not self._is_of_birth(i)}
        full = [i for i in found if self._filled(i).total() == len(self._samples[i])]
        likely = [i for i in found if _NOTIFIED_ON.search(self._text(i))]
        likely += [i for i in found if _DIAGNOSED_ON.search(self._text(i))]
        likely += [i for i in full if terms_in(self.grid.headings[i]).count("year")][
            : len(found) < 2
        ]
        plain = [i for i in full if self._only_years(i) or not all(map(is_figure, self._filled(i)))]
        likely += plain if all(years == {self.year} for years in found.values()) else []
        for index in likely[:1]:
            self.grid.names[index] = "year" if self._only_years(index) else "date"
        for index in () if likely else found:
            self._ask(index, "year" if self._only_years(index) else "date")
        for index in () if found else self._unknown():
            role = resembled_role(self._filled(index), self.year or date.today().year)
            numbers = self.grid.names[index] in ("code", "person", "id")
            if role and not (numbers or self._is_of_birth(index)):
                self._ask(index, role)
        return likely[:1]

    def _only_years(self, index: int) -> bool:
        return all(len(as_written(cell)) == 4 for cell in self._filled(index))

    def _years(self, index: int) -> set[int]:
        """Those of a column that mostly holds dates."""
        cells = self._filled(index, "date")
        first = list(cells)[:20]
        dates = sum(bool(year_in(cell)) for cell in first)
        # Among numbers, some look like dates by chance.
        if 2 * dates <= len(first) or (all(map(is_figure, first)) and dates < 0.9 * len(first)):
            return set()
        numbered = self.grid.names[index] in ("code", "person") or counts_rows(first)
        if numbered and all(map(is_figure, first)) and "year" not in self._terms(index):
            return set()
        return set(map(year_in, cells)) - {0}

    def _is_of_birth(self, index: int) -> bool:
        """By its heading, or because the years fall as the ages rise."""
        if _BORN.search(self._text(index)):
            return True
        ages = self._samples[self._named("age", *SMALL_AGES)[0]]
        pairs = [
            (year, int(text))
            for cell, age in zip(self._samples[index][:200], ages, strict=False)
            if (text := as_written(age)).isdecimal() and (year := year_in(cell))
        ]
        if not pairs:
            return _spread(self._years(index)) > 40
        return _spread([y + age for y, age in pairs]) < _spread([y for y, _ in pairs]) / 2

    def _histories(self) -> list[int]:
        grid = self.grid
        if found := self._named("history"):
            return found
        kinds = [i for i in self._named("kind", "indicator") if self._filled(i)]
        for index in kinds:
            if all(describe(cell).measure == "deaths" for cell in self._filled(index)):
                raise UserError(
                    Message(
                        '{file}: the column "{column}" says that these are deaths. Give the list '
                        "of notified cases.",
                        file=grid.sheet.label,
                        column=grid.heading(index),
                    )
                )
        found = [i for i in kinds if any(describe(cell).history for cell in self._filled(i))]
        found = (
            found or sorted(filter(self._known_kinds, self._unknown()), key=self._known_kinds)[-1:]
        )
        if not found and len(grid.first_rows) > 1000:  # it may be filled in further down
            found = [i for i in self._named("kind") if i not in kinds and self._may_be_history(i)]
        for index in found:
            grid.names[index] = "history"
        # A column that only ever says New may be about something else.
        settled = any(len(self._filled(index)) != 1 for index in found)
        others = [index for index in self._unknown() if not settled]
        if found and (better := [index for index in others if self._known_kinds(index) > 1]):
            grid.names[better[0]] = "history"
            return [better[0], *found]
        for index in () if found else filter(self._suggests_history, others):
            self._ask(index, "history")
        return found

    def _known_kinds(self, index: int) -> int:
        """How many histories it names. Failure alone may be an outcome; New York is a place."""
        cells = self._filled(index, "history")
        labels = list(map(describe, cells)) if len(cells) <= 2 * _FEW else []
        kinds = {label.history for label in labels if label.history and not label.unread}
        return len(kinds) if any(kind - {"other", "unknown"} for kind in kinds) else 0

    def _may_be_history(self, index: int) -> bool:
        measure = describe(self.grid.headings[index]).measure
        return not (_NOT_HISTORY.search(self._text(index)) or measure in NOT_COUNTS)

    def _suggests_history(self, index: int) -> bool:
        """Its heading suggests so, but its cells are codes or unknown words."""
        cells, text = self._filled(index), self._text(index)
        heading = describe(self.grid.headings[index])
        if len(cells) > _FEW or not self._may_be_history(index):
            return False
        if len(cells) < 2 and cells.total() == len(self._samples[index]):
            return False
        if any(map(year_in, cells)) or any(x.site or x.measure for x in map(describe, cells)):
            return False
        coded = all(len(squashed(cell)) < 3 or squashed(cell) in FLAG_WORDS for cell in cells)
        terms = set(self._terms(index))
        of_cases = self.grid.names[index] == "kind" or {"kind", "person"} <= terms
        parts = words_in(self.grid.headings[index])
        of_tb = all(len(part) < 5 or _OF_TREATMENT.search(part) for part in parts)
        named = heading.history or (of_tb and _TREATED_BEFORE.search(text))
        # New and relapse start with the same letters in most languages of western Europe.
        first, *others = (squashed(cell) for cell, _ in cells.most_common())
        alike = any(word.startswith("r" if _NEW.match(first) else "retr") for word in others)
        of_kinds = coded and (_OF_ENTRY.search(text) or ("kind" in terms and of_tb))
        told = any(_TREATED.search(w) and _TREATED_BEFORE.search(w) for w in map(unaccented, cells))
        return bool(of_cases or named or alike or of_kinds or told)

    def _ones(self) -> list[int]:
        """Columns of cases, in which each patient must count as one."""
        return [
            index
            for index in self._named("")
            if index not in self.grid.uses and any(map(is_one, self._filled(index)))
            if self.grid.given[index] or _names_cases(describe(self.grid.headings[index]))
        ]

    def _identifier(self) -> int | None:
        """One that numbers the rows tells no repeat, so it serves only where there is no other."""
        found = [*self._named("id"), identifier_column(self.grid)]
        found += [i for i in self._unknown() if i not in self.used and self._holds_numbers(i)]
        known = [index for index in found if index is not None]
        proper = (i for i in known if self.grid.given[i] or not counts_rows(self._samples[i]))
        return next(proper, next(iter(known), None))

    def _holds_numbers(self, index: int) -> bool:
        """Patients' numbers: codes or a sequence, and another for each different row."""
        cells = self._filled(index)
        texts = list(map(as_written, cells))
        if len(cells) < max(5, 0.4 * len(self._samples[index])) or self._years(index):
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
        others = [cells for at, cells in enumerate(self._samples) if at not in running]
        return len(self._filled(index)) >= 0.8 * len(set(zip(*others, strict=True)))

    def running(self, identifier: int | None) -> list[int]:
        """Other columns that number the rows, and so differ even where a row is repeated."""
        return [
            index
            for index, cells in enumerate(self._samples)
            if index not in (identifier, *self.used) and cells and as_written(cells[0]) in "01"
            if counts_rows(cells)
        ]

    def _doubt_identical_rows(self) -> None:
        """Without patients' numbers they count, but a name or the like makes them improbable."""
        rows = len(set(zip(*self._samples, strict=True)))
        telling = [i for i in self._unknown() if len(self._filled(i)) >= max(0.95 * rows, 10)]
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

    def _has_shape_of_history(self, index: int) -> bool:
        """A few unknown words under an unknown heading, of which one, like New, is the usual."""
        cells = self._filled(index)
        if any(self._terms(index)) or describe(self.grid.headings[index]).says_something:
            return False
        words = all(describe(c).unread and not re.search("[0-9]", str(c)) for c in cells)
        if not words or any(_RESULT.match(squashed(cell)) for cell in cells):
            return False
        return 2 < len(cells) < 9 and max(cells.values()) > 0.55 * len(self._samples[index])

    def _doubt_unknown_kinds(self) -> None:
        """In a language that we lack, only its shape tells a history from an occupation."""
        grid = self.grid
        doubtful = [
            index
            for index in self._unknown()
            if grid.names[index] in ("", "person") and self._may_be_history(index)
            if 1 < len(cells := self._filled(index)) <= min(_FEW, cells.total() / 2)
            if len(cells) < 5 or not any(map(is_figure, cells))
            if not any(x.site or x.sex or x.age or x.months for x in map(describe, cells))
        ]
        if "history" in grid or grid.findings.problems:
            return
        if 0 < len(likely := list(filter(self._has_shape_of_history, doubtful))) < 4:
            for index in likely:
                self._ask(index, "history")
        elif doubtful:
            grid.findings.warn(
                Message(
                    "{file}: every patient was counted as new or relapse. If one of these columns "
                    "says who was treated before, say so ({flag}): {columns}.",
                    file=grid.sheet.label,
                    flag=flag("column", "HEADING", "history"),
                    columns=listed(list(map(grid.heading, doubtful))),
                )
            )

    def _text(self, index: int) -> str:
        return unaccented(self.grid.headings[index])

    def _terms(self, index: int) -> tuple[str, ...]:
        return terms_in(self.grid.headings[index])


_USES: Final = {
    "age_months": Message("age in months"),
    "age_weeks": Message("age in weeks"),
    "age_days": Message("age in days"),
    "age_unit": Message("unit of age"),
}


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


def _spread(numbers: Sequence[int] | set[int]) -> int:
    return max(numbers) - min(numbers) if numbers else 0
