"""Surveys elsewhere: what a prevalence survey would find, judged from other countries' surveys.

Centred log prevalence is regressed on the centred log rate of notifications, with an effect for
each group and one slope. That is done for the adults' six ages, and for their two sexes. A survey
is paired with the notifications nearest its own year: later ones would flatten the slope.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

import numpy as np

from core.cells import ADULTS, Floats, shares_of
from core.inputs import Country
from core.messages import Message, UserError
from core.notifications import repair
from core.priors import surveys
from core.regions import Regions

ERROR: Final = 0.2
"""As `Part.error`, for both. `make validate` derives it."""
FEWEST_SURVEYS: Final = 5
PREDICTS_PREVALENCE: Final = Message(
    "It predicts what a prevalence survey would find, which is not incidence: those who wait "
    "longer for treatment count for more."
)
_BY_AGE, _BY_SEX = 1, 0  # the axis that is summed


@dataclass(frozen=True, eq=False)
class Line:
    effects: Floats
    slope: float
    surveys: int


@dataclass(frozen=True, eq=False)
class Prediction:
    ages: Floats
    """Shares of adults."""
    sexes: Floats
    by_age: Line
    by_sex: Line


def predict(regions: Regions, country: Country, near: int | None = None) -> Prediction:
    """From the imported surveys of every other country. Raises `UserError` if it cannot.

    It is of the round's year, unless another is given.
    """
    adults = _adults_near(regions, country, near) if near else _adults(regions, country)
    if adults is None:
        raise UserError(
            Message(
                "It needs the country's population, and notified cases in every adult age band "
                "and both sexes."
            )
        )
    shares, lines = [], []
    for axis in (_BY_AGE, _BY_SEX):
        line = _line(pair for iso3, pair in _pairs(regions, axis).items() if iso3 != country.iso3)
        notified, people = (table.sum(axis=axis) for table in adults)
        logs = line.effects + line.slope * centred_logs(notified / people)
        shares.append(shares_of(np.exp(logs) * people))
        lines.append(line)
    return Prediction(shares[0], shares[1], lines[0], lines[1])


def centred_logs(values: Floats) -> Floats:
    logs = np.log(values)
    return np.asarray(logs - logs.mean())


def _adults_near(regions: Regions, country: Country, year: int) -> tuple[Floats, Floats] | None:
    years = sorted(country.notifications, key=lambda other: (abs(other - year), other))
    return next(filter(None, (_adults(regions, country, other) for other in years)), None)


def _adults(
    regions: Regions, country: Country, only: int | None = None
) -> tuple[Floats, Floats] | None:
    """Notifications and people, where each age and sex has some: the round's, or one year's own."""
    last = regions.round.year
    notified = repair(country, only or last, regions.pattern(country.region, last))
    people = country.population_near(only or last)
    if (
        people is None
        or np.isnan(notified.cells[ADULTS]).any()
        or only not in (None, notified.year)
    ):
        return None
    tables = notified.cells[ADULTS], people[1][ADULTS]
    return tables if all(t.sum(axis=axis).all() for t in tables for axis in (0, 1)) else None


def _pairs(regions: Regions, axis: int) -> dict[str, tuple[Floats, Floats]]:
    """By country: the centred logs of its rate of notifications, and of its prevalence."""

    def find() -> dict[str, tuple[Floats, Floats]]:
        chosen, rows = (
            (surveys.age_survey, surveys.by_age)
            if axis == _BY_AGE
            else (surveys.sex_survey, surveys.by_sex)
        )
        found = {}
        for iso3, country in regions.round.countries.items():
            survey = chosen(country)
            complete = survey and all(map(surveys.is_measured, rows(survey)))
            if survey and complete and (adults := _adults_near(regions, country, survey.year)):
                rate = adults[0].sum(axis=axis) / adults[1].sum(axis=axis)
                prevalence = np.array([row.best for row in rows(survey)])
                found[iso3] = centred_logs(rate), centred_logs(prevalence)
        return found

    return regions.once(("surveys elsewhere", axis), find)


def _line(pairs: Iterable[tuple[Floats, Floats]]) -> Line:
    if len(known := list(pairs)) < FEWEST_SURVEYS:
        raise UserError(
            Message(
                "It needs the surveys of {fewest} other countries, and the round has {count}.",
                fewest=FEWEST_SURVEYS,
                count=len(known),
            )
        )
    rates, prevalence = np.swapaxes(known, 0, 1)
    apart = rates - rates.mean(axis=0)
    slope = float((apart * prevalence).sum() / max((apart**2).sum(), 1e-9))
    return Line(prevalence.mean(axis=0) - slope * rates.mean(axis=0), slope, len(known))
