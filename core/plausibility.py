"""Why a result deserves a second look, in plain words. The thresholds are this project's own."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from math import ceil, isfinite, log10
from typing import Final

import numpy as np

from core.cells import (
    ADULTS,
    AGES,
    FEMALE,
    MALE,
    SEXES,
    Cells,
    age_label,
    distance,
    ratio,
    undershoot,
)
from core.incidence import Incidence
from core.inputs import Country, Totals
from core.messages import Message
from core.mortality.deaths import Deaths
from core.notifications import Notified, known_cases, notified_total, reported_cells
from core.parameters import LEAST_ACCEPTANCE, SMALL_EPIDEMIC
from core.sampling.target import Sampled

LOW_ACCEPTANCE: Final = 1e-3
SEX_RATIO_FACTOR: Final = 1.3
YOUNG_ADULT_FACTOR: Final = 0.85
JUMP_IN_TOTAL: Final = 0.25
JUMP_IN_PATTERN: Final = 0.1
NEAR_RULE_FACTOR: Final = 10
OLDEST_REGISTER: Final = 5
LEAST_SPLIT: Final = 0.5
MOST_CASES: Final = 0.9
LEAST_PEOPLE: Final = 1.0  # a difference under one person is no finding
_YOUNG_ADULTS: Final = slice(2, 4)


class Kind(StrEnum):
    NO_TOTAL = "no_total"
    LOW_ACCEPTANCE = "low_acceptance"
    UNDERSHOOT = "undershoot"
    SEX_RATIO = "sex_ratio"
    YOUNG_ADULTS = "young_adults"
    OVER_DETECTION = "over_detection"
    PARTIAL_SPLIT = "partial_split"
    JUMP = "jump"
    DEATHS_EXCEED_CASES = "deaths_exceed_cases"
    CHANGE = "change"
    FIT_FAILED = "fit_failed"
    NEAR_SWITCH = "near_switch"
    CHILD_DEATHS = "child_deaths"
    OLD_REGISTER = "old_register"
    EARLIER_YEARS = "earlier_years"


KIND_NAMES: Final = {
    Kind.NO_TOTAL: Message("no total"),
    Kind.LOW_ACCEPTANCE: Message("low acceptance"),
    Kind.UNDERSHOOT: Message("undershoot"),
    Kind.SEX_RATIO: Message("sex ratio"),
    Kind.YOUNG_ADULTS: Message("too few young adults"),
    Kind.OVER_DETECTION: Message("detection above 100%"),
    Kind.PARTIAL_SPLIT: Message("few cases by age"),
    Kind.JUMP: Message("jump from last year"),
    Kind.DEATHS_EXCEED_CASES: Message("deaths exceed cases"),
    Kind.CHANGE: Message("far from last year's split"),
    Kind.FIT_FAILED: Message("model not fitted"),
    Kind.NEAR_SWITCH: Message("near a switch of method"),
    Kind.CHILD_DEATHS: Message("children's deaths capped"),
    Kind.OLD_REGISTER: Message("old death register"),
    Kind.EARLIER_YEARS: Message("impossible in earlier years"),
}
OF_DEATHS: Final = (Kind.DEATHS_EXCEED_CASES, Kind.CHILD_DEATHS, Kind.OLD_REGISTER)


@dataclass(frozen=True)
class Concern:
    kind: Kind
    message: Message


def cell_name(age: str, sex: str) -> Message:
    if sex == SEXES[MALE]:
        return Message("males {age}", age=age_label(age))
    return Message("females {age}", age=age_label(age))


def acceptance_in_words(sampled: Sampled) -> Message:
    if sampled.acceptance < LEAST_ACCEPTANCE:
        return Message("Fewer than 1 in a million plausible splits cover the notifications.")
    out_of = 10.0 ** max(2, ceil(-log10(sampled.acceptance) - 1e-9))
    count = round(sampled.acceptance * out_of)
    if count == 10 and out_of > 100:  # 10 in 10 000 is 1 in 1000
        count, out_of = 1, out_of / 10
    if sampled.acceptance < LOW_ACCEPTANCE:
        return Message(
            "Only {count} in {out_of:exact} plausible splits cover the notifications.",
            count=count,
            out_of=out_of,
        )
    return Message(
        "{count} in {out_of:exact} plausible splits cover the notifications.",
        count=count,
        out_of=out_of,
    )


def evidence(incidence: Incidence) -> Message | None:
    """How well the model and the notifications agree, under either approach."""
    if incidence.fitted and not round(incidence.fitted.undershoot, 3):
        return Message(
            "The model moves {change:percent} of cases from last year's split.",
            change=round(incidence.fitted.change, 3),
        )
    if incidence.fitted:
        return Message(
            "The model moves {change:percent} of cases from last year's split, and falls "
            "short of notifications by {short:percent} of incidence.",
            change=round(incidence.fitted.change, 3),
            short=round(incidence.fitted.undershoot, 3),
        )
    return acceptance_in_words(incidence.sampled) if incidence.sampled else None


def notification_remarks(country: Country, year: int, notified: Notified) -> list[Message]:
    """For a pyramid whose filled bars would otherwise mislead about this year's detection."""
    remarks = []
    if notified.year and notified.year != year:
        remarks.append(Message("Notifications are based on those of {year}.", year=notified.year))
    shown, total = np.nansum(notified.cells), notified_total(country.notifications.get(year, {}))
    if shown < MOST_CASES * total:
        text = Message(
            "The filled bars hold only {share:percent} of notified cases.", share=shown / total
        )
        remarks.append(text)
    return remarks


