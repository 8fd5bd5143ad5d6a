"""The prior for children: their share of all cases, the share under 5, and the share of boys."""

from dataclasses import dataclass
from functools import cache
from typing import Final

import numpy as np

from core import risks
from core.cells import CHILDREN, Cells, Floats
from core.distributions import Beta, LogNormal, latin_hypercube
from core.inputs import Country, Round
from core.messages import Message
from core.meta_analysis import LogitNormal
from core.models.community import UNDER_FIVE, ChildSetting, NaturalHistory, community_cases
from core.streams import fixed_stream

_DRAWS: Final = 16_384
_IQR_IN_SD: Final = 1.35


@dataclass(frozen=True)
class ChildPrior:
    share: LogNormal
    under_five: Beta
    boys: tuple[LogitNormal, LogitNormal]
    notes: tuple[Message, ...] = ()

    def within(self, scores: Floats) -> Floats:
        """From three rows of scores to shares among children, shape (2, 2, draws)."""
        young = self.under_five.at(scores[0])
        older = 1 - young
        young_boys = young * self.boys[0].at(scores[1])
        older_boys = older * self.boys[1].at(scores[2])
        return np.array([[young_boys, young - young_boys], [older_boys, older - older_boys]])


def child_setting(
    round_: Round, country: Country, year: int, population: Cells
) -> tuple[ChildSetting, tuple[Message, ...]]:
    """The community model's inputs, and a note for each that is not the country's own."""
    prevalence = risks.prevalence(round_, country, year, population.sum())
    bcg = risks.bcg_coverage(round_, country)
    latitude = risks.latitude(round_, country)
    hiv = risks.child_hiv(round_, country)
    young, older = population[CHILDREN].sum(axis=1)
    setting = ChildSetting(
        young, older, prevalence.interval, bcg.number, latitude.number, hiv.interval
    )
    return setting, prevalence.notes + bcg.notes + latitude.notes + hiv.notes


def modelled_shares(setting: ChildSetting, incidence: float) -> tuple[LogNormal, Beta]:
    """The share under 15 and, of those, the share under 5, from the community model."""
    # A band with nobody in it would leave the distributions undefined.
    cases = community_cases(setting, *_shared_draws()) + 1e-9
    children = cases.sum(axis=0)
    lower, median, upper = np.quantile(children, [0.25, 0.5, 0.75]) / incidence
    young = cases[UNDER_FIVE].sum(axis=0) / children
    return (
        LogNormal.from_moments(median, (upper - lower) / _IQR_IN_SD),
        Beta.from_moments(young.mean(), young.std()),
    )


@cache
def _shared_draws() -> tuple[NaturalHistory, Floats]:
    rng = fixed_stream("child prior")
    return NaturalHistory.draw(_DRAWS, rng), latin_hypercube(2, _DRAWS, rng)
