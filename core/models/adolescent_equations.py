"""The equations of Chiang et al. 2025. Arrays are (years of age or age bands, sexes, draws)."""

from dataclasses import dataclass
from typing import Final

import numpy as np
from scipy import special

from core.cells import ADULTS, Floats
from core.distributions import Beta, LogNormal, latin_hypercube
from core.inputs import WIDTH_IN_SD, Interval
from core.models.inputs import YEARS_OF_AGE, Bmi


def _pooled(*studies: Interval) -> LogNormal:
    """The inverse-variance mean of log rate ratios."""
    each = [LogNormal.from_interval(study) for study in studies]
    weights = [study.sigma**-2 for study in each]
    mean = np.average([study.mu for study in each], weights=weights)
    return LogNormal(float(mean), sum(weights) ** -0.5)


# All as in Chiang et al. 2025; docs/models/chiang-2025.md names the study behind each.
PROGRESSION_IN_TWO_YEARS: Final = (Interval(0.088, 0.037, 0.197), Interval(0.106, 0.044, 0.233))
IN_FIRST_YEAR: Final = 0.89 / 0.98
SLOW_PROGRESSION: Final = LogNormal(-6.89, 0.58)
REINFECTION_RISK: Final = Beta(20.70, 77.88)
OWN_SEX_CONTACTS: Final = Beta(30.68, 23.62)
RISK_LOST_PER_BMI_UNIT: Final = Interval(0.138, 0.134, 0.142)
HIV_RATE_RATIO: Final = LogNormal(2.067, 0.280)
ART_RATE_RATIO: Final = LogNormal(-1.204, 0.150)
PREGNANCY_RATE_RATIO: Final = _pooled(Interval(1.29, 0.82, 2.03), Interval(1.4, 1.1, 1.7))
POSTPARTUM_RATE_RATIO: Final = _pooled(Interval(1.95, 1.24, 3.07), Interval(1.9, 1.5, 2.5))
PREGNANT_YEARS, POSTPARTUM_YEARS = 0.75, 0.5
MIXING_FROM_AGE: Final = 15
# WHO's definition of thinness: two standard deviations under the reference median.
THIN_IN_REFERENCE: Final = float(special.ndtr(-2))

YEARS_BACK: Final = np.arange(YEARS_OF_AGE[-1] + 1)
BAND: Final = (YEARS_OF_AGE >= MIXING_FROM_AGE).astype(int)
_BAND_MID_AGES: Final = (2.5, 10, 20, 30, 40, 50, 60, 70)


@dataclass(frozen=True, eq=False)
class Shared:
    """Draws of the parameters that all countries share."""

    progression: Floats
    slow_progression: Floats
    reinfection_risk: Floats
    own_sex_contacts: Floats
    bmi_slope: Floats
    """The fall in log risk per unit of BMI."""
    hiv: Floats
    art: Floats
    per_birth: Floats
    """The extra risk from one birth, in years of ordinary risk."""

    @staticmethod
    def draw(draws: int, rng: np.random.Generator) -> "Shared":
        scores = iter(latin_hypercube(10, draws, rng))
        lost = RISK_LOST_PER_BMI_UNIT
        return Shared(
            np.array([_logit_normal(band, next(scores)) for band in PROGRESSION_IN_TWO_YEARS]),
            SLOW_PROGRESSION.at(next(scores)),
            REINFECTION_RISK.at(next(scores)),
            OWN_SEX_CONTACTS.at(next(scores)),
            -np.log1p(-lost.best - lost.sd * next(scores)),
            HIV_RATE_RATIO.at(next(scores)),
            ART_RATE_RATIO.at(next(scores)),
            PREGNANT_YEARS * (PREGNANCY_RATE_RATIO.at(next(scores)) - 1)
            + POSTPARTUM_YEARS * (POSTPARTUM_RATE_RATIO.at(next(scores)) - 1),
        )


