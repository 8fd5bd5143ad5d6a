"""What a model simulates for a country, kept as draws so that countries add up draw by draw."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from itertools import product
from typing import Final, NamedTuple

import numpy as np

from core.cells import BOTH_SEXES, SEXES, Floats, ratio
from core.inputs import Interval
from core.messages import Message

MAIN: Final = "main"
_LEVELS: Final = np.array([0.025, 0.25, 0.5, 0.75, 0.975])


class Quantity(StrEnum):
    INCIDENCE = "incidence"
    EXPOSED = "exposed"
    NEWLY_INFECTED = "newly_infected"
    INFECTED_IN_TWO_YEARS = "infected_in_two_years"
    EVER_INFECTED = "ever_infected"
    ATTRIBUTABLE_CASES = "attributable_cases"
    ATTRIBUTABLE_FRACTION = "attributable_fraction"
    AGE_SHARE = "age_share"
    EXTRAPULMONARY_SHARE = "extrapulmonary_share"
    HIV_SHARE = "hiv_share"
    DETECTION_RATIO = "detection_ratio"
    MALE_FEMALE_RATIO = "male_female_ratio"
    MIXING_RATIO = "mixing_ratio"


class RiskFactor(StrEnum):
    HIV = "hiv"
    UNDERNUTRITION = "undernutrition"
    NO_BCG = "no_bcg"
    PREGNANCY = "pregnancy"
    ALL = "all"


RISK_FACTOR_NAMES: Final = {
    RiskFactor.HIV: Message("HIV"),
    RiskFactor.UNDERNUTRITION: Message("Undernutrition"),
    RiskFactor.NO_BCG: Message("No BCG vaccination"),
    RiskFactor.PREGNANCY: Message("Pregnancy and postpartum"),
    RiskFactor.ALL: Message("All these together"),
}


class Key(NamedTuple):
    quantity: Quantity
    scenario: str = MAIN
    """For what is attributable, the risk factor."""
    years_ago: int = 0


@dataclass(frozen=True, eq=False)
class Tally:
    """People, or people `per` other people. Arrays are as `with_sums` returns them."""

    people: Floats
    per: Floats | None = None

    def __add__(self, other: "Tally") -> "Tally":
        per = None if self.per is None or other.per is None else self.per + other.per
        return Tally(self.people + other.people, per)


@dataclass(frozen=True, eq=False)
class Simulation:
    tallies: Mapping[Key, Tally]
    notes: tuple[Message, ...] = ()

    def __add__(self, other: "Simulation") -> "Simulation":
        tallies = dict(self.tallies)
        for key, tally in other.tallies.items():
            tallies[key] = tallies[key] + tally if key in tallies else tally
        return Simulation(tallies)


@dataclass(frozen=True)
class Figure:
    """One summarised result."""

    quantity: Quantity
    scenario: str
    year: int
    age_group: str
    sex: str
    interval: Interval
    quartiles: tuple[float, float]


def with_sums(people: Floats) -> Floats:
    """From (2 ages, draws) or (2 ages, 2 sexes, draws) to (3 ages, 1 or 3 sexes, draws)."""
    if people.ndim == 2:
        people = people[:, None]
    else:
        people = np.concatenate([people, people.sum(axis=1, keepdims=True)], axis=1)
    return np.concatenate([people, people.sum(axis=0, keepdims=True)])


def detection(notified: Floats, incidence: Floats) -> Tally:
    """Notified per incident case. Unknown notifications stay out of both sides of any sum."""
    notified = with_sums(notified[..., None])
    return Tally(np.nan_to_num(notified), incidence * ~np.isnan(notified))


def attributable(incidence: Floats, without: Mapping[RiskFactor, Floats]) -> dict[Key, Tally]:
    """The cases that would not occur without each risk factor, and their share of all."""
    tallies = {}
    for factor, remaining in without.items():
        excess = incidence - remaining
        tallies[Key(Quantity.ATTRIBUTABLE_CASES, factor)] = Tally(excess)
        tallies[Key(Quantity.ATTRIBUTABLE_FRACTION, factor)] = Tally(excess, incidence)
    return tallies


def summarise(
    simulation: Simulation, ages: tuple[str, ...], year: int, means: bool
) -> tuple[Figure, ...]:
    """Medians or means, with 95% bounds and quartiles. A ratio to nobody is left out."""
    figures = []
    for key, tally in simulation.tallies.items():
        draws = tally.people if tally.per is None else ratio(tally.people, tally.per)
        # Plain order statistics: `np.quantile` would take most of a run's time.
        ranks = np.rint(_LEVELS * (draws.shape[-1] - 1)).astype(int)
        lo, lower, best, upper, hi = np.moveaxis(np.sort(draws)[..., ranks], -1, 0)
        known = ~np.isnan(draws.sum(axis=-1))
        if means:
            best = tally.people.mean(axis=-1)
            best = best if tally.per is None else ratio(best, tally.per.mean(axis=-1))
        sexes = (*SEXES, BOTH_SEXES)[-draws.shape[1] :]
        figures += [
            Figure(
                key.quantity,
                key.scenario,
                year - key.years_ago,
                age,
                sex,
                Interval(float(best[i, j]), float(lo[i, j]), float(hi[i, j])),
                (float(lower[i, j]), float(upper[i, j])),
            )
            for (i, age), (j, sex) in product(enumerate(ages), enumerate(sexes))
            if known[i, j]
        ]
    return tuple(figures)
