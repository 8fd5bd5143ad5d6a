"""What leaves the store: the content of exports and bundles, and its verification."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from core.inputs import Country
from core.messages import Message
from core.review import Right, Status, Step
from core.settings import IntervalRule, Settings
from data.store.records import Event, RoundInfo, Run
from data.tables import RoundTables
from data.workspace.reading import Reading, moments
from data.workspace.rounds import LoadedRound, without_others
from data.workspace.state import CountryState, Moment
from data.workspace.verifying import TOLERANCE as TOLERANCE
from data.workspace.verifying import differences
from data.workspace.workspace import Progress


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


def differences_in(verdicts: Iterable[Verdict]) -> list[Message]:
    return [
        Message("{group}: {part}", group=verdict.iso3, part=difference)
        for verdict in verdicts
        for difference in verdict.differences
    ]


class Publishing(Reading):
    def release(
        self,
        round_name: str,
        drafts: bool = False,
        only: tuple[str, ...] = (),
        intervals: IntervalRule | None = None,
    ) -> Release:
        """Approved runs. With `drafts`, each country's current run instead, approved or not."""
        person = self.person()
        for iso3 in only:
            self.country(round_name, iso3)
        self._workspace.compute_missing(round_name)
        # One board gives the figures and the timelines, so that they tell of the same moment.
        loaded, board = self._workspace.round(round_name), self._workspace.board(round_name)
        states = [board.states[iso3] for iso3 in dict.fromkeys(only or board.states)]
        released = tuple(
            self._released(loaded, state, list(board.histories[state.iso3]), drafts)
            for state in states
            if person.may(Right.WORK, state.iso3) and (drafts or state.approved)
        )
        if intervals:
            released = tuple(
                replace(one, run=loaded.with_intervals(one.run, intervals)) for one in released
            )
        if not person.may(Right.REVIEW):
            released = tuple(replace(one, run=without_others(one.run)) for one in released)
        everyone = person.may(Right.REVIEW) and not only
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
        runs = sorted({(event.run or 0, event.iso3) for event in approvals})
        checksum = ledger.stored_checksum(loaded.info)
        verdicts: list[Verdict] = []
        for run_id, iso3 in runs:
            if progress:
                progress(len(verdicts), len(runs))
            found = differences(ledger, loaded, checksum, iso3, run_id)
            verdicts.append(Verdict(round_name, iso3, run_id, found))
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
