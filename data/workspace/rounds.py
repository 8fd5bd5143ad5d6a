"""A stored round, ready to compute runs."""

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Final

from core import __version__
from core.cells import Floats
from core.corrections import corrections_to, with_todays_checks
from core.edits.apply import apply_edits, entries_of
from core.edits.carry import Ground
from core.edits.fields import Entries, Entry
from core.estimate import estimate_for_review, years_with_data
from core.inputs import Country, Round
from core.messages import Message
from core.regions import Regions
from core.routing import choose_route
from core.settings import RULES, IntervalRule, Settings
from data.earlier_splits import own_year_splits
from data.round_inputs import round_inputs
from data.store.records import RoundInfo, Run, inputs_hash
from data.tables import RoundTables

_EDITABLE: Final = (
    *("countries", "totals", "notifications"),
    *("population", "surveys", "vital_registration"),
)
_FEW: Final = 5


@dataclass(frozen=True, eq=False)
class LoadedRound:
    """One revision of it, whose source and checksum `info` gives."""

    info: RoundInfo
    tables: RoundTables
    revision: int = 1
    _originals: dict[str, dict[str, Entry]] = field(default_factory=dict, init=False, repr=False)
    # Python runs one thread at a time anyway. Taking turns lets the first run fit the regions for
    # all who wait, and leaves the interpreter free for whoever is writing.
    _computing: threading.Lock = field(default_factory=threading.Lock, init=False, repr=False)

    @cached_property
    def inputs(self) -> Round:
        return round_inputs(self.tables)

    @cached_property
    def own_year_splits(self) -> dict[str, Floats]:
        return own_year_splits(self.tables)

    @cached_property
    def _regions(self) -> Regions:
        return Regions(self.inputs)

    def country(self, iso3: str, edits: Entries) -> Country:
        return apply_edits(self.inputs.country(iso3), self.info.year, edits)

    def entries(self, iso3: str, edits: Entries, beside: Iterable[str] = ()) -> dict[str, Entry]:
        """With the years of the fields named `beside`, which last year's corrections may have."""
        if iso3 not in self._originals:
            inputs = self._inputs_of(iso3)
            country, whole = inputs.country(iso3), self.info.settings.approach.whole_series
            series = years_with_data(inputs, country) if whole else None
            self._originals[iso3] = entries_of(country, self.info.year, series)
        original = self._originals[iso3]
        if earlier := {name: None for name in (*edits, *beside) if name not in original}:
            own = Ground(self._inputs_of(iso3).country(iso3), self.info.year, False)
            original = own.entries(earlier) | original
        return original | dict(edits)

    def _inputs_of(self, iso3: str) -> Round:
        """One country's history may pass through many revisions, and need not load them whole."""
        if "inputs" in vars(self) or len(self._originals) >= _FEW:
            return self.inputs
        frames = {name: self.tables.table(name) for name in _EDITABLE}
        own = {name: frame[frame["iso3"] == iso3] for name, frame in frames.items()}
        return round_inputs(replace(self.tables, tables=own, practice=False))

    def ground(self, iso3: str) -> Ground:
        whole_series = self.info.settings.approach.whole_series
        return Ground(self.inputs.country(iso3), self.info.year, whole_series)

    def series(self, iso3: str) -> list[int] | None:
        """The years that a person may edit; None where that is the round's alone."""
        if not self.info.settings.approach.whole_series:
            return None
        return years_with_data(self.inputs, self.inputs.country(iso3))

    def corrections(self, run: Run) -> tuple[Message, ...]:
        """Why today's rules would move a run that was made under earlier ones."""
        if (rules := run.settings.rules) == RULES:
            return ()
        regions, country = self.regions(run.regional_edits), self.country(run.iso3, run.edits)
        with self._computing:
            return corrections_to(regions, country, run.estimate, rules, run.settings.fatality)

    def checked_again(self, run: Run) -> Run:
        country = self.country(run.iso3, run.edits)
        return replace(run, estimate=with_todays_checks(country, run.estimate))

    def with_intervals(self, run: Run, rule: IntervalRule) -> Run:
        """The run, able to give these intervals. Its own figures are not computed again."""
        if rule is not IntervalRule.SIMULATED or run.settings.intervals is rule:
            return run
        settings = replace(run.settings, intervals=rule)
        again = self.compute(run.iso3, run.edits, run.regional_edits, settings)
        return replace(run, estimate=run.estimate.with_bounds_of(again.estimate))

    def regions(self, regional_edits: Mapping[str, Entries]) -> Regions:
        edited = {iso3: self.country(iso3, edits) for iso3, edits in regional_edits.items()}
        return self._regions.with_surveys_of(edited)

    def warm_up(self) -> None:
        """Fit what countries share, so that nobody's first re-run waits for it."""
        one_per_region = {
            country.region: country.iso3
            for country in self.inputs.countries.values()
            if choose_route(country, self.info.year).method == 2
        }
        for iso3 in one_per_region.values():
            self.compute(iso3, {}, {})

    def compute(
        self,
        iso3: str,
        edits: Entries,
        regional_edits: Mapping[str, Entries],
        settings: Settings | None = None,
    ) -> Run:
        settings = settings or self.info.settings
        with self._computing:
            regions, country = self.regions(regional_edits), self.country(iso3, edits)
            result = estimate_for_review(regions, country, settings)
        hashed = inputs_hash(self.info.checksum, iso3, edits, regional_edits)
        return Run(
            0, iso3, edits, regional_edits, hashed, settings, __version__, result, self.revision
        )


def without_others(run: Run) -> Run:
    """The run as an expert may have it: other countries' survey edits are unpublished."""
    return replace(run, regional_edits={})
