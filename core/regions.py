"""What countries borrow from their region, fitted once per round and only when first needed."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

from core.inputs import Country, Round
from core.notifications import EVEN_PATTERN, Pattern, pattern_of
from core.priors.child_sex import BoysFit, fit_boys
from core.priors.hierarchy import RegionFit, fit_region
from core.priors.surveys import age_pattern

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Regions:
    """Regional values follow the imported round. Of all edits, only a survey's reaches them."""

    round: Round
    edited: Mapping[str, Country] = field(default_factory=dict)
    """Countries whose edited surveys replace the imported ones."""
    _kept: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def with_surveys_of(self, edited: Mapping[str, Country]) -> "Regions":
        return replace(self, edited=edited)

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """A value that depends on the imported round alone."""
        if key not in self._kept:
            self._kept[key] = compute()
        return cast(T, self._kept[key])

    def pattern(self, region: str, year: int) -> Pattern:
        world = self.once(
            ("pattern", year), lambda: pattern_of(self.round.countries.values(), year, EVEN_PATTERN)
        )
        return self.once(
            ("pattern", region, year), lambda: pattern_of(self.round.in_region(region), year, world)
        )

    @property
    def boys(self) -> tuple[BoysFit, BoysFit]:
        return self.once("boys", lambda: (fit_boys(self.round, 0), fit_boys(self.round, 1)))

    def survey_fit(self, country: Country) -> RegionFit | None:
        """The model of the country's region, with the country's surveys as given."""
        imported = self.once(
            ("surveys", country.region),
            lambda: {
                other.iso3: age_pattern(other) for other in self.round.in_region(country.region)
            },
        )
        edited = {
            other.iso3: age_pattern(other)
            for other in (*self.edited.values(), country)
            if other.region == country.region
        }
        patterns = tuple(found for _, found in sorted((imported | edited).items()) if found)
        return fit_region(patterns) if patterns else None
