"""An open store and its rounds. It checks no rights: people reach it through a `Desk`."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Final, Self

from core.edits.carry import Carried, carry
from core.edits.fields import Entries
from core.messages import Message, UserError
from core.review import Step
from core.settings import RULES, Settings
from data.store.account_history import AccountHistory
from data.store.accounts import Accounts
from data.store.backups import Backups
from data.store.database import Database, StoreError, default_store, now
from data.store.ledger import Ledger
from data.store.personal import Personal
from data.store.records import (
    Event,
    Revision,
    RoundInfo,
    Run,
    round_checksum,
    texts_checksum,
    texts_of,
)
from data.store.shelf import started_with
from data.tables import RoundTables
from data.workspace.board import Board
from data.workspace.rounds import LoadedRound
from data.workspace.state import CountryState, reaching

PROGRAM: Final = "tbsplit"
_BATCH: Final = 12
_IDLE_SECONDS: Final = 600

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
        self.account_history = AccountHistory(self.database)
        self.personal = Personal(self.database)
        self.backups: Backups | None = None
        """Set by whoever wants automatic backups."""
        self._revisions: dict[str, list[Revision]] = {}
        self._loaded: dict[str | tuple[str, int], LoadedRound] = {}
        """By name, and after a refresh by name and revision."""
        self._earlier: dict[str | tuple[str, int], float] = {}
        """Those of them that a later revision has replaced, and when each was last used."""
        self._boards: dict[str, tuple[int, Board]] = {}
        self._computing = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self.backups:
            self.backups.stop()
        self.database.close()

    def revisions(self, name: str) -> list[Revision]:
        if name not in self._revisions:
            with self.database.paused():  # or a refresh could come between reading and keeping
                if not (found := self.ledger.revisions(name)):
                    raise UserError(Message('The store has no round called "{name}".', name=name))
                self._revisions[name] = found
        return self._revisions[name]

    def round(self, name: str, revision: int | None = None) -> LoadedRound:
        """Its latest revision, unless another is asked for."""
        latest = len(self.revisions(name))
        number = revision or latest
        key = _key(name, number)
        if (loaded := self._loaded.get(key)) is None:
            own = self.revisions(name)[number - 1]
            added = next(info for info in self.ledger.rounds() if info.name == name)
            info = replace(added, source=own.source, checksum=own.checksum)
            loaded = self._loaded.setdefault(
                key, LoadedRound(info, self.ledger.round_tables(info, number), number)
            )
        if number < latest:
            self._earlier[key] = monotonic()
        self._unload_earlier(monotonic() - _IDLE_SECONDS)
        return loaded

    def refreshed(self, loaded: LoadedRound, revision: Revision) -> None:
        """Take up a revision that was just stored, with its fits. Writers must still be paused."""
        name, number = loaded.info.name, revision.number
        self._loaded[name, number] = loaded
        self._revisions[name] = [*self.revisions(name)[: number - 1], revision]
        self._earlier[_key(name, number - 1)] = monotonic()
        self._unload_earlier(monotonic())
        self.ledger.forget_runs()

    def add_round(
        self,
        tables: RoundTables,
        who: str,
        settings: Settings | None = None,
        runs: Sequence[Run] = (),
        history: Sequence[Event] = (),
        later: Sequence[RoundTables] = (),
    ) -> str:
        """Store a round, with any past and `later` revisions from another store. Gives its name.

        The same tables are not stored twice, nor those that a refresh or a new year has brought.
        Others under a name that is taken get a number, because imported inputs never change.
        """
        checksum = round_checksum(tables)
        with self.database.transaction():
            rounds, started = self.ledger.rounds(), started_with(self.database, checksum)
            same = [
                info.name
                for info in rounds
                if settings in (None, info.settings)
                for revision in self.revisions(info.name)
                if checksum in (revision.checksum, revision.given_checksum) or info.name in started
            ]
            if same and not history:
                return same[0]
            name = self.ledger.free_name(tables.name)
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
            for number, revised in enumerate(later, start=2):
                texts = texts_of(revised)
                own = texts_checksum(info.year, info.practice, texts)
                revision = Revision(number, revised.source, own, own)
                self.ledger.add_revision(name, revision, revised.notes, texts)
            ids = dict(zip((run.id for run in runs), self.ledger.add_runs(name, runs), strict=True))
            self.ledger.add_events(name, [replace(e, run=e.run and ids[e.run]) for e in history])
        return name

    def compute_missing(self, name: str, progress: Progress | None = None) -> None:
        """Give each country its first run. Small batches let every waiting page show progress."""
        while missing := self._without_run(name):
            loaded = self.round(name)
            countries = loaded.inputs.countries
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
                    if self.round(name).revision != loaded.revision:
                        continue
                    ids = self.ledger.add_runs(name, runs)
                    events = [
                        Event(iso3, Step.COMPUTED, run, PROGRAM, now())
                        for iso3, run in zip(batch, ids, strict=True)
                    ]
                    self.ledger.add_events(name, events)

    def board(self, name: str) -> Board:
        """The round as committed. This process is the only writer, so it knows when to read."""
        writes = self.database.writes
        read_at, board = self._boards.get(name) or (-1, None)
        if board is None:
            latest = self.round(name)
            board = Board(name, latest.inputs, revision=latest.revision)
        if read_at != writes:
            events = self.ledger.history(name, after=board.last_event)
            past = (*board.histories.get("", ()), *events)
            revision = 1 + sum(event.step is Step.ROUND_REFRESHED for event in past)
            if revision != board.revision:
                with self.database.paused():  # until the refresh has handed over its revision
                    self._revisions[name] = self.ledger.revisions(name)
                board = board.on(self.round(name, revision).inputs, revision)
            board = board.after(events, partial(self._runs, name), partial(self._corrections, name))
            self._boards[name] = writes, board
        return board

    def states(self, name: str) -> dict[str, CountryState]:
        """Every country that has a run, as of one moment."""
        return dict(self.board(name).states)

    def survey_edits(self, name: str) -> dict[str, Entries]:
        return dict(self.board(name).surveys)

    def compute(self, name: str, iso3: str, edits: Entries, revision: int | None = None) -> Run:
        """A run with the region's surveys as they stand. It is not stored."""
        board = self.board(name)
        loaded = self.round(name, revision or board.revision)
        surveys = {c: own for c, own in board.surveys.items() if c in loaded.inputs.countries}
        return loaded.compute(iso3, edits, reaching(iso3, loaded.inputs, surveys))

    def carried(self, name: str, run: Run, onto: LoadedRound) -> Carried:
        """The run's edits, as they stand on the same or later inputs."""
        if run.revision == onto.revision or not run.edits:
            return Carried(run.edits, run.undecided)
        own = self.round(name, run.revision)
        return carry(own.ground(run.iso3), onto.ground(run.iso3), run.edits, run.undecided)

    def is_closed(self, name: str) -> bool:
        return self.board(name).closed

    def _unload_earlier(self, unused_since: float) -> None:
        """Each holds tens of megabytes, and can be read again."""
        for key, used in self._earlier.copy().items():
            if used <= unused_since:
                self._earlier.pop(key, None)
                self._loaded.pop(key, None)

    def _without_run(self, name: str) -> list[str]:
        board = self.board(name)
        return [iso3 for iso3 in board.inputs.countries if iso3 not in board.states]

    def _runs(self, name: str, ids: Iterable[int]) -> dict[int, Run]:
        """Those of earlier rules get today's warnings. What is stored stays as it is."""
        return {
            id_: run
            if run.settings.rules == RULES
            else self.round(name, run.revision).checked_again(run)
            for id_, run in self.ledger.runs(ids).items()
        }

    def _corrections(self, name: str, run: Run) -> tuple[Message, ...]:
        if run.settings.rules == RULES:  # and its revision need not be loaded
            return ()
        return self.round(name, run.revision).corrections(run)


def _key(name: str, revision: int) -> str | tuple[str, int]:
    return name if revision == 1 else (name, revision)
