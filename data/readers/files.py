"""The front door: any supported file in, checked tables and notes out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath

import pandas as pd

from core.messages import Message, UserError
from data.readers import limits
from data.readers.countries import CountryIndex
from data.readers.findings import Findings, listed
from data.readers.grid import Grid
from data.readers.headers import find_header
from data.readers.layouts import read_grid
from data.readers.mortality_database import country_names, is_mortality_extract, vital_registration
from data.readers.parts import Part, Role, joined
from data.readers.sheets import ZIP, ZIP_ERRORS, Sheet, frame_sheet, open_archive, read_sheets
from data.readers.text import as_written, quoted
from data.readers.values import Options
from data.schema import TABLES
from data.tables import conform

_R_DATA = (b"RDX", b"RDA", b"RDB", b"X\n\x00\x00")
_RAW_MORTALITY = ("morticd", "country_codes")  # WHO gives these no suffix
_WORKBOOK_FOLDERS = ("xl/", "META-INF/")


@dataclass(frozen=True, eq=False)
class FileContents:
    parts: tuple[Part, ...]
    notes: tuple[Message, ...]
    population_totals: Mapping[tuple[str, int], float]
    """WHO's `e_pop_num`, by country and year."""
    lacks_year: bool = False
    """Whether a table took its year from the caller."""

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
    content: bytes,
    file_name: str,
    *,
    countries: pd.DataFrame | None = None,
    country: str | None = None,
    year: int | None = None,
    decimal_mark: str | None = None,
    encoding: str | None = None,
    usual_year: int | None = None,
    table: str | None = None,
) -> FileContents:
    """Recognise a file by its columns and check it. A `UserError` lists every problem.

    `countries` is a round's table, whose codes and names are then recognised. `country` and
    `year` serve a file that has no such column; so does `usual_year`, unless a title names
    another year. `table` says what the file must be.
    """
    limits.check_size(len(content), file_name)
    if decimal_mark not in (None, ".", ","):
        raise UserError(
            Message('"{value}" is not a decimal mark. Use . or ,', value=str(decimal_mark))
        )
    options = Options(CountryIndex(countries), country, year, decimal_mark, encoding, usual_year)
    findings, readings, unknown = Findings(), [], []
    for sheet in _sheets(content, file_name, findings, encoding):
        grid = Grid.of(sheet)
        with grid.findings.collecting():
            if reading := read_grid(grid, options, table):
                readings.append(reading)
                for part in reading.parts:
                    if part.table == "countries":  # later sheets may use these names
                        options = replace(options, countries=options.countries.extended(part.frame))
            else:
                unknown.append(grid)
        findings.problems += sorted(grid.findings.problems, key=_row)
        findings.notes += grid.findings.notes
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
    contents = FileContents(parts, tuple(findings.notes), people, lacks_year)
    _ = contents.tables  # sheets that disagree are refused now, not on first use
    return contents


def _sheets(content: bytes, file: str, findings: Findings, encoding: str | None) -> Iterator[Sheet]:
    sheets: list[Sheet] = []
    for member, name in _unpacked(content, file):
        if member.startswith(_R_DATA):
            from data.readers.rdata_files import tables_from_r

            for table, frame in tables_from_r(member, name).items():
                label = Message("{file}, table {table}", file=name, table=table)
                yield frame_sheet(frame, label)
        else:
            sheets += read_sheets(member, name, findings, encoding)
    names = next(filter(None, (country_names(sheet.rows) for sheet in sheets)), {})
    extracts = [found for sheet in sheets if (found := _deaths_in(sheet, names, findings))]
    yield from extracts or sheets  # an extract's other sheets only explain its codes


def _deaths_in(sheet: Sheet, names: Mapping[str, str], findings: Findings) -> Sheet | None:
    """An extract of the WHO Mortality Database as `vital_registration`; None for other sheets."""
    index, _ = find_header(sheet.rows)
    header = [as_written(cell) for row in sheet.rows[index : index + 1] for cell in row]
    if not is_mortality_extract(header):
        return None

    def named(message: Message) -> Message:
        return Message("{file}: {cause}", file=sheet.label, cause=message)

    grid = Grid.of(sheet)
    grid.take_rows()
    grid.findings.raise_problems()
    extract = pd.DataFrame(dict(enumerate(grid.columns)), dtype=object)
    try:
        deaths, notes = vital_registration(
            extract.set_axis(header[: len(grid.columns)], axis=1), names
        )
    except UserError as error:
        raise UserError(*map(named, error.messages)) from error
    findings.notes += [*grid.findings.notes, *map(named, notes)]
    return frame_sheet(deaths, Message("{file}, deaths by age and sex", file=sheet.label))


def _unpacked(content: bytes, file: str) -> Iterator[tuple[bytes, str]]:
    """The file itself, or the tables in a zip archive that is not a workbook."""
    if not content.startswith(ZIP):
        yield limits.decompressed(content, file), file
        return
    with open_archive(content, file) as archive:
        if any(name.startswith(_WORKBOOK_FOLDERS) for name in archive.namelist()):
            yield content, file
            return
        for name in sorted(archive.namelist()):
            path = PurePosixPath(name.lower())
            table = path.suffix in (".csv", ".tsv", ".xlsx", ".xls") or path.name.startswith(
                _RAW_MORTALITY
            )
            if table and not (path.name.startswith(".") or name.endswith("/")):
                try:
                    member = archive.read(name)
                except ZIP_ERRORS as error:
                    raise limits.damaged(file) from error
                limits.check_size(len(member), f"{file}/{name}")
                yield member, f"{file}/{name}"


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
    return Message(
        "{file}, row {row}: these headings match no known table: {headings}. Use one of WHO's "
        "downloads, a country's template, or the headings Country, Year, Age, Male and Female.",
        file=grid.sheet.label,
        row=grid.header_index + 1,
        headings=listed(headings),
    )
