"""Parameters of the age and sex split, each with its source. "Ours" marks this project's choice."""

from typing import Final

import numpy as np

from core.distributions import Beta, LogNormal
from core.inputs import Interval

FIRST_YEAR: Final = 2013
"""When WHO began to collect new and relapse cases by age and sex."""

# Choice of method: Dodd, Sismanidis and Glaziou 2021.
SMALL_EPIDEMIC: Final = 1000
GOOD_DETECTION: Final = 0.85
TRUSTED_SOURCES: Final = ("standard_adjustment", "inventory_study")
# What WHO's index of universal health coverage took the place of, in its 2025 report.
REPLACED_SOURCES: Final = {
    "uhc_index": "standard_adjustment",
    "uhc_index_and_surveys": "expert_opinion",
}

# Repair of notifications: WHO's practice in its 2021-2024 reports.
BLANK_IS_ZERO_BELOW: Final = 100

# Method 2: Dodd 2021. The adaptive sampler gives up where the paper's would expect no draw.
PAPER_DRAWS: Final = 1_000_000
LEAST_ACCEPTANCE: Final = 1 / PAPER_DRAWS
CLOSEST_SHARE: Final = 0.01

# Hierarchical survey model: Dodd 2021, with the normal inverse-Wishart values that WHO uses.
FIRST_SURVEY_YEAR: Final = 2010
NIW_LAMBDA: Final = 1.0
NIW_NU: Final = 10
NIW_PSI: Final = np.ones((5, 5)) + 0.5 * np.eye(5)

# Ours: the spread around adult notifications in a region that has no survey.
UNSURVEYED_CV: Final = 0.2

# Male:female ratio of adult prevalence: Horton et al. 2016.
SEX_RATIO_BY_REGION: Final = {
    "AFR": Interval(1.73, 1.54, 1.95),
    "EMR": Interval(1.49, 1.20, 1.84),
    "SEA": Interval(3.37, 2.83, 4.01),
    "WPR": Interval(1.93, 1.37, 2.72),
}
SEX_RATIO_WORLD: Final = Interval(2.21, 1.92, 2.54)

# Fraction male at 0-4 and 5-14, with 95% prediction intervals: Dodd 2021, Table 1. The table
# prints AFR's 0-4 interval again for WPR; ours has SEA's width around WPR's own centre.
BOYS_BY_REGION: Final = {
    "AFR": (Interval(0.534, 0.488, 0.591), Interval(0.497, 0.430, 0.565)),
    "AMR": (Interval(0.543, 0.488, 0.596), Interval(0.485, 0.415, 0.555)),
    "EMR": (Interval(0.550, 0.495, 0.604), Interval(0.475, 0.406, 0.546)),
    "EUR": (Interval(0.522, 0.466, 0.577), Interval(0.507, 0.437, 0.577)),
    "SEA": (Interval(0.569, 0.515, 0.621), Interval(0.508, 0.437, 0.578)),
    "WPR": (Interval(0.566, 0.512, 0.618), Interval(0.499, 0.429, 0.570)),
}
BOYS_WORLD: Final = (Interval(0.545, 0.486, 0.603), Interval(0.495, 0.426, 0.565))

# Ours: a meta-regression needs this many countries in all, and this many in the region.
META_ANALYSIS_COUNTRIES: Final = 10
META_ANALYSIS_COUNTRIES_IN_REGION: Final = 2

# Ours, for a round that gives no value for any country: means over WHO's 2023 estimates.
DEFAULT_PREVALENCE_PER_INCIDENCE: Final = Interval(1.3, 0.5, 2.4)
DEFAULT_BCG_COVERAGE: Final = 0.88
DEFAULT_ART_COVERAGE: Final = 0.89
DEFAULT_LATITUDE: Final = 26.0

# Vital registration: Dodd 2021 for the ratings; pooling is ours.
GOOD_VR: Final = ("high", "medium")
VR_POOL_BELOW: Final = 50
VR_POOLED_YEARS: Final = 3

# Case fatality at 0-4 and 5-14: Jenkins et al. 2017, and Dodd et al. 2017 for HIV.
FATALITY_TREATED: Final = (Interval(0.019, 0.005, 0.071), Interval(0.008, 0.003, 0.021))
FATALITY_UNTREATED: Final = (Interval(0.436, 0.368, 0.506), Interval(0.149, 0.115, 0.191))
FATALITY_UNTREATED_HIV: Final = (Beta(77.13, 11.11), Beta(19.59, 6.90))
FATALITY_UNTREATED_ART: Final = (Beta(15.19, 12.88), Beta(10.43, 11.08))
TREATED_LOG_ODDS_MEAN: Final = np.array([2.638, -0.568])  # HIV, then ART
TREATED_LOG_ODDS_COVARIANCE: Final = np.array([[0.233, -0.233], [-0.233, 0.637]])

# Tuberculosis in children with HIV: Dodd et al. 2014 (rate ratio) and 2017 (effect of ART).
CHILD_HIV_RATE_RATIO: Final = LogNormal(4.364, 1.14)
CHILD_ART_HAZARD_RATIO: Final = Interval(0.30, 0.21, 0.39)

# Ours: children's share of deaths by case fatality bends from the first towards the second.
ORDINARY_CHILD_DEATHS: Final = 1 / 3
CHILD_DEATHS_CEILING: Final = 0.5

# Ours: the registers that give case fatality its gradient by age and sex.
GRADIENT_LEAST_DEATHS: Final = 300
GRADIENT_LEAST_REGISTERS: Final = 5
