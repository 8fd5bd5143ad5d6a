"""The exports on offer, and the one function that makes them. It is light to import."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Final

from core.messages import ENGLISH, Language, Message, UserError
from core.settings import IntervalRule

if TYPE_CHECKING:
    from data.exports.edition import Edition
    from data.store.records import RoundInfo
    from data.workspace.desk import Desk
    from data.workspace.workspace import Progress


class Format(StrEnum):
    WHO_CSV = "who-csv"
    DATABASE_CSV = "database-csv"
    COVERAGE_CSV = "coverage-csv"
    WORKBOOK = "workbook"
    BRIEFS = "briefs"
    PLOT_BOOK = "plot-book"
    BUNDLE = "bundle"
    R_TABLES = "r-tables"


FORMAT_NAMES: Final[dict[Format, Message]] = {
    Format.WHO_CSV: Message("WHO's public layout (CSV)"),
    Format.DATABASE_CSV: Message("WHO's database layout (CSV)"),
    Format.COVERAGE_CSV: Message("Who is missed (CSV)"),
    Format.WORKBOOK: Message("Excel workbook"),
    Format.BRIEFS: Message("Country briefs (PDF)"),
    Format.PLOT_BOOK: Message("Plot book (PDF)"),
    Format.BUNDLE: Message("Bundle (zip)"),
    Format.R_TABLES: Message("WHO's tables for R (zip)"),
}
FORMAT_HELP: Final[dict[Format, Message]] = {
    Format.WHO_CSV: Message("Incidence, in the columns and rounding of WHO's public download."),
    Format.DATABASE_CSV: Message("Incidence and deaths, unrounded, in WHO's database columns."),
    Format.COVERAGE_CSV: Message("Missed cases and coverage by age and sex, unrounded."),
    Format.WORKBOOK: Message("Incidence, deaths, methods and history, formatted for reading."),
    Format.BRIEFS: Message("A country's pyramid, deaths, method, edits, decisions and sign-off."),
    Format.PLOT_BOOK: Message("Every country's pyramid, six to a page."),
    Format.BUNDLE: Message(
        "The round's inputs, settings, history and results, for another installation to import "
        "and verify."
    ),
    Format.R_TABLES: Message("The six files that WHO's report loads, with withheld countries."),
}
_SUFFIXES: Final = {
    Format.WHO_CSV: ".csv",
    Format.DATABASE_CSV: ".csv",
    Format.COVERAGE_CSV: ".csv",
    Format.WORKBOOK: ".xlsx",
    Format.BRIEFS: ".zip",
    Format.PLOT_BOOK: ".pdf",
    Format.BUNDLE: ".zip",
    Format.R_TABLES: ".zip",
}
_MIMES: Final = {
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".pdf": "application/pdf",
    ".zip": "application/zip",
}
WITH_ALL_YEARS: Final = (Format.WHO_CSV, Format.DATABASE_CSV, Format.COVERAGE_CSV, Format.WORKBOOK)
RECORDS: Final = (Format.BUNDLE, Format.R_TABLES)
"""They hold withheld countries, so they are never public."""
_TRANSLATED: Final = (Format.WORKBOOK, Format.BRIEFS, Format.PLOT_BOOK)
_MOST_CODES_IN_A_NAME: Final = 4


@dataclass(frozen=True)
class ExportFile:
    name: str
    mime: str
    content: bytes
    notes: tuple[Message, ...] = ()
    """What whoever asked should know: practice data, drafts, countries left out."""


def export(
    desk: "Desk",
    round_name: str,
    format: Format,
    *,
    drafts: bool = False,
    only: tuple[str, ...] = (),
    language: Language = ENGLISH,
    fine_ages: bool = False,
    intervals: IntervalRule | None = None,
    all_years: bool = False,
    public: bool = False,
    progress: "Progress | None" = None,
) -> ExportFile:
    """The approved runs that this person may see; with `drafts`, the current ones, marked.

    `only` names countries. Without `intervals`, each run keeps its own rule. `all_years` is for
    the tables of a round whose approvals cover the whole series. A `public` file has no logins,
    comments, reasons, working warnings or file names.
    """
    from data.exports.edition import edition_of
    from data.exports.publication import for_publication

    only = tuple(dict.fromkeys(only))
    if format is Format.BUNDLE and (only or fine_ages or intervals):
        raise UserError(
            Message(
                "A bundle holds the whole round as it was computed. Leave out the choice of "
                "countries, ages and intervals, or choose another format."
            )
        )
    if format is Format.R_TABLES:
        desk.all_countries(round_name)  # refuses whoever may not see sums
        if only:
            raise UserError(Message("The tables for R hold the whole round. Choose no countries."))
    elif all_years and format not in WITH_ALL_YEARS:
        raise UserError(Message("Only the CSV files and the workbook can be asked for all years."))
    if format is Format.COVERAGE_CSV and fine_ages:
        raise UserError(Message("Missed cases come in the eight age bands. Leave out finer ones."))
    if public and drafts:
        raise UserError(Message("A public file holds only approved figures. Leave out drafts."))
    if public and format in RECORDS:
        raise UserError(
            Message("This format is a whole record, and cannot be made public. Choose another.")
        )
    name = file_name(
        desk, round_name, format, drafts=drafts, only=only, language=language, public=public
    )
    # A withheld country is still consulted, on a brief that says so.
    consulted = drafts and bool(only or desk.person().countries)
    whole = format in RECORDS or (format is Format.BRIEFS and consulted)
    edition = edition_of(
        desk, round_name, drafts, only, language, fine_ages, intervals, all_years, public=not whole
    )
    if public:
        release = for_publication(edition.release, language)
        edition = replace(edition, release=release, for_publication=True)
    notes = (*edition.notices, *edition.omissions)
    if format is Format.COVERAGE_CSV:
        from data.exports.missed import cautions

        notes += cautions(edition)
    if format is Format.R_TABLES:
        from data.exports.r_tables import r_notes

        edition = replace(edition, all_years=edition.whole_series)
        notes += tuple(r_notes(edition))
    return ExportFile(name, mime_of(name), _content(desk, edition, format, name, progress), notes)


def file_name(
    desk: "Desk",
    round_name: str,
    format: Format,
    *,
    drafts: bool = False,
    only: tuple[str, ...] = (),
    language: Language = ENGLISH,
    public: bool = False,
) -> str:
    """The name that `export` gives, without the work of making the file."""
    info = next((info for info in desk.rounds() if info.name == round_name), None)
    if info is None:
        raise UserError(Message('The store has no round called "{name}".', name=round_name))
    codes = tuple(sorted(set(only) or desk.person().countries))
    return _name(info, format, drafts, codes, language, public)


def mime_of(name: str) -> str:
    return _MIMES[PurePosixPath(name).suffix]


def _name(
    info: "RoundInfo",
    format: Format,
    drafts: bool,
    codes: tuple[str, ...],
    language: Language,
    public: bool,
) -> str:
    kind, suffix = format.value.removesuffix("-csv"), _SUFFIXES[format]
    if format is Format.BRIEFS and len(codes) == 1:
        kind, suffix = "brief", ".pdf"
    parts = [
        "tbsplit",
        "PRACTICE" if info.practice else "",
        "DRAFT" if drafts else "",
        "public" if public else "",
        "" if info.practice and info.name == "practice" else info.name[:60],
        kind,
        "-".join(codes) if len(codes) <= _MOST_CODES_IN_A_NAME else f"{len(codes)}-countries",
        language.code if format in _TRANSLATED and language.code != ENGLISH.code else "",
    ]
    return "_".join(filter(None, (re.sub(r"\W+", "-", part).strip("-") for part in parts))) + suffix


def _content(
    desk: "Desk", edition: "Edition", format: Format, name: str, progress: "Progress | None"
) -> bytes:
    match format:
        case Format.WHO_CSV | Format.DATABASE_CSV:
            from data.exports.csv_layouts import database_csv, who_csv

            return who_csv(edition) if format is Format.WHO_CSV else database_csv(edition)
        case Format.COVERAGE_CSV:
            from data.exports.csv_layouts import coverage_csv

            return coverage_csv(edition)
        case Format.WORKBOOK:
            from data.exports.workbook import workbook

            return workbook(edition, progress)
        case Format.PLOT_BOOK:
            from data.exports.plot_book import plot_book

            return plot_book(edition)
        case Format.BRIEFS:
            from data.exports.brief import brief
            from data.exports.packing import zipped

            briefs: dict[str, bytes] = {}
            for one in edition.countries:
                if progress:
                    progress(len(briefs), len(edition.release.countries))
                draft, codes = one.approval is None, (one.run.iso3,)
                own_name = _name(
                    edition.round, format, draft, codes, edition.language, edition.for_publication
                )
                peers = desk.peers(edition.round.name, one.run.iso3, drafts=draft)
                briefs[own_name] = brief(edition, one, peers)
            return briefs.popitem()[1] if name.endswith(".pdf") else zipped(briefs)
        case Format.R_TABLES:
            from data.exports.r_tables import r_tables

            return r_tables(edition)
        case Format.BUNDLE:
            from data.exports.bundle import write_bundle

            return write_bundle(desk.archive(edition.round.name, edition.drafts), edition.drafts)
