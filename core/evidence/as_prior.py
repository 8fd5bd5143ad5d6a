"""Evidence under the paper's approach, where it takes the place of a part of the prior."""

from dataclasses import replace
from typing import Final

import numpy as np
from scipy.special import expit

from core.cells import Floats
from core.evidence import elsewhere
from core.evidence.outcomes import Outcome
from core.evidence.parts import ADULT_BANDS, CHILDREN, MEN, Part
from core.evidence.pieces import Pieces, pooled
from core.evidence.quantities import (
    NOTIFIED_CHILDREN,
    NOTIFIED_MEN,
    NOTIFIED_SHARES,
    NOTIFIED_WOMEN,
    SURVEYS_ELSEWHERE,
)
from core.inputs import Country, Moments
from core.messages import Message
from core.notifications import repair
from core.priors.prior import build_prior
from core.priors.supplied import ADULT_CELLS, CHILD_SHARE, SEX_RATIO
from core.regions import Regions

_IN_THE_PRIOR: Final = Message(
    "It shapes the prior, of which only the splits that cover notifications count."
)
_FOLLOWS: Final = Message("Under the paper's approach, this part follows notifications here.")


def as_prior(regions: Regions, country: Country) -> tuple[Country, tuple[Message, ...]]:
    """The country with any shares notified, and surveys elsewhere, as its supplied prior."""
    elsewhere_too = country.survey_use == SURVEYS_ELSEWHERE
    if not elsewhere_too and country.supplied_prior.keys().isdisjoint(NOTIFIED_SHARES):
        return country, ()
    # A country's own survey is in the paper's prior already.
    pieces = _read(regions, replace(country, survey_use=SURVEYS_ELSEWHERE * elsewhere_too))
    used, prior = {piece.asked.quantity for piece in pieces.usable}, dict(country.supplied_prior)
    if NOTIFIED_CHILDREN in used:
        prior[CHILD_SHARE] = _child_share(pieces)
    if used & {NOTIFIED_MEN, NOTIFIED_WOMEN, SURVEYS_ELSEWHERE}:
        (logit, sd), (men, women) = _logit(pieces, MEN), pieces.people().sum(axis=0)
        ratio = float(np.exp(logit) * women / men)
        prior[SEX_RATIO] = Moments(ratio, ratio * sd)
    for piece in pieces.on(ADULT_BANDS):
        shares = (np.repeat(piece.asked.asked, 2) / 2).tolist()
        cells = zip(ADULT_CELLS, shares, strict=True)
        prior |= {cell: Moments(share, share * elsewhere.ERROR) for cell, share in cells}
    notes = (*pieces.notes, *(outcome.in_words for outcome in pieces.unusable))
    return replace(country, supplied_prior=prior), notes


def outcomes_in_prior(
    regions: Regions, country: Country, before: Floats, after: Floats, sampled: tuple[Part, ...]
) -> tuple[Outcome, ...]:
    """From the shares without and with the evidence, and the parts that came from the prior."""
    pieces = _read(regions, country)
    found = (
        replace(piece.between(before, after), held=_IN_THE_PRIOR)
        if piece.part in sampled
        else piece.asked.unused(_FOLLOWS)
        for piece in pieces.usable
    )
    return (*found, *pieces.unusable)


def _read(regions: Regions, country: Country) -> Pieces:
    pieces, year = Pieces(regions, country), regions.round.year
    pieces.read_for_children()
    children = 0.0
    if pieces.on(CHILDREN):
        children = _child_share(pieces).mean
    elif country.totals_in(year).incidence.best > 0:
        notified = repair(country, year, regions.pattern(country.region, year))
        modelled = build_prior(regions, country, year, notified).children.share
        children = float(modelled.at_below_one(np.zeros(1))[0])
    pieces.read_for_adults(1 - children)
    return pieces


def _logit(pieces: Pieces, part: Part) -> tuple[float, float]:
    logs, variances = pooled(pieces.on(part))
    return float(logs[0] - logs[1]), float(np.sqrt(variances.sum()))


def _child_share(pieces: Pieces) -> Moments:
    logit, sd = _logit(pieces, CHILDREN)
    share = float(expit(logit))
    return Moments(share, sd * share * (1 - share))