def concerns(
    country: Country, year: int, incidence: Incidence, deaths: Cells
) -> tuple[Concern, ...]:
    total = country.totals.get(year, Totals()).incidence.best
    if not isfinite(total):
        text = Message("No total incidence is given for {year}. Enter one to split.", year=year)
        return (Concern(Kind.NO_TOTAL, text),)
    cases = total * incidence.shares
    reported = notified_total(country.notifications.get(year, {}))
    found = [*_against_notifications(cases, incidence, reported), *_jumps(country, year)]
    if incidence.method == 2 and incidence.sampled:
        found[:0] = _of_method_2(cases, incidence.notified.cells, incidence.sampled)
    if incidence.method == 2 and incidence.modelled is not None:
        found += _without_a_cell(cases, incidence.notified)
    found += _of_the_method(incidence)
    notified = notified_total(country.notifications.get(year, {}))
    split = incidence.notified.filled.sum()
    if incidence.notified.year and notified >= SMALL_EPIDEMIC and split < LEAST_SPLIT * notified:
        text = Message(
            "Only {share:percent} of notified cases have a known age and sex, so the bars "
            "and their "
            "percentages understate detection.",
            share=split / notified,
        )
        found.append(Concern(Kind.PARTIAL_SPLIT, text))
    if cells := _named(deaths - cases):
        text = Message("Deaths exceed cases in {cells}.", cells=cells)
        found.append(Concern(Kind.DEATHS_EXCEED_CASES, text))
    return tuple(found)


def review_ranks(results: Mapping[str, Incidence]) -> dict[str, int]:
    """1 for the country whose prior and notifications disagree most; none for Method 1."""
    order = sorted(
        (*agreement, iso3) for iso3, result in results.items() if (agreement := _agreement(result))
    )
    return {iso3: rank for rank, (*_, iso3) in enumerate(order, start=1)}


def _agreement(result: Incidence) -> tuple[float, float] | None:
    if result.fitted:
        # In a round that has both kinds, only those with a low acceptance come before these.
        return LOW_ACCEPTANCE, -(result.fitted.undershoot + result.fitted.change)
    if result.sampled:
        return result.sampled.acceptance, -distance(result.sampled.shares, result.notified.filled)
    return None


def death_concerns(deaths: Deaths, year: int) -> tuple[tuple[Concern, ...], tuple[Message, ...]]:
    """Warnings, and notes where the ceiling moves less than one death."""
    found, notes = [], []
    kinds = (Message("Deaths, HIV-negative"), Message("Deaths, HIV-positive"))
    for bend, kind in zip(deaths.bends, kinds, strict=True):
        if bend and bend.acts and bend.total > 0:
            moved = (bend.modelled - bend.used) * bend.total
            text = Message(
                "{measure}: case fatality gives children {modelled:percent} of the total of "
                "{total:count}. The ceiling moves {moved:count} of them to adults, which leaves "
                "{used:percent}. Check the total, and children's notifications.",
                measure=kind,
                modelled=bend.modelled,
                total=bend.total,
                moved=round(moved, 2),
                used=bend.used,
            )
            if moved >= LEAST_PEOPLE:
                found.append(Concern(Kind.CHILD_DEATHS, text))
            else:
                notes.append(text)
    if deaths.register and year - deaths.register.year > OLDEST_REGISTER:
        text = Message(
            "The death register is more than five years old: it is of {year}.",
            year=deaths.register.year,
        )
        found.append(Concern(Kind.OLD_REGISTER, text))
    return tuple(found), tuple(notes)


