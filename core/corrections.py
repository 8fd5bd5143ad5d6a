"""What each correction of the rules does to a result that was made before it.

Rules 2 put a ceiling on children's deaths, and let cases of unknown age bound blank cells.
"""

from typing import Final

import numpy as np

from core.cells import CHILDREN, distance
from core.estimate import Estimate, Measure
from core.inputs import Country
from core.messages import Message
from core.mortality.deaths import FROM_THE_REGION, split_deaths
from core.notifications import repair
from core.parameters import ORDINARY_CHILD_DEATHS
from core.regions import Regions
from core.settings import RULES, Method3Rule

_DEATHS: Final = (Measure.DEATHS_HIV_NEGATIVE, Measure.DEATHS_HIV_POSITIVE)
_NOTHING: Final = 1e-6


def corrections_to(
    regions: Regions, country: Country, estimate: Estimate, rules: int
) -> tuple[Message, ...]:
    """Why today's rules would move it. Nothing is sampled, so that a whole round is quick."""
    if rules >= RULES:
        return ()
    found, incidence = [], estimate.incidence
    sampled = incidence.method == 2 or country.method3 == Method3Rule.ADULTS
    if incidence.sampled and sampled and np.isnan(incidence.notified.cells).any():
        pattern = regions.pattern(country.region, estimate.year)
        if repair(country, estimate.year, pattern).age_unknown.any():
            found.append(Message("Cases of unknown age now bound the cells that are blank."))
    if _deaths_move(regions, country, estimate):
        found.append(
            Message(
                "Children's share of deaths may rise or fall: a new rule keeps it under a half."
            )
        )
    return tuple(found)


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
