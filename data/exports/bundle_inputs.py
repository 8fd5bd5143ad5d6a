"""Every revision of a round's inputs, as the files of a bundle."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from data.exports.bundle_checks import check_table
from data.exports.packing import defused
from data.schema import TABLES, Kind
from data.store import codec
from data.tables import RoundTables, from_csv, to_csv


def input_files(revisions: Sequence[RoundTables]) -> tuple[dict[str, str], list[dict[str, str]]]:
    """The files by path, and where each earlier revision has its tables.

    The latest is whole in `inputs`. An earlier one adds only the tables that differ from the next.
    """
    texts: dict[str, str] = {}
    places: list[dict[str, str]] = []
    following: Mapping[str, pd.DataFrame] = {}
    for number, revision in reversed(list(enumerate(revisions, start=1))):
        folder, own = f"revisions/{number}" if places else "inputs", {}
        for name, frame in revision.tables.items():
            if name in following and frame.equals(following[name]):
                own[name] = places[0][name]
            else:
                own[name] = f"{folder}/{name}.csv"
                safe = {column: frame[column].map(defused) for column in _text_columns(name)}
                texts[own[name]] = to_csv(frame.assign(**safe))
        places.insert(0, own)
        following = revision.tables
    return texts, places[:-1]


def read_revisions(manifest: codec.Json, files: Mapping[str, bytes]) -> list[RoundTables]:
    """Oldest first, with every table checked."""
    frames: dict[tuple[str, str], pd.DataFrame] = {}

    def read(places: Mapping[str, str]) -> dict[str, pd.DataFrame]:
        tables: dict[str, pd.DataFrame] = {}
        for name in (name for name, table in TABLES.items() if table.required or name in places):
            if (key := (name, places[name])) not in frames:
                frames[key] = _table(name, places[name], files, tables.get("countries"))
            tables[name] = frames[key]
        return tables

    earlier = [
        (one["source"], read(one["tables"]), codec.messages_from_json(one["notes"]))
        for one in manifest.get("earlier_revisions", [])
    ]
    paths = {name: f"inputs/{name}.csv" for name in TABLES}
    latest = RoundTables(
        **manifest["round"],
        tables=read({name: path for name, path in paths.items() if path in files}),
        notes=codec.messages_from_json(manifest["notes"]),
    )
    return [*(replace(latest, source=s, tables=t, notes=n) for s, t, n in earlier), latest]


def _table(
    name: str, path: str, files: Mapping[str, bytes], countries: pd.DataFrame | None
) -> pd.DataFrame:
    frame = from_csv(name, files[path].decode())
    check_table(name, files[path], frame, countries, path)
    return frame.assign(**{c: frame[c].str.removeprefix("'") for c in _text_columns(name)})


def _text_columns(table: str) -> list[str]:
    return [column.name for column in TABLES[table].columns if column.kind is Kind.TEXT]
