"""What a person may see."""

from dataclasses import dataclass, replace

import numpy as np

from core.approaches import as_taken, gradient_of
from core.cells import Cells
from core.diagnosis import Diagnosis, diagnose
from core.edits.carry import same
from core.edits.fields import Entries, Entry, changes_between
from core.estimate import Estimate, Measure, estimate, estimate_years, years_with_data
from core.inputs import Country
from core.messages import Message, UserError
from core.mortality.gradient import Gradient
from core.review import NEW_VERSION, Right, Step
from core.settings import Settings
from core.who2025.influence import Influence, influence_on
from data.round_inputs import published_cells
from data.store.records import Event, Revision, RoundInfo, Run
from data.workspace.access import Door
from data.workspace.rounds import LoadedRound, without_others
from data.workspace.state import CountryState, Moment
from data.workspace.workspace import Progress, Workspace


@dataclass(frozen=True, eq=False)
class Reference:
    """Earlier or official figures to compare an estimate with."""

    label: Message
    year: int
    cells: dict[Measure, Cells]


class Reading(Door):
    def rounds(self) -> list[RoundInfo]:
        """Those with a country that this person may see, oldest first."""
        person = self.person()
        return [
            info
            for info in self._workspace.ledger.rounds()
            if person.may(Right.REVIEW)
            or person.countries & self._workspace.round(info.name).inputs.countries.keys()
        ]

    def round_notes(self, round_name: str) -> tuple[Message, ...]:
        """Notes of an import may name any country, so they are for reviewers."""
        reviewer = self.person().may(Right.REVIEW)
        return self._workspace.round(round_name).tables.notes if reviewer else ()

    def revisions(self, round_name: str) -> list[tuple[Revision, Event]]:
        """Oldest first, each with who brought it, when and why."""
        self._require(Right.REVIEW)
        info, board = self._workspace.round(round_name).info, self._workspace.board(round_name)
        events = [Event("", Step.COMPUTED, None, info.added_by, info.added_at)]
        events += [e for e in board.histories.get("", ()) if e.step is Step.ROUND_REFRESHED]
        return list(zip(self._workspace.revisions(round_name), events, strict=False))

    def is_closed(self, round_name: str) -> bool:
        self.person()
        return self._workspace.is_closed(round_name)

    def countries(self, round_name: str, progress: Progress | None = None) -> list[CountryState]:
        """This person's countries, after computing any that the round still lacks."""
        person = self.person()
        self._workspace.compute_missing(round_name, progress)
        states = self._workspace.states(round_name).values()
        if person.may(Right.REVIEW):
            return list(states)
        return [private(state) for state in states if person.may(Right.WORK, state.iso3)]

    def all_countries(self, round_name: str) -> list[CountryState]:
        self._require(Right.REVIEW)
        return self.countries(round_name)

    def country(self, round_name: str, iso3: str) -> CountryState:
        person = self._require(Right.WORK, iso3)
        self._workspace.round(round_name).inputs.country(iso3)
        self._workspace.compute_missing(round_name)
        state = self._workspace.board(round_name).states[iso3]
        return state if person.may(Right.REVIEW) else private(state)

    def inputs(self, state: CountryState) -> Country:
        """The country as edited."""
        self._require(Right.WORK, state.iso3)
        # A run that is up to date has the latest inputs, which spares loading its own revision.
        current = state.run.id == state.standing.current and not state.standing.outdated
        loaded = self._workspace.round(
            state.round, state.revision if current else state.run.revision
        )
        return loaded.country(state.iso3, state.run.edits)

    def entries(
        self, state: CountryState, run: Run | None = None, *, imported: bool = False
    ) -> dict[str, Entry]:
        """Every editable field in the current run or another: as edited, or as `imported`."""
        run = run or state.run
        edits, beside = {} if imported else run.edits, (*run.edits, *state.run.edits)
        return self._round_of(state, run).entries(state.iso3, edits, beside)

    def timeline(self, state: CountryState) -> list[Moment]:
        """Oldest first."""
        return moments(self._workspace, self._round_of(state), self._history(state))

    def versions(self, state: CountryState) -> list[tuple[Event, Run]]:
        """Every version and scenario, oldest first, with the event that made it."""
        self._round_of(state)
        made = [e for e in self._history(state) if e.step in NEW_VERSION or e.step is Step.SCENARIO]
        runs = self._workspace.ledger.runs(event.run or 0 for event in made)
        return [(event, without_others(runs[event.run or 0])) for event in made]

    def as_imported(self, state: CountryState) -> Run:
        """The current run as it would be without its edits and flag. Nothing is stored."""
        loaded, run = self._as_run(state)
        return without_others(loaded.compute(run.iso3, {}, run.regional_edits, run.settings))

    def trend(self, state: CountryState) -> list[Estimate]:
        """Each year from 2013. Flags and priors apply to all of them."""
        loaded, run = self._as_run(state)
        country, regions = loaded.country(run.iso3, run.edits), loaded.regions(run.regional_edits)
        *earlier, _ = years_with_data(loaded.inputs, country)
        found = estimate_years(regions, country, run.settings, earlier) if earlier else []
        return [*found, run.estimate]

    def under(self, state: CountryState, settings: Settings) -> Estimate:
        """The current inputs under other settings, for comparison. Nothing is stored."""
        loaded, run = self._as_run(state)
        country, regions = loaded.country(run.iso3, run.edits), loaded.regions(run.regional_edits)
        return estimate(regions, country, settings)

    def gradient(self, state: CountryState, settings: Settings) -> Gradient:
        """Of case fatality by age. It comes from imported inputs, which no edit changes."""
        found = gradient_of(self._round_of(state, state.run).regions({}), settings)
        if self.person().may(Right.REVIEW):
            return found
        pooled = np.log(found.factors)  # an expert gets it in place of each country's own
        return Gradient(dict.fromkeys(map(str, range(len(found.registers))), pooled))

    def influence(self, state: CountryState) -> Influence | None:
        """Which years and bands moved the split, where all years were fitted together."""
        loaded, run = self._as_run(state)
        if run.estimate.incidence.fitted is None:
            return None
        regions = loaded.regions({})
        country = as_taken(regions, loaded.country(run.iso3, run.edits), run.settings)
        return influence_on(regions, country, run.settings.seed)

    def diagnosis(self, state: CountryState) -> Diagnosis | None:
        """What lies behind the prior, or None under Method 1."""
        loaded, run = self._as_run(state)
        regions = loaded.regions(run.regional_edits)
        country = as_taken(regions, loaded.country(run.iso3, run.edits), run.settings)
        found = diagnose(regions, country, run.estimate)
        person = self.person()
        return found and found.limited_to(lambda iso3: person.may(Right.WORK, iso3))

    def references(self, state: CountryState) -> list[Reference]:
        """Published figures, and those approved in earlier rounds. The latest year first."""
        own = self._round_of(state).info
        found: dict[tuple[int, str], Reference] = {}
        for info in self._workspace.ledger.rounds():
            earlier = info.year < own.year and info.practice == own.practice
            if not (earlier or info.name == own.name):
                continue
            tables = self._workspace.round(info.name).tables
            for year, cells in published_cells(tables, state.iso3).items():
                label = Message("Published figures for {year}", year=year)
                found[year, ""] = Reference(label, year, cells)
            then = self._workspace.states(info.name).get(state.iso3) if earlier else None
            if then and then.approved:
                label = Message("Approved for {year} in {round}", year=info.year, round=info.name)
                cells = {m: split.cells for m, split in then.approved.estimate.splits.items()}
                found[info.year, info.name] = Reference(label, info.year, cells)
        return [found[key] for key in sorted(found, reverse=True)]

    def _round_of(self, state: CountryState, run: Run | None = None) -> LoadedRound:
        """The latest inputs, or those of a run."""
        self._require(Right.WORK, state.iso3)
        return self._workspace.round(state.round, run.revision if run else None)

    def _as_run(self, state: CountryState) -> tuple[LoadedRound, Run]:
        self._require(Right.WORK, state.iso3)
        run = self._stored(state)
        return self._workspace.round(state.round, run.revision), run

    def _history(self, state: CountryState) -> list[Event]:
        return list(self._workspace.board(state.round).histories[state.iso3])

    def _stored(self, state: CountryState, run_id: int | None = None) -> Run:
        """One of this country's runs, from the store and not from the caller."""
        run_id = state.run.id if run_id is None else run_id
        if all(event.run != run_id for event in self._history(state)):
            raise UserError(Message("This country has no version {number}.", number=run_id))
        return self._workspace.ledger.runs([run_id])[run_id]


