"""WHO's approach of 2025 on round 2024: against WHO's download, and against a plain sampler."""

from functools import cache

import numpy as np

from core.batch import estimate_all
from core.cells import AGES, FINE_BANDS, SEXES, distance, shares_of, undershoot
from core.estimate import Measure
from core.notifications import reported_cells
from core.settings import Approach, Settings
from core.streams import stream
from core.who2025.incidence import density_of
from core.who2025.posterior import fit
from tests.core.who2025.oracle import CHAINS, distances, long_run
from tests.published import who
from tests.published.tables import SPREAD, markdown, spread

YEAR = 2024
SETTINGS = Settings.chosen(Approach.WHO_2025)
LEFT_OUT_BY_WHO = ("UKR",)
ENOUGH_CASES = 1000
SAMPLED = {
    "IND": "The largest, with 5-year bands",
    "MOZ": "Adults in one band until 2023",
    "UGA": "Coarse bands, and notifications that reach incidence",
    "CMR": "Two bands, then two years without any",
    "KHM": "Notifications far from the prior",
}
LONG_RUN = 2000
GROUPS = {"Modelled": True, "Others": False}


@cache
def every_year():
    return estimate_all(who.regions(YEAR), SETTINGS, year="all", method3=LEFT_OUT_BY_WHO)


@cache
def published():
    """Each country's rows, by age group and sex."""
    frame = who.table(YEAR, "TB_burden_age_sex").query("risk_factor == 'all'")
    return {
        iso3: {(row.age_group, row.sex): row for row in rows.itertuples()}
        for iso3, rows in frame.groupby("iso3")
    }


def theirs(iso3, ages=AGES):
    return np.array([[published()[iso3][age, sex].best for sex in SEXES] for age in ages], float)


def compared(modelled):
    return {
        one.iso3: one
        for one in every_year()
        if one.year == YEAR and one.iso3 in published() and one.cells().sum() >= ENOUGH_CASES - 1e-6
        if (one.incidence.method == 2) == modelled
    }


def incidence_distances(modelled):
    return {iso3: distance(one.cells(), theirs(iso3)) for iso3, one in compared(modelled).items()}


def fine_distances(modelled):
    return {
        iso3: distance(one.splits[Measure.INCIDENCE].fine_shares, theirs(iso3, FINE_BANDS))
        for iso3, one in compared(modelled).items()
    }


def width_gaps(modelled):
    """The median relative difference in the widths of a country's 45 intervals."""

    def gap(one):
        rows = one.splits[Measure.INCIDENCE].every_row(one.intervals)
        pairs = ((row, published()[one.iso3][row.age_group, row.sex]) for row in rows)
        return np.median([abs((b.hi - b.lo) / (a.hi - a.lo) - 1) for a, b in pairs if a.hi > a.lo])

    return {iso3: gap(one) for iso3, one in compared(modelled).items()}


def against_sampler(iso3, moves):
    """Each year's distance from the oracle, the fit's stated error, and the oracle's."""
    regions = who.regions(YEAR)
    density = density_of(regions, regions.round.country(iso3))
    result, oracle = fit(density, stream(SETTINGS.seed, iso3, "fit")), long_run(density, moves)
    return distances(result.shares, oracle.shares), result.error, oracle.error


def against_who():
    figures = {
        "Distance, 16 cells": incidence_distances,
        "Distance, 20 cells": fine_distances,
        "Width of intervals": width_gaps,
    }
    rows = [
        [name, group, *spread(figure(modelled))]
        for name, figure in figures.items()
        for group, modelled in GROUPS.items()
    ]
    return markdown(("Figure", "Group", *SPREAD), rows)


def largest_differences():
    rows = []
    for group, modelled in GROUPS.items():
        found = incidence_distances(modelled)
        for iso3 in sorted(found, key=found.get, reverse=True)[:4]:
            one, country = compared(modelled)[iso3], who.regions(YEAR).round.country(iso3)
            before = distance(theirs(iso3), reported_cells(country.notifications[YEAR - 1]))
            notified = one.incidence.notified.cells / one.cells().sum()
            short = (undershoot(shares_of(c), notified).sum() for c in (theirs(iso3), one.cells()))
            shown = [f"{value:.1%}" for value in (before, *short)]
            rows.append([group, f"{iso3} {found[iso3]:.1%}", *shown])
    header = ("WHO from 2023's notifications", "WHO's undershoot", "Ours")
    return markdown(("Group", "Distance", *header), rows)


def numerical_error():
    rows = [
        [iso3, why, *(f"{years.max():.3%}" for years in against_sampler(iso3, LONG_RUN))]
        for iso3, why in SAMPLED.items()
    ]
    header = (f"Distance from {CHAINS} × {LONG_RUN} draws", "Stated error", "The sampler's error")
    return markdown(("Country", "Chosen for", *header), rows)


TABLES = {
    "WHO's approach of 2025": against_who,
    "Its largest differences": largest_differences,
    "Its numerical error": numerical_error,
}
