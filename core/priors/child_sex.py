"""The share of boys among child cases, from a meta-regression of the round's notifications."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Final

from core import parameters
from core.cells import MALE
from core.inputs import WORLD, Round
from core.messages import Message
from core.meta_analysis import LogitNormal, Study, meta_regression
from core.notifications import reported_cells

FROM_THE_PAPER: Final = Message(
    "Too few countries report children by sex, so Table 1 of Dodd 2021 gives the share of boys."
)


@dataclass(frozen=True)
class BoysFit:
    """The fit for one of the two child bands."""

    band: int
    studies: tuple[Study, ...]
    fitted: Mapping[str, LogitNormal]
    """By region and for `WORLD`, where the round has enough countries."""

    def predictive(self, region: str) -> LogitNormal:
        published = parameters.BOYS_BY_REGION.get(region, parameters.BOYS_WORLD)[self.band]
        return self.fitted.get(region) or LogitNormal.from_interval(published)


def fit_boys(round_: Round, band: int) -> BoysFit:
    studies = []
    for country in round_.countries.values():
        counts = reported_cells(country.notifications.get(round_.year, {}))[band]
        if counts.sum() > 0:
            studies.append(Study(country.iso3, country.region, counts[MALE], counts.sum()))
    if len(studies) < parameters.META_ANALYSIS_COUNTRIES:
        return BoysFit(band, tuple(studies), {})
    countries = Counter(study.region for study in studies)
    fitted = {
        region: predictive
        for region, predictive in meta_regression(studies).items()
        if countries[region] >= parameters.META_ANALYSIS_COUNTRIES_IN_REGION
    }
    fitted |= meta_regression([replace(study, region=WORLD) for study in studies])
    return BoysFit(band, tuple(studies), fitted)
