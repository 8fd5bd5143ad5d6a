"""A country's risk factors, with regional means standing in for those that it lacks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isnan, nan

import numpy as np

from core import parameters
from core.cells import SHAPE, Cells
from core.inputs import Country, Interval, Round
from core.messages import Message


@dataclass(frozen=True)
class Filled:
    """A value, and a note where it is not the country's own."""

    values: tuple[float, ...]
    notes: tuple[Message, ...] = ()

    @property
    def number(self) -> float:
        return self.values[0]

    @property
    def interval(self) -> Interval:
        return Interval(*self.values)


def fill_from_region(
    round_: Round,
    country: Country,
    read: Callable[[Country], Sequence[float]],
    default: Sequence[float],
    label: Message,
) -> Filled:
    """The country's own value, else the mean of its region, else of the round, else a default."""
    own = tuple(read(country))
    if not isnan(own[0]):
        return Filled(own)
    pools = (
        (round_.in_region(country.region), Message("the region's mean")),
        (round_.countries.values(), Message("the mean of all countries")),
    )
    values, stand_in = tuple(default), Message("a default value")
    for pool, name in pools:
        known = np.array([value for other in pool if not isnan((value := read(other))[0])])
        if known.size:
            # A missing bound counts as the estimate itself.
            means = np.where(np.isnan(known), known[:, :1], known).mean(axis=0)
            values, stand_in = tuple(means.tolist()), name
            break
    note = Message("{input}: not given, so {stand_in} is used.", input=label, stand_in=stand_in)
    return Filled(values, (note,))


def bcg_coverage(round_: Round, country: Country) -> Filled:
    default, label = [parameters.DEFAULT_BCG_COVERAGE], Message("BCG coverage")
    return fill_from_region(round_, country, lambda c: [c.risks.bcg_coverage], default, label)


def art_coverage(round_: Round, country: Country) -> Filled:
    default, label = [parameters.DEFAULT_ART_COVERAGE], Message("ART coverage")
    return fill_from_region(round_, country, lambda c: [c.risks.art_coverage], default, label)


def latitude(round_: Round, country: Country) -> Filled:
    """Degrees from the equator."""
    default, label = [parameters.DEFAULT_LATITUDE], Message("Latitude")
    return fill_from_region(round_, country, lambda c: [abs(c.latitude)], default, label)


def child_hiv(round_: Round, country: Country) -> Filled:
    label = Message("HIV prevalence in children")
    return fill_from_region(round_, country, lambda c: _three(c.risks.child_hiv), (0, 0, 0), label)


def prevalence(round_: Round, country: Country, year: int, people: float) -> Filled:
    """Prevalence per 100 000 in `year`.

    The risks table is for the round's year. Other years, and countries without a figure,
    take a ratio of prevalence to incidence: a region's mean prevalence would not do for a
    country whose epidemic is ten times smaller.
    """
    own = country.risks.prevalence
    if year == round_.year and own.best > 0 and country.population_near(year):
        return Filled(_three(own))
    years_ill = fill_from_region(
        round_,
        round_.countries.get(country.iso3, country),
        lambda other: _prevalence_per_incidence(other, round_.year),
        _three(parameters.DEFAULT_PREVALENCE_PER_INCIDENCE),
        Message("Ratio of prevalence to incidence"),
    )
    rate = 1e5 * country.totals_in(year).incidence.best / people
    return Filled(tuple(rate * value for value in years_ill.values), years_ill.notes)


def _prevalence_per_incidence(country: Country, year: int) -> Sequence[float]:
    incidence = country.totals_in(year).incidence.best
    found = country.population_near(year)
    if found is None or not (incidence > 0 and country.risks.prevalence.best > 0):
        return nan, nan, nan
    rate = 1e5 * incidence / found[1].sum()
    return [value / rate for value in _three(country.risks.prevalence)]


def _three(interval: Interval) -> tuple[float, float, float]:
    return interval.best, interval.lo, interval.hi


def population(round_: Round, country: Country, year: int) -> tuple[Cells, tuple[Message, ...]]:
    """The country's population, else its region's, of which only the structure is used."""
    if found := country.population_near(year):
        note = Message(
            "There is no complete population for {year}, so that of {used} is used.",
            year=year,
            used=found[0],
        )
        return found[1], (() if found[0] == year else (note,))
    for pool in (round_.in_region(country.region), round_.countries.values()):
        known = [found[1] for other in pool if (found := other.population_near(year))]
        if known:
            note = Message(
                "No population is given, so the age structure of its neighbours is used."
            )
            return np.sum(known, axis=0), (note,)
    return np.ones(SHAPE), (
        Message("No population is given, so all bands count as equal in size."),
    )
