"""How 5-14 and 15-24 divide into 5-year bands."""

from collections.abc import Mapping
from dataclasses import replace
from math import nan
from typing import Final

import numpy as np
from scipy import special

from core import parameters
from core.cells import FINE_AGES, FINE_BANDS, SEXES, Floats
from core.inputs import WORLD, Country, Report, Round
from core.messages import Message
from core.meta_analysis import LogitNormal, Study, meta_regression
from core.notifications import by_age_and_sex, counts_in
from core.regions import Regions

_FROM_REGION: Final = Message("The region's notifications divide 10-year bands into 5-year bands.")
_FROM_ALL: Final = Message("All countries' notifications divide 10-year bands into 5-year bands.")


def reported_halves(report: Report) -> Floats:
    """Shape (band, half, sex), for the bands 5-14 and 15-24."""
    return by_age_and_sex(report, FINE_BANDS[1:5]).reshape(len(FINE_AGES), 2, len(SEXES))


def reported_younger_half(report: Report) -> Floats:
    counts = counts_in(report, FINE_BANDS[1:5])  # too few for NumPy to pay
    pairs = zip(counts[:2] + counts[4:6], counts[2:4] + counts[6:], strict=True)
    shares = [young / (young + old) if young + old > 0 else nan for young, old in pairs]
    return np.array(shares).reshape(len(FINE_AGES), len(SEXES))


def younger_half(
    regions: Regions, country: Country, own_report: Report | None
) -> tuple[Floats, tuple[Message, ...]]:
    """The younger half's share of each band, by sex: from `own_report`, else the region's."""
    own = reported_younger_half(own_report or {})
    if not np.isnan(own).any():
        return own, ()
    shares = own
    for group, note in ((country.region, _FROM_REGION), (WORLD, _FROM_ALL)):
        shares = np.where(np.isnan(shares), _pooled(regions, group)[0], shares)
        if not np.isnan(shares).any():
            return shares, (note,)
    note = Message("Too few countries report 5-year bands, so 10-year bands are halved.")
    return np.nan_to_num(shares, nan=0.5), (note,)


def drawn_younger_half(regions: Regions, country: Country, best: Floats, scores: Floats) -> Floats:
    """Draws around `best`, shape (2, 2, draws), as countries of the region differ."""
    spread = _pooled(regions, country.region)[1]
    spread = np.where(np.isnan(spread), _pooled(regions, WORLD)[1], spread)
    logit = special.logit(best)[..., None] + np.nan_to_num(spread)[..., None] * scores
    return np.asarray(special.expit(logit))


def _pooled(regions: Regions, group: str) -> Floats:
    """The younger half's mean share in the group, and the sd of its log odds in a country."""

    def compute() -> Floats:
        fits = regions.once("fine ages", lambda: _regional_means(regions.round))
        found = [[fit.get(group, LogitNormal(nan, nan)) for fit in band] for band in fits]
        moments = np.array([[(one.interval.best, one.sd) for one in band] for band in found])
        return np.moveaxis(moments, 2, 0)

    return regions.once(("fine ages", group), compute)


def _regional_means(round_: Round) -> list[list[Mapping[str, LogitNormal]]]:
    countries = list(round_.countries.values())
    halves = np.array([reported_halves(c.notifications.get(round_.year, {})) for c in countries])
    return [
        [_means(countries, halves[:, band, :, sex]) for sex in range(len(SEXES))]
        for band in range(len(FINE_AGES))
    ]


def _means(countries: list[Country], halves: Floats) -> Mapping[str, LogitNormal]:
    studies = [
        Study(country.iso3, country.region, younger, younger + older)
        for country, (younger, older) in zip(countries, halves, strict=True)
        if younger + older > 0
    ]
    if len(studies) < parameters.META_ANALYSIS_COUNTRIES:
        return {}
    fits = dict(meta_regression(studies))
    if {country.region for country in countries} - fits.keys():
        fits |= meta_regression([replace(study, region=WORLD) for study in studies])
    return fits
