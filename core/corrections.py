"""What each correction of the rules does to a result that was made before it.

Rules 2 put a ceiling on children's deaths, and let cases of unknown age bound blank cells.
Rules 3, under WHO's approach of 2025, let evidence act, put the split's own error in simulated
intervals, and give `by-age` the paper's deaths. Under both approaches they take false zeros as
blanks.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Final

import numpy as np

from core.cells import CHILDREN, distance
from core.checks.deaths import reworded
from core.checks.kinds import Kind, checks_first
from core.checks.result import of_the_result
from core.estimate import Estimate, Measure
from core.evidence.quantities import has_evidence
from core.false_zeros import without_false_zeros
from core.inputs import Country
from core.messages import Message
from core.mortality.deaths import FROM_THE_REGION, MortalityRoute, split_deaths
from core.notifications import repair
from core.parameters import ORDINARY_CHILD_DEATHS
from core.regions import Regions
from core.settings import Approach, Fatality, IntervalRule, Method3Rule

_DEATHS: Final = (Measure.DEATHS_HIV_NEGATIVE, Measure.DEATHS_HIV_POSITIVE)
_AS_STORED: Final = (Kind.NEAR_SWITCH, Kind.CHILD_DEATHS, Kind.OLD_REGISTER, Kind.EARLIER_YEARS)
"""Their checks need more than a run stores."""
_NOTHING: Final = 1e-6


def corrections_to(
    regions: Regions,
    country: Country,
    estimate: Estimate,
    rules: int,
    fatality: Fatality = Fatality.FLAT,
) -> tuple[Message, ...]:
    """Why today's rules would move it. Nothing is sampled, so that a whole round is quick."""
    found: list[Message] = []
    if rules < 2:
        found += _of_rules_2(regions, country, estimate)
    if rules < 3:
        found += _of_rules_3(country, estimate, fatality)
    return tuple(found)


def with_todays_checks(country: Country, estimate: Estimate) -> Estimate:
    """A result of earlier rules, so that no fault passes because it was stored before its check."""
    year, split = estimate.year, estimate.splits.get(Measure.INCIDENCE)
    if split is None:
        return estimate
    incidence, deaths = estimate.incidence, estimate.deaths
    found = of_the_result(
        country, year, year, incidence, split.fine_shares, deaths, estimate.all_deaths
    )
    kept = (reworded(concern) for concern in estimate.concerns if concern.kind in _AS_STORED)
    again = (concern for concern in found if concern.kind not in _AS_STORED)
    return replace(estimate, concerns=checks_first((*again, *kept)))


def _of_rules_3(country: Country, estimate: Estimate, fatality: Fatality) -> Iterator[Message]:
    used = {estimate.incidence.notified.year or estimate.year, *estimate.earlier}
    if estimate.splits and (years := sorted(used & without_false_zeros(country).blanked.keys())):
        yield Message(
            "Zeros in the notifications of {years} now count as blank.", years=tuple(years)
        )
    if estimate.incidence.approach is Approach.WHO_2025 and estimate.splits:
        if has_evidence(country):
            yield Message("The evidence that was entered now moves the estimate.")
        if estimate.intervals is IntervalRule.SIMULATED:
            yield Message("Simulated intervals now hold the error of the split itself.")
        by_region = country.mortality_route == MortalityRoute.REGIONAL_AVERAGE
        totals = (
            own[m].total.best for own in estimate.series.values() for m in own.keys() & _DEATHS
        )
        if fatality is Fatality.BY_AGE and not by_region and any(totals):
            yield Message(
                "Case fatality by age now gives children the deaths that their cases would bring, "
                "and takes registers as they are."
            )


def _of_rules_2(regions: Regions, country: Country, estimate: Estimate) -> Iterator[Message]:
    incidence = estimate.incidence
    sampled = incidence.method == 2 or country.method3 == Method3Rule.ADULTS
    if incidence.sampled and sampled and np.isnan(incidence.notified.cells).any():
        pattern = regions.pattern(country.region, estimate.year)
        if repair(country, estimate.year, pattern).age_unknown.any():
            yield Message("Cases of unknown age now bound the cells that are blank.")
    if _deaths_move(regions, country, estimate):
        yield Message(
            "Children's share of deaths may rise or fall: a new rule keeps it under a half."
        )


def _deaths_move(regions: Regions, country: Country, estimate: Estimate) -> bool:
    old, incidence = estimate.deaths, estimate.incidence
    before = old.hiv_negative, old.hiv_positive
    borrowed = any(note in FROM_THE_REGION for note in old.notes)
    if not borrowed and all(s[CHILDREN].sum() <= ORDINARY_CHILD_DEATHS for s in before):
        return False
    new = split_deaths(regions, country, estimate.year, incidence.shares, incidence.notified)
    return any(
        distance(then, now) > _NOTHING and estimate.cells(measure).sum() > 0
        for measure, then, now in zip(
            _DEATHS, before, (new.hiv_negative, new.hiv_positive), strict=True
        )
    )
