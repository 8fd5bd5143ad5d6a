"""Files that are a round by themselves, and keeping real and practice data apart."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any, Final

import pandas as pd
import pycountry

from core.messages import Message
from data.practice import SKETCHES
from data.readers.files import read_file
from data.readers.findings import Findings
from data.readers.limits import read_limited
from data.readers.streams import Content, members
from data.round_folder import check_round, read_tables
from data.schema import TABLES
from data.sources import with_file_names
from data.tables import RoundTables

File = tuple[str, Content]
MIXED: Final = Message(
    "These files mix real data with invented ones, so nothing from them could be published. Lay "
    "real files over a real round, such as WHO's of 2023, or give all the files of a round."
)
_FILES: Final = {f"{name}.csv": name for name in TABLES}


def whole_round(
    base: RoundTables, files: Sequence[File], header: dict[str, Any] | None, **options: Any
) -> tuple[RoundTables, list[File]] | None:
    """The round that the files hold, if any, and the files that are no part of it.

    Without a round.toml, they are one only if they share no country with `base`.
    """
    readers: dict[str, tuple[str, Callable[[], bytes]]] = {}
    others = []
    for name, content in files:
        inside = members(content, name) if name.lower().endswith(".zip") else []
        found = [(member.name, member.read) for member in inside]
        found = found or [(name, partial(_bytes, content))]
        tables = [(_FILES.get(PurePath(path).name.lower()), path, read) for path, read in found]
        if all(table and table not in readers for table, _, _ in tables):
            readers |= {table: (path, read) for table, path, read in tables if table}
        else:
            others.append((name, content))
    if any(table.required and name not in readers for name, table in TABLES.items()):
        return None
    path, read = readers["countries"]
    countries = read_file(read(), path, table="countries", **options).tables["countries"]
    if header is None and countries["iso3"].isin(base.table("countries")["iso3"]).any():
        return None
    frames = read_tables(readers, findings := Findings(), **options)
    notes = findings.notes
    round_ = RoundTables("", 0, "", frames, _any_invented(countries), tuple(notes))
    if header:
        own = {name: header[name] for name in ("name", "year", "source", "practice")}
        round_ = replace(round_, **own, notes=tuple(dict.fromkeys(header["notes"] + notes)))
    else:
        counts = frames["totals"].dropna(subset="incidence")["year"].value_counts()
        year = int(max(counts.index[counts > counts.max() / 2], default=base.year))
        source = with_file_names("", (name for name, _ in files))
        round_ = replace(round_, name=f"round-{year}", year=year, source=source)
    check_round(round_)
    return round_, others


def mixes(base: RoundTables, countries: pd.DataFrame) -> bool:
    """Whether `countries` adds real ones to a practice round, or its invented ones to another."""
    new = countries[~countries["iso3"].isin(base.table("countries")["iso3"])]
    if base.practice:
        return any(pycountry.countries.get(alpha_3=code) for code in new["iso3"])
    return _any_invented(new)


def _any_invented(countries: pd.DataFrame) -> bool:
    invented = {(code, sketch.name) for code, sketch in SKETCHES.items()}
    return not invented.isdisjoint(zip(countries["iso3"], countries["name"], strict=True))


def _bytes(content: Content) -> bytes:
    return read_limited(content) if isinstance(content, Path) else content
