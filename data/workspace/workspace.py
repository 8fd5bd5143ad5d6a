"""An open store and its rounds. It checks no rights: people reach it through a `Desk`."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Final, Self

from core.edits.fields import Entries
from core.messages import Message, UserError
from core.review import Step
from core.settings import Settings
from data.store.accounts import Accounts
from data.store.database import Database, StoreError, default_store, now
from data.store.ledger import Ledger
from data.store.records import Event, RoundInfo, Run, round_checksum
from data.tables import RoundTables
from data.workspace.board import Board
from data.workspace.rounds import LoadedRound
from data.workspace.state import CountryState, reaching

PROGRAM: Final = "tbsplit"
_BATCH: Final = 12

Progress = Callable[[int, int], None]


class Workspace:
    def __init__(self, store: Path | None = None, *, create: bool = True) -> None:
        path = store or default_store()
        if not (create or path.exists()):
            raise StoreError(
                Message(
                    "There is no store at {file}. Check --store, or run `tbsplit serve` first.",
                    file=str(path),
                )
            )
        self.database = Database(path)
        self.ledger = Ledger(self.database)
        self.accounts = Accounts(self.database)
        self._loaded: dict[str, LoadedRound] = {}
        self._boards: dict[str, tuple[int, Board]] = {}
        self._computing = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def round(self, name: str) -> LoadedRound:
        if name not in self._loaded:
            info = next((info for info in self.ledger.rounds() if info.name == name), None)
            if info is None:
                raise UserError(Message('The store has no round called "{name}".', name=name))
            self._loaded.setdefault(name, LoadedRound(info, self.ledger.round_tables(info)))
        return self._loaded[name]

    def add_round(
        self,
        tables: RoundTables,
        who: str,
        settings: Settings | None = None,
        runs: Sequence[Run] = (),
        history: Sequence[Event] = (),
    ) -> str:
        """Store a round, with any past from another store, and give its name here.

        The same tables are not stored twice. Others under a name that is taken get a number,
        because imported inputs never change.
        """
        checksum = round_checksum(tables)
        with self.database.transaction():
            rounds = self.ledger.rounds()
            same = [
                info.name
                for info in rounds
                if info.checksum == checksum and settings in (None, info.settings)
            ]
            if same and not history:
                return same[0]
            taken = {info.name for info in rounds}
            name = next(name for name in _names(tables.name) if name not in taken)
            info = RoundInfo(
                name,
                tables.year,
                tables.source,
                tables.practice,
                checksum,
                settings or Settings(),
                who,
                now(),
            )
            self.ledger.add_round(info, tables)
            ids = dict(zip((run.id for run in runs), self.ledger.add_runs(name, runs), strict=True))
            self.ledger.add_events(name, [replace(e, run=e.run and ids[e.run]) for e in history])
        return name

    def compute_missing(self, name: str, progress: Progress | None = None) -> None:
        """Give each country its first run. Small batches let every waiting page show progress."""
        loaded = self.round(name)
        countries = loaded.inputs.countries
        while missing := self._without_run(name):
            if progress:
                progress(len(countries) - len(missing), len(countries))
            with self._computing:
                done = self.ledger.countries_with_runs(name)  # another page may have been first
                batch = [iso3 for iso3 in missing if iso3 not in done][:_BATCH]
                if not batch:
                    return
                surveys = self.survey_edits(name)
                runs = [loaded.compute(c, {}, reaching(c, loaded.inputs, surveys)) for c in batch]
                with self.database.transaction():
                    ids = self.ledger.add_runs(name, runs)
                    events = [
                        Event(iso3, Step.COMPUTED, run, PROGRAM, now())
                        for iso3, run in zip(batch, ids, strict=True)
                    ]
                    self.ledger.add_events(name, events)

    def board(self, name: str) -> Board:
        """The round as committed. This process is the only writer, so it knows when to read."""
        writes = self.database.writes
        read_at, board = self._boards.get(name) or (-1, Board(name, self.round(name).inputs))
        if read_at != writes:
            events = self.ledger.history(name, after=board.last_event)
            board = board.after(events, self.ledger.runs, self.round(name).corrections)
            self._boards[name] = writes, board
        return board

    def states(self, name: str) -> dict[str, CountryState]:
        """Every country that has a run, as of one moment."""
        return dict(self.board(name).states)

    def survey_edits(self, name: str) -> dict[str, Entries]:
        return dict(self.board(name).surveys)

    def compute(self, name: str, iso3: str, edits: Entries) -> Run:
        """A run with the region's surveys as they stand. It is not stored."""
        loaded = self.round(name)
        return loaded.compute(iso3, edits, reaching(iso3, loaded.inputs, self.survey_edits(name)))

    def is_closed(self, name: str) -> bool:
        return self.board(name).closed

    def _without_run(self, name: str) -> list[str]:
        done = self.board(name).states
        return [iso3 for iso3 in self.round(name).inputs.countries if iso3 not in done]


def _names(wanted: str) -> Iterator[str]:
    yield wanted
    yield from (f"{wanted}-{number}" for number in count(2))
