"""The WHO Mortality Database's files, which have millions of rows, of which few are needed."""

import csv
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Final
from zlib import compress, decompress

import pandas as pd

from core.messages import Message, UserError, Value
from data.readers.findings import Findings
from data.readers.grid import Grid
from data.readers.headers import find_header
from data.readers.mortality_database import (
    is_mortality_extract,
    is_needed,
    registered_deaths,
    standard_heading,
)
from data.readers.sheets import Sheet, frame_sheet
from data.readers.text import as_written

_BATCH: Final = 40_000
"""Rows worked on at a time."""
_PACKED: Final = 500
"""Rows of one country that wait compressed together."""


def is_extract(sheet: Sheet) -> bool:
    return is_mortality_extract(_header(sheet)[1])


def deaths_in(sheet: Sheet, names: Mapping[str, str], findings: Findings) -> Sheet:
    """An extract as the table `vital_registration`. `names` gives its numbered countries."""

    def named(message: Message) -> Message:
        return Message("{file}: {cause}", file=sheet.label, cause=message)

    header, grid = _header(sheet)[1], Grid.of(sheet)
    if sheet.lines:
        countries = _needed_lines(sheet, grid)
        batches = _batches(countries, header, sheet.separator)
    else:
        grid.take_rows()
        extract = pd.DataFrame(dict(enumerate(grid.columns)), dtype=object)
        batches = iter([extract.set_axis(header[: len(grid.columns)], axis=1)])
    grid.findings.raise_problems()
    try:
        deaths, notes = registered_deaths(batches, names)
    except UserError as error:
        raise UserError(*map(named, error.messages)) from error
    findings.notes += [*grid.findings.notes, *map(named, notes)]
    return frame_sheet(deaths, Message("{file}, deaths by age and sex", file=sheet.label))


def only_codes(file: Value) -> Message:
    return Message(
        "{file} only lists the countries' numbers in the WHO Mortality Database. Give it "
        "together with the database's file of deaths.",
        file=file,
    )


def _header(sheet: Sheet) -> tuple[int, list[str]]:
    index, _ = find_header(sheet.rows)
    return index, [as_written(cell) for row in sheet.rows[index : index + 1] for cell in row]


def _needed_lines(sheet: Sheet, grid: Grid) -> dict[str, list[bytes]]:
    """By country. Splitting only the start of each line is what makes this quick."""
    assert sheet.lines
    index, header = _header(sheet)
    names, separator = list(map(standard_heading, header)), sheet.separator
    place = next((names.index(name) for name in ("iso3", "name", "country") if name in names), 0)
    causes = [names.index(name) for name in ("list", "cause", "cause1") if name in names]
    cause_in, cuts, marks = itemgetter(*causes, causes[0]), max(place, *causes) + 1, len(names) - 1
    needed: dict[tuple[str, ...], bool] = {}
    waiting: dict[str, list[str]] = defaultdict(list)
    packed: dict[str, list[bytes]] = defaultdict(list)
    for number, line in enumerate(sheet.lines(), 1):
        if number <= index + 1:
            continue
        if line.count(separator) == marks:
            cells = line.split(separator, cuts)
        else:
            cells = next(_split([line], separator), [])
            if sum(bool(cell.strip()) for cell in cells) < 2 or not grid.fits(cells, number):
                if len(grid.findings.problems) > 1000:
                    break
                continue
        cause = cause_in(cells)
        if (wanted := needed.get(cause)) is None:
            wanted = "list" not in names or is_needed(*cause[:-1])
            needed[cause] = wanted = wanted and standard_heading(cause[0]) != "list"
        if wanted:
            lines = waiting[cells[place]]
            lines.append(line.rstrip("\r\n"))
            if len(lines) == _PACKED:
                packed[cells[place]].append(_packed(waiting.pop(cells[place])))
    for country, lines in waiting.items():
        packed[country].append(_packed(lines))
    return packed


def _packed(lines: list[str]) -> bytes:
    return compress("\n".join(lines).encode(), 1)


def _split(lines: Sequence[str], separator: str) -> Iterator[list[str]]:
    for line in lines:
        try:
            yield (
                next(csv.reader([line], delimiter=separator))
                if '"' in line
                else line.split(separator)
            )
        except csv.Error:
            yield [line, line]


def _batches(
    countries: dict[str, list[bytes]], header: list[str], separator: str
) -> Iterator[pd.DataFrame]:
    """Whole countries, since a country's rows are judged together."""
    lines: list[str] = []
    for left, packs in enumerate(countries.values(), 1 - len(countries)):
        lines += (line for pack in packs for line in decompress(pack).decode().split("\n"))
        if len(lines) >= _BATCH or not left:
            rows = [row[: len(header)] for row in _split(lines, separator)]
            yield (
                pd.DataFrame(rows, dtype=object)
                .reindex(columns=range(len(header)))
                .set_axis(header, axis=1)
            )
            lines = []
