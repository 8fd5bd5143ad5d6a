"""Rounds, runs and history in SQL. Nothing here updates or deletes."""

import json
from collections.abc import Iterable, Sequence

from core.review import Step
from core.settings import Settings
from data.store import codec
from data.store.database import Database
from data.store.records import Event, RoundInfo, Run, texts_checksum
from data.tables import RoundTables, from_csv, to_csv


class Ledger:
    """Methods that add must be called inside a transaction."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._runs: dict[int, Run] = {}

    def rounds(self) -> list[RoundInfo]:
        """Oldest first."""
        rows = self._database.rows(
            "SELECT name, year, source, practice, checksum, settings, added_by, added_at "
            "FROM rounds ORDER BY added_at, name"
        )
        return [
            RoundInfo(name, year, source, practice, checksum, _settings(settings), who, when)
            for name, year, source, practice, checksum, settings, who, when in rows
        ]

    def round_tables(self, info: RoundInfo) -> RoundTables:
        (notes,) = self._database.rows("SELECT notes FROM rounds WHERE name = ?", [info.name])[0]
        tables = {name: from_csv(name, text) for name, text in self._texts(info).items()}
        messages = codec.messages_from_json(json.loads(notes))
        return RoundTables(info.name, info.year, info.source, tables, info.practice, messages)

    def stored_checksum(self, info: RoundInfo) -> str:
        """Of the text as stored, which holds when a later release gives a table more columns."""
        return texts_checksum(info.year, info.practice, self._texts(info))

    def add_round(self, info: RoundInfo, tables: RoundTables) -> None:
        notes = json.dumps(codec.messages_to_json(tables.notes))
        settings = json.dumps(codec.settings_to_json(info.settings))
        row = (info.name, info.year, info.source, info.practice, notes, info.checksum, settings)
        self._database.insert("rounds", [(*row, info.added_by, info.added_at)])
        texts = [(info.name, name, to_csv(frame)) for name, frame in tables.tables.items()]
        self._database.insert("round_tables", texts)

    def runs(self, ids: Iterable[int]) -> dict[int, Run]:
        """Runs never change, so each is decoded once."""
        wanted = set(ids)
        if missing := sorted(run for run in wanted if run not in self._runs):
            rows = self._database.rows(
                "SELECT id, iso3, edits, regional_edits, inputs_hash, settings, program_version, "
                "result FROM runs WHERE id IN (SELECT unnest(?))",
                [missing],
                committed=True,
            )
            self._runs.update({row[0]: _run(*row) for row in rows})
        return {run: self._runs[run] for run in wanted}

    def countries_with_runs(self, round_name: str) -> set[str]:
        rows = self._database.rows("SELECT DISTINCT iso3 FROM runs WHERE round = ?", [round_name])
        return {iso3 for (iso3,) in rows}

    def add_runs(self, round_name: str, runs: Sequence[Run]) -> list[int]:
        ids = self._next_ids("runs", len(runs))
        rows = [
            (
                id_,
                round_name,
                run.iso3,
                json.dumps(run.edits),
                json.dumps(run.regional_edits),
                run.inputs_hash,
                json.dumps(codec.settings_to_json(run.settings)),
                run.program_version,
                json.dumps(codec.estimate_to_json(run.estimate)),
            )
            for id_, run in zip(ids, runs, strict=True)
        ]
        self._database.insert("runs", rows)
        return ids

    def history(self, round_name: str, iso3: str | None = None, after: int = 0) -> list[Event]:
        """Committed events, oldest first. The code "" gives those of the round as a whole."""
        rows = self._database.rows(
            "SELECT iso3, step, run, who, happened_at, why, scenario, id FROM history "
            "WHERE id > ? AND round = ? AND iso3 = coalesce(?, iso3) ORDER BY id",
            [after, round_name, iso3],
            committed=True,
        )
        return [Event(code, Step(step), *rest) for code, step, *rest in rows]

    def add_events(self, round_name: str, events: Sequence[Event]) -> None:
        rows = [
            (id_, round_name, e.iso3, e.step.value, e.run, e.who, e.at, e.why, e.scenario)
            for id_, e in zip(self._next_ids("history", len(events)), events, strict=True)
        ]
        self._database.insert("history", rows)

    def _texts(self, info: RoundInfo) -> dict[str, str]:
        sql = "SELECT name, csv FROM round_tables WHERE round = ?"
        return dict(self._database.rows(sql, [info.name]))

    def _next_ids(self, table: str, count: int) -> list[int]:
        (last,) = self._database.rows(f"SELECT coalesce(max(id), 0) FROM {table}")[0]
        return list(range(last + 1, last + 1 + count))


def _settings(text: str) -> Settings:
    return codec.round_settings_from_json(json.loads(text))


def _run(
    id_: int,
    iso3: str,
    edits: str,
    regional: str,
    hash_: str,
    settings: str,
    version: str,
    result: str,
) -> Run:
    own = codec.settings_from_json(json.loads(settings))
    estimate = codec.estimate_from_json(json.loads(result), own.intervals)
    return Run(
        id_,
        iso3,
        json.loads(edits),
        json.loads(regional),
        hash_,
        own,
        version,
        estimate,
    )
