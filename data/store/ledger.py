"""Rounds, their revisions, runs and history in SQL. Nothing here updates or deletes."""

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from weakref import WeakValueDictionary

import pandas as pd

from core.messages import Message
from core.review import Step
from core.settings import Settings
from data.store import codec
from data.store.database import Database
from data.store.records import Event, Revision, RoundInfo, Run, texts_checksum, texts_of
from data.tables import RoundTables, from_csv


class Ledger:
    """Methods that add must be called inside a transaction."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._runs: dict[int, Run] = {}
        self._tables = WeakValueDictionary[tuple[str, str, int], pd.DataFrame]()

    def rounds(self) -> list[RoundInfo]:
        """Oldest first, each as it was added."""
        rows = self._database.rows(
            "SELECT name, year, source, practice, checksum, settings, added_by, added_at "
            "FROM rounds ORDER BY added_at, name"
        )
        return [
            RoundInfo(name, year, source, practice, checksum, _settings(settings), who, when)
            for name, year, source, practice, checksum, settings, who, when in rows
        ]

    def free_name(self, wanted: str) -> str:
        """With a number after it, if a round has that name already."""
        taken = {name for (name,) in self._database.rows("SELECT name FROM rounds")}
        names = chain([wanted], (f"{wanted}-{number}" for number in count(2)))
        return next(name for name in names if name not in taken)

    def revisions(self, round_name: str) -> list[Revision]:
        """Committed ones, oldest first. Empty if there is no such round."""
        rows = self._database.rows(
            "SELECT 1, source, checksum, checksum FROM rounds WHERE name = $1 UNION ALL "
            "SELECT number, source, checksum, given_checksum FROM revisions WHERE round = $1 "
            "ORDER BY 1",
            [round_name],
            committed=True,
        )
        return [Revision(*row) for row in rows]

    def round_tables(self, info: RoundInfo, revision: int = 1) -> RoundTables:
        """Revisions share the tables that they have in common."""
        [(source, notes)] = self._database.rows(
            "SELECT source, notes FROM rounds WHERE name = $1 AND $2 = 1 UNION ALL "
            "SELECT source, notes FROM revisions WHERE round = $1 AND number = $2",
            [info.name, revision],
        )
        stored_in = self._database.rows(
            "SELECT name, max(revision) FROM round_tables WHERE round = ? AND revision <= ? "
            "GROUP BY name ORDER BY min(rowid)",
            [info.name, revision],
        )
        tables = {name: self._table(info.name, name, number) for name, number in stored_in}
        messages = codec.messages_from_json(json.loads(notes))
        return RoundTables(info.name, info.year, source, tables, info.practice, messages)

    def texts(self, round_name: str, revision: int) -> dict[str, str]:
        sql = (
            "SELECT name, arg_max(csv, revision) FROM round_tables "
            "WHERE round = ? AND revision <= ? GROUP BY name"
        )
        return dict(self._database.rows(sql, [round_name, revision]))

    def stored_checksum(self, info: RoundInfo, revision: int = 1) -> str:
        """Of the text as stored, which holds when a later release gives a table more columns."""
        return texts_checksum(info.year, info.practice, self.texts(info.name, revision))

    def add_round(
        self, info: RoundInfo, tables: RoundTables, texts: Mapping[str, str] | None = None
    ) -> None:
        """`texts` are those of the tables, where they are at hand."""
        notes = json.dumps(codec.messages_to_json(tables.notes))
        settings = json.dumps(codec.settings_to_json(info.settings))
        row = (info.name, info.year, info.source, info.practice, notes, info.checksum, settings)
        self._database.insert("rounds", [(*row, info.added_by, info.added_at)])
        rows = [(info.name, name, text, 1) for name, text in (texts or texts_of(tables)).items()]
        self._database.insert("round_tables", rows)

    def add_revision(
        self,
        round_name: str,
        revision: Revision,
        notes: Iterable[Message],
        texts: Mapping[str, str],
    ) -> None:
        """`texts` are all of its tables. Only those that differ are stored."""
        number, before = revision.number, self.texts(round_name, revision.number - 1)
        row = (round_name, number, revision.source, json.dumps(codec.messages_to_json(notes)))
        self._database.insert("revisions", [(*row, revision.checksum, revision.given_checksum)])
        changed = {name: text for name, text in texts.items() if text != before.get(name)}
        self._database.insert(
            "round_tables", [(round_name, name, text, number) for name, text in changed.items()]
        )

    def runs(self, ids: Iterable[int]) -> dict[int, Run]:
        """Runs never change, so each is decoded once."""
        wanted, known = set(ids), self._runs
        if missing := sorted(run for run in wanted if run not in known):
            rows = self._database.rows(
                "SELECT id, iso3, edits, regional_edits, inputs_hash, settings, program_version, "
                "result, revision, undecided FROM runs WHERE id IN (SELECT unnest(?))",
                [missing],
                committed=True,
            )
            known.update({row[0]: _run(*row) for row in rows})
        return {run: known[run] for run in wanted}

    def forget_runs(self) -> None:
        """Free those that nobody else holds. They are decoded again when asked for."""
        self._runs = {}

    def revisions_of_runs(self, round_name: str) -> dict[int, int]:
        """By id, for the runs that name a stored revision other than the first."""
        sql = (
            "SELECT id, revision FROM runs JOIN revisions USING (round) "
            "WHERE round = ? AND revision = number"
        )
        return dict(self._database.rows(sql, [round_name]))

    def was_ever_edited(self, round_name: str, field: str) -> bool:
        sql = "SELECT 1 FROM runs WHERE round = ? AND contains(edits, ?) LIMIT 1"
        return bool(self._database.rows(sql, [round_name, json.dumps(field)]))

    def authors(self) -> set[str]:
        return {who for (who,) in self._database.rows("SELECT DISTINCT who FROM history")}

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
                run.revision,
                json.dumps(run.undecided),
            )
            for id_, run in zip(ids, runs, strict=True)
        ]
        self._database.insert("runs", rows)
        return ids

    def history(self, round_name: str, iso3: str | None = None, after: int = 0) -> list[Event]:
        """Committed events, oldest first. The code "" gives those of the round as a whole."""
        rows = self._database.rows(
            "SELECT iso3, step, run, who, happened_at, why, scenario, id, reply_by, contact, "
            "by_expert FROM history "
            "WHERE id > ? AND round = ? AND iso3 = coalesce(?, iso3) ORDER BY id",
            [after, round_name, iso3],
            committed=True,
        )
        return [Event(code, Step(step), *rest) for code, step, *rest in rows]

    def add_events(self, round_name: str, events: Sequence[Event]) -> None:
        rows = [
            (
                *(id_, round_name, e.iso3, e.step.value, e.run, e.who, e.at, e.why, e.scenario),
                *(e.reply_by, e.contact, e.by_expert),
            )
            for id_, e in zip(self._next_ids("history", len(events)), events, strict=True)
        ]
        self._database.insert("history", rows)

    def _table(self, round_name: str, name: str, revision: int) -> pd.DataFrame:
        key = round_name, name, revision
        if (frame := self._tables.get(key)) is None:
            sql = "SELECT csv FROM round_tables WHERE round = ? AND name = ? AND revision = ?"
            self._tables[key] = frame = from_csv(name, self._database.rows(sql, key)[0][0])
        return frame

    def _next_ids(self, table: str, many: int) -> list[int]:
        (last,) = self._database.rows(f"SELECT coalesce(max(id), 0) FROM {table}")[0]
        return list(range(last + 1, last + 1 + many))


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
    revision: int,
    undecided: str,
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
        revision,
        json.loads(undecided),
    )
