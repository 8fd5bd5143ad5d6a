"""A stored round, ready to compute runs."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from core import __version__
from core.edits.apply import apply_edits, entries_of
from core.edits.fields import Entries, Entry
from core.estimate import estimate
from core.inputs import Country, Round
from core.regions import Regions
from core.routing import choose_route
from core.settings import Settings
from data.round_inputs import round_inputs
from data.store.records import RoundInfo, Run, inputs_hash
from data.tables import RoundTables


@dataclass(frozen=True, eq=False)
class LoadedRound:
    info: RoundInfo
    tables: RoundTables
    # Python runs one thread at a time anyway. Taking turns lets the first run fit the regions for
    # all who wait, and leaves the interpreter free for whoever is writing.
    _computing: threading.Lock = field(default_factory=threading.Lock, init=False, repr=False)

    @cached_property
    def inputs(self) -> Round:
        return round_inputs(self.tables)

    @cached_property
    def _regions(self) -> Regions:
        return Regions(self.inputs)

    def country(self, iso3: str, edits: Entries) -> Country:
        return apply_edits(self.inputs.country(iso3), self.info.year, edits)

    def entries(self, iso3: str, edits: Entries) -> dict[str, Entry]:
        return entries_of(self.inputs.country(iso3), self.info.year) | dict(edits)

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
            result = estimate(self.regions(regional_edits), self.country(iso3, edits), settings)
        hashed = inputs_hash(self.info.checksum, iso3, edits, regional_edits)
        return Run(0, iso3, edits, regional_edits, hashed, settings, __version__, result)


def without_others(run: Run) -> Run:
    """The run as an expert may have it: other countries' survey edits are unpublished."""
    return replace(run, regional_edits={})
