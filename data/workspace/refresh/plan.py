"""The preview of a refresh. Making it stores nothing."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from core.edits.apply import regional_part
from core.edits.carry import Carried
from core.edits.fields import Entries
from core.messages import Message, UserError
from core.review import NOTICEABLE
from core.settings import Settings
from data.store.records import Revision, Run, texts_checksum, texts_of
from data.tables import RoundTables
from data.workspace.board import Board
from data.workspace.refresh.moves import Move, changed_parts, equal
from data.workspace.refresh.tables import next_tables
from data.workspace.rounds import LoadedRound
from data.workspace.state import reaching
from data.workspace.workspace import Progress, Workspace


@dataclass(frozen=True, eq=False)
class RefreshPlan:
    round: str
    revision: Revision
    """The one that it would add."""
    loaded: LoadedRound
    texts: Mapping[str, str]
    tables: tuple[str, ...]
    """Those that differ. Without any, there is nothing to do."""
    notes: tuple[Message, ...]
    parts: Mapping[str, tuple[Message, ...]] = field(default_factory=dict)
    """By country: which of its own inputs differ."""
    versions: tuple[Move, ...] = ()
    """Countries that get a new version."""
    outdated: tuple[Move, ...] = ()
    """Countries that keep their run, although pooled priors would move it."""
    _as_of: int = -1
    _computed: dict[str, Run] = field(default_factory=dict, repr=False)

    def __bool__(self) -> bool:
        return bool(self.tables)

    @property
    def summary(self) -> list[Message]:
        if not self:
            return [Message("Nothing changes: the round already holds these values.")]
        moves = (*self.versions, *self.outdated)
        counts = (
            Message("Countries that get a new version: {count}.", count=len(self.versions)),
            Message(
                "Countries put out of date by pooled priors: {count}.", count=len(self.outdated)
            ),
            Message(
                "Countries that stay as they are: {count}.",
                count=len(self.loaded.inputs.countries) - len(moves),
            ),
            Message(
                "Approved runs that will rest on older inputs: {count}.",
                count=sum(bool(move.state and move.state.approved) for move in moves),
            ),
            Message(
                "Edits retired: {retired}. Edits to choose for: {undecided}.",
                retired=sum(len(move.retired) for move in self.versions),
                undecided=sum(len(move.run.undecided) for move in self.versions),
            ),
        )
        tables = Message(
            "Revision {number} of round {round} changes these tables: {tables}.",
            number=self.revision.number,
            round=self.round,
            tables=self.tables,
        )
        return [tables, *counts]

    @property
    def done(self) -> Message:
        number = self.revision.number
        return Message("Round {round} is at revision {number}.", round=self.round, number=number)

    def as_of_now(self, workspace: Workspace, progress: Progress | None = None) -> Self:
        """With the countries as they now stand. Only what has changed since is computed again."""
        board, new = workspace.board(self.round), self.loaded
        if not self or board.last_event == self._as_of:
            return self
        changed = [c for c in new.inputs.countries if self.parts.get(c) or c not in self.parts]
        if not changed:  # pooled priors come from the countries' own inputs
            return self
        carried = {
            iso3: workspace.carried(self.round, replace(s.run, undecided=s.undecided), new)
            if (s := board.states.get(iso3))
            else Carried({})
            for iso3 in changed
        }
        surveys = dict(board.surveys) | {c: regional_part(own.edits) for c, own in carried.items()}
        surveys = {iso3: edits for iso3, edits in surveys.items() if edits}
        old = workspace.round(self.round, self.revision.number - 1)
        versions, kept = [], []
        for done, iso3 in enumerate(new.inputs.countries):
            if progress:
                progress(done, len(new.inputs.countries))
            if iso3 in carried:
                regional = reaching(iso3, new.inputs, surveys)
                versions.append(self._version(old, board, iso3, carried[iso3], regional))
            elif state := board.states.get(iso3):
                # With the run's own rules and survey edits, so that only the refresh moves it.
                was = state.run
                run = self._run(new, iso3, was.edits, was.regional_edits, was.settings)
                kept.append(Move(new.inputs.countries[iso3], state, was.estimate, run))
        outdated = tuple(move for move in kept if _noticeable(move))
        return replace(self, versions=tuple(versions), outdated=outdated, _as_of=board.last_event)

    def _version(
        self,
        old: LoadedRound,
        board: Board,
        iso3: str,
        carried: Carried,
        regional: Mapping[str, Entries],
    ) -> Move:
        state = board.states.get(iso3)
        before = state.run if state else None
        if before is None and iso3 in old.inputs.countries:
            before = self._run(old, iso3, {}, {})
        run = self._run(self.loaded, iso3, carried.edits, regional)
        return Move(
            self.loaded.inputs.countries[iso3],
            state,
            before.estimate if before else None,
            replace(run, undecided=carried.undecided),
            self.parts.get(iso3, ()),
            carried.retired,
        )

    def _run(
        self,
        loaded: LoadedRound,
        iso3: str,
        edits: Entries,
        regional: Mapping[str, Entries],
        settings: Settings | None = None,
    ) -> Run:
        key = json.dumps([loaded.revision, iso3, edits, regional, repr(settings)], sort_keys=True)
        if key not in self._computed:
            try:
                self._computed[key] = loaded.compute(iso3, edits, regional, settings)
            except UserError as error:
                text = Message(
                    "Nothing was changed: {country} cannot be estimated from these files.",
                    country=loaded.inputs.countries[iso3].name,
                )
                raise UserError(text, *error.messages) from error
        return self._computed[key]


def plan_refresh(
    workspace: Workspace, name: str, given: RoundTables, progress: Progress | None = None
) -> RefreshPlan:
    old = workspace.round(name)
    tables, notes = next_tables(old.tables, given)
    stored = workspace.ledger.texts(name, old.revision)
    as_given = texts_of(given)
    rebuilt = {n: frame for n, frame in tables.tables.items() if frame is not given.tables.get(n)}
    texts = as_given | texts_of(replace(tables, tables=rebuilt))
    checksum, given_checksum = (
        texts_checksum(tables.year, tables.practice, own) for own in (texts, as_given)
    )
    revision = Revision(old.revision + 1, tables.source, checksum, given_checksum)
    info = replace(old.info, source=tables.source, checksum=checksum)
    differing = tuple(
        table
        for table, frame in tables.tables.items()
        if table not in stored
        or not (texts[table] == stored[table] or frame.equals(old.tables.table(table)))
    )
    new = LoadedRound(info, tables, revision.number)
    plan = RefreshPlan(name, revision, new, texts, differing, notes)
    if not plan:
        return plan
    parts = {
        iso3: changed_parts(country, new.inputs.countries[iso3], info.settings.approach)
        for iso3, country in old.inputs.countries.items()
    }
    return replace(plan, parts=parts).as_of_now(workspace, progress)


def _noticeable(move: Move) -> bool:
    """Totals differ only where an imported round's run is older than the country's own inputs."""
    before, after = (
        {(year, m): split.total for year, own in one.series.items() for m, split in own.items()}
        for one in (move.before or move.run.estimate, move.run.estimate)
    )
    return move.shift > NOTICEABLE or not equal(before, after)
