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
from data.workspace.rounds import LoadedRound
from data.workspace.state import CountryState, reaching, standings, survey_edits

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
                batch = self._without_run(name)[:_BATCH]
                surveys = self.survey_edits(name)
                runs = [loaded.compute(c, {}, reaching(c, loaded.inputs, surveys)) for c in batch]
                with self.database.transaction():
                    ids = self.ledger.add_runs(name, runs)
                    events = [
                        Event(iso3, Step.COMPUTED, run, PROGRAM, now())
                        for iso3, run in zip(batch, ids, strict=True)
                    ]
                    self.ledger.add_events(name, events)

    def states(self, name: str) -> dict[str, CountryState]:
        """Every country that has a run, as of one moment."""
        inputs = self.round(name).inputs
        found = standings(self.ledger.history(name))
        approved = {iso3: s.approval.run for iso3, s in found.items() if s.approval}
        ids = [standing.current for standing in found.values()]
        runs = self.ledger.runs([*ids, *filter(None, approved.values())])
        surveys = survey_edits(runs[run] for run in ids)
        states = {}
        for iso3, standing in sorted(found.items()):
            run = runs[standing.current]
            moved = run.regional_edits != reaching(iso3, inputs, surveys)
            states[iso3] = CountryState(
                round=name,
                imported=inputs.countries[iso3],
                standing=standing,
                run=run,
                approved=runs.get(approved.get(iso3) or 0),
                out_of_date=moved and run.estimate.incidence.method == 2,
            )
        return states

    def survey_edits(self, name: str) -> dict[str, Entries]:
        return survey_edits(state.run for state in self.states(name).values())

    def compute(self, name: str, iso3: str, edits: Entries) -> Run:
        """A run with the region's surveys as they stand. It is not stored."""
        loaded = self.round(name)
        return loaded.compute(iso3, edits, reaching(iso3, loaded.inputs, self.survey_edits(name)))

    def is_closed(self, name: str) -> bool:
        steps = [event.step for event in self.ledger.history(name, "")]
        return steps[-1:] == [Step.ROUND_CLOSED]

    def _without_run(self, name: str) -> list[str]:
        done = self.ledger.countries_with_runs(name)
        return [iso3 for iso3 in self.round(name).inputs.countries if iso3 not in done]


def _names(wanted: str) -> Iterator[str]:
    yield wanted
    yield from (f"{wanted}-{number}" for number in count(2))
