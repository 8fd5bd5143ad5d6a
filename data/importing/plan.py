"""Plan an import: the round that new files would make of an earlier one. Nothing is written."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from core.messages import Message, UserError
from data.importing.carry_over import with_population, with_sources
from data.importing.changes import Changes, compare
from data.importing.faults import fault_warnings
from data.importing.overlay import overlay
from data.importing.sizes import check_sizes, older_downloads
from data.importing.whole_round import MIXED, mixes, whole_round
from data.importing.withdrawn import with_withdrawn, withdrawal_warnings
from data.readers.files import FileContents, read_files
from data.readers.findings import Findings, listed
from data.readers.limits import read_limited
from data.readers.parts import Part, Role
from data.readers.reading.account import Account, accounted
from data.readers.reading.given import FileReading
from data.readers.streams import Content
from data.round_folder import check_round, header_in, unlisted_note
from data.schema import TABLES
from data.sources import with_file_names
from data.table_years import without_labels
from data.tables import RoundTables, conform


@dataclass(frozen=True, eq=False)
class ImportPlan:
    round: RoundTables
    """Its `notes` keep what later readers must know, such as what was carried over."""
    changes: Changes
    notes: tuple[Message, ...]
    """How the files were read and what was carried over, to show beside `changes.summary`."""
    warnings: tuple[Message, ...] = ()
    """Those of the notes that must be seen before the plan is applied."""
    whole: bool = False
    """Whether the files were a round by themselves, and took nothing from the base."""
    accounts: tuple[Account, ...] = ()
    """What each column of each sheet was used for."""
    own_parts: tuple[Part, ...] = ()
    """What countries' own tables and lists came to."""

    @property
    def mixed(self) -> bool:
        """Whether it holds both real and invented data."""
        return MIXED in self.warnings


def plan_import(
    base: RoundTables,
    files: Sequence[tuple[str, Content]],
    *,
    name: str | None = None,
    year: int | None = None,
    country: str | None = None,
    decimal_mark: str | None = None,
    encoding: str | None = None,
    reading: FileReading | None = None,
    readings: Mapping[str, FileReading] | None = None,
) -> ImportPlan:
    """Lay `files`, each a name and its content, over `base`; or refuse them all.

    The files of a whole round take nothing from `base`.

    `country` and `year` serve files that have no such column. If every file names its years,
    `year` is the new round's year, which otherwise follows the totals. `reading` corrects how all
    the files are read, and `readings` how each is, by its name.
    """
    header = _header_among(files)
    files = [file for file in files if not _is_header(file[0])]
    if not files:
        raise UserError(Message("There is nothing to import. Choose at least one file."))
    own = base
    if whole := whole_round(base, files, header, decimal_mark=decimal_mark, encoding=encoding):
        own, files = whole
        if not files:
            return _alone(base, ImportPlan(own, compare(own, own), own.notes), name, year)
    contents = read_files(
        files,
        own.table("countries"),
        base=own,
        country=country,
        year=year,
        usual_year=own.year,
        decimal_mark=decimal_mark,
        encoding=encoding,
        reading=reading,
        readings=readings,
    )
    file_names = [file_name for file_name, _ in files]
    with accounted(account for read in contents for account in read.accounts):
        if whole:
            return _alone(base, plan_contents(own, contents, file_names, own.name, year), name)
        if header is None:
            return plan_contents(base, contents, file_names, name, year)
        name, year = name or header["name"], year or header["year"]
        plan = plan_contents(base, contents, file_names, name, year)
    round_ = replace(
        plan.round,
        source=header["source"] or plan.round.source,
        practice=plan.round.practice or header["practice"],
        notes=tuple(dict.fromkeys((*plan.round.notes, *header["notes"]))),
    )
    mixed = [MIXED] * (header["practice"] and not plan.round.practice)
    return replace(
        plan, round=round_, notes=(*mixed, *plan.notes), warnings=(*mixed, *plan.warnings)
    )


def _alone(
    base: RoundTables, plan: ImportPlan, name: str | None, year: int | None = None
) -> ImportPlan:
    """A whole round is compared with the base only where both are about the same countries."""
    own = replace(plan.round, name=(name or "").strip() or plan.round.name)
    check_round(own := replace(own, year=year or own.year))
    note = Message(
        "These files are a whole round, so they make one of their own. Nothing is taken from "
        "round {round}.",
        round=base.name,
    )
    if not own.table("countries")["iso3"].isin(base.table("countries")["iso3"]).any():
        base = replace(own, tables={})
    doubts = [*withdrawal_warnings(base, own), *fault_warnings(None, own)]
    doubts = [doubt for doubt in doubts if doubt not in plan.warnings]
    notes, warnings = (note, *doubts, *plan.notes), (*doubts, *plan.warnings)
    return replace(
        plan, round=own, changes=compare(base, own), notes=notes, warnings=warnings, whole=True
    )


