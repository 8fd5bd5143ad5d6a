"""What the models take from the rest of the round: adults' incidence and children's reports."""

from dataclasses import replace

import numpy as np

from core.cells import ADULTS, AGES, CHILDREN, Cells, Floats
from core.evidence.quantities import NOTIFIED_CHILDREN
from core.incidence import split_incidence
from core.inputs import Country
from core.messages import Message
from core.models.inputs import ADOLESCENT_AGES, no_incidence
from core.notifications import by_sex, column, repair
from core.priors.supplied import CHILD_SHARE, UNDER_FIVE_SHARE
from core.regions import Regions
from core.settings import Settings


def adult_shares(
    regions: Regions, country: Country, seed: int
) -> tuple[Cells, tuple[Message, ...]]:
    """Each adult cell's share of all cases in the round's year, by the main split.

    A supplied child prior is set aside, so that adopting a model does not change that model.
    """
    year = regions.round.year
    if not country.totals_in(year).incidence.known:
        raise no_incidence(country, year)
    prior = {
        quantity: moments
        for quantity, moments in country.supplied_prior.items()
        if quantity not in (CHILD_SHARE, UNDER_FIVE_SHARE, NOTIFIED_CHILDREN)
    }
    split = split_incidence(regions, replace(country, supplied_prior=prior), year, Settings(seed))
    note = Message(
        "Adults' incidence by age and sex comes from the main estimate (Method {method}).",
        method=split.method,
    )
    return split.shares[ADULTS], (note,)


def notified_children(regions: Regions, country: Country, year: int) -> Floats:
    """Cases notified at 0-4 and 5-14 in that very year; no other year's stand in."""
    notified = repair(country, year, regions.pattern(country.region, year))
    if notified.year != year:
        return np.full(2, np.nan)
    report = country.notifications[year]
    sex_unknown = [report.get(column(age, "sexunk"), 0.0) for age in AGES[CHILDREN]]
    children: Floats = notified.cells[CHILDREN].sum(axis=1) + sex_unknown
    return children


def notified_adolescents(country: Country, year: int) -> Floats:
    """Cases notified at 10-14 and 15-19, by sex."""
    report = country.notifications.get(year, {})
    return np.array([by_sex(report, age) for age in ADOLESCENT_AGES[:2]])
