"""How far we are from WHO: the figures that the tests bound and `make validate` prints."""

import multiprocessing
from functools import cache
from unittest.mock import patch

import numpy as np

from core import streams
from core.cells import AGES, distance, shares_of
from core.estimate import Measure
from core.inputs import WIDTH_IN_SD, WORLD
from core.mortality.deaths import MortalityRoute
from core.notifications import by_sex
from core.plausibility import review_ranks
from core.priors.hierarchy import fit_region
from core.priors.surveys import age_pattern
from tests.published import who
from tests.support import real_round

QUEUE_YEARS = (2018, 2021, 2023)
QUEUE_HEAD = 20
ENOUGH_DEATHS = 100
IDENTICAL = 1e-6


def incidence_distances(year, method, who_priors=False):
    published = who.cells(year, "incidence")
    return {
        iso3: distance(estimate.incidence.shares, published[iso3])
        for iso3, estimate in who.ours(year, who_priors).items()
        if estimate.incidence.method == method and iso3 in published and published[iso3].sum() > 0
    }


def has_all_cells(year, iso3):
    report = real_round(year).countries[iso3].notifications.get(year, {})
    cells = np.array([by_sex(report, age) for age in AGES])
    return cells.sum() > 0


def method_1_share_gaps(year):
    """The largest difference in any cell's share, where the year's 16 cells are all reported."""
    published = who.cells(year, "incidence")
    return {
        iso3: np.abs(who.ours(year)[iso3].incidence.shares - shares_of(published[iso3])).max()
        for iso3 in incidence_distances(year, 1)
        if has_all_cells(year, iso3)
    }


def group_distances(year):
    countries = real_round(year).countries
    return {
        group: distance(
            sum(
                estimate.cells()
                for iso3, estimate in who.ours(year).items()
                if group in (WORLD, countries[iso3].region)
            ),
            published,
        )
        for group, published in who.cells(year, "incidence_groups").items()
    }


def death_distances(year, route):
    """For HIV-negative deaths, in countries with enough of them for a pattern."""
    published = who.cells(year, "deaths_hiv_neg")
    return {
        iso3: distance(estimate.deaths.hiv_negative, published[iso3])
        for iso3, estimate in who.ours(year).items()
        if estimate.deaths.route == route
        and estimate.splits[Measure.DEATHS_HIV_NEGATIVE].total.best >= ENOUGH_DEATHS
    }


def death_distances_on_whos_route(route: MortalityRoute):
    routes = who.methods("mortality_methods")
    return {iso3: d for iso3, d in death_distances(2021, route).items() if routes[iso3] == route}


def fine_age_gaps(year):
    """The difference in the share of 15-24 that is 15-19, both sexes together."""
    frame = who.table(year, "incidence_15_24")
    published = frame[frame["sex"] == "a"].pivot(index="iso3", columns="age_group", values="best")
    gaps = {}
    for iso3, (younger, older) in published[["15-19", "20-24"]].iterrows():
        rows = who.ours(year)[iso3].splits[Measure.INCIDENCE].rows(fine=True)
        best = {row.age_group: row.best for row in rows if row.sex == "a"}
        if younger + older > 0 and (both := best["15-19"] + best["20-24"]) > 0:
            gaps[iso3] = abs(best["15-19"] / both - younger / (younger + older))
    return gaps


def ranks_of_moved(year):
    """Where the queue puts each country that WHO moved to Method 3."""
    ranks = review_ranks({iso3: estimate.incidence for iso3, estimate in who.ours(year).items()})
    return {iso3: ranks[iso3] for iso3 in who.moved_to_method_3(year)}


def _moves(year, others):
    ours = who.ours(year)
    return {
        iso3: distance(other.shares, ours[iso3].incidence.sampled.shares)
        for iso3, other in others.items()
    }


@cache
def seed_distances(year):
    return _moves(year, who.method_2_results(year, seed=2))


def fixed_stream_distances(year):
    """With other fixed streams. A new process has none of the fits that this one has kept."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return _moves(year, pool.apply(_with_other_fixed_streams, (year,)))


def _with_other_fixed_streams(year):
    stream = streams.stream
    with patch.object(streams, "stream", lambda seed, *names: stream(seed + 1, *names)):
        return who.method_2_results(year, streams.DEFAULT_SEED)


def left_out_coverage(year, region):
    """For each survey, whether the fit to the region's others foresees each of its log ratios.

    Two rows: inside the prior's own 95% interval, and inside it once the survey's error is added.
    """
    found = map(age_pattern, real_round(year).in_region(region))
    patterns = [pattern for pattern in found if pattern]
    covered = {}
    for pattern in patterns if len(patterns) > 1 else ():
        prior = fit_region(tuple(other for other in patterns if other is not pattern)).predictive
        sd = np.array([prior.sd, np.sqrt(prior.sd**2 + pattern.variances)])
        inside = np.abs(pattern.log_ratios - prior.mean) < WIDTH_IN_SD / 2 * sd
        covered[pattern.iso3] = inside[:, np.isfinite(pattern.variances)]
    return covered
