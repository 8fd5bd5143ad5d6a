"""Warnings that only a result in 5-year bands, fitted over all years, can need."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final

import numpy as np

from core.cells import FINE_BANDS, SEXES, Floats, coarser, undershoot
from core.checks.cases import SLIGHT_UNDERSHOOT
from core.checks.cell_names import LEAST_PEOPLE, cell_name
from core.checks.kinds import Concern, Kind
from core.fine_ages import reported_halves
from core.incidence import Incidence
from core.inputs import Country
from core.messages import Message
from core.notifications import notified_total
from core.routing import Reason

_AT_ANY_SIZE: Final = (Kind.OVER_DETECTION, Kind.DEATHS_EXCEED_CASES, Kind.UNTREATED_BOUND)
IMPOSSIBLE: Final = (Kind.UNDERSHOOT, *_AT_ANY_SIZE)
_SLIPS: Final = (Kind.SWAPPED_SEXES, Kind.FALSE_ZEROS)


def of_the_fit(
    country: Country, year: int, incidence: Incidence, shares: Floats
) -> Iterator[Concern]:
    if incidence.route.reason is Reason.FIT_FAILED:
        yield Concern(Kind.FIT_FAILED, _why_it_failed(country))
    if not (incidence.fitted and incidence.method == 2):
        return
    cases = country.totals_in(year).incidence.best * shares
    halves = reported_halves(country.notifications.get(year, {}))
    lacking = undershoot(cases[1:5].reshape(halves.shape), halves)
    short = lacking >= LEAST_PEOPLE
    # A 10-year band that falls short has a warning of its own.
    short &= (undershoot(coarser(cases), incidence.notified.cells)[1:3] < LEAST_PEOPLE)[:, None]
    places = np.argwhere(short.reshape(-1, len(SEXES)))
    if cells := tuple(cell_name(FINE_BANDS[1 + i], SEXES[j]) for i, j in places):
        text = Message("In 5-year bands, incidence is below notifications in {cells}.", cells=cells)
        yield Concern(Kind.UNDERSHOOT, text, bool(lacking.sum() < SLIGHT_UNDERSHOOT * cases.sum()))


def _why_it_failed(country: Country) -> Message:
    years = tuple(
        year
        for year, totals in sorted(country.totals.items())
        if notified_total(country.notifications.get(year, {})) > totals.incidence.best
    )
    if years:
        return Message("Check {years}: more cases were notified than estimated.", years=years)
    return Message("Check for a count that is far above its band in the starting split.")


def impossible(short: float, concerns: Sequence[Concern]) -> list[Concern]:
    """Of an earlier year's warnings, given the share of cases that it undershoots by."""
    kinds = IMPOSSIBLE if short > SLIGHT_UNDERSHOOT else _AT_ANY_SIZE
    return [concern for concern in concerns if concern.kind in kinds]


def of_earlier_years(years: Sequence[tuple[int, float, Sequence[Concern]]]) -> Iterator[Concern]:
    """From each year, the share of cases that it undershoots by, and its warnings."""
    for _, _, concerns in years:
        yield from (replace(one, slight=True) for one in concerns if one.kind in _SLIPS)
    if found := tuple(year for year, short, concerns in years if impossible(short, concerns)):
        text = Message(
            "An approval also covers these years, which have impossible figures: {years}.",
            years=found,
        )
        yield Concern(Kind.EARLIER_YEARS, text)
