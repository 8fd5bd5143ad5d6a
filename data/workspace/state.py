"""Where a country stands, worked out from its history."""

from bisect import bisect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from core.edits.apply import regional_part
from core.edits.fields import Change, Entries, field_of
from core.inputs import Country, Round
from core.messages import Message
from core.review import DECISIONS, NEW_VERSION, WITHHOLDING, Status, Step, status_after
from data.store.records import Event, Run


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
    def needs_no_second_look(self) -> bool:
        """Whether it may be approved in bulk."""
        quiet = not (self.run.estimate.concerns or self.out_of_date or self.undecided)
        return quiet and self.status not in (Status.APPROVED, Status.DISPUTED)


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
    for event in events:
        step, before = event.step, status
        status = status_after(status, step)
        if step in NEW_VERSION or step in DECISIONS or status is not before:
            latest = event
        if step in NEW_VERSION:
            older, outdated = older or outdated or step is Step.REFRESHED, False
        elif step in (Step.OUTDATED, Step.NO_LONGER_OUTDATED):
            outdated = step is Step.OUTDATED
        elif step in (Step.APPROVED, Step.APPROVAL_WITHDRAWN):
            approval, older = event if step is Step.APPROVED else None, False
    withholding = next((e for e in reversed(events) if e.step in WITHHOLDING), None)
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
