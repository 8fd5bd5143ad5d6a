"""A country's own tables of cases or people by age and sex, as rows of the round's tables."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isnan, nan
from typing import Final

import pandas as pd

from core.cells import AGES, SEXES, Floats, age_label, who_band
from core.messages import Message, UserError, Value
from data.readers.ages import ALL_AGES, UNKNOWN_AGE
from data.readers.findings import Findings, listed
from data.readers.grid import Grid
from data.readers.own.bands import NOTIFIED_AGES, do_not_fit, regrouped
from data.readers.own.blocks import Block, contains
from data.readers.own.facts import Fact
from data.readers.own.grouping import Report
from data.readers.own.patient_cells import is_patient_list
from data.readers.own.patterns import Patterns
from data.readers.own.rows import Body
from data.readers.own.sheet import OwnSheet, no_sexes
from data.readers.own.sums import national_years, one_place
from data.readers.parts import Part, Role
from data.readers.sheets import Sheet
from data.readers.text import is_blank
from data.readers.values import Options, ValueReader
from data.readers.wording.headings import is_figure
from data.readers.wording.labels import POPULATION, STATED_TOTAL, describe

_UNSEXED_AGES: Final = ("0-4", "5-14", "0-14", "15plus")
_MOST_TOTALS_SHOWN: Final = 6


def notification_column(sex: str, age: str) -> str:
    """WHO's name for a band; sex `u` is unknown."""
    if sex == "u":
        return "newrel_sexunk" + ("ageunk" if age == UNKNOWN_AGE else who_band(age))
    return f"newrel_{sex}" + ("u" if age == UNKNOWN_AGE else who_band(age))


def is_age_by_sex(grid: Grid) -> bool:
    """Whether ages or sexes head its columns or label its rows."""
    body = Body.of(grid.sheet, Findings())
    if body is None:
        return False
    if "sex" in body.grid or "age" in body.grid or "count" in body.grid.given:
        return True
    below = grid.sheet.rows[body.headings.last + 1 :][:50]
    cells = [cell for row in below for cell in row[:50] if not is_blank(cell)]
    if not any(map(is_figure, cells)):  # such as a sheet that explains the codes
        return False
    labels = map(describe, (*body.grid.headings, *map(grid.sheet.reading.said, cells)))
    return (
        len({label[1:3] for label in labels if label.age or (label.sex and not label.unread)}) > 1
    )


def holds_patients(sheet: Sheet) -> bool:
    body = Body.of(sheet, Findings())
    return body is not None and bool({"sex", "age"} & {*body.grid.names}) and is_patient_list(body)


def read_age_by_sex(reader: ValueReader) -> list[Part]:
    """One table by itself."""
    tables = OwnTables()
    tables.add(reader.grid, reader.options)
    return tables.parts(reader.grid.findings, reader.options)


@dataclass
class OwnTables:
    """The tables of one file, taken together, since each sheet may hold one quarter."""

    facts: list[Fact] = field(default_factory=list)
    lacks_year: bool = False
    sheets: list[OwnSheet] = field(default_factory=list)

    def add(self, grid: Grid, options: Options) -> None:
        if body := Body.of(grid.sheet, grid.findings):
            self.sheets.append(sheet := OwnSheet.read(body, options))
            self.facts += sheet.facts
            self.lacks_year |= sheet.reader.lacks_year
            if problems := tuple(grid.findings.problems):
                grid.findings.problems.clear()
                raise UserError(*problems)

    @classmethod
    def of(cls, sheets: list[OwnSheet]) -> "OwnTables":
        facts = [fact for sheet in sheets for fact in sheet.facts]
        return cls(facts, any(sheet.reader.lacks_year for sheet in sheets), sheets)

    def parts(self, findings: Findings, options: Options) -> list[Part]:
        try:
            self._require_sexes_and_country()
            return self._parts(findings, options)
        finally:
            for sheet in self.sheets:
                findings.problems[:] = sheet.without_cells(findings.problems)
            findings.problems[:] = _each_cause_once(findings.problems)

    def _require_sexes_and_country(self) -> None:
        for first in self.facts[:1]:
            if not any(fact.label.sex for fact in self.facts):
                raise UserError(no_sexes(first.source.file))
            places = {sheet.reader.title.within for sheet in self.sheets}
            if len(places) == 1 and (place := places.pop()):
                raise UserError(one_place(first.source.file, place, first.label.country))

    def _parts(self, findings: Findings, options: Options) -> list[Part]:
        # Each country and year is a part with its own columns, since each may use other bands.
        rows: dict[tuple[str, Value, tuple[str, ...]], list[dict[str, object]]] = defaultdict(list)
        totals = national_years(self.facts, findings)
        for report, block in sorted(totals.items()):
            with findings.collecting():
                row = _Row(report, block, Patterns(options.base), findings)
                values, file = row.values(), block.source.file
                rows[row.table, file, tuple(values)].append(
                    {"iso3": report.country, "year": report.year, **values}
                )
                findings.notes += row.notes(with_total=len(totals) <= _MOST_TOTALS_SHOWN)
        return [
            Part(table, pd.DataFrame(same_bands), file, Role.AGE_BY_SEX)
            for (table, file, _), same_bands in rows.items()
        ]


def _each_cause_once(problems: list[Message]) -> list[Message]:
    """What is wrong with a file's layout is wrong for each of its years, countries and sexes."""
    causes: dict[tuple[str, str], Message] = {}
    for problem in problems:
        values = {name: v for name, v in problem.values.items() if name not in ("year", "country")}
        if isinstance(cause := values.get("cause"), Message) and "age" in cause.values:
            values = {"file": values["file"], "cause": cause}
        years = problem.values["year"] if "missing" in values else ""
        causes.setdefault((problem.template, f"{values}{years}"), problem)
    return list(causes.values())


