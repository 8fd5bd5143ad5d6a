"""The equations of Yerramsetti et al. 2022, as we reconstruct them from the paper's main text."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Final

import numpy as np
from numpy.typing import NDArray

from core.cells import Floats
from core.distributions import Beta, gamma_at
from core.inputs import Interval


@dataclass(frozen=True)
class Parameter:
    """A prior with the mean and width of a 95% range: beta for a proportion, else gamma."""

    name: str
    prior: Interval
    proportion: bool = False
    complement: bool = False
    """Whether the equations take one minus it."""

    def flipped(self, value: Floats) -> Floats:
        """From the value that is reported to the one in the equations, and back."""
        return 1 - value if self.complement else value

    @cached_property
    def _beta(self) -> Beta:
        mean = 1 - self.prior.best if self.complement else self.prior.best
        return Beta.from_moments(mean, self.prior.sd)

    def at(self, scores: Floats) -> Floats:
        return self._beta.at(scores) if self.proportion else gamma_at(self.prior, scores)

    def log_density(self, logs: Floats) -> Floats:
        """Of the value's logarithm, up to a constant."""
        if not self.proportion:
            shape = (self.prior.best / self.prior.sd) ** 2
            return shape * (logs - np.exp(logs) / self.prior.best)
        # From 1 upwards the density is vanishingly small but finite, so an optimiser can retreat.
        rest = np.maximum(-np.expm1(logs), 1e-300)
        return self._beta.a * logs + (self._beta.b - 1) * np.log(rest)


PARAMETERS: Final = (
    # Yerramsetti et al. 2022, "Model parameters".
    Parameter("untreated_years", Interval(3.0, 2.5, 3.5)),
    Parameter("subclinical_fraction", Interval(0.25, 0.17, 0.33), proportion=True),
    Parameter("effective_contact_rate", Interval(12, 6, 15)),
    Parameter("contact_saturation", Interval(0.5, 0.1, 0.9), proportion=True, complement=True),
    Parameter("progression_0_4", Interval(0.19, 0.08, 0.37), proportion=True),
    Parameter("progression_5_14", Interval(0.09, 0.05, 0.16), proportion=True),
    Parameter("hiv_risk_ratio", Interval(7.9, 4.5, 13.7)),
    Parameter("art_risk_ratio", Interval(0.30, 0.21, 0.39), proportion=True),
    Parameter("undernutrition_risk_ratio", Interval(4.0, 2.0, 6.0)),
    # Ours: a multiplier that makes BCG's efficacy uncertain.
    Parameter("bcg_efficacy_scale", Interval(1.0, 0.75, 1.25)),
    # Ours: the paper has children's detection "almost as high" as adults' where it calibrates.
    Parameter("relative_child_detection", Interval(0.9, 0.8, 0.98), proportion=True),
    # Ours: an exponential prior for the negative binomial's 1 / sqrt(size).
    Parameter("overdispersion", Interval(1.0, 0.0, 3.92)),
)
RELATIVE_DETECTION, OVERDISPERSION = -2, -1

# Ours, in place of what the paper's appendix and GBD give.
SYMPTOMATIC_TIME_BEFORE_DETECTION: Final = 0.5
THINNESS_PER_WASTING: Final = 0.3  # only where a round has no thinness
WASTING_BY_AGE: Final = np.array([1.0, THINNESS_PER_WASTING])
BCG_LATITUDES: Final = (0, 40)
BCG_EFFICACY: Final = (0.31, 0.68)


@dataclass(frozen=True, eq=False)
class Strata:
    """Country-years down the first axis. `exposure` and `notified` have 0-4 and 5-14 across."""

    exposure: Floats
    """Children × Σ share of a child's contacts × adults' incidence rate."""
    notified: Floats
    detection: Floats
    hiv: Floats
    art_coverage: Floats
    undernutrition: Floats
    bcg_coverage: Floats
    latitude: Floats
    thinness: Floats | None = None
    """Undernutrition at 5-14; `undernutrition` is that at 0-4."""

    @property
    def undernourished(self) -> Floats:
        if self.thinness is None:
            return np.outer(self.undernutrition, WASTING_BY_AGE)
        return np.column_stack([self.undernutrition, self.thinness])

    @property
    def informative(self) -> NDArray[np.bool_]:
        """Where notifications can say something about the parameters."""
        return ~np.isnan(self.notified) & (self.exposure > 0) & (self.detection[:, None] > 0)

    @property
    def latest(self) -> "Strata":
        return Strata(*(column[-1:] for column in self._columns))

    @staticmethod
    def join(parts: Sequence["Strata"]) -> "Strata":
        return Strata(*map(np.concatenate, zip(*(part._columns for part in parts), strict=True)))

    @property
    def _columns(self) -> list[Floats]:
        return [*(getattr(self, f.name) for f in fields(Strata)[:-1]), self.undernourished[:, 1]]


def incidence(strata: Strata, values: Floats) -> Floats:
    """Cases of shape (country-years, 2 ages, draws), for values of shape (parameters, draws)."""
    years, subclinical, contact_rate, unsaturated = values[:4]
    progression, (hiv_ratio, art_ratio, wasting_ratio, bcg_scale) = values[4:6], values[6:10]

    shortened = (1 - subclinical) * (1 - SYMPTOMATIC_TIME_BEFORE_DETECTION)
    duration = years * (1 - strata.detection[:, None] * shortened)
    treated = 1 + strata.art_coverage[:, None] * (art_ratio - 1)
    hiv = 1 + strata.hiv[:, None] * (hiv_ratio * treated - 1)
    efficacy = np.interp(strata.latitude, BCG_LATITUDES, BCG_EFFICACY)[:, None] * bcg_scale
    bcg = 1 - strata.bcg_coverage[:, None] * np.minimum(efficacy, 1)
    wasting = 1 + strata.undernourished[..., None] * (wasting_ratio - 1)

    any_age = contact_rate * unsaturated * duration * hiv * bcg
    cases: Floats = strata.exposure[..., None] * progression * wasting * any_age[:, None]
    return cases
