"""What leaves the store: the content of exports and bundles, and its verification."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import takewhile

from core.edits.fields import Change, changes_between
from core.inputs import Country
from core.messages import Message
from core.review import WITHHOLDING, Right, Status, Step
from core.settings import IntervalRule, Settings
from data.store.records import Event, RoundInfo, Run
from data.tables import RoundTables
from data.workspace.board import Board
from data.workspace.disputes import Dispute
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
    source: str = ""
    """Of the run's revision of the inputs."""
    on_older_inputs: bool = False
    withheld: bool = False
    disputes: tuple[Dispute, ...] = ()
    endorsements: tuple[Event, ...] = ()
    """These two are of all its history, which may go on after the approval."""
    changes: tuple[Change, ...] = ()
    """From the imported inputs to those of this run."""


@dataclass(frozen=True, eq=False)
class Release:
    round: RoundInfo
    countries: tuple[Released, ...]
    regions: dict[str, str]
    """Every country of the round and its region, to say what a total lacks. Empty where the
    person may not see totals, or asked for only some countries."""
    withheld: tuple[Released, ...] = ()
    """Not among `countries`. They count in totals, and appear nowhere else."""
    revision: int = 1
    """The round's latest."""


@dataclass(frozen=True, eq=False)
class Archive:
    """A round with its past, for another installation."""

    tables: RoundTables
    settings: Settings
    runs: tuple[Run, ...]
    history: tuple[Event, ...]
    earlier: tuple[RoundTables, ...] = ()
    """The revisions before `tables`, oldest first."""

    @property
    def revisions(self) -> tuple[RoundTables, ...]:
        return (*self.earlier, self.tables)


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
        board = self._workspace.board(round_name)
        loaded = self._workspace.round(round_name, board.revision)
        states = [board.states[iso3] for iso3 in dict.fromkeys(only or board.states)]
        released = tuple(
            self._released(state, list(board.histories[state.iso3]), drafts, intervals)
            for state in states
            if person.may(Right.WORK, state.iso3) and (drafts or state.approved)
        )
        if not person.may(Right.REVIEW):
            released = tuple(replace(one, run=without_others(one.run)) for one in released)
        everyone = person.may(Right.REVIEW) and not only
        regions = {iso3: c.region for iso3, c in loaded.inputs.countries.items() if everyone}
        # A country that a refresh moves counts in the region for which its run was made.
        regions |= {one.run.iso3: one.country.region for one in released if everyone}
        public = tuple(one for one in released if not one.withheld)
        withheld = tuple(one for one in released if one.withheld)
        return Release(loaded.info, public, regions, withheld, board.revision)

    def archive(self, round_name: str, drafts: bool = False) -> Archive:
        """The inputs, with each approved country's past up to its approval; or all, with drafts."""
        self._require(Right.REVIEW)
        board = self._workspace.board(round_name)
        past = (e for history in board.histories.values() for e in history)
        events = sorted(past if drafts else _as_approved(board), key=lambda event: event.id)
        runs = self._workspace.ledger.runs(event.run for event in events if event.run)
        ordered = tuple(runs[run] for run in sorted(runs))
        *earlier, last = (self._workspace.round(round_name, n + 1) for n in range(board.revision))
        tables = tuple(loaded.tables for loaded in earlier)
        return Archive(last.tables, last.info.settings, ordered, tuple(events), tables)

    def add_archive(self, archive: Archive) -> str:
        """Store another installation's round, and give its name here."""
        who = self._sign(Right.ADMINISTER)
        first, *later = archive.revisions
        return self._workspace.add_round(
            first, who, archive.settings, archive.runs, archive.history, later
        )

    def verify(self, round_name: str, progress: Progress | None = None) -> list[Verdict]:
        """Compute every run that was ever approved again, from its recorded inputs."""
        self._require(Right.REVIEW)
        loaded, ledger = self._workspace.round(round_name), self._workspace.ledger
        approvals = (e for e in ledger.history(round_name) if e.step is Step.APPROVED)
        runs = sorted({(event.run or 0, event.iso3) for event in approvals})
        revisions = ledger.revisions_of_runs(round_name)

        @cache
        def inputs(revision: int) -> tuple[LoadedRound, str]:
            own = self._workspace.round(round_name, revision)
            return own, ledger.stored_checksum(loaded.info, revision)

        verdicts: list[Verdict] = []
        for run_id, iso3 in runs:
            if progress:
                progress(len(verdicts), len(runs))
            found = differences(ledger, *inputs(revisions.get(run_id, 1)), iso3, run_id)
            verdicts.append(Verdict(round_name, iso3, run_id, found))
        return verdicts

    def _released(
        self, state: CountryState, history: list[Event], drafts: bool, rule: IntervalRule | None
    ) -> Released:
        run = state.run if drafts or state.approved is None else state.approved
        loaded, approval = self._workspace.round(state.round, run.revision), state.standing.approval
        endorsements = tuple(event for event in history if event.step is Step.ENDORSED)
        entries = (loaded.entries(run.iso3, edits, run.edits) for edits in ({}, run.edits))
        if approval and approval.run == run.id:
            history, status = [e for e in history if e.id <= approval.id], Status.APPROVED
        else:
            approval, status = None, state.status
        timeline = tuple(moments(self._workspace, loaded, history))
        return Released(
            loaded.country(run.iso3, run.edits),
            loaded.with_intervals(run, rule) if rule else run,
            status,
            approval,
            timeline,
            loaded.info.source,
            bool(approval) and state.standing.approved_on_older_inputs,
            bool(state.standing.withheld),
            state.standing.disputes,
            endorsements,
            tuple(changes_between(*entries)) if run.edits else (),
        )


def _as_approved(board: Board) -> Iterator[Event]:
    """Each past up to its approval, and what must be known of it since."""
    yield from (e for e in board.histories.get("", ()) if e.step is Step.ROUND_REFRESHED)
    for iso3, state in board.states.items():
        history, standing = board.histories[iso3], state.standing
        last = standing.approval.id if standing.approval else 0
        yield from (e for e in history if e.id <= last and e.step is not Step.SCENARIO)
        later = [event for event in history if event.id > last]
        yield from (event for event in later if event.step in WITHHOLDING)
        if standing.approval:
            before_another = takewhile(lambda event: event.step is not Step.DISPUTED, later)
            ends = (Step.ANSWERED, Step.DISPUTE_WITHDRAWN)
            yield from (event for event in before_another if event.step in ends)
        if standing.approval and standing.approved_on_older_inputs:
            moved = (e for e in later if e.step in (Step.REFRESHED, Step.OUTDATED))
            if event := next(moved, None):
                yield replace(event, step=Step.OUTDATED, run=standing.approval.run)
        elif standing.approval:
            cleared = (event for event in later if event.step is Step.NO_LONGER_OUTDATED)
            yield from (event for event in cleared if event.run == standing.approval.run)
