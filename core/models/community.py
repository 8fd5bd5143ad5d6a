"""The community model of Dodd et al. 2014: from prevalence to infection to disease in children."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from core.cells import Floats
from core.distributions import Beta, LogNormal, gamma_at, latin_hypercube
from core.inputs import Interval
from core.parameters import CHILD_HIV_RATE_RATIO

# Ages <1, 1, 2-4, 5-9 and 10-14. All values are from Dodd et al. 2014.
UNDER_FIVE: Final = slice(0, 3)
_SHARE_OF_BAND: Final = np.array([0.2, 0.2, 0.6, 0.5, 0.5])
BAND: Final = np.array([0, 0, 0, 1, 1])
MID_AGES: Final = np.array([0.5, 1.5, 3.5, 7.5, 12.5])
SMEAR_POSITIVE: Final = 0.477
INFECTIONS_PER_CASE: Final = LogNormal(1.678, 0.371)
PROGRESSION: Final = tuple(
    Beta.from_moments(mean, (mean / 8) ** 0.5) for mean in (0.50, 0.25, 0.05, 0.02, 0.15)
)
EXTRAPULMONARY: Final = tuple(
    Beta.from_moments(mean, variance**0.5)
    for mean, variance in (
        (0.30, 0.05),
        (0.35, 0.075),
        (0.10, 0.0125),
        (0.125, 0.0156),
        (0.0167, 0.0021),
    )
)
BCG_RISK_LEFT: Final = Beta(1.25, 2.5)
BCG_PULMONARY_FRACTION: Final = Beta(4, 1)
BCG_LOST_AT_EQUATOR: Final = 0.41
PAPER_HIV_RATE_RATIO: Final = LogNormal.from_interval(Interval(24.2, 17, 34))


@dataclass(frozen=True)
class ChildSetting:
    """What the model needs to know of a country. Prevalence is per 100 000."""

    population_0_4: float
    population_5_14: float
    prevalence: Interval
    bcg_coverage: float
    latitude: float
    child_hiv: Interval

    @property
    def children(self) -> Floats:
        bands = np.array([self.population_0_4, self.population_5_14])
        children: Floats = bands[BAND] * _SHARE_OF_BAND
        return children


@dataclass(frozen=True, eq=False)
class NaturalHistory:
    """Draws of the parameters that all countries share. Arrays are (draws,) or (5, draws)."""

    infections_per_case: Floats
    progression: Floats
    extrapulmonary: Floats
    bcg_extrapulmonary: Floats
    bcg_pulmonary: Floats
    hiv_rate_ratio: Floats

    @staticmethod
    def draw(
        draws: int, rng: np.random.Generator, hiv_rate_ratio: LogNormal = CHILD_HIV_RATE_RATIO
    ) -> "NaturalHistory":
        """By default with the later rate ratio for HIV, with which WHO runs the model."""
        scores = iter(latin_hypercube(14, draws, rng))
        protection = 1 - BCG_RISK_LEFT.at(next(scores))
        return NaturalHistory(
            infections_per_case=INFECTIONS_PER_CASE.at(next(scores)),
            progression=np.array([beta.at(next(scores)) for beta in PROGRESSION]),
            extrapulmonary=np.array([beta.at(next(scores)) for beta in EXTRAPULMONARY]),
            bcg_extrapulmonary=protection,
            bcg_pulmonary=protection * BCG_PULMONARY_FRACTION.at(next(scores)),
            hiv_rate_ratio=hiv_rate_ratio.at(next(scores)),
        )


def community_cases(setting: ChildSetting, history: NaturalHistory, scores: Floats) -> Floats:
    """Children who fall ill in a year, shape (5, draws).

    `scores` holds two rows of normal scores, for the country's prevalence and its HIV.
    """
    risk = community_risk(setting, history, scores[0])
    hiv = gamma_at(setting.child_hiv, scores[1])
    return cases(setting, history, risk, hiv, effective_bcg(setting.bcg_coverage, setting.latitude))


def community_risk(setting: ChildSetting, history: NaturalHistory, scores: Floats) -> Floats:
    """The annual risk of infection, which is the same at every age."""
    prevalence = gamma_at(setting.prevalence, scores) / 1e5
    return prevalence * SMEAR_POSITIVE * history.infections_per_case


def effective_bcg(coverage: float, latitude: float) -> float:
    """Coverage, discounted for the efficacy that BCG loses towards the equator."""
    return coverage * (1 - BCG_LOST_AT_EQUATOR * (1 - abs(latitude) / 90))


def cases(
    setting: ChildSetting, history: NaturalHistory, risk: Floats, hiv: Floats, vaccinated: float
) -> Floats:
    """From the annual risk of infection, by either route, to children who fall ill."""
    infected = setting.children[:, None] * (risk * (1 - hiv + hiv * history.hiv_rate_ratio))
    return infected * history.progression * _left_by_bcg(history, vaccinated)


def extrapulmonary_share(history: NaturalHistory, vaccinated: float) -> Floats:
    """The share of cases at each age; BCG lowers it, since it prevents these forms best."""
    left = history.extrapulmonary * (1 - vaccinated * history.bcg_extrapulmonary)
    return left / _left_by_bcg(history, vaccinated)


def _left_by_bcg(history: NaturalHistory, vaccinated: float) -> Floats:
    protection = history.bcg_pulmonary + history.extrapulmonary * (
        history.bcg_extrapulmonary - history.bcg_pulmonary
    )
    return 1 - vaccinated * protection
