"""The front door: any supported file in, checked tables and notes out."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from core.messages import Message, UserError
from data.readers import limits
from data.readers.age_by_sex import OwnTables
from data.readers.countries import CountryIndex
from data.readers.findings import Findings, distinct, listed
from data.readers.grid import Grid
from data.readers.headers import find_header
from data.readers.layouts import Reading, holds_round_table, is_list_of_patients, read_grid
from data.readers.mortality_database import country_names
from data.readers.mortality_files import deaths_in, is_extract, only_codes
from data.readers.parts import Part, Role, joined
from data.readers.sheets import Sheet, frame_sheet, read_sheets
from data.readers.streams import Content, members
from data.readers.text import as_written, quoted
from data.readers.values import Options
from data.readers.wording.headings import is_count, role
from data.schema import TABLES
from data.tables import RoundTables, conform

_R_DATA = (b"RDX", b"RDA", b"RDB", b"X\n\x00\x00")
_CODES_AT_MOST = 100_000
"""Bytes in the mortality database's list of countries."""


@dataclass(frozen=True, eq=False)
class FileContents:
    parts: tuple[Part, ...]
    notes: tuple[Message, ...]
    population_totals: Mapping[tuple[str, int], float]
    """WHO's `e_pop_num`, by country and year."""
    lacks_year: bool = False
    """Whether a table took its year from the caller."""
    warnings: tuple[Message, ...] = ()
    """Those of the notes that must be seen before anything is applied."""

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table in all its canonical columns; `parts` tell which the file had."""
        tables = {}
        for name in TABLES:
            parts = [p for p in self.parts if p.table == name and p.role is not Role.ASIDE]
            if parts:
                tables[name] = conform(name, joined(name, parts)[0].reset_index())
        return tables


def read_file(
    content: Content,
    file_name: str,
    *,
    countries: pd.DataFrame | None = None,
    country: str | None = None,
    year: int | None = None,
    decimal_mark: str | None = None,
    encoding: str | None = None,
    usual_year: int | None = None,
    table: str | None = None,
    base: RoundTables | None = None,
    country_codes: Mapping[str, str] | None = None,
) -> FileContents:
    """Recognise a file by its columns and check it. A `UserError` lists every problem.

    `countries` is a round's table, whose codes and names are then recognised. `country` and
    `year` serve a file that has no such column; so does `usual_year`, unless a title names
    another year. `table` says what the file must be. The age patterns of `base` divide bands
    that straddle ours, and `country_codes` names the mortality database's countries.
    """
    if decimal_mark not in (None, ".", ","):
        raise UserError(
            Message('"{value}" is not a decimal mark. Use . or ,', value=str(decimal_mark))
        )
    options = Options(
        CountryIndex(countries), country, year, decimal_mark, encoding, usual_year, base
    )
    findings, readings, unknown, own = Findings(), [], [], OwnTables()
    sheets = _sheets(content, file_name, findings, encoding, country_codes or {}, table)
    grids = list(map(Grid.of, sheets))
    # Beside a long table of estimates, tables by age and sex only display it.
    displays = len(grids) > 1 and any("best" in grid for grid in grids)
    for grid in grids:
        with grid.findings.collecting():
            if displays and not holds_round_table(grid):
                unknown.append(grid)
            elif reading := read_grid(grid, options, table, own):
                readings.append(reading)
                for part in reading.parts:
                    if part.table == "countries":  # later sheets may use these names
                        options = replace(options, countries=options.countries.extended(part.frame))
            else:
                unknown.append(grid)
        findings.problems += sorted(distinct(grid.findings.problems), key=_row)
        findings.notes += grid.findings.notes
        findings.warnings += grid.findings.warnings
    if own.facts and not findings.problems:
        readings.append(Reading(own.parts(findings, options), lacks_year=own.lacks_year))
    if not readings and not findings.problems:
        raise UserError(*map(_unrecognised, unknown or [Grid.of(Sheet(file_name, []))]))
    findings.raise_problems()
    findings.notes += [
        Message("{file} holds no known table, so it was not read.", file=grid.sheet.label)
        for grid in unknown
    ]
    parts = tuple(part for reading in readings for part in reading.parts)
    if table is None and not any(len(part.frame) for part in parts):
        raise UserError(Message("{file} has headings but no rows. Add the data.", file=file_name))
    people = {key: n for reading in readings for key, n in reading.population_totals.items()}
    lacks_year = any(reading.lacks_year for reading in readings)
    contents = FileContents(
        parts, distinct(findings.notes), people, lacks_year, distinct(findings.warnings)
    )
    _ = contents.tables  # sheets that disagree are refused now, not on first use
    return contents


def read_files(
    files: Sequence[tuple[str, Content]], countries: pd.DataFrame | None = None, **options: Any
) -> list[FileContents]:
    """Files given together, with `read_file`'s options. One may name the countries of another."""
    findings, contents = Findings(), list[FileContents]()
    lists = [_country_codes(content, name) if len(files) > 1 else {} for name, content in files]
    codes = {code: name for found in lists for code, name in found.items()}
    for (name, content), is_list in zip(files, lists, strict=True):
        if is_list and not all(lists):
            continue
        with findings.collecting():
            read = read_file(content, name, countries=countries, country_codes=codes, **options)
            contents.append(read)
            if "countries" in read.tables:
                countries = pd.concat([countries, read.tables["countries"]])
    findings.raise_problems()
    return contents


