"""What leaves the store: the content of exports and bundles, and its verification."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from core.cells import Floats
from core.estimate import Measure
from core.inputs import Country
from core.messages import Message
from core.review import Right, Status, Step
from core.settings import Settings
from data.store.records import Event, RoundInfo, Run, inputs_hash, round_checksum
from data.tables import RoundTables
from data.workspace.reading import Reading, moments
from data.workspace.rounds import LoadedRound
from data.workspace.state import CountryState, Moment
from data.workspace.workspace import Progress

TOLERANCE: Final = 1e-6
"""Of a cell, relative to its national total: room for last digits on another machine."""


@dataclass(frozen=True, eq=False)
class Released:
    """One country in an export."""

    country: Country
    """As edited for this run."""
    run: Run
    status: Status
    approval: Event | None
    """None marks a draft."""
    timeline: tuple[Moment, ...]
    """Up to the approval; all of it for a draft."""


@dataclass(frozen=True, eq=False)
class Release:
    round: RoundInfo
    countries: tuple[Released, ...]
    regions: dict[str, str]
    """Every country of the round and its region, to say what a total lacks. Empty where the
    person may not see totals, or asked for only some countries."""


@dataclass(frozen=True, eq=False)
class Archive:
    """A round with its past, for another installation."""

    tables: RoundTables
    settings: Settings
    runs: tuple[Run, ...]
    history: tuple[Event, ...]


@dataclass(frozen=True)
class Verdict:
    round: str
    iso3: str
    run: int
    differences: tuple[Message, ...]


class Publishing(Reading):
    def release(self, round_name: str, drafts: bool = False, only: tuple[str, ...] = ()) -> Release:
        """Approved runs. With `drafts`, each country's current run instead, approved or not."""
        states = [self.country(round_name, iso3) for iso3 in only] or self.countries(round_name)
        loaded = self._workspace.round(round_name)
        history: dict[str, list[Event]] = {}
        for event in self._workspace.ledger.history(round_name):
            history.setdefault(event.iso3, []).append(event)
        released = tuple(
            self._released(loaded, state, history[state.iso3], drafts)
            for state in states
            if drafts or state.approved
        )
        everyone = self.person().may(Right.REVIEW) and not only
        regions = {iso3: c.region for iso3, c in loaded.inputs.countries.items() if everyone}
        return Release(loaded.info, released, regions)

    def archive(self, round_name: str, drafts: bool = False) -> Archive:
        """The inputs, with each approved country's past up to its approval; or all, with drafts."""
        self._require(Right.REVIEW)
        loaded, ledger = self._workspace.round(round_name), self._workspace.ledger
        if drafts:
            events = ledger.history(round_name)
        else:
            released = self.release(round_name).countries
            past = (moment.event for country in released for moment in country.timeline)
            events = sorted((e for e in past if e.step is not Step.SCENARIO), key=lambda e: e.id)
        runs = ledger.runs(event.run for event in events if event.run)
        ordered = tuple(runs[run] for run in sorted(runs))
        return Archive(loaded.tables, loaded.info.settings, ordered, tuple(events))

    def add_archive(self, archive: Archive) -> str:
        """Store another installation's round, and give its name here."""
        who = self._sign(Right.ADMINISTER)
        return self._workspace.add_round(
            archive.tables, who, archive.settings, archive.runs, archive.history
        )

    def verify(self, round_name: str, progress: Progress | None = None) -> list[Verdict]:
        """Compute every run that was ever approved again, from its recorded inputs."""
        self._require(Right.REVIEW)
        loaded, ledger = self._workspace.round(round_name), self._workspace.ledger
        approvals = (e for e in ledger.history(round_name) if e.step is Step.APPROVED)
        runs = ledger.runs(event.run or 0 for event in approvals)
        checksum = round_checksum(loaded.tables)
        verdicts: list[Verdict] = []
        for run_id, run in sorted(runs.items()):
            if progress:
                progress(len(verdicts), len(runs))
            found = _differences(loaded, checksum, run)
            verdicts.append(Verdict(round_name, run.iso3, run_id, found))
        return verdicts

    def _released(
        self, loaded: LoadedRound, state: CountryState, history: list[Event], drafts: bool
    ) -> Released:
        run = state.run if drafts or state.approved is None else state.approved
        approval = state.standing.approval
        if approval and approval.run == run.id:
            history, status = [e for e in history if e.id <= approval.id], Status.APPROVED
        else:
            approval, status = None, state.status
        timeline = tuple(moments(self._workspace, loaded, history))
        return Released(loaded.country(run.iso3, run.edits), run, status, approval, timeline)


def _differences(loaded: LoadedRound, checksum: str, run: Run) -> tuple[Message, ...]:
    found = []
    if inputs_hash(checksum, run.iso3, run.edits, run.regional_edits) != run.inputs_hash:
        found.append(Message("The stored inputs no longer match the run's hash."))
    again = loaded.compute(run.iso3, run.edits, run.regional_edits, run.settings)
    methods = run.estimate.incidence.method, again.estimate.incidence.method
    if methods[0] != methods[1]:
        found.append(Message("Method {then} is now Method {now}.", then=methods[0], now=methods[1]))
    for measure in Measure:
        then, now = (_figures(one, measure) for one in (run, again))
        allowed = TOLERANCE * np.nanmax(then, initial=1.0)
        if then.shape != now.shape or not np.allclose(then, now, 0, allowed, equal_nan=True):
            gap = np.nanmax(np.abs(then - now), initial=0) if then.shape == now.shape else np.nan
            found.append(
                Message("{measure} differs by up to {gap:count}.", measure=measure.value, gap=gap)
            )
    if found and run.program_version != again.program_version:
        found.append(Message("It was computed by tbsplit {version}.", version=run.program_version))
    return tuple(found)


def _figures(run: Run, measure: Measure) -> Floats:
    split = run.estimate.splits.get(measure)
    rows = split.rows(run.settings.intervals, fine=True) if split else []
    return np.array([(row.best, row.lo, row.hi) for row in rows])
