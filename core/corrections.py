"""What each correction of the rules does to a result that was made before it.

Rules 2 put a ceiling on children's deaths, and let cases of unknown age bound blank cells.
Rules 3, under WHO's approach of 2025, let evidence act and put the split's own error in simulated
intervals.
"""

from collections.abc import Iterator
from typing import Final

import numpy as np

from core.cells import CHILDREN, distance
from core.estimate import Estimate, Measure
from core.evidence.quantities import has_evidence
from core.inputs import Country
from core.messages import Message
from core.mortality.deaths import FROM_THE_REGION, split_deaths
from core.notifications import repair
from core.parameters import ORDINARY_CHILD_DEATHS
from core.regions import Regions
from core.settings import Approach, IntervalRule, Method3Rule

_DEATHS: Final = (Measure.DEATHS_HIV_NEGATIVE, Measure.DEATHS_HIV_POSITIVE)
_NOTHING: Final = 1e-6


def corrections_to(
    regions: Regions, country: Country, estimate: Estimate, rules: int
) -> tuple[Message, ...]:
    """Why today's rules would move it. Nothing is sampled, so that a whole round is quick."""
    found: list[Message] = []
    if rules < 2:
        found += _of_rules_2(regions, country, estimate)
    if rules < 3:
        found += _of_rules_3(country, estimate)
    return tuple(found)


def _of_rules_3(country: Country, estimate: Estimate) -> Iterator[Message]:
    if estimate.incidence.approach is Approach.WHO_2025 and estimate.splits:
        if has_evidence(country):
            yield Message("The evidence that was entered now moves the estimate.")
        if estimate.intervals is IntervalRule.SIMULATED:
            yield Message("Simulated intervals now hold the error of the split itself.")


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
