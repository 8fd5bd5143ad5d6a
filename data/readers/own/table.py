"""Each figure of a table, with all that its row, its column and the title say about it."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache, reduce
from math import isnan
from typing import Final

from core.messages import Message, UserError
from data.readers.findings import listed
from data.readers.grid import BLANK_KEY, Grid
from data.readers.own.columns import (
    KEYS,
    PERIODS,
    Columns,
    not_understood,
    sort_columns,
    titles_in_headings,
)
from data.readers.own.dates import resembled_role
from data.readers.own.facts import Fact, Source, joined
from data.readers.own.meanings import ask_column
from data.readers.own.patient_cells import may_be_personal, year_in
from data.readers.own.places import Places
from data.readers.own.rows import Body
from data.readers.own.titles import Title, may_be_one_place
from data.readers.reading.account import OPEN, USES, flag
from data.readers.records import assumed_year, no_year
from data.readers.text import Cell, as_written, is_blank, plain, quoted, squashed
from data.readers.values import Options, ValueReader
from data.readers.wording.headings import is_figure, terms_in
from data.readers.wording.labels import CASES, NOT_COUNTS, POPULATION, Label, describe
from data.readers.wording.periods import SEVERAL_YEARS
from data.schema import Column, Kind

_MEASURE_NAMES: Final = {
    "deaths": Message("deaths"),
    "rate": Message("rates or percentages"),
    "estimate": Message("estimates"),
    "weeks": Message("weeks, or part of a year"),
    "subset": Message("a special group of people"),
}
_ABOUT_THE_FILE: Final = re.compile("statu|versi|program|disease")


class TableFacts:
    """Reads one table. Its problems and notes go to the grid's findings."""

    def __init__(self, body: Body, options: Options) -> None:
        self.body, self.grid, self.options = body, body.grid, options
        self.lacks_year = False
        self.title = Title()
        self.private = may_be_personal(body)
        """Whether its cells must not be shown."""
        self.sexless = False
        """Whether nothing in the sheet could name a sex."""
        self.doubtful = False
        """Whether the names of its figures were only partly understood."""
        self._file = self.grid.sheet.label
        self._left_out: dict[str, dict[str, None]] = {}

    def read(self) -> list[Fact]:
        body, grid = self.body, self.grid
        body.take_rows()
        if not grid.row_numbers:
            grid.findings.raise_problems()
            raise UserError(
                Message("{file} has headings but no rows. Add the data.", file=self._file)
            )
        if not any(is_figure(c) or is_blank(c) for column in grid.columns for c in column):
            raise UserError(self._no_figures())
        body.fill_down([i for i, name in enumerate(grid.names) if _labels_rows(grid, i, name)])
        columns, said = sort_columns(grid), grid.sheet.reading.said
        lines = (*body.titles, *titles_in_headings(grid, columns))
        self.title = title = Title.of(lines, body.footnotes, str(said(grid.sheet.name)))
        self._ask_of_constants(columns, title)
        if asked := OPEN in grid.uses.values():
            title.check_measure(self._file, {label.measure for label in columns.said})
        else:
            self._refuse_other_measures(columns, title)
        sections = [_subheading(said(text)) for text in body.subheadings.values()]
        if not any(label.sex for label in (*columns.said, *sections)):
            title.take_sex(grid.sheet, grid.findings)
            self.sexless = not (
                title.label.sex or asked or "sex" in grid or _may_hide_sexes(grid, columns)
            )
        if asked:
            self._main_cause_first(columns)
            return []
        places = Places.of(grid, self.options, title)
        grid.uses |= dict.fromkeys(places.columns, USES["place"])
        if grid.findings.problems:
            return []
        cells = list(self._labelled_cells(columns, places))
        if grid.findings.problems:
            return []
        settled = self._settled({label for label, _, _ in cells}, title, columns)
        kept = [(settled[label], row, at) for label, row, at in cells if label in settled]
        facts = self._facts(kept, columns)
        self._note_what_was_left(columns)
        if not any(label.months for label in settled.values()):
            title.warn_if_periodic(self._file, grid.findings)
        if not self.private:
            title.warn_of_filters(self._file, grid.findings, self.options.countries)
            grid.findings.notes += title.notes(self._file, self.options.countries)
        return facts

    def _ask_of_constants(self, columns: Columns, title: Title) -> None:
        """One value throughout may be a date; a name before the labels may be a district."""
        grid, year = self.grid, self.options.year or self.options.usual_year or date.today().year
        dated = title.years or any(label.year for label in columns.said)
        by_sex_or_age = (i for i, name in enumerate(grid.names) if name in ("sex", "age"))
        labels_start = min((*by_sex_or_age, *columns.values), default=0)
        for index in () if self.private else filter(self._is_unknown_constant, columns.aside):
            cell = grid.columns[index][0]
            role = "" if dated else "date" if year_in(cell) else resembled_role([cell], year)
            name = not (is_figure(cell) or year_in(cell) or str(cell).islower())
            of_file = _ABOUT_THE_FILE.search(squashed(grid.headings[index]))
            if role or (index < labels_start and name and not of_file):
                grid.findings.problems.append(ask_column(grid, index, role or "place"))

    def _main_cause_first(self, columns: Columns) -> None:
        """Asking whether each column of numbers holds the counts would hide what is missing."""
        uncounted = all(label.measure in NOT_COUNTS for label in columns.values.values())
        if (
            uncounted
            and len(self.grid.findings.problems) > 1
            and {"sex", "age"} <= {*self.grid.names}
        ):
            self.grid.findings.problems[:] = [self._list_or_table()]
            return
        if not (
            columns.values
            or (len(self.grid.findings.problems) == 1 and any(x.age for x in columns.said))
        ):
            for index, name in enumerate(self.grid.names):
                if index in columns.aside and not name:
                    self.grid.uses[index] = OPEN
            self.grid.findings.problems.insert(0, self._no_figures())

    def _list_or_table(self) -> Message:
        return Message(
            "{file}: no column is known to hold counts. If each row is a patient, say which "
            "column numbers them ({other_flag}), or leave out these: {columns}. Otherwise say "
            "which holds the counts ({flag}).",
            file=self._file,
            other_flag=flag("column", "HEADING", "id"),
            columns=listed(
                [self.grid.heading(i) for i, use in self.grid.uses.items() if use == OPEN]
            ),
            flag=flag("column", "HEADING", "count"),
        )

    def _refuse_other_measures(self, columns: Columns, title: Title) -> None:
        """Before anything else is asked for, since no country or year would help."""
        title.check_measure(self._file, {label.measure for label in columns.said})
        if not columns.values:
            raise UserError(self._no_figures())
        for labels in (columns.values.values(), *map(dict.values, columns.labels.values())):
            said = [label for label in labels if label.says_something]
            if said and all(label.measure in NOT_COUNTS for label in said):
                raise UserError(self._not_cases(said[0]))

    def _no_figures(self) -> Message:
        return Message(
            "{file} has no column of figures. Say which holds the counts ({flag}); or, for a "
            "list of patients, which hold the sex and the age.",
            file=self._file,
            flag=flag("column", "HEADING", "count"),
        )

    def _not_cases(self, label: Label) -> Message:
        return Message(
            '{file} holds {what} ("{word}"), but only notified cases and population are read '
            "from such a table. Give the numbers of all new and relapse cases.",
            file=self._file,
            what=_MEASURE_NAMES[label.measure],
            word=quoted(label.word),
        )

    def _labelled_cells(self, columns: Columns, places: Places) -> Iterator[tuple[Label, int, int]]:
        grid, groups = self.grid, []
        place_of, join = cache(places.label), cache(joined)
        lines = sorted(self.body.subheadings)
        said = grid.sheet.reading.said
        sections = [Label(), *(_subheading(said(self.body.subheadings[line])) for line in lines)]
        needed = [i for i in columns.labels if grid.names[i] in KEYS]
        causes = set[tuple[int | None, str]]()
        for position, number in enumerate(grid.row_numbers):
            at, row = places.source, [column[position] for column in grid.columns]
            try:
                label = place_of(tuple(row[i] for i in places.columns))
                if label is None:
                    groups.append(number)
                    continue
                for at, labels in columns.labels.items():
                    label = join(label, labels[row[at]])
                if not label.total and (at := _blank_key(grid, row, needed, places)) is not None:
                    raise UserError(BLANK_KEY)
                if section := bisect(lines, number):
                    label = label.over(sections[section])
                for at, heading in columns.values.items():
                    yield join(label, heading), position, at
            except UserError as error:
                if (at, str(error)) not in causes or error.messages[0] == BLANK_KEY:
                    grid.refuse_at(position, at or 0, error.messages[0])
                causes.add((at, str(error)))
        if groups:
            grid.findings.notes.append(grid.left_out(groups))

    def _settled(self, labels: set[Label], title: Title, columns: Columns) -> dict[Label, Label]:
        """The labels of cases and people, completed from the title and the user's choices."""
        others = [label for label in labels if label.measure in NOT_COUNTS]
        for label in others:
            self._left_out.setdefault(label.measure, {})[quoted(label.word)] = None
        labels = labels.difference(others)
        if not labels and others:
            raise UserError(self._not_cases(min(others, key=lambda label: label.word)))
        default = _from_title(title, columns, labels)
        years = {label.year for label in labels} - {0}
        countries = {label.country for label in labels} - {""}
        if not years:
            years = {self._year(title)}
        elif title.years and not title.years & {*years, SEVERAL_YEARS}:
            default = default._replace(months=frozenset())  # they date the report
        default = default._replace(year=min(years), country=min(countries, default=""))
        people = POPULATION in {*title.measures, *(label.measure for label in labels)}
        settled = {}
        for label in labels:
            if (label.year or len(years) == 1) and (label.country or len(countries) == 1):
                within = (title.within,) * (bool(title.within) and not any(default.area))
                area = default.area or (*within, *label.area)
                full = label.over(default)._replace(area=area)
                # In "Cases and population (thousands)", the cases are not.
                unscaled = people and full.measure == CASES
                settled[label] = full._replace(scale=label.scale) if unscaled else full
            elif label.total:
                self.grid.findings.notes.append(
                    Message(
                        "{file}: totals of several years or countries were left out.",
                        file=self._file,
                    )
                )
            else:
                raise UserError(no_year(self._file))
        return settled

    def _year(self, title: Title) -> int:
        year = title.settle_year(self._file, self.options, self.grid.findings)
        if not year:
            raise UserError(no_year(self._file))
        self.lacks_year = True
        if year not in title.years:
            self.grid.findings.notes.append(assumed_year(self._file, year))
        return year

    def _facts(self, cells: list[tuple[Label, int, int]], columns: Columns) -> list[Fact]:
        grid = self.grid
        names = ["figures" if i in columns.values else "" for i in range(len(grid.names))]
        number = cache(ValueReader(replace(grid, names=names), self.options).number)
        omits_zeros = "unit_of_place" in grid and len(columns.values) == 1
        headings = list(map(grid.heading, range(len(names))))
        facts, first_rows, dashes = [], dict[Label, int](), dict[str, None]()
        for label, position, index in cells:
            cell = grid.columns[index][position]
            try:
                value = number(_kind(label.measure, label.scale), cell)
            except UserError as error:
                grid.refuse_at(position, index, error.messages[0])
                continue
            if isnan(value):
                if plain(cell) == "-":
                    dashes[headings[index]] = None
            elif label.scale:
                value = round(value * label.scale, 0 if label.measure == CASES else 3)
            if (first := first_rows.setdefault(label, position)) != position:
                self._refuse_hidden_difference(first, position, columns)
            source = Source(self._file, grid.row_numbers[position], headings[index], omits_zeros)
            facts.append(Fact(label, value, source))
        grid.findings.notes += map(grid.dash_note, dashes)
        if scale := max((label.scale for label in first_rows), default=0):
            grid.findings.notes.append(grid.scale_note(scale))
        return facts

    def _refuse_hidden_difference(self, first: int, second: int, columns: Columns) -> None:
        grid, differing = self.grid, []
        others = (i for i, label in columns.values.items() if label.measure == "subset")
        for index in (*columns.aside, *others):
            if grid.columns[index][first] != grid.columns[index][second]:
                differing.append(index)
        # A column of row numbers differs too, but explains nothing.
        differing.sort(key=lambda index: len(set(grid.columns[index])))
        if asked := [not_understood(grid, i) for i in differing if grid.given[i] != "ignore"][:1]:
            raise UserError(*asked)
        if differing:
            raise UserError(
                Message(
                    '{file}: only the column "{column}" tells some rows apart, so it cannot be '
                    "left out. To add those rows up, make it a place ({flag}).",
                    file=self._file,
                    column=grid.heading(differing[0]),
                    flag=flag("column", grid.written(differing[0]), "place"),
                )
            )
        for line, text in self.body.subheadings.items():
            if grid.row_numbers[first] < line < grid.row_numbers[second]:
                cause = Message(
                    'The subheading "{text}" was not understood. Put it in a column, such as '
                    "District or Quarter.",
                    text=quoted(text),
                )
                raise UserError(Source(self._file, line, grid.heading(0)).refusal(cause))

    def _is_unknown_constant(self, index: int) -> bool:
        """One unknown value throughout, under an unknown heading."""
        grid, (cell, *others) = self.grid, set(self.grid.columns[index])
        if others or grid.names[index] or self.options.countries.find(cell):
            return False
        texts = [grid.headings[index]] if year_in(cell) else [cell, grid.headings[index]]
        known = any(describe(text).says_something or any(terms_in(text)) for text in texts)
        return not known and bool(is_figure(cell) or describe(cell).unread or year_in(cell))

    def _note_what_was_left(self, columns: Columns) -> None:
        grid, notes = self.grid, self.grid.findings.notes
        for measure, found in sorted(self._left_out.items()):
            notes.append(
                Message(
                    "{file}: figures that are {what} were left out: {words}.",
                    file=self._file,
                    what=_MEASURE_NAMES[measure],
                    words=listed(sorted(found)),
                )
            )
        if columns.unread:
            self.doubtful = True
            grid.findings.warn(
                Message(
                    "{file}: not all of this name was understood: {names}. Check that the figures "
                    "are for the whole country, and not for a special group.",
                    file=self._file,
                    names=listed(list(columns.unread)),
                )
            )
        for index in () if self.private else filter(self._is_unknown_constant, columns.aside):
            grid.findings.warn(may_be_one_place(self._file, _with_constant(grid, index)))
        if columns.aside:
            named = Grid.heading if self.private else _with_constant
            notes.append(grid.unused([named(grid, index) for index in columns.aside]))


