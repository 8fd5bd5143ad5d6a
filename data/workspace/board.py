"""A whole round at one moment, kept in memory so that a page view reads no history."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Final

from core.edits.apply import entries_of, regional_part
from core.edits.carry import same
from core.edits.fields import Entries
from core.inputs import Round
from core.messages import Message
from core.review import Step
from data.store.records import Event, Run
from data.workspace.state import CountryState, reaching, standings, survey_edits

ReadRuns = Callable[[Iterable[int]], Mapping[int, Run]]
Corrections = Callable[[Run], tuple[Message, ...]]
NEIGHBOURS_SURVEY: Final = Message("Another country's survey has changed the region's prior.")
NEW_DATA: Final = Message("New data would move this estimate by more than 0.5%.")


@dataclass(frozen=True, eq=False)
class Board:
    """It never changes, so threads share it without a lock."""

    round: str
    inputs: Round
    last_event: int = 0
    histories: Mapping[str, tuple[Event, ...]] = field(default_factory=dict)
    """By country, oldest first. The code "" gives the events of the round as a whole."""
    states: Mapping[str, CountryState] = field(default_factory=dict)
    """Every country that has a run, by code."""
    surveys: Mapping[str, Entries] = field(default_factory=dict)
    """The survey edits in each country's current run."""
    revision: int = 1
    """Of the inputs."""

    @property
    def closed(self) -> bool:
        steps = (event.step for event in reversed(self.histories.get("", ())))
        return next((s for s in steps if s is not Step.ROUND_REFRESHED), None) is Step.ROUND_CLOSED

    def on(self, inputs: Round, revision: int) -> "Board":
        """The board on later inputs, before the events that came with them."""
        states = {
            iso3: replace(state, imported=inputs.countries[iso3], revision=revision)
            for iso3, state in self.states.items()
        }
        return replace(self, inputs=inputs, revision=revision, states=states)

    def after(
        self,
        events: Sequence[Event],
        read_runs: ReadRuns,
        corrections: Corrections = lambda _run: (),
    ) -> "Board":
        """The board once these later events have happened. Only their countries are read again."""
        if not events:
            return self
        added: dict[str, list[Event]] = {}
        for event in events:
            added.setdefault(event.iso3, []).append(event)
        grown = {iso3: (*self.histories.get(iso3, ()), *new) for iso3, new in added.items()}
        moved = standings(event for history in grown.values() for event in history)
        approved = {iso3: s.approval.run or 0 for iso3, s in moved.items() if s.approval}
        runs = read_runs([*(s.current for s in moved.values()), *approved.values()])

        surveys = {iso3: edits for iso3, edits in self.surveys.items() if iso3 not in moved}
        surveys |= survey_edits(runs[standing.current] for standing in moved.values())
        states = dict(self.states)
        for iso3, standing in moved.items():
            states[iso3] = CountryState(
                round=self.round,
                imported=self.inputs.countries[iso3],
                standing=standing,
                run=runs[standing.current],
                approved=runs[approved[iso3]] if iso3 in approved else None,
                out_of_date=False,
                revision=self.revision,
                stale_because=(
                    *corrections(runs[standing.current]),
                    *[NEW_DATA] * standing.outdated,
                ),
            )
        for iso3 in moved if surveys == self.surveys else states:
            run = states[iso3].run
            stale = _borrows(run) and not self._has_all(run, reaching(iso3, self.inputs, surveys))
            others = (cause for cause in states[iso3].stale_because if cause != NEIGHBOURS_SURVEY)
            causes = (*others, *[NEIGHBOURS_SURVEY] * stale)
            states[iso3] = replace(states[iso3], out_of_date=bool(causes), stale_because=causes)
        for iso3, state in states.items():
            if state.run.regional_edits:
                states[iso3] = replace(state, borrows_unreviewed=_borrows_unreviewed(state, states))
        return replace(
            self,
            last_event=events[-1].id,
            histories={**self.histories, **grown},
            states=dict(sorted(states.items())),
            surveys=surveys,
        )

    def _has_all(self, run: Run, surveys: Mapping[str, Entries]) -> bool:
        """Whether it took these survey edits. One that a refresh retired is now in the inputs."""
        if run.regional_edits == surveys or run.revision == self.revision:
            return run.regional_edits == surveys
        taken = {}
        for other, edits in run.regional_edits.items():
            imported = entries_of(self.inputs.countries[other], self.inputs.year)
            if part := regional_part({k: v for k, v in edits.items() if not same(v, imported[k])}):
                taken[other] = part
        return taken == surveys


def _borrows(run: Run) -> bool:
    """Whether other countries' surveys reach its prior."""
    incidence = run.estimate.incidence
    return incidence.method == 2 and incidence.approach.uses_surveys


def _borrows_unreviewed(state: CountryState, states: Mapping[str, CountryState]) -> bool:
    others = (states[iso3] for iso3 in state.run.regional_edits if iso3 in states)
    return _borrows(state.run) and any(other.standing.unreviewed for other in others)