def moments(workspace: Workspace, loaded: LoadedRound, history: list[Event]) -> list[Moment]:
    """One country's events, each with what it changed from the version before it."""
    runs = workspace.ledger.runs(event.run for event in history if event.run)
    found, current, edited = [], None, {name for run in runs.values() for name in run.edits}

    def entries(run: Run, edits: Entries) -> dict[str, Entry]:
        return workspace.round(loaded.info.name, run.revision).entries(run.iso3, edits, edited)

    for event in history:
        run = runs.get(event.run or 0)
        moment = Moment(event, (), run.revision if run else None)
        if run and (event.step in NEW_VERSION or event.step is Step.SCENARIO):
            before = current or replace(run, edits={})
            if (before.edits, before.revision) != (run.edits, run.revision):
                after = entries(run, run.edits)
                changes = changes_between(entries(before, before.edits), after)
                moment = replace(moment, changes=tuple(changes))
                if event.step is Step.REFRESHED:
                    gone = (name for name in before.edits if name not in run.edits)
                    retired = tuple(n for n in gone if same(before.edits[n], after.get(n)))
                    moment = replace(moment, retired=retired, undecided=tuple(run.undecided))
            if event.step in NEW_VERSION:
                current = run
        found.append(moment)
    return found


def private(state: CountryState) -> CountryState:
    approved = state.approved and without_others(state.approved)
    return replace(state, run=without_others(state.run), approved=approved)
