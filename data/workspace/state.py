"""Where a country stands, worked out from its history."""

from bisect import bisect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce

from core.edits.apply import regional_part
from core.edits.fields import Change, Entries
from core.inputs import Country, Round
from core.messages import Message
from core.review import DECISIONS, NEW_VERSION, Status, Step, status_after
from data.store.records import Event, Run


@dataclass(frozen=True)
class Standing:
    status: Status
    current: int
    """The id of the current run."""
    approval: Event | None
    """The latest approval. It holds, whatever is edited later, until there is another."""
    latest: Event
    """The latest new version or decision."""
    runs: tuple[int, ...]
    """The ids of all its versions and scenarios, oldest first."""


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
    def needs_no_second_look(self) -> bool:
        """Whether it may be approved in bulk."""
        quiet = not (self.run.estimate.concerns or self.out_of_date)
        return quiet and self.status not in (Status.APPROVED, Status.DISPUTED)


@dataclass(frozen=True)
class Moment:
    """An event, and the inputs that it changed."""

    event: Event
    changes: tuple[Change, ...]


def standings(history: Iterable[Event]) -> dict[str, Standing]:
    by_country: dict[str, list[Event]] = {}
    runs: dict[str, set[int]] = {}
    for event in history:
        if event.run:
            runs.setdefault(event.iso3, set()).add(event.run)
        if event.step in NEW_VERSION or event.step in DECISIONS:
            by_country.setdefault(event.iso3, []).append(event)
    return {
        iso3: Standing(
            status=reduce(status_after, (event.step for event in events), Status.DRAFT),
            current=next(e.run or 0 for e in reversed(events) if e.step in NEW_VERSION),
            approval=next((e for e in reversed(events) if e.step is Step.APPROVED), None),
            latest=events[-1],
            runs=tuple(sorted(runs[iso3])),
        )
        for iso3, events in by_country.items()
    }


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
