"""Checks of one year's split of cases."""

from collections.abc import Iterator
from math import isfinite
from typing import Final

import numpy as np

from core.cells import (
    ADULTS,
    CHILDREN,
    FEMALE,
    MALE,
    Cells,
    ratio,
    undershoot,
    unknown_cells,
)
from core.checks.agreement import LOW_ACCEPTANCE, acceptance_in_words, move_in_words
from core.checks.cell_names import LEAST_PEOPLE, named, people
from core.checks.children import of_childrens_share
from core.checks.inputs import JUMP_IN_PATTERN, of_the_inputs
from core.checks.kinds import Concern, Kind, sentences, to_check
from core.incidence import Incidence
from core.inputs import Country
from core.messages import Message
from core.notifications import Notified, known_cases, notified_total
from core.parameters import LEAST_ACCEPTANCE, SMALL_EPIDEMIC
from core.rounding import rounding_room
from core.sampling.target import Sampled

SEX_RATIO_FACTOR: Final = 1.3
YOUNG_ADULT_FACTOR: Final = 0.85
NEAR_RULE_FACTOR: Final = 10
LEAST_SPLIT: Final = 0.5
SLIGHT_UNDERSHOOT: Final = 0.01
"""Of cases. The model of all years only penalises undershoot, so some is usual."""
_YOUNG_ADULTS: Final = slice(2, 4)


def concerns(
    country: Country, year: int, incidence: Incidence, deaths: Cells
) -> tuple[Concern, ...]:
    total = country.totals_in(year).incidence.best
    if not isfinite(total):
        text = Message("No total incidence is given for {year}. Enter one to split.", year=year)
        return (Concern(Kind.NO_TOTAL, text),)
    cases, notified = total * incidence.shares, incidence.notified
    reported = notified_total(country.notifications.get(year, {}))
    found = of_the_inputs(country, year)
    if incidence.method == 2 and incidence.sampled:
        found += _of_method_2(cases, notified.counted(year), incidence.sampled)
    found += _against_notifications(total, incidence, year, reported)
    if notified.year == year:
        if incidence.method == 2 and incidence.modelled is not None:
            found += _without_a_cell(cases, notified)
        if not any(one.kind is Kind.PARTIAL_SPLIT for one in to_check(found)):
            found += _partial_split(notified, reported)
    found += _of_the_method(incidence)
    found += of_childrens_share(country, year, incidence)
    if cells := named(deaths - cases):
        over = deaths - cases >= LEAST_PEOPLE
        text = Message(
            "Deaths exceed cases in {cells}: {deaths:count} against {cases:count}.",
            cells=cells,
            deaths=people(deaths[over].sum()),
            cases=people(cases[over].sum()),
        )
        found.append(Concern(Kind.DEATHS_EXCEED_CASES, text))
    return tuple(found)


def _partial_split(notified: Notified, total: float) -> Iterator[Concern]:
    if total >= SMALL_EPIDEMIC and (split := notified.filled.sum()) < LEAST_SPLIT * total:
        text = Message(
            "Only {share:percent} of notified cases have a known age and sex, so the bars "
            "and their percentages understate detection.",
            share=split / total,
        )
        yield Concern(Kind.PARTIAL_SPLIT, text)


def _of_the_method(incidence: Incidence) -> Iterator[Concern]:
    if incidence.method == 3:  # a person has chosen
        return
    yield from (Concern(Kind.NEAR_SWITCH, text) for text in incidence.route.near_switch)
    fitted, sampled = incidence.fitted, incidence.sampled
    if fitted and fitted.change > JUMP_IN_PATTERN:
        yield Concern(Kind.CHANGE, move_in_words(fitted))
    if sampled and 1 / NEAR_RULE_FACTOR < sampled.acceptance / LEAST_ACCEPTANCE < NEAR_RULE_FACTOR:
        text = Message(
            "Acceptance is close to the one in a million at which the rule changes, so a small "
            "edit may move the split markedly."
        )
        yield Concern(Kind.NEAR_SWITCH, text)


def _against_notifications(
    estimated: float, incidence: Incidence, year: int, total: float
) -> Iterator[Concern]:
    cases, notified = estimated * incidence.shares, unknown_cells()
    if incidence.notified.year == year:  # another year's counts cannot contradict this one
        notified = _comparable(incidence.notified, year, cases)
        total = np.fmax(total, known_cases(notified, incidence.notified.adults))
    if total - cases.sum() >= LEAST_PEOPLE:
        text = Message(
            "{notified:count} cases were notified, more than the {cases:count} estimated in all.",
            notified=total,
            cases=cases.sum(),
        )
        if total - estimated > rounding_room(np.array([estimated]))[0]:
            yield Concern(Kind.OVER_DETECTION, text)
            return
        text = sentences(text, Message("Rounding of that estimate may explain it."))
        yield Concern(Kind.OVER_DETECTION, text, slight=True)
        notified = notified * estimated / total
    if cells := named(short := undershoot(cases, notified)):
        text = Message(
            "Incidence is below notifications in {cells}, by {short:count} cases in all.",
            cells=cells,
            short=short.sum(),
        )
        usual = bool(incidence.fitted and short.sum() < SLIGHT_UNDERSHOOT * cases.sum())
        yield Concern(Kind.UNDERSHOOT, text, slight=usual)


def _comparable(notified: Notified, year: int, cases: Cells) -> Cells:
    """Children counted only as 0-14 are divided as the cases are, so only their sum can differ."""
    uncounted = np.isnan(notified.counted(year)[CHILDREN])
    if not uncounted.any():
        return notified.cells
    cells = notified.cells.copy()
    alike = cases[CHILDREN] * ratio(cells[CHILDREN].sum(axis=0), cases[CHILDREN].sum(axis=0))
    divided = uncounted & ~np.isnan(alike)
    cells[CHILDREN][divided] = alike[divided]
    return cells


def _without_a_cell(cases: Cells, notified: Notified) -> Iterator[Concern]:
    """Method 2 can leave too little room for cases that have no cell."""
    unknown = np.isnan(notified.cells)
    room, needed = cases[unknown].sum(), notified.filled[unknown].sum()
    if needed - room >= LEAST_PEOPLE:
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
