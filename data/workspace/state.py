"""Where a country stands, worked out from its history."""

from bisect import bisect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from core.checks.kinds import to_check
from core.edits.apply import regional_part
from core.edits.fields import Change, Entries, field_of
from core.inputs import Country, Round
from core.messages import Message
from core.review import (
    DECISIONS,
    DISPUTE_ENDS,
    NEW_VERSION,
    WITHHOLDING,
    Status,
    Step,
    status_after,
)
from data.store.records import Event, Run
from data.workspace.disputes import Dispute, disputes_in


@dataclass(frozen=True)
class Standing:
    status: Status
    current: int
    """The id of the current run."""
    approval: Event | None
    """The latest approval. It holds, whatever is edited later, until it is withdrawn."""
    latest: Event
    """The latest new version or decision."""
    runs: tuple[int, ...]
    """The ids of all its versions and scenarios, oldest first."""
    withheld: Event | None = None
    outdated: bool = False
    """Whether a refresh left the current run in place, but would move it."""
    approved_on_older_inputs: bool = False
    """Whether a refresh has changed the inputs of the approved run, or would move it."""
    last_event: int = 0
    """The id of its latest event of any kind."""
    disputes: tuple[Dispute, ...] = ()
    """Open or ended, oldest first."""
    endorsement: Event | None = None
    """The latest, of whichever version."""
    request: Event | None = None
    """The latest sending of a draft, with its message, date and contact."""
    expert_changes: tuple[Event, ...] = ()
    last_approved: int = 0
    """The id of the latest approval, even if it was withdrawn."""
    carried_over: int | None = None
    """The id of the run that took last year's approved edits."""

    @property
    def open_disputes(self) -> tuple[Event, ...]:
        return tuple(dispute.raised for dispute in self.disputes if not dispute.ended)

    @property
    def dispute(self) -> Event | None:
        """The latest that is open."""
        return next(reversed(self.open_disputes), None)

    @property
    def unreviewed(self) -> bool:
        """Whether an expert has changed the inputs since a reviewer last approved."""
        return any(event.id > self.last_approved for event in self.expert_changes)

    def overdue(self, today: date) -> bool:
        due = self.request.reply_by if self.request else None
        return self.status is Status.WITH_COUNTRY and due is not None and due < today


@dataclass(frozen=True, eq=False)
class CountryState:
    """What a person saw. Actions take it back, and are refused if the country has moved on."""

    round: str
    imported: Country
    standing: Standing
    run: Run
    approved: Run | None
    out_of_date: bool
    """Whether the same edits would now give other figures."""
    stale_because: tuple[Message, ...] = ()
    revision: int = 1
    """The round's latest. The run may be of an earlier one."""
    borrows_unreviewed: bool = False
    """Whether its prior holds a survey that another country's expert has edited, unapproved."""

    @property
    def iso3(self) -> str:
        return self.imported.iso3

    @property
    def status(self) -> Status:
        return self.standing.status

    def version(self, run_id: int | None = None) -> int:
        """What people call the current run, or another: 1 for the country's first."""
        return bisect(self.standing.runs, run_id or self.run.id)

    @property
    def undecided(self) -> Entries:
        """Edits for which a person is to choose. To approve a version is to keep its edits."""
        approval = self.standing.approval
        return {} if approval and approval.run == self.run.id else self.run.undecided

    @property
    def changed_by_expert(self) -> bool:
        standing = self.standing
        return standing.unreviewed or bool(standing.expert_changes and self.run.edits)

    @property
    def needs_no_second_look(self) -> bool:
        """Whether it may be approved in bulk."""
        quiet = not (to_check(self.run.estimate.concerns) or self.out_of_date or self.undecided)
        unseen = self.standing.dispute or self.changed_by_expert or self.borrows_unreviewed
        return quiet and not unseen and self.status is not Status.APPROVED


@dataclass(frozen=True)
class Moment:
    """An event, and the inputs that it changed."""

    event: Event
    changes: tuple[Change, ...]
    revision: int | None = None
    """Of the inputs of the run that it names."""
    retired: tuple[str, ...] = ()
    """The edits that new data matched."""
    undecided: tuple[str, ...] = ()
    """The edits under which new data changed the value."""

    @property
    def in_words(self) -> list[Message]:
        retired = (
            Message("{field}: the new data match the edit, which is retired.", field=label)
            for label in (field_of(name).label for name in self.retired)
        )
        undecided = (
            Message("{field}: the new data differ from the edit, which stands.", field=label)
            for label in (field_of(name).label for name in self.undecided)
        )
        return [*(change.in_words for change in self.changes), *retired, *undecided]


def standings(history: Iterable[Event]) -> dict[str, Standing]:
    """Of every country that has a version."""
    by_country: dict[str, list[Event]] = {}
    for event in history:
        by_country.setdefault(event.iso3, []).append(event)
    return {iso3: found for iso3, events in by_country.items() if (found := _standing(events))}


def _standing(events: list[Event]) -> Standing | None:
    versions = [event for event in events if event.step in NEW_VERSION]
    if not versions:
        return None
    status, latest, approval = Status.DRAFT, versions[0], None
    outdated = older = False
    last = {event.step: event for event in events}
    asked = False
    for event in events:
        step, before = event.step, status
        status = status_after(status, step)
        asked = step is Step.SENT or (asked and step not in (Step.ENDORSED, Step.APPROVED))
        if step in DISPUTE_ENDS and status is Status.DISPUTED:
            status = Status.DRAFT
        if step is Step.DISPUTE_WITHDRAWN and status is Status.DRAFT and asked:
            status = Status.WITH_COUNTRY  # its reply is wanted again
        if step in NEW_VERSION or step in DECISIONS or step in DISPUTE_ENDS or status is not before:
            latest = event
        if step in NEW_VERSION:
            older, outdated = older or outdated or step is Step.REFRESHED, False
        elif step in (Step.OUTDATED, Step.NO_LONGER_OUTDATED):
            outdated = step is Step.OUTDATED
        elif step in (Step.APPROVED, Step.APPROVAL_WITHDRAWN):
            approval, older = event if step is Step.APPROVED else None, False
    withholding = next((e for e in reversed(events) if e.step in WITHHOLDING), None)
    disputes = disputes_in(events)
    if status is Status.DRAFT and disputes and not disputes[-1].ended:
        status = Status.DISPUTED
    return Standing(
        status=status,
        current=versions[-1].run or 0,
        approval=approval,
        latest=latest,
        runs=tuple(sorted({event.run for event in events if event.run})),
        withheld=withholding if withholding and withholding.step is Step.WITHHELD else None,
        outdated=outdated,
        approved_on_older_inputs=bool(approval) and (older or outdated),
        last_event=events[-1].id,
        disputes=disputes,
        endorsement=last.get(Step.ENDORSED),
        request=last.get(Step.SENT),
        expert_changes=tuple(event for event in events if event.by_expert),
        last_approved=last[Step.APPROVED].id if Step.APPROVED in last else 0,
        carried_over=last[Step.CARRIED_OVER].run if Step.CARRIED_OVER in last else None,
    )


def survey_edits(runs: Iterable[Run]) -> dict[str, Entries]:
    return {run.iso3: part for run in runs if (part := regional_part(run.edits))}


def reaching(iso3: str, round_: Round, surveys: Mapping[str, Entries]) -> dict[str, Entries]:
    """The survey edits of the other countries in this one's region."""
    region = round_.country(iso3).region
    return {
        other: edits
        for other, edits in surveys.items()
        if other != iso3 and round_.countries[other].region == region
    }
