"""A country's own small table of cases or people by age and sex, whichever way round it is."""

from collections import defaultdict
from collections.abc import Iterator
from math import isnan, nan
from typing import Any

import pandas as pd

from core.cells import AGES, FINE_AGES, SEXES, age_label, who_band
from core.messages import Message, UserError
from data.readers.ages import ALL_AGES, UNKNOWN_AGE, age_span
from data.readers.grid import Grid
from data.readers.parts import Part, Role
from data.readers.records import read_records
from data.readers.text import words
from data.readers.values import ValueReader
from data.readers.vocabulary import CASE_WORDS, OTHER_MEASURES
from data.schema import TABLES, Column, Kind, Table

_NOTIFIED_AGES = (*FINE_AGES["5-14"], *FINE_AGES["15-24"], *AGES, "0-14", "15plus", UNKNOWN_AGE)
_UNSEXED_AGES = ("0-4", "5-14", "0-14", "15plus", UNKNOWN_AGE)
_SEX = Column("sex", Kind.SEX, (*SEXES, "a", "u"))
_AGE = Column("age_group", Kind.AGE_GROUP)

Entry = tuple[float, int, str]
"""A number, its position in the grid, and its column."""


def is_age_by_sex(grid: Grid) -> bool:
    return bool(_layout(grid)[1])


def notification_column(sex: str, age: str) -> str:
    """WHO's name for a band; sex `u` is unknown."""
    if sex == "u":
        return "newrel_sexunk" + ("ageunk" if age == UNKNOWN_AGE else who_band(age))
    return f"newrel_{sex}" + ("u" if age == UNKNOWN_AGE else who_band(age))


def read_age_by_sex(reader: ValueReader) -> list[Part]:
    grid = reader.grid
    if not grid.names[0] and grid.headings[0] == "":  # the corner is often left empty
        across_sexes = any(name.endswith((":m", ":f")) for name in grid.names)
        corner = "age_group" if across_sexes else "sex"
        grid.names[0] = "" if corner in grid else corner
    keys, names = _layout(grid)
    _refuse_other_measures(grid, names)
    grid.take_rows()
    values = tuple(
        Column(name, Kind.AMOUNT if name.startswith("population") else Kind.COUNT) for name in names
    )
    frame = read_records(reader, Table((*TABLES["notifications"].keys, *keys), values))
    tables: dict[tuple[str, str, int], dict[str, dict[str, Entry]]] = defaultdict(dict)
    for position, row in zip(frame.index, frame.to_dict("records"), strict=True):
        for name in names:
            measure, sex, age = _place(name, row)
            bands = tables[measure, row["iso3"], row["year"]].setdefault(sex, {})
            bands[age] = (row[name], position, name)
    return list(_parts(grid, tables))


def _layout(grid: Grid) -> tuple[tuple[Column, ...], list[str]]:
    """The columns that label the rows, and those that hold the numbers."""
    names = list(dict.fromkeys(grid.names))
    by_sex = [name for name in names if name.startswith(("cases:", "population:"))]
    by_age = [name for name in names if name.startswith("ages:")]
    if "sex" not in grid and any(name.endswith((":m", ":f")) for name in by_sex):
        return (_AGE,), by_sex
    if "age_group" not in grid and len(by_age) > 1:
        return (_SEX,), by_age
    measures = [name for name in names if name in ("cases", "population")] or by_sex[:1]
    return (_SEX, _AGE), measures if "sex" in grid or "age_group" in grid else []


def _refuse_other_measures(grid: Grid, names: list[str]) -> None:
    """Deaths and people are laid out just like cases, and only the title tells them apart."""
    title = set(words(grid.title))
    if title & OTHER_MEASURES and not title & CASE_WORDS and "population" not in names[0]:
        raise UserError(
            Message(
                '{file}: the title mentions "{word}", but such a table is read as notified '
                "cases. If it holds cases, say so in the title; otherwise use the country's "
                "template.",
                file=grid.sheet.label,
                word=min(title & OTHER_MEASURES),
            )
        )


def _place(name: str, row: dict[Any, Any]) -> tuple[str, str, str]:
    measure, _, part = name.partition(":")
    if measure == "ages":
        return "cases", row["sex"], part
    return measure, row.get("sex", part), row["age_group"]


