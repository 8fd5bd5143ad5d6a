"""Checks of a country's notifications and totals, which need no estimate."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import Final

import numpy as np

from core.cells import (
    ADULTS,
    AGES,
    FEMALE,
    MALE,
    SEXES,
    Floats,
    distance,
    shares_of,
)
from core.checks.cell_names import cell_name
from core.checks.kinds import Concern, Kind, sentences
from core.false_zeros import suspect_zeros
from core.inputs import Country, Zeros
from core.messages import Message
from core.notifications import Notified, has_split, notified_total, reported_counts
from core.parameters import SMALL_EPIDEMIC

JUMP_IN_TOTAL: Final = 0.25
JUMP_IN_PATTERN: Final = 0.1
MOST_CASES: Final = 0.9
_FEW_CASES: Final = 20
_LEAST_ADULTS: Final = 50
_YEARS_COMPARED: Final = 5
_LEAST_MOVED: Final = 0.05
_LEAST_GAIN: Final = 16  # in deviance: the swap is 3000 times as likely


def of_the_inputs(country: Country, year: int) -> list[Concern]:
    faults = faults_in(country, year)
    return [*faults, *_jumps_in_totals(country, year), *(() if faults else _jump(country, year))]


def faults_in(country: Country, year: int) -> list[Concern]:
    """What looks like a slip in the year's report. One cause hides those that it would bring."""
    if not has_split(country.notifications.get(year, {})):
        return list(_no_notifications(country, year))
    if zeros := suspect_zeros(country, year):
        return [_of_zeros(zeros, year, year in country.blanked)]
    return list(_swapped(country, year))


def notification_remarks(country: Country, year: int, notified: Notified) -> list[Message]:
    """For a pyramid whose filled bars would otherwise mislead about this year's detection."""
    if notified.year and notified.year != year:
        text = Message(
            "{year} has no notifications by age. Those of {used} stand in for them.",
            year=year,
            used=notified.year,
        )
        return [text]
    shown = np.nansum(notified.counted(year))
    if shown < MOST_CASES * (total := notified_total(country.notifications.get(year, {}))):
        text = Message(
            "The filled bars hold only {share:percent} of notified cases.", share=shown / total
        )
        return [text]
    return []


def _no_notifications(country: Country, year: int) -> Iterator[Concern]:
    cases = country.totals_in(year).incidence.best
    notified = notified_total(country.notifications.get(year, {}))
    if notified > 0:
        text = Message(
            "{notified:exact} cases were notified for {year}, but none by age and sex.",
            notified=notified,
            year=year,
        )
    else:
        text = Message(
            "There are no notifications for {year}, although {cases:count} cases are estimated.",
            year=year,
            cases=cases,
        )
    if (size := np.fmax(cases, notified)) >= _FEW_CASES:
        yield Concern(Kind.NO_NOTIFICATIONS, text, slight=bool(size < SMALL_EPIDEMIC))


def _of_zeros(zeros: Zeros, year: int, blanked: bool) -> Concern:
    if not zeros.are_blanks:
        text = Message(
            "The notifications of {year} by age and sex lack {missing:count} of the {total:exact} "
            "notified cases. They are zero in {cells}, but that explains only a small part.",
            year=year,
            cells=tuple(_runs_named(zeros)),
            missing=round(zeros.missing),
            total=zeros.total,
        )
        return Concern(Kind.PARTIAL_SPLIT, text, slight=zeros.usual < _FEW_CASES)
    text = Message(
        "Notifications of {year} are zero in {cells}, although {missing:count} of the "
        "{total:exact} notified cases are missing from the table.",
        year=year,
        cells=tuple(_runs_named(zeros)),
        missing=round(zeros.missing),
        total=zeros.total,
    )
    if blanked:
        text = sentences(text, Message("These zeros count as blank."))
    return Concern(Kind.FALSE_ZEROS, text)


def _runs_named(zeros: Zeros) -> Iterator[Message]:
    for sex, column in zip(SEXES, zeros.cells.T, strict=True):
        if column.all():
            yield Message("all males") if sex == SEXES[MALE] else Message("all females")
            continue
        for is_zero, run in groupby(zip(AGES, column, strict=True), lambda cell: cell[1]):
            ages = [age for age, _ in run]
            if is_zero:
                first, last = ages[0].partition("-")[0], ages[-1].partition("-")[2]
                band = f"{first}-{last}" if last else first.removesuffix("plus") + "plus"
                yield cell_name(band, sex)


@lru_cache(maxsize=16)  # each year is compared with five others
def _adults(country: Country, year: int) -> tuple[Floats, Floats] | None:
    """Their counts, and shares in which no cell is zero."""
    counts = reported_counts(country.notifications.get(year, {}))[2 * ADULTS.start :]
    if not (sum(counts) >= _LEAST_ADULTS and any(counts[MALE::2]) and any(counts[FEMALE::2])):
        return None
    adults = np.array(counts).reshape(-1, len(SEXES))
    return adults, shares_of(adults + 0.5)


def _swapped(country: Country, year: int) -> Iterator[Concern]:
    """Against the median of earlier years, so that the year after a swap raises no alarm."""
    years = range(year - _YEARS_COMPARED, year)
    earlier = [found[1] for y in years if (found := _adults(country, y))]
    if not (earlier and (found := _adults(country, year))):
        return
    now, shares = found
    ranked, middle = np.sort(earlier, axis=0), len(earlier) // 2
    usual = ranked[middle] + ranked[~middle]  # `np.median` is ten times slower
    # The deviance that a swap takes away, and then the deviance that it leaves.
    if not (gain := 2 * np.vdot(now, np.log(usual[:, ::-1] / usual))) > _LEAST_GAIN:
        return
    usual = shares_of(usual)
    left = 2 * np.vdot(now + 0.5, np.log(shares / usual[:, ::-1]))
    if gain > left and distance(now, usual) > _LEAST_MOVED:
        text = Message(
            "The sexes look swapped in the notifications of {year}: men are {now:percent} of "
            "adults, and women {women:percent}. In the years before, men were {before:percent}.",
            year=year,
            now=now[:, MALE].sum() / now.sum(),
            women=now[:, FEMALE].sum() / now.sum(),
            before=usual[:, MALE].sum(),
        )
        yield Concern(Kind.SWAPPED_SEXES, text)


def _jumps_in_totals(country: Country, year: int) -> Iterator[Concern]:
    """Small epidemics jump by chance, so they are passed over."""
    years = (year - 1, year)
    incidence = [country.totals_in(known).incidence.best for known in years]
    notified = [notified_total(country.notifications.get(known, {})) for known in years]
    for name, (before, now) in (
        (Message("Total incidence"), incidence),
        (Message("Total notified"), notified),
    ):
        if before >= SMALL_EPIDEMIC and abs(now / before - 1) > JUMP_IN_TOTAL:
            text = Message(
                "{quantity} went from {before:count} last year to {now:count}.",
                quantity=name,
                before=before,
                now=now,
            )
            yield Concern(Kind.JUMP, text)


def _jump(country: Country, year: int) -> Iterator[Concern]:
    last, this = (reported_counts(country.notifications.get(y, {})) for y in (year - 1, year))
    large = sum(last) >= SMALL_EPIDEMIC and sum(this) >= SMALL_EPIDEMIC
    if large and (moved := distance(np.array(last), np.array(this))) > JUMP_IN_PATTERN:
        text = Message(
            "{moved:percent} of notifications have changed age or sex since last year.", moved=moved
        )
        yield Concern(Kind.JUMP, text)
