"""A whole round at one moment, kept in memory so that a page view reads no history."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Final

from core.edits.fields import Entries
from core.inputs import Round
from core.messages import Message
from core.review import Step
from data.store.records import Event, Run
from data.workspace.state import CountryState, reaching, standings, survey_edits

ReadRuns = Callable[[Iterable[int]], Mapping[int, Run]]
Corrections = Callable[[Run], tuple[Message, ...]]
NEIGHBOURS_SURVEY: Final = Message("Another country's survey has changed the region's prior.")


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

    @property
    def closed(self) -> bool:
        return "" in self.histories and self.histories[""][-1].step is Step.ROUND_CLOSED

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
                stale_because=corrections(runs[standing.current]),
            )
        for iso3 in moved if surveys == self.surveys else states:
            run = states[iso3].run
            incidence = run.estimate.incidence
            borrows = incidence.method == 2 and incidence.approach.uses_surveys
            stale = borrows and run.regional_edits != reaching(iso3, self.inputs, surveys)
            others = (cause for cause in states[iso3].stale_because if cause != NEIGHBOURS_SURVEY)
            causes = (*others, *[NEIGHBOURS_SURVEY] * stale)
            states[iso3] = replace(states[iso3], out_of_date=bool(causes), stale_because=causes)
        return replace(
            self,
            last_event=events[-1].id,
            histories={**self.histories, **grown},
            states=dict(sorted(states.items())),
            surveys=surveys,
        )