def _of_the_method(incidence: Incidence) -> Iterator[Concern]:
    if incidence.method == 3:  # a person has chosen
        return
    yield from (Concern(Kind.NEAR_SWITCH, text) for text in incidence.route.near_switch)
    fitted, sampled = incidence.fitted, incidence.sampled
    if fitted and fitted.change > JUMP_IN_PATTERN:
        text = Message(
            "{moved:percent} of cases change age or sex from last year's split.",
            moved=fitted.change,
        )
        yield Concern(Kind.CHANGE, text)
    if sampled and 1 / NEAR_RULE_FACTOR < sampled.acceptance / LEAST_ACCEPTANCE < NEAR_RULE_FACTOR:
        text = Message(
            "Acceptance is close to the one in a million at which the rule changes, so a small "
            "edit may move the split markedly."
        )
        yield Concern(Kind.NEAR_SWITCH, text)


def _named(excess: Cells) -> tuple[Message, ...]:
    return tuple(cell_name(AGES[i], SEXES[j]) for i, j in np.argwhere(excess >= LEAST_PEOPLE))


def _against_notifications(cases: Cells, incidence: Incidence, total: float) -> Iterator[Concern]:
    notified = incidence.notified.cells
    total = np.fmax(total, known_cases(notified, incidence.notified.adults))
    if total - cases.sum() >= LEAST_PEOPLE:
        text = Message(
            "{notified:count} cases were notified, more than the {cases:count} estimated in all.",
            notified=total,
            cases=cases.sum(),
        )
        yield Concern(Kind.OVER_DETECTION, text)
    elif cells := _named(short := undershoot(cases, notified)):
        text = Message(
            "Incidence is below notifications in {cells}, by {short:count} cases in all.",
            cells=cells,
            short=short.sum(),
        )
        yield Concern(Kind.UNDERSHOOT, text)


def _without_a_cell(cases: Cells, notified: Notified) -> Iterator[Concern]:
    """Method 2 can leave too little room for cases that have no cell."""
    unknown = np.isnan(notified.cells)
    room, needed = cases[unknown].sum(), notified.filled[unknown].sum()
    if notified.year and needed - room >= LEAST_PEOPLE:
        text = Message(
            "The cells with unknown notifications get {room:count} cases, but {needed:count} "
            "notified cases have no other cell.",
            room=room,
            needed=needed,
        )
        yield Concern(Kind.UNDERSHOOT, text)


def _of_method_2(cases: Cells, notified: Cells, sampled: Sampled) -> Iterator[Concern]:
    if sampled.acceptance < LOW_ACCEPTANCE:
        yield Concern(Kind.LOW_ACCEPTANCE, acceptance_in_words(sampled))
    both = np.stack([cases, notified])
    sexes = both[:, ADULTS].sum(axis=1)
    estimated, reported = ratio(sexes[:, MALE], sexes[:, FEMALE])
    if estimated > SEX_RATIO_FACTOR * reported or reported > SEX_RATIO_FACTOR * estimated:
        text = Message(
            "Men per woman: {estimated:ratio} in the estimate, {reported:ratio} in notifications.",
            estimated=estimated,
            reported=reported,
        )
        yield Concern(Kind.SEX_RATIO, text)
    estimated, reported = ratio(both[:, _YOUNG_ADULTS].sum(axis=(1, 2)), sexes.sum(axis=1))
    if estimated < YOUNG_ADULT_FACTOR * reported:
        text = Message(
            "Ages 15–34 are {estimated:percent} of estimated adult cases, but {reported:percent} "
            "of those notified.",
            estimated=estimated,
            reported=reported,
        )
        yield Concern(Kind.YOUNG_ADULTS, text)


def _jumps(country: Country, year: int) -> Iterator[Concern]:
    """Changes in the inputs. Small epidemics jump by chance, so they are passed over."""
    reports = [country.notifications.get(known, {}) for known in (year - 1, year)]
    incidence = [country.totals.get(known, Totals()).incidence.best for known in (year - 1, year)]
    for name, (before, now) in (
        (Message("Total incidence"), incidence),
        (Message("Total notified"), [notified_total(report) for report in reports]),
    ):
        if before >= SMALL_EPIDEMIC and abs(now / before - 1) > JUMP_IN_TOTAL:
            text = Message(
                "{quantity} went from {before:count} last year to {now:count}.",
                quantity=name,
                before=before,
                now=now,
            )
            yield Concern(Kind.JUMP, text)
    last, this = map(reported_cells, reports)
    large = last.sum() >= SMALL_EPIDEMIC and this.sum() >= SMALL_EPIDEMIC
    if large and (moved := distance(last, this)) > JUMP_IN_PATTERN:
        text = Message(
            "{moved:percent} of notifications have changed age or sex since last year.", moved=moved
        )
        yield Concern(Kind.JUMP, text)