def _from_title(title: Title, columns: Columns, labels: set[Label]) -> Label:
    """What the title says of matters on which the table itself is silent."""
    said = reduce(Label.over, columns.said, Label())
    if any(any(label.area) for label in labels):
        said = said._replace(area=("",))
    facets = ("sex", "age", "history", "site", "months", "area")
    unsaid = {facet: getattr(title.label, facet) for facet in facets if not getattr(said, facet)}
    named = {label.measure for label in labels}
    if POPULATION in named and all(label.measure or label.total for label in labels):
        measure = CASES if CASES in named else POPULATION
    else:
        measure = title.measure or CASES
    return Label(measure, scale=title.label.scale, **unsaid)


def _may_hide_sexes(grid: Grid, columns: Columns) -> bool:
    return any(1 < len(set(grid.columns[index])) < 5 for index in columns.aside)


def _with_constant(grid: Grid, index: int) -> str:
    cells = set(grid.columns[index])
    constant = len(cells) == 1 and grid.names[index] != "person"
    return f"{grid.heading(index)} ({quoted(cells.pop())})" if constant else grid.heading(index)


def _labels_rows(grid: Grid, index: int, name: str) -> bool:
    if name:
        return name not in ("code", "person", "remark", "variant", "id", "ignore")
    return not grid.headings[index] and not describe(grid.columns[index][0]).unread


def _blank_key(grid: Grid, row: list[Cell], needed: list[int], places: Places) -> int | None:
    if places.source is not None and not as_written(row[places.source]):
        return places.source
    if places.areas and not any(as_written(row[index]) for index in places.areas):
        return places.areas[0]
    dated = any(not is_blank(row[i]) for i in needed if grid.names[i] == "year")
    blank = (i for i in needed if is_blank(row[i]))
    return next((i for i in blank if not (dated and grid.names[i] in PERIODS)), None)


def _subheading(text: Cell) -> Label:
    label = describe(text, prose=True)
    return label._replace(total=False, vague="", unread=())


@cache
def _kind(measure: str, scale: int) -> Column:
    if scale:
        return Column("thousands", Kind.AMOUNT)
    return Column(measure, Kind.COUNT if measure == CASES else Kind.AMOUNT)