def _country_codes(content: Content, file: str) -> dict[str, str]:
    """The mortality database's list of countries, if the file holds that and nothing else."""
    if isinstance(content, Path) and not content.is_file():
        return {}
    with suppress(UserError):  # reading it as a table will name the cause
        small = [m.read() if m.size < _CODES_AT_MOST else b"" for m in members(content, file)]
        if len(small) == 1 and len(sheets := read_sheets(small[0], file, Findings())) == 1:
            return _numbered_countries(sheets[0])
    return {}


def _numbered_countries(sheet: Sheet) -> dict[str, str]:
    names = country_names(sheet.rows[find_header(sheet.rows)[0] :])
    return names if any(map(str.isdigit, names)) else {}


def _sheets(
    content: Content,
    file: str,
    findings: Findings,
    encoding: str | None,
    codes: Mapping[str, str],
    table: str | None,
) -> Iterator[Sheet]:
    sheets: list[Sheet] = []
    held = 0
    for member in members(content, file):
        start = None if table else member.preview(encoding)
        if start and (is_extract(start) or is_list_of_patients(start)):
            sheets.append(start)
            continue
        limits.check_unpacked_size(held := held + member.size * bool(member.packing), file)
        if (whole := member.read()).startswith(_R_DATA):
            from data.readers.rdata_files import tables_from_r

            limits.check_unpacked_size(held := held + len(whole) - member.size, file)
            if not (frames := tables_from_r(whole, member.name)):
                text = Message(
                    "{file} holds sums of countries, so it was not read.", file=member.name
                )
                findings.notes.append(text)
            for name, frame in frames.items():
                label = Message("{file}, table {table}", file=member.name, table=name)
                yield frame_sheet(frame, label)
        else:
            sheets += read_sheets(whole, member.name, findings, encoding)
    names = next(filter(None, map(_numbered_countries, sheets)), {})
    extracts = [deaths_in(s, {**codes, **names}, findings) for s in sheets if is_extract(s)]
    if names and len(sheets) == 1:
        raise UserError(only_codes(file))
    yield from extracts or sheets  # an extract's other sheets only explain its codes


def _row(problem: Message) -> float:
    row = problem.values.get("row")
    return row if isinstance(row, int) else 0


def _unrecognised(grid: Grid) -> Message:
    headings = [quoted(heading) for heading in grid.headings if as_written(heading)]
    if not headings:
        return Message(
            "{file} holds no table. Choose a CSV file or an Excel workbook with one.",
            file=grid.sheet.label,
        )
    if "unit_of_place" in map(role, grid.headings):
        return Message(
            "{file} is a DHIS2 export with no ages or sexes. Add those dimensions, and download "
            "it with names rather than codes.",
            file=grid.sheet.label,
        )
    if any(map(is_count, grid.headings)) or {"cases:m", "cases:f"} & set(grid.names):
        return Message(
            "{file} has no row of headings that is understood. Put one above the figures, such "
            "as Country, Year, Age, Male and Female.",
            file=grid.sheet.label,
        )
    return Message(
        "{file}, row {row}: these headings match no known table: {headings}. Use one of WHO's "
        "downloads, a country's template, or the headings Country, Year, Age, Male and Female.",
        file=grid.sheet.label,
        row=grid.header_index + 1,
        headings=listed(headings),
    )