def _is_header(file_name: str) -> bool:
    return Path(file_name).name.lower() == "round.toml"


def _header_among(files: Sequence[tuple[str, Content]]) -> dict[str, Any] | None:
    """Where a whole round folder is given, it names the round, its year and its source."""
    for name, content in files:
        if _is_header(name):
            return header_in(
                content if isinstance(content, bytes) else read_limited(content), Path(name)
            )
    return None


def plan_contents(
    base: RoundTables,
    contents: Sequence[FileContents],
    file_names: Sequence[str],
    name: str | None = None,
    year: int | None = None,
) -> ImportPlan:
    """The same for files that have been read already."""
    findings = Findings()
    parts = [part for read in contents for part in read.parts]
    if year is None or any(read.lacks_year for read in contents):
        year = _round_year(base, parts, findings.notes)
    tables = _merged(base, parts, year, findings)
    findings.raise_problems()

    if tables["totals"] is not base.tables["totals"]:
        people = {key: n for read in contents for key, n in read.population_totals.items()}
        tables["totals"] = with_sources(base, tables["totals"], findings.notes)
        tables["population"] = with_population(
            base, tables["totals"], tables["population"], people, findings.notes
        )
    source = with_file_names(base.source, file_names)
    name = (name or "").strip() or _name(base, year)
    mixed = mixes(base, tables["countries"])
    round_ = RoundTables(name, year, source, tables, base.practice or mixed)
    check_round(round_)
    totals, doubts = check_sizes(base, round_, parts)
    doubts = [*[MIXED] * mixed, *withdrawal_warnings(base, round_), *doubts]
    doubts += older_downloads(base, parts) + _replaced_prior(base, parts, year)
    doubts += fault_warnings(base, round_)
    changes = replace(compare(base, round_), totals=tuple(totals))
    lasting = (*findings.notes, *_gaps(base, round_))
    kept = without_labels(base.notes, _replaced(parts, tables))
    moves = (change.message for change in changes.regions)
    notes = (*[MIXED] * mixed, *kept, *moves, *lasting)
    return ImportPlan(
        with_withdrawn(base, replace(round_, notes=tuple(dict.fromkeys(notes)))),
        changes,
        (*doubts, *(note for read in contents for note in read.notes), *lasting),
        (*doubts, *(warning for read in contents for warning in read.warnings)),
        accounts=tuple(account for read in contents for account in read.accounts),
        own_parts=tuple(part for read in contents for part in read.own_parts),
    )


def _replaced_prior(base: RoundTables, parts: list[Part], year: int) -> list[Message]:
    """A series of splits that is brought for comparison also holds the year before."""
    frames = [part.frame for part in parts if part.table == "published"]
    years = {int(known) for frame in frames for known in frame["year"].unique()}
    if year != base.year or not {year - 1, year} <= years:
        return []
    text = Message(
        "These files also give the split of {earlier}, from which WHO's approach of 2025 starts, "
        "so estimates may move. To compare {year} alone, import only its rows.",
        earlier=year - 1,
        year=year,
    )
    return [text]


def _replaced(parts: list[Part], tables: dict[str, pd.DataFrame]) -> list[str]:
    """The tables for which the files give every country, and which so lose their older year."""
    return [
        name
        for name, table in tables.items()
        if set(table["iso3"]) <= {c for p in parts if p.table == name for c in p.frame["iso3"]}
    ]


def _estimated(frames: Sequence[pd.DataFrame]) -> dict[int, set[str]]:
    """The countries that have an incidence, by year."""
    countries: dict[int, set[str]] = {}
    for frame in frames:
        if "incidence" in frame:
            for iso3, year in frame.loc[frame["incidence"].notna(), ["iso3", "year"]].to_numpy():
                countries.setdefault(int(year), set()).add(iso3)
    return countries