class _Row:
    def __init__(self, report: Report, block: Block, patterns: Patterns, findings: Findings):
        self.report, self.block, self.patterns, self.findings = report, block, patterns, findings
        self.table = "population" if report.measure == POPULATION else "notifications"
        self.named: dict[str, Value] = {
            "file": block.source.file,
            "country": report.country,
            "year": report.year,
        }
        self._divided: dict[Message, dict[str, None]] = defaultdict(dict)

    def values(self) -> dict[str, float]:
        values: dict[str, float] = {}
        for sex in SEXES:
            if self.table == "population":
                people = self._regrouped(sex, self.block.ages(sex), AGES)
                values |= {f"e_pop_{sex}{who_band(age)}": n for age, n in people.items()}
            else:
                cases = self._regrouped(sex, self.block.ages(sex), NOTIFIED_AGES)
                values |= {notification_column(sex, age): n for age, n in cases.items()}
        if (STATED_TOTAL, ALL_AGES) in self.block.values:
            values[STATED_TOTAL] = self.block.values[STATED_TOTAL, ALL_AGES]
        if not values:
            sexes = {sex for sex, _ in self.block.values}
            raise UserError(
                Message(
                    "{file} has only totals for {country} in {year}. Give males and females by "
                    "age group.",
                    **self.named,
                )
                if sexes & set(SEXES)
                else no_sexes(self.block.source.file)
            )
        if self.table == "notifications":
            values |= {notification_column("u", age): n for age, n in self._unsexed().items()}
        return values

    def notes(self, with_total: bool) -> list[Message]:
        file, total = self.block.source.file, self.block.known(("a", ALL_AGES))[0]
        if self.table == "population":
            notes = [Message("{file} was read as population, by age and sex.", file=file)]
            summary = Message(
                "{file}: people in {country} in {year}: {total:exact}.",
                total=round(total),
                **self.named,
            )
        else:
            text = Message(
                "{file} was read as notified new and relapse cases, by age and sex.", file=file
            )
            notes = [text]
            summary = Message(
                "{file}: cases in {country} in {year}: {total:exact}.", total=total, **self.named
            )
        notes += [summary] * with_total
        notes += [
            Message(
                "{file}: for {country} in {year}, ages {ages} straddle the age groups used "
                "here. Each keeps its sum, and was shared out according to {pattern}.",
                ages=listed(list(ages)),
                pattern=pattern,
                **self.named,
            )
            for pattern, ages in self._divided.items()
        ]
        if self.block.parts and any(isnan(self.block.values[cell]) for cell in self.block.cells):
            self.findings.warn(
                Message(
                    "{file}: some sums are unknown, because one of their parts is blank or has "
                    "other age groups. If a blank means none, write 0.",
                    file=file,
                )
            )
        return notes

    def _regrouped(
        self, sex: str, given: dict[str, float], wanted: tuple[str, ...]
    ) -> dict[str, float]:
        def weigh(age: str, cuts: Sequence[tuple[float, float]]) -> Floats:
            weights, whose = self.patterns.weights(
                self.table, self.report.country, self.report.year, sex, cuts
            )
            self._divided[whose][age_label(age)] = None
            return weights

        values, unplaced = regrouped(given, wanted, weigh, whole=self.table == "notifications")
        if self.table == "population" and given.get(UNKNOWN_AGE, 0) > 0:
            self.findings.notes.append(
                Message("{file}: people of unknown age were left out.", file=self.block.source.file)
            )
        for age in unplaced:
            source = self.block.sources.get((sex, age), self.block.source)
            self.findings.problems.append(source.refusal(do_not_fit(age)))
        return values or dict.fromkeys(wanted[:1] if unplaced else (), nan)

    def _unsexed(self) -> dict[str, float]:
        """Cases of another or unknown sex. They have few bands, so gaps between ages do no harm."""
        parts = []
        for sex in ("u", "o"):
            given = self.block.ages(sex)
            if not given and (sex, ALL_AGES) in self.block.values:
                given = {UNKNOWN_AGE: self.block.values[sex, ALL_AGES]}
            if given:
                parts.append(_in_broad_bands(given))
        ages = {age: None for part in parts for age in part}
        known = {
            age: [part[age] for part in parts if not isnan(part.get(age, nan))] for age in ages
        }
        return {age: sum(counts) if counts else nan for age, counts in known.items()}


def _in_broad_bands(given: dict[str, float]) -> dict[str, float]:
    """A band that straddles childhood and adulthood has no place but among unknown ages."""
    values = {age: given[age] for age in (*_UNSEXED_AGES, UNKNOWN_AGE) if age in given}
    known = {age: n for age, n in given.items() if not isnan(n)}
    added: dict[str, float] = defaultdict(float)
    for age, count in known.items():
        if age not in values and not any(contains(other, age) for other in known if other != age):
            added[next((b for b in _UNSEXED_AGES if contains(b, age)), UNKNOWN_AGE)] += count
    if "0-14" in added:
        added["0-14"] += sum(added.get(age, known.get(age, 0)) for age in _UNSEXED_AGES[:2])
    return values | {age: count + known.get(age, 0) for age, count in added.items()}


Entry = tuple[float, int, str]
"""For programs that import it. The readers use `Fact`."""
