"""What a regional or world sum lacks, in last year's cases."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from math import isnan
from typing import Final

from core.estimate import MEASURE_NAMES, Estimate, Measure
from core.inputs import REGION_NAMES, REGIONS, WORLD, Country
from core.messages import Message
from core.notifications import TOTAL_COLUMN

WORTH_SAYING: Final = 0.01
_NAMED: Final = 3
_TELLING: Final = WORTH_SAYING / 10


@dataclass(frozen=True, eq=False)
class Lack:
    group: str
    countries: tuple[Country, ...]
    """The largest first."""
    cases: float
    share: float
    """Of the whole group's cases."""
    main: frozenset[Country]
    """Without the very small ones, whose totals come and go from year to year."""
    without_cases: int = 0
    """How many more are lacking, but had no cases."""

    def message(self, language: str = "en") -> Message:
        names: list[str | Message] = [one.name_in(language) for one in self.countries[:_NAMED]]
        if more := len(self.countries[_NAMED:]) + self.without_cases:
            names.append(Message("and {count} more", count=more))
        return Message(
            "{group}: this sum lacks {countries}, with {share:percent} of last year's cases "
            "(about {cases:count}).",
            group=REGION_NAMES[self.group],
            countries=tuple(names),
            share=self.share,
            cases=self.cases,
        )


def lacks(countries: Iterable[Country], counted: Collection[str], year: int) -> dict[str, Lack]:
    """By group, where a sum of the `counted` codes lacks over 1%. `countries` are the round's."""
    countries = list(countries)
    if all(country.iso3 in counted for country in countries):
        return {}
    sizes = {country: cases_before(country, year) for country in countries}
    found = {}
    for group in (WORLD, *REGIONS):
        inside = {one: size for one, size in sizes.items() if group in (WORLD, one.region)}
        absent = {one: size for one, size in inside.items() if size and one.iso3 not in counted}
        cases, whole = sum(absent.values()), sum(inside.values())
        if cases > WORTH_SAYING * whole:
            largest = sorted(absent, key=lambda one: -absent[one])
            main = frozenset(one for one in absent if absent[one] > _TELLING * whole)
            empty = sum(not size and one.iso3 not in counted for one, size in inside.items())
            found[group] = Lack(group, tuple(largest), cases, cases / whole, main, empty)
    return found


def lacking_notes(countries: Collection[Country], estimates: Iterable[Estimate]) -> list[Message]:
    """For sums of every measure and year."""
    counted: dict[tuple[int, Measure], set[str]] = defaultdict(set)
    for estimate in estimates:
        for year, splits in estimate.series.items():
            for measure in splits:
                counted[year, measure].add(estimate.iso3)
    return gaps_told(countries, counted)


def gaps_told(
    countries: Collection[Country], counted: Mapping[tuple[int, Measure], Collection[str]]
) -> list[Message]:
    """A gap is told once for all its years and measures, with its latest year's size."""
    gaps: dict[tuple[str, frozenset[Country]], tuple[Lack, list[tuple[int, Measure]]]] = {}
    for year, measure in sorted(counted, key=lambda key: (-key[0], key[1])):
        for group, lack in lacks(countries, counted[year, measure], year).items():
            if lack.share < 1:  # or there is no sum
                gaps.setdefault((group, lack.main), (lack, []))[1].append((year, measure))
    return [
        Message(
            "{measures} ({years}). {lack}",
            measures=tuple(dict.fromkeys(MEASURE_NAMES[measure] for _, measure in sums)),
            years=_span({year for year, _ in sums}),
            lack=lack.message(),
        )
        for lack, sums in gaps.values()
    ]


def _span(years: Collection[int]) -> str:
    first, last = min(years), max(years)
    unbroken = last - first + 1 == len(years) > 1
    return f"{first}–{last}" if unbroken else ", ".join(map(str, sorted(years)))


def cases_before(country: Country, year: int) -> float:
    """Last year's cases, else the nearest year's. Notifications serve where none was estimated."""
    if (last := country.totals.get(year - 1)) and last.incidence.known:
        return last.incidence.best
    earlier = country.earlier_cases
    known = {earlier.year: float(earlier.best.sum())} if earlier else {}
    for then, totals in country.totals.items():
        cases = totals.incidence.best if totals.incidence.known else totals.withdrawn_incidence
        if not isnan(cases):
            known[then] = cases
    if not known:
        reports = country.notifications.items()
        known = {then: own[TOTAL_COLUMN] for then, own in reports if TOTAL_COLUMN in own}
    return known[min(known, key=lambda then: (abs(then - year + 1), then))] if known else 0.0


def in_every_year(counted: Mapping[int, Collection[str]]) -> set[str]:
    """The codes that a trend of sums may add up, so that it compares like with like."""
    years = [set(codes) for codes in counted.values()]
    return set.intersection(*years) if years else set()