def _round_year(base: RoundTables, parts: list[Part], notes: list[Message]) -> int:
    """The last year with incidence for most countries: one early report does not move it."""
    totals = [base.table("totals"), *(part.frame for part in parts if part.table == "totals")]
    estimated = _estimated(totals)
    needed = len(estimated.get(base.year, ())) / 2
    incoming = _estimated(totals[1:])
    year = max([base.year, *(year for year in incoming if len(estimated[year]) > needed)])
    reports = (part.frame for part in parts if part.table in ("totals", "notifications"))
    if later := {int(known) for frame in reports for known in frame["year"] if known > year}:
        notes.append(
            Message(
                "The rows for {later} are kept, but the round's year stays {year}, since most "
                "countries have no later incidence.",
                later=listed(sorted(later)),
                year=year,
            )
        )
    return year


def _merged(
    base: RoundTables, parts: list[Part], year: int, findings: Findings
) -> dict[str, pd.DataFrame]:
    tables = dict(base.tables)
    for name in TABLES:  # countries come first, and decide which other rows are kept
        if name == "countries":
            tables[name] = _with_asides(base, parts, year)
        own = [part for part in parts if part.table == name and part.role is not Role.ASIDE]
        if name != "countries":
            own = _of_listed_countries(own, tables["countries"], findings.notes)
        if own:
            with findings.collecting():
                earlier = tables[name] if name in tables else base.table(name)
                tables[name] = overlay(name, earlier, own, findings)
    return tables


def _with_asides(base: RoundTables, parts: list[Part], year: int) -> pd.DataFrame:
    """Regions from WHO's downloads, unless the download is older than the round.

    They also list former countries, so a new one joins only if it has this year's incidence.
    """
    countries = base.table("countries")
    frames = [p.frame for p in parts if p.role is Role.ASIDE and (p.last_year or 0) >= year]
    if not frames:
        return countries
    asides = conform("countries", pd.concat(frames))
    asides = asides[asides["region"] != ""].drop_duplicates("iso3", keep="last")
    regions = countries["iso3"].map(asides.set_index("iso3")["region"]).fillna(countries["region"])
    current = _estimated([part.frame for part in parts if part.table == "totals"]).get(year, set())
    joining = asides[asides["iso3"].isin(current - set(countries["iso3"]))]
    everyone = pd.concat([countries.assign(region=regions), joining])
    return conform("countries", everyone.sort_values("iso3"))


def _of_listed_countries(
    parts: list[Part], countries: pd.DataFrame, notes: list[Message]
) -> list[Part]:
    kept, strangers = [], []
    for part in parts:
        known = part.frame["iso3"].isin(countries["iso3"])
        strangers += part.frame.loc[~known, "iso3"].tolist()
        if known.any():
            kept.append(replace(part, frame=part.frame[known]))
    if strangers and not kept:
        raise UserError(
            Message(
                "{files}: none of these countries is in the round: {countries}. Choose another "
                "base round, or import a countries table with their regions too.",
                files=tuple(dict.fromkeys(part.origin for part in parts)),
                countries=listed(sorted(set(strangers))),
            )
        )
    if strangers:
        notes.append(unlisted_note(parts[0].table, strangers))
    return kept


def _gaps(base: RoundTables, round_: RoundTables) -> list[Message]:
    notes = []
    if carried := [name for name in base.tables if round_.tables[name] is base.tables[name]]:
        notes.append(
            Message(
                "These tables are carried over unchanged from round {round}: {tables}.",
                round=base.name,
                tables=tuple(carried),
            )
        )
    had = _estimated([base.table("totals")]).get(base.year, set())
    if lost := had - _estimated([round_.table("totals")])[round_.year]:
        notes.append(
            Message(
                "There is no incidence for {year}, and so nothing to split, for: {countries}.",
                year=round_.year,
                countries=listed(sorted(lost)),
            )
        )
    if not (round_.table("notifications")["year"] == round_.year).any():
        notes.append(
            Message(
                "There are no notifications for {year}. Import them before you publish estimates.",
                year=round_.year,
            )
        )
    return notes


def _name(base: RoundTables, year: int) -> str:
    """who-2023 becomes who-2024 for a new year, and else who-2023-v2, who-2023-v3 and so on."""
    revised = re.fullmatch(r"(.*)-v([0-9]+)", base.name)
    stem, version = (revised[1], int(revised[2])) if revised else (base.name, 1)
    if year == base.year:
        return f"{stem}-v{version + 1}"
    return stem.replace(str(base.year), str(year)) if str(base.year) in stem else f"{stem}-{year}"
