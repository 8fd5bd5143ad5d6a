"""Invented inputs for the tests of WHO's approach of 2025."""

from dataclasses import replace

import numpy as np

from core.cells import finer, shares_of
from core.estimate import estimate
from core.inputs import EarlierSplit
from core.settings import Approach, Settings
from core.who2025.bands import reported_bands
from core.who2025.density import Density
from tests.core.made_up import COUNTS, YEAR, alone, country, report, totals

SETTINGS = Settings.chosen(Approach.WHO_2025)
YEARS = range(YEAR - 5, YEAR + 1)
SAME_EACH_YEAR = (report(),) * len(YEARS)
LAST_YEAR = 6000 * shares_of(COUNTS * np.array([[4, 3, 0.7, 1, 1, 1, 1, 1.5]]).T)
"""More children and fewer young adults than were notified."""


def earlier(best=LAST_YEAR, spread=0.4):
    return EarlierSplit(YEAR - 1, best, spread * best)


def modelled(**changes):
    usual = country(
        totals=dict.fromkeys(YEARS, totals()),
        notifications={year: report() for year in YEARS},
        earlier_cases=earlier(),
    )
    return replace(usual, **changes)


def run(year=None, settings=SETTINGS, **changes):
    one = modelled(**changes)
    return estimate(alone(one), one, settings, year)


def density(reports=SAME_EACH_YEAR, incidence=5000.0, spread=0.4):
    return Density(
        finer(LAST_YEAR, np.full((2, 2), 0.4)),
        np.full((10, 2), spread),
        np.full(len(reports), incidence),
        tuple(map(reported_bands, reports)),
    )
