"""A child model's result as evidence: children's share of all cases, and the under-5s' of those."""

from dataclasses import astuple
from typing import Final

import numpy as np

from core.cells import BOTH_SEXES
from core.distributions import Beta, LogNormal
from core.evidence.quantities import impossible, sd_of
from core.inputs import WIDTH_IN_SD, Country, Interval, Moments
from core.messages import Message, UserError
from core.models.opinions import Model, Opinion, Opinions
from core.models.tallies import Quantity
from core.priors.supplied import CHILD_SHARE, UNDER_FIVE_SHARE
from core.rounding import significant

_BOUNDS: Final = np.array([-1, 1]) * WIDTH_IN_SD / 2


def child_shares(
    opinions: Opinions, model: Model, country: Country
) -> tuple[dict[str, Interval], tuple[Message, ...]]:
    """With 95% intervals and the model's notes, for a country with cases; or `UserError`."""
    opinion = opinions.opinion(model, country)
    if model is Model.CONTACTS:  # whose own interval lacks the scatter between countries
        prior = opinions.child_prior(country)
        share, young = prior[CHILD_SHARE], prior[UNDER_FIVE_SHARE]
        found = {
            CHILD_SHARE: (share.mean, *LogNormal.from_moments(share.mean, share.sd).at(_BOUNDS)),
            UNDER_FIVE_SHARE: (young.mean, *Beta.from_moments(young.mean, young.sd).at(_BOUNDS)),
        }
    else:
        found = _from_cases(opinion, country.totals[opinions.round.year].incidence.best)
    shares = {
        quantity: Interval(
            *(significant(min(v, 1), 3) for v in (best, min(lo, best), max(hi, best)))
        )
        for quantity, (best, lo, hi) in found.items()
    }
    refused = (impossible(q, Moments(s.best, sd_of(q, s))) for q, s in shares.items())
    if len(shares) < 2 or any(refused):
        raise UserError(Message("Its result is too vague here, or does not fit the total."))
    return shares, opinion.notes


def _from_cases(opinion: Opinion, total: float) -> dict[str, tuple[float, ...]]:
    found = {}
    if cases := opinion.estimates.get(("0-14", BOTH_SEXES)):
        found[CHILD_SHARE] = tuple(value / total for value in astuple(cases))
    for figure in opinion.figures:
        if (figure.quantity, figure.age_group) == (Quantity.AGE_SHARE, "0-4"):
            found[UNDER_FIVE_SHARE] = astuple(figure.interval)
    return found