def _parts(
    grid: Grid, tables: dict[tuple[str, str, int], dict[str, dict[str, Entry]]]
) -> Iterator[Part]:
    # Each country and year is a part with its own columns, since each may use other bands.
    rows: dict[tuple[str, tuple[str, ...]], list[dict[str, object]]] = defaultdict(list)
    for (measure, iso3, year), sexes in tables.items():
        values: dict[str, float] = {}
        for sex, bands in sexes.items():
            if sex == "a" or (sex == "u" and measure == "population"):
                continue
            _note_wrong_sums(grid, bands)
            if measure == "population":
                people = _regrouped(grid, bands, AGES)
                values |= {f"e_pop_{sex}{who_band(age)}": n for age, n in people.items()}
            else:
                cases = _regrouped(grid, bands, _UNSEXED_AGES if sex == "u" else _NOTIFIED_AGES)
                values |= {notification_column(sex, age): n for age, n in cases.items()}
        if not values:
            grid.findings.problems.append(
                Message(
                    "{file} has only totals for {country} in {year}. Give males and females by "
                    "age group.",
                    file=grid.sheet.label,
                    country=iso3,
                    year=year,
                )
            )
        table = "population" if measure == "population" else "notifications"
        rows[table, tuple(values)].append({"iso3": iso3, "year": year, **values})
    if any(table == "notifications" for table, _ in rows):
        grid.findings.notes.append(
            Message(
                "{file} was read as notified new and relapse cases, by age and sex.",
                file=grid.sheet.label,
            )
        )
    for (table, _), same_bands in rows.items():
        yield Part(table, pd.DataFrame(same_bands), grid.sheet.label, Role.AGE_BY_SEX)


def _regrouped(grid: Grid, bands: dict[str, Entry], wanted: tuple[str, ...]) -> dict[str, float]:
    """The wanted bands, adding up narrower ones such as 25-29 and 30-34."""
    values = {age: bands[age][0] for age in wanted if age in bands}
    left_over = set(bands) - set(wanted) - {ALL_AGES}
    for age in wanted:
        pieces = _pieces(age, bands)
        if left_over.intersection(pieces):
            values.setdefault(age, sum(bands[piece][0] for piece in pieces))
            left_over -= set(pieces)
    # Adults of unknown sex have one band only, so gaps between their ages do no harm.
    if wanted == _UNSEXED_AGES:
        adults = {age for age in left_over if age_span(age)[0] >= 15}
        known = [bands[age][0] for age in adults if not isnan(bands[age][0])]
        if known and isnan(values.get("15plus", nan)):
            values["15plus"] = sum(known)
        left_over -= adults
    for age in sorted(left_over):
        value, position, name = bands[age]
        if not isnan(value):
            cause = Message(
                "Ages {age} do not fit the age groups used here. Regroup them as {ages}.",
                age=age_label(age),
                ages=tuple(map(age_label, AGES)),
            )
            grid.refuse(position, name, cause)
    return values


def _pieces(age: str, bands: dict[str, Entry]) -> list[str]:
    """Narrower bands that cover `age` exactly, or none."""
    if age == UNKNOWN_AGE:
        return []
    spans = {band: age_span(band) for band in bands if band not in (age, ALL_AGES, UNKNOWN_AGE)}
    start, end = age_span(age)
    pieces = []
    while start < end:
        fitting = [band for band, span in spans.items() if span[0] == start and span[1] <= end]
        if not fitting:
            return []
        pieces.append(max(fitting, key=spans.__getitem__))
        start = spans[pieces[-1]][1]
    return pieces


def _note_wrong_sums(grid: Grid, bands: dict[str, Entry]) -> None:
    for age, (stated, position, _) in bands.items():
        pieces = _pieces(age, bands)
        total = sum(bands[piece][0] for piece in pieces) if pieces else nan
        if age == ALL_AGES and UNKNOWN_AGE in bands and not isnan(bands[UNKNOWN_AGE][0]):
            total += bands[UNKNOWN_AGE][0]
        if abs(total - stated) >= 1:
            grid.findings.notes.append(
                Message(
                    "{file}, row {row}: the total is {stated:exact}, but its age groups add up "
                    "to {total:exact}. Check them for a typing error.",
                    file=grid.sheet.label,
                    row=grid.row_numbers[position],
                    stated=stated,
                    total=total,
                )
            )