def _logit_normal(interval: Interval, scores: Floats) -> Floats:
    best, lo, hi = special.logit([interval.best, interval.lo, interval.hi])
    draws: Floats = special.expit(best + (hi - lo) / WIDTH_IN_SD * scores)
    return draws


def mixing_ratio(contacts: Floats, adult_rates: Floats) -> float:
    """Contact with infectious adults at age 17.5 over that at 12.5."""
    younger, older = np.interp([12.5, 17.5], _BAND_MID_AGES, contacts[:, ADULTS] @ adult_rates)
    return float(older / younger) if younger > 0 else 1.0


def sex_mixing(shares: Floats, own_sex_contacts: Floats) -> Floats:
    """Each sex's relative risk of infection, from its share of adult cases."""
    share = shares[:, None]
    return 2 * (own_sex_contacts * share + (1 - own_sex_contacts) * (1 - share))


@dataclass(frozen=True, eq=False)
class Infected:
    """Shares of each year of age. Recent infection includes reinfection."""

    ever: Floats
    in_one_year: Floats
    in_two_years: Floats

    @staticmethod
    def of(risk: Floats, from_fifteen: Floats, reinfection_risk: Floats) -> "Infected":
        """`risk` has a row for each of `YEARS_BACK`; `from_fifteen` multiplies it, by sex."""
        age_at_end = YEARS_OF_AGE[:, None] + 0.5 - YEARS_BACK
        lived, older = np.clip(age_at_end, 0, 1), np.clip(age_at_end - MIXING_FROM_AGE, 0, 1)

        def hazard(until: int) -> Floats:
            extra = (older[:, until:] @ risk[until:])[:, None] * (from_fifteen - 1)
            total: Floats = (lived[:, until:] @ risk[until:])[:, None] + extra
            return total

        now = hazard(0)

        def since(before: Floats) -> Floats:
            first: Floats = np.exp(-before) - np.exp(-now)
            return reinfection_risk * (now - before) + (1 - reinfection_risk) * first

        return Infected(-np.expm1(-now), since(hazard(1)), since(hazard(2)))

    def fast_disease(self, shared: Shared) -> Floats:
        second_year = self.in_two_years - self.in_one_year
        recent = IN_FIRST_YEAR * self.in_one_year + (1 - IN_FIRST_YEAR) * second_year
        return shared.progression[BAND, None] * recent

    def slow_disease(self, shared: Shared) -> Floats:
        return shared.slow_progression * np.maximum(self.ever - self.in_two_years, 0)


def thin_share(bmi: Bmi) -> Floats:
    return special.gammainc(bmi.shape, _thin_below(bmi) / bmi.scale)


def bmi_factor(bmi: Bmi, slope: Floats, thin: Floats | None = None) -> Floats:
    """Mean risk over that of the reference population, by the gamma's Laplace transform.

    With `thin`, the parts of the distribution under and over the limit are weighted anew.
    """
    shape, scale = bmi.shape[..., None], bmi.scale[..., None]
    reference = bmi.reference_shape[..., None] * np.log1p(bmi.reference_scale[..., None] * slope)
    factor: Floats = np.exp(reference - shape * np.log1p(scale * slope))
    if thin is None:
        return factor
    own = np.clip(thin_share(bmi), 1e-12, 1 - 1e-12)[..., None]
    from_thin = special.gammainc(shape, _thin_below(bmi)[..., None] * (1 / scale + slope))
    wanted = thin[..., None]
    return factor * (from_thin * wanted / own + (1 - from_thin) * (1 - wanted) / (1 - own))


def _thin_below(bmi: Bmi) -> Floats:
    return special.gammaincinv(bmi.reference_shape, THIN_IN_REFERENCE) * bmi.reference_scale


def hiv_factor(hiv: Floats, art_coverage: Floats, shared: Shared) -> Floats:
    return 1 + hiv * (shared.hiv * (1 + art_coverage[..., None] * (shared.art - 1)) - 1)


def pregnancy_factor(births_per_1000: Floats, shared: Shared) -> Floats:
    return 1 + births_per_1000[..., None] / 1000 * shared.per_birth
