from collections import Counter

import numpy as np
import pytest

from core.cells import distance
from core.incidence import split_incidence
from core.inputs import WORLD
from core.parameters import BOYS_BY_REGION, BOYS_WORLD
from core.routing import Reason
from core.settings import Sampler, Settings
from tests.published import figures, who
from tests.support import REAL_YEARS, real_round

pytestmark = pytest.mark.usefixtures("real_data")
both_years = pytest.mark.parametrize("year", [2021, 2023])


def quantile(values, level=0.5):
    return np.quantile(list(values.values()), level)


@both_years
def test_method_1_equals_whos_shares_where_all_cells_are_reported(year):
    assert max(figures.method_1_share_gaps(year).values()) <= 1e-6


@both_years
def test_method_2_is_close_to_who(year):
    distances = figures.incidence_distances(year, 2)
    assert quantile(distances) <= 0.04
    assert quantile(distances, 0.9) <= 0.08


@both_years
def test_method_3_is_close_to_who(year):
    distances = figures.incidence_distances(year, 3)
    assert sorted(distances) == who.moved_to_method_3(year)
    assert quantile(distances) <= 0.01


@both_years
def test_the_world_is_close_to_who(year):
    assert figures.group_distances(year)[WORLD] <= 0.015


def test_with_whos_priors_method_2_is_closer_still():
    assert quantile(figures.incidence_distances(2021, 2, who_priors=True)) <= 0.005


def test_every_country_takes_whos_method_in_2021():
    methods = {iso3: estimate.incidence.method for iso3, estimate in who.ours(2021).items()}
    assert len(methods) == 215
    assert methods == who.methods("methods")


def test_2018_has_the_papers_counts():
    routes = [estimate.incidence.route for estimate in who.ours(2018).values()]
    counts = Counter(route.reason if route.method == 1 else "others" for route in routes)
    paper = {
        Reason.SMALL: 95,
        Reason.STANDARD_ADJUSTMENT: 28,
        Reason.INVENTORY_STUDY: 2,
        "others": 93,
    }
    assert dict(counts) == pytest.approx(paper, abs=1)


def test_2018_has_the_child_sex_fractions_of_table_1():
    for region, published in (BOYS_BY_REGION | {WORLD: BOYS_WORLD}).items():
        for fit, paper in zip(who.regions(2018).boys, published, strict=True):
            assert fit.fitted[region].interval.best == pytest.approx(paper.best, abs=0.02)


def test_the_share_of_15_to_19_is_close_to_who():
    assert quantile(figures.fine_age_gaps(2023)) <= 0.02


def test_the_head_of_the_queue_holds_the_countries_that_who_moved():
    ranks = [rank for year in figures.QUEUE_YEARS for rank in figures.ranks_of_moved(year).values()]
    assert len(ranks) == 30
    assert sum(rank <= figures.QUEUE_HEAD for rank in ranks) >= 28


@pytest.mark.parametrize("year", REAL_YEARS)
def test_another_seed_barely_moves_any_split(year):
    distances = figures.seed_distances(year)
    assert any(who.ours(year)[iso3].incidence.sampled.closest_only for iso3 in distances)
    assert max(distances.values()) <= 0.005


@pytest.mark.parametrize("iso3", ["VNM", "PER", "MOZ", "BGD"])
def test_the_samplers_agree_on_real_countries(iso3):
    """With a survey, with none in the region, with adults as one band, and on the 1% rule."""
    country, settings = real_round(2021).countries[iso3], Settings(sampler=Sampler.REJECTION)
    oracle = split_incidence(who.regions(2021), country, 2021, settings).sampled
    ours = who.ours(2021)[iso3].incidence.sampled
    assert ours.closest_only == oracle.closest_only
    assert distance(ours.shares, oracle.shares) < 2.5 * np.hypot(ours.error, oracle.error)
