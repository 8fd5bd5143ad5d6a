"""Who is missed: in a person's own country, beside its region, and in every country."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from core.estimate import Estimate, estimate, years_with_data
from core.missed.coverage import Coverage, coverage_by_year, coverage_of
from core.missed.peers import Peers, peers_of
from core.missed.words import Findings
from core.review import Right
from data.store.records import Run
from data.workspace.reading import Reading
from data.workspace.rounds import LoadedRound
from data.workspace.state import CountryState

_kept: WeakKeyDictionary[Estimate, dict[int, Coverage]] = WeakKeyDictionary()
"""A run never changes, and every visit to a country needs those of its whole region."""
_last_years: WeakKeyDictionary[Estimate, Coverage | None] = WeakKeyDictionary()


class Missed(Reading):
    def who_is_missed(self, state: CountryState) -> Findings:
        """The current version, against its last year and its region."""
        self._require(Right.WORK, state.iso3)
        state = self._workspace.board(state.round).states[state.iso3]
        now = self._coverage(state, state.run, state.run.estimate.year)
        return Findings(now, self._last_year(state), self.peers(state.round, state.iso3))

    def peers(self, round_name: str, iso3: str, drafts: bool = True) -> Peers | None:
        """The region's current versions, or its approved ones. Withheld countries never count."""
        person = self._require(Right.WORK, iso3)
        states = self._workspace.board(round_name).states
        region = [s for s in states.values() if s.imported.region == states[iso3].imported.region]
        members, unapproved = {}, set()
        for state in region:
            run = state.run if drafts else state.approved
            if run and not state.standing.withheld:
                members[state.iso3] = self._coverage(state, run, run.estimate.year)
                if not (state.approved and state.approved.id == run.id):
                    unapproved.add(state.iso3)
        everyone = [state.imported for state in region]
        return peers_of(iso3, members, len(region), unapproved, person.countries, everyone)

    def coverage_by_country(
        self, round_name: str, since: int = 0
    ) -> dict[str, dict[int, Coverage]]:
        """The years of every current version."""
        found = {}
        for state in self.all_countries(round_name):
            years = years_with_data(self._inputs_of(state, state.run).inputs, state.imported)
            years = [year for year in years if year >= since]
            found[state.iso3] = self._years(state, state.run, years)
        return found

    def _coverage(self, state: CountryState, run: Run, year: int) -> Coverage:
        return self._years(state, run, [year])[year]

    def _years(self, state: CountryState, run: Run, years: Sequence[int]) -> dict[int, Coverage]:
        known = _kept.setdefault(run.estimate, {})
        if new := [year for year in years if year not in known]:
            country = self._inputs_of(state, run).country(run.iso3, run.edits)
            known |= coverage_by_year(country, run.estimate, run.settings.intervals, new)
        return {year: known[year] for year in years}

    def _last_year(self, state: CountryState) -> Coverage | None:
        """It is computed now, where a run holds only its own year."""
        run, year = state.run, state.run.estimate.year - 1
        if year in run.estimate.series:
            return self._coverage(state, run, year)
        if run.estimate not in _last_years:
            loaded, found = self._inputs_of(state, run), None
            country = loaded.country(run.iso3, run.edits)
            if year in years_with_data(loaded.inputs, country):
                then = estimate(loaded.regions(run.regional_edits), country, run.settings, year)
                found = coverage_of(country, then, run.settings.intervals)
            _last_years[run.estimate] = found
        return _last_years[run.estimate]

    def _inputs_of(self, state: CountryState, run: Run) -> LoadedRound:
        """A run that is up to date has the latest inputs, which spares loading its own revision."""
        current = run.id == state.standing.current and not state.standing.outdated
        return self._workspace.round(state.round, state.revision if current else run.revision)
