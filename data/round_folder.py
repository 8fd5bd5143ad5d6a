"""A round on disk: `round.toml` and one CSV file per table."""

import re
import tomllib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Final

import pandas as pd
import tomli_w

from core.messages import Message, UserError
from data.readers.decoding import decode
from data.readers.files import read_file
from data.readers.findings import Findings, listed
from data.readers.limits import read_limited
from data.schema import TABLES
from data.staging import scratch_in
from data.tables import RoundTables, to_csv

_LITTER: Final = (".ds_store", "desktop.ini", "thumbs.db")

_LONG_KEY = re.compile(
    r"""^[\[ \t]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){100}""", re.M
)
"""tomllib's memory grows with the square of the number of a key's parts."""


def read_round(folder: Path) -> RoundTables:
    """Read and check every table. A `UserError` lists all the problems found."""
    if not folder.is_dir():
        raise UserError(
            Message(
                "{folder} is not a folder. Give the folder that holds round.toml, or the word "
                "practice.",
                folder=str(folder),
            )
        )
    findings = Findings()
    header = _read_header(folder / "round.toml")
    # macOS writes a hidden "._" twin of each file on other systems' disks.
    files = {path.name.lower(): path for path in sorted(folder.iterdir()) if path.name[:2] != "._"}
    readers = {}
    for name, table in TABLES.items():
        if path := files.pop(f"{name}.csv", None):
            readers[name] = path.name, partial(read_limited, path)
        elif table.required:
            findings.problems.append(
                Message(
                    "{folder} has no {file}, which every round needs. Add it.",
                    folder=str(folder),
                    file=f"{name}.csv",
                )
            )
    tables = read_tables(readers, findings)
    if strays := [path.name for path in files.values() if path.suffix.lower() == ".csv"]:
        findings.notes.append(
            Message(
                "These files are not tables of the round format, and were not read: {files}.",
                files=listed(strays),
            )
        )
    notes = tuple(dict.fromkeys((*header["notes"], *findings.notes)))
    round_ = RoundTables(
        header["name"], header["year"], header["source"], tables, header["practice"], notes
    )
    check_round(round_)
    return round_


def read_tables(
    readers: Mapping[str, tuple[str, Callable[[], bytes]]], findings: Findings, **options: Any
) -> dict[str, pd.DataFrame]:
    """`readers` gives each table's file name, and a way to its content."""
    tables: dict[str, pd.DataFrame] = {}
    for name in (name for name in TABLES if name in readers):
        file, read = readers[name]
        with findings.collecting():
            countries = tables.get("countries")
            contents = read_file(read(), file, countries=countries, table=name, **options)
            tables[name] = contents.tables[name]
            findings.notes += contents.notes
    findings.raise_problems()
    return without_unlisted_countries(tables, findings.notes)


def check_round(round_: RoundTables) -> None:
    """Refuse a round from which nothing could be estimated."""
    totals, countries = round_.table("totals"), round_.table("countries")
    problems = []
    if totals.loc[totals["year"] == round_.year, "incidence"].isna().all():
        problems.append(
            Message(
                "Round {round} has no incidence for {year} in its totals. Add that year's "
                "estimates, or choose another year.",
                round=round_.name,
                year=round_.year,
            )
        )
    if homeless := countries.loc[countries["region"] == "", "iso3"].tolist():
        problems.append(
            Message(
                "These countries have no region: {countries}. Give each its WHO region in the "
                "countries table.",
                countries=listed(homeless),
            )
        )
    if problems:
        raise UserError(*problems)


def without_unlisted_countries(
    tables: dict[str, pd.DataFrame], notes: list[Message]
) -> dict[str, pd.DataFrame]:
    kept = {}
    for name, frame in tables.items():
        known = frame["iso3"].isin(tables["countries"]["iso3"])
        kept[name] = frame[known].reset_index(drop=True)
        if not known.all():
            notes.append(unlisted_note(name, frame.loc[~known, "iso3"].tolist()))
    return kept


def unlisted_note(table: str, codes: list[str]) -> Message:
    return Message(
        "Rows of {table} were left out for countries that are not in the round's countries "
        "table: {countries}. Add them there to include them.",
        table=table,
        countries=listed(sorted(set(codes))),
    )


def _read_header(path: Path) -> dict[str, Any]:
    if not path.exists():
        raise UserError(
            Message(
                "{folder} has no round.toml, so it is not a round. Choose another folder, or add "
                "that file with a name, year and source.",
                folder=str(path.parent),
            )
        )
    return header_in(read_limited(path), path)


def header_in(content: bytes, path: Path) -> dict[str, Any]:
    """The settings of a round.toml, checked."""
    try:
        text = decode(content, path.name)[0]
        if _LONG_KEY.search(text):
            raise RecursionError
        written = tomllib.loads(text)
    except RecursionError as error:
        cause = Message("{file} is nested too deeply. Write one setting a line.", file=str(path))
        raise UserError(cause) from error
    except tomllib.TOMLDecodeError as error:
        raise UserError(
            Message(
                "{file} is not valid TOML ({cause}). Write one setting a line, with text in "
                "straight quotation marks.",
                file=str(path),
                cause=str(error),
            )
        ) from error
    header = {"source": "", "practice": False, "notes": []} | written
    examples = {"name": '"my-round"', "year": "2023", "source": '"WHO"', "practice": "false"}
    problems = [
        Message(
            "{file}: {setting} is missing or of the wrong kind. Write a line such as: "
            "{setting} = {example}",
            file=str(path),
            setting=setting,
            example=examples[setting],
        )
        for setting, kind in (("name", str), ("year", int), ("source", str), ("practice", bool))
        if type(header.get(setting)) is not kind or (setting == "name" and not header[setting])
    ]
    if problems:
        raise UserError(*problems)
    return header | {"notes": _stored_notes(header["notes"], path)}


def _stored_notes(stored: Any, path: Path) -> list[Message]:
    try:
        notes = [
            Message("{text}", text=note) if isinstance(note, str) else Message.from_json(note)
            for note in ([stored] if isinstance(stored, str) else stored)
        ]
        for note in notes:
            str(note)  # fails here, rather than on a page, if a value is missing
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise UserError(
            Message("{file}: its notes are damaged. Delete them from the file.", file=str(path))
        ) from error
    return notes


def require_empty(folder: Path) -> None:
    """What a file manager leaves in a folder does not count."""
    if folder.exists() and (
        not folder.is_dir() or any(path.name.lower() not in _LITTER for path in folder.iterdir())
    ):
        raise UserError(
            Message("{folder} exists already. Choose a new or empty folder.", folder=str(folder))
        )


def write_round(round_: RoundTables, folder: Path) -> None:
    """Write all of the round or none of it, and never over other files."""
    require_empty(folder)
    header: dict[str, object] = {"name": round_.name, "year": round_.year, "source": round_.source}
    if round_.practice:
        header["practice"] = True
    if round_.notes:
        header["notes"] = [note.to_json() for note in round_.notes]
    texts = {f"{name}.csv": to_csv(frame) for name, frame in round_.tables.items()}
    texts["round.toml"] = tomli_w.dumps(header)  # last: without it, a folder is no round
    # A folder that exists is kept: someone may be standing in it, or have shared it.
    existed = folder.exists()
    with scratch_in(folder if existed else folder.parent) as scratch:
        for name, text in texts.items():
            (scratch / name).write_bytes(text.encode())
        if not existed:
            scratch.rename(folder)
            return
        try:
            for name in texts:
                (scratch / name).rename(folder / name)
        except BaseException:
            for name in texts:
                (folder / name).unlink(missing_ok=True)
            raise
