"""An explanation for each way in which a split is made."""

from typing import Final

import numpy as np

from core.cells import AGES, SEXES, Cells, Floats, age_label, coarser, shares_of
from core.diagnosis import Diagnosis
from core.estimate import Estimate
from core.inputs import Country
from core.messages import Message
from core.missed.coverage import Coverage
from core.priors.adults import SurveyAdults
from core.priors.surveys import age_survey
from core.who2025.bands import membership
from core.who2025.influence import Influence, Push
from core.why.moves import Cause, Cell, Explanation, explained, giving_way

_NEAR: Final = 0.7  # ours: from this part of a band's cases, its notifications count as close
_CARRIED: Final = Message(
    "Its own notifications do not push it. It rises as the model shifts other cells."
)


def of_the_fit(estimate: Estimate, found: Influence) -> Explanation:
    """Method 2, where all years are fitted together."""
    start = estimate.cells().sum() * coarser(found.start)
    change = _before_evidence(estimate) - start

    def cause(cell: Cell) -> Message:
        if change[cell] <= 0:
            return giving_way(change)
        push = next((p for p in found.pushes if p.detection >= _NEAR and _holds(p, cell)), None)
        if push is None:
            return _CARRIED
        return Message(
            "Its notifications push it up, most of all those of {year}: {notified:count} at "
            "ages {age}, where the starting split has {expected:count} cases.",
            year=push.year,
            notified=push.notified,
            age=age_label(push.age),
            expected=push.expected,
        )

    origin = (
        Message("The model starts from this split: {source}.", source=found.source),
        Message(
            "It moves that split to leave room for the cases notified in every year from {first} "
            "to {last}.",
            first=found.years[0],
            last=found.years[-1],
        ),
    )
    return _explained(estimate, origin, Message("Starting split"), start, cause)


def of_the_prior(country: Country, estimate: Estimate, found: Diagnosis) -> Explanation:
    """Method 2, where splits are drawn from a prior."""
    bounds, change = estimate.incidence.notified.cells, estimate.cells() - found.mean
    counted = estimate.incidence.notified.counted(estimate.year)

    def cause(cell: Cell) -> Message:
        if change[cell] <= 0:
            return giving_way(change)
        if not bounds[cell] > found.lo[cell]:
            return _CARRIED
        if (sampled := estimate.incidence.sampled) and sampled.closest_only:
            return Message("Hardly any split covers notifications, so the closest ones are kept.")
        if np.isnan(counted[cell]):
            return Message("Splits below its borrowed or filled-in count are set aside.")
        return Message(
            "Splits with fewer than its {notified:count} notified cases are set aside.",
            notified=counted[cell],
        )

    adults = Message("With no survey of its own to go by, adults' ages come from the region's.")
    if survey := age_survey(country):
        adults = Message(
            "Adults' ages come from its prevalence survey of {year}.", year=survey.year
        )
    origin = (
        Message(
            "The model starts from a prior for {year}, with children from a model of transmission.",
            year=estimate.year,
        ),
        *(adults,) * isinstance(found.prior.adults, SurveyAdults),
    )
    return _explained(estimate, origin, Message("Prior"), found.mean, cause)


def of_the_flag(estimate: Estimate, modelled: Cells) -> Explanation:
    """Method 3, against the shares of the Method 2 that it set aside."""
    counts, own = estimate.incidence.notified.filled, _before_evidence(estimate)
    following = np.allclose(shares_of(own), shares_of(counts))

    def cause(cell: Cell) -> Message:
        if not following and cell[0] < 2:
            return Message("Children are drawn anew from their prior, beside the notified adults.")
        return Message(
            "The model gave it {before:percent} of cases. Following notifications gives it "
            "{after:percent}.",
            before=modelled[cell],
            after=shares_of(own)[cell],
        )

    origin = (Message("A flag set the model aside."), *_source(estimate) * following)
    start = estimate.cells().sum() * modelled
    return _explained(estimate, origin, Message("Method 2"), start, cause)


def of_notifications(estimate: Estimate, last_year: Coverage | None) -> Explanation:
    """Method 1. No model moves it, so it is set against the year before."""
    origin, total = _source(estimate), estimate.cells().sum()
    if last_year is None or not (last_year.cells.sum() > 0 and total > 0):
        return Explanation(origin)
    now = estimate.incidence.notified.counted(estimate.year)
    shares = shares_of(last_year.cells), shares_of(_before_evidence(estimate))

    def cause(cell: Cell) -> Message:
        then = last_year.gap((AGES[cell[0]], SEXES[cell[1]])).notified
        if np.isnan(then + now[cell]):
            return Message("Its count is borrowed or filled in, in one of the two years.")
        return Message(
            "Its notified cases went from {then:exact} to {now:exact}, and its share of all cases "
            "from {before:percent} to {after:percent}.",
            then=round(then),
            now=round(now[cell]),
            before=shares[0][cell],
            after=shares[1][cell],
        )

    name = Message("Split of {year}", year=last_year.year)
    return _explained(estimate, origin, name, total * shares[0], cause)


def _source(estimate: Estimate) -> tuple[Message, ...]:
    """Which notifications a split follows, and how far they are scaled."""
    notified, total = estimate.incidence.notified, estimate.cells().sum()
    if not total > 0:
        return (Message("No cases are estimated, so there is nothing to split."),)
    if notified.year is None:
        return (Message("No year has notifications by age, so the region's pattern stands in."),)
    if notified.year != estimate.year:
        text = Message(
            "{year} has no cases by age, so the pattern of {used} is used.",
            year=estimate.year,
            used=notified.year,
        )
        return (text,)
    text = Message(
        "The split is that of the {notified:exact} cases notified in {year}. Each cell is "
        "multiplied by {factor:ratio}, to reach the {total:count} cases estimated.",
        notified=round(notified.filled.sum()),
        year=estimate.year,
        factor=total / notified.filled.sum(),
        total=total,
    )
    filled = Message("Some of its cells are filled in, as the notes say.")
    return (text, *(filled,) * bool(np.isnan(notified.counted(estimate.year)).any()))


def _before_evidence(estimate: Estimate) -> Cells:
    shares = estimate.incidence.before_evidence
    return estimate.cells() if shares is None else estimate.cells().sum() * shares


def _explained(
    estimate: Estimate, origin: tuple[Message, ...], name: Message, start: Cells, cause: Cause
) -> Explanation:
    """Evidence acts last, and is the cause wherever it moved a cell more than all else did."""
    result, before = estimate.cells(), _before_evidence(estimate)

    def with_evidence(cell: Cell) -> Message:
        if abs(result[cell] - before[cell]) > abs(before[cell] - start[cell]):
            return Message("The country's evidence moved it.")
        return cause(cell)

    return explained(origin, name, start, result, with_evidence)


def _holds(push: Push, cell: Cell) -> bool:
    ages: Floats = coarser(membership((push.age,))[0])
    return push.sex == SEXES[cell[1]] and bool(ages[cell[0]])
