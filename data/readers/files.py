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
from data.readers.layouts import (
    Reading,
    account_of,
    holds_round_table,
    is_list_of_patients,
    read_grid,
)
from data.readers.lookalikes import unrecognised
from data.readers.mortality_database import country_names
from data.readers.mortality_files import deaths_in, is_extract, only_codes
from data.readers.own.patient_cells import may_be_personal
from data.readers.own.rows import Body
from data.readers.parts import Part, Role, joined
from data.readers.reading.account import Account, Refusal, accounted
from data.readers.reading.given import FileReading
from data.readers.sheets import Sheet, frame_sheet, read_sheets
from data.readers.streams import Content, Member, members
from data.readers.text import plain, quoted
from data.readers.unrelated import left_out, why_unrelated
from data.readers.values import Options
from data.readers.wording.periods import is_far_off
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
    accounts: tuple[Account, ...] = ()
    """How each sheet was read."""

    @property
    def own_parts(self) -> tuple[Part, ...]:
        return tuple(part for part in self.parts if part.role is Role.AGE_BY_SEX)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table in all its canonical columns; `parts` tell which the file had."""
        tables = {}
        for name in TABLES:
            parts = [p for p in self.parts if p.table == name and p.role is not Role.ASIDE]
            if parts:
                tables[name] = conform(name, _together(name, parts))
        return tables


def _together(table: str, parts: list[Part]) -> pd.DataFrame:
    if len(parts) == 1 and parts[0].role is Role.TABLE:  # its keys were checked as it was read
        return parts[0].frame
    return joined(table, parts)[0].reset_index()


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
    reading: FileReading | None = None,
) -> FileContents:
    """Recognise a file by its columns and check it. A `Refusal` lists every problem.

    `reading` is what a person says of its sheets, columns and words.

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
    findings, accounts, reading = Findings(), list[Account](), reading or FileReading()
    try:
        sheets = _sheets(
            content, file_name, findings, encoding, country_codes or {}, table, reading
        )
        grids = list(map(Grid.of, _chosen(list(sheets), file_name, reading.sheet, accounts)))
        read = _read_grids(
            grids or [Grid.of(Sheet(file_name, []))], options, table, findings, accounts
        )
        return _contents(read, file_name, table, findings, accounts)
    except UserError as error:
        named = (replace(account, source=file_name) for account in accounts)
        raise Refusal(*error.messages, accounts=named) from error


def _chosen(sheets: list[Sheet], file: str, name: str, accounts: list[Account]) -> list[Sheet]:
    names = tuple(sheet.name for sheet in sheets if sheet.name)
    if not (name and names):
        return sheets
    chosen = [sheet for sheet in sheets if plain(sheet.name) == plain(name)]
    accounts += [
        Account(sheet.label, sheet=sheet.name, taken=False)
        for sheet in sheets
        if plain(sheet.name) != plain(name)
    ]
    if not chosen:
        raise UserError(
            Message(
                '{file} has no sheet "{sheet}". Choose one of: {sheets}.',
                file=file,
                sheet=name,
                sheets=names,
            )
        )
    return chosen


def _read_grids(
    grids: list[Grid],
    options: Options,
    table: str | None,
    findings: Findings,
    accounts: list[Account],
) -> list[Reading]:
    """Each sheet's account is added, also if the file is refused."""
    readings, unknown, own = [], set[int](), OwnTables()
    # Beside a long table of estimates, tables by age and sex only display it.
    displays = len(grids) > 1 and any("best" in grid for grid in grids)
    for at, grid in enumerate(grids):
        with grid.findings.collecting():
            if displays and not holds_round_table(grid):
                unknown.add(at)
            elif reading := read_grid(grid, options, table, own):
                readings.append(reading)
                for part in reading.parts:
                    if part.table == "countries":  # later sheets may use these names
                        options = replace(options, countries=options.countries.extended(part.frame))
            else:
                unknown.add(at)
    sheets, kept = {id(sheet.grid.sheet): sheet for sheet in own.sheets}, []
    for at, grid in enumerate(grids):
        sheet, cause = sheets.get(id(grid.sheet)), why_unrelated(grid, own.sheets)
        if sheet or at in unknown or (grid.used and (grid.sheet.separator or grid.sheet.name)):
            account = sheet.account() if sheet else account_of(grid, at not in unknown)
            taken = not cause and (at not in unknown or len(unknown) == len(grids))
            accounts.append(replace(account, taken=taken))
        if cause:
            findings.warn(left_out(grid, cause))
            continue
        kept += [sheet] if sheet else []
        findings.problems += sorted(distinct(grid.findings.problems), key=_row)
        findings.notes += grid.findings.notes
        findings.warnings += grid.findings.warnings
    if (own := OwnTables.of(kept)).facts and not findings.problems:
        readings.append(Reading(own.parts(findings, options), lacks_year=own.lacks_year))
    if len(unknown) == len(grids):
        raise UserError(*map(unrecognised, grids))
    if findings.problems and len(kept) > 1:
        findings.problems.append(Message("You can also choose one sheet to read (--sheet NAME)."))
    findings.raise_problems()
    findings.notes += [
        Message("{file} holds no known table, so it was not read.", file=grids[at].sheet.label)
        for at in sorted(unknown)
    ]
    return readings


def _contents(
    readings: list[Reading],
    file_name: str,
    table: str | None,
    findings: Findings,
    accounts: list[Account],
) -> FileContents:
    parts = tuple(part for reading in readings for part in reading.parts)
    if table is None and not any(len(part.frame) for part in parts):
        raise UserError(Message("{file} has headings but no rows. Add the data.", file=file_name))
    for part in (part for part in parts if table is None and "year" in part.frame):
        years = part.frame["year"]  # other tables may go on into projections
        if is_far_off(year := years.max() if part.table == "notifications" else years.min()):
            raise UserError(
                Message(
                    "{file}: the year {year} is yet to come. Give the figures by year of the "
                    "Gregorian calendar.",
                    file=part.origin,
                    year=int(year),
                )
            )
    people = {key: n for reading in readings for key, n in reading.population_totals.items()}
    lacks_year = any(reading.lacks_year for reading in readings)
    named = tuple(replace(account, source=file_name) for account in accounts)
    contents = FileContents(
        parts, distinct(findings.notes), people, lacks_year, distinct(findings.warnings), named
    )
    _ = contents.tables  # sheets that disagree are refused now, not on first use
    return contents


def read_files(
    files: Sequence[tuple[str, Content]],
    countries: pd.DataFrame | None = None,
    **options: Any,
) -> list[FileContents]:
    """Files given together, with `read_file`'s options. One may name the countries of another.

    The option `readings` gives each file its own `reading`, by its name.
    """
    readings: Mapping[str, FileReading] = options.pop("readings", None) or {}
    findings, contents, accounts = Findings(), list[FileContents](), list[Account]()
    lists = [_country_codes(content, name) if len(files) > 1 else {} for name, content in files]
    options["country_codes"] = {code: name for found in lists for code, name in found.items()}
    for (name, content), is_list in zip(files, lists, strict=True):
        if is_list and not all(lists):
            continue
        given: dict[str, Any] = {"reading": readings[name]} if name in readings else {}
        try:
            read = read_file(content, name, countries=countries, **options | given)
        except Refusal as refusal:
            findings.problems += refusal.messages
            accounts += refusal.accounts
            continue
        contents.append(read)
        accounts += read.accounts
        if "countries" in read.tables:
            countries = pd.concat([countries, read.tables["countries"]])
    if shared := options.get("reading"):
        findings.problems[:0] = _misdirected(shared, accounts, bool(findings.problems))
    with accounted(accounts):
        findings.raise_problems()
    return contents


def _misdirected(reading: FileReading, accounts: list[Account], refused: bool) -> list[Message]:
    """A mistyped flag must not pass for an answer."""
    headings = [column.heading for account in accounts for column in account.columns]
    known = set(map(plain, headings))
    problems = [
        Message(
            'No column is headed "{heading}". Choose one of: {headings}.',
            heading=quoted(heading),
            headings=listed(list(dict.fromkeys(map(quoted, headings)))),
        )
        for heading, _ in reading.columns
        if headings and plain(heading) not in known
    ]
    taken = [account for account in accounts if account.taken]
    if reading.sex and not refused and all(account.has_sexes for account in taken):
        problems.append(
            Message("These files name the sexes themselves. Leave out the choice of a sex (--sex).")
        )
    return problems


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
    reading: FileReading,
) -> Iterator[Sheet]:
    sheets: list[Sheet] = []
    held = 0
    for member in members(content, file):
        start = None if table else member.preview(encoding)
        start = start and replace(start, reading=reading)
        if start and (
            is_extract(start) or is_list_of_patients(start) or _needs_asking(start, member)
        ):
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
            read = read_sheets(whole, member.name, findings, encoding)
            sheets += (replace(sheet, reading=reading) for sheet in read)
            limits.check_cells(sum(len(row) for sheet in sheets for row in sheet.rows), file)
    names = next(filter(None, map(_numbered_countries, sheets)), {})
    extracts = [deaths_in(s, {**codes, **names}, findings) for s in sheets if is_extract(s)]
    if names and len(sheets) == 1:
        raise UserError(only_codes(file))
    yield from extracts or sheets  # an extract's other sheets only explain its codes


def _needs_asking(start: Sheet, member: Member) -> bool:
    """Too long to hold, so it can only be a list, but its sexes or ages are still to be found."""
    rows = len(start.rows) * member.size / sum(len(str(c)) + 1 for row in start.rows for c in row)
    if (member.size <= limits.MAX_BYTES and rows <= limits.MAX_ROWS) or holds_round_table(
        Grid.of(start)
    ):
        return False
    body = Body.of(start, Findings())
    return bool(body and not {"sex", "age"} <= {*body.grid.names} and may_be_personal(body))


def _row(problem: Message) -> float:
    row = problem.values.get("row")
    return row if isinstance(row, int) else 0
