import re
from functools import cache

import numpy as np

from core.batch import estimate_all
from core.cells import ADULTS
from core.inputs import REGIONS
from core.mortality.deaths import MortalityRoute
from core.plausibility import Kind, review_ranks
from core.routing import Reason
from core.settings import Settings
from data.practice import practice_round
from data.round_folder import read_round, write_round
from tests.core.made_up import practice


@cache
def estimates():
    return {estimate.iso3: estimate for estimate in estimate_all(practice(), Settings())}


def test_at_least_24_countries_with_user_assigned_codes_in_every_region():
    round_ = practice().round
    assert round_.practice
    assert len(round_.countries) >= 24
    assert all(re.fullmatch("X[A-Z]{2}", iso3) for iso3 in round_.countries)
    assert {country.region for country in round_.countries.values()} == set(REGIONS)


def test_every_route_is_taken():
    reasons = {estimate.incidence.reason for estimate in estimates().values()}
    assert reasons >= {
        Reason.SMALL,
        Reason.STANDARD_ADJUSTMENT,
        Reason.INVENTORY_STUDY,
        Reason.OTHER_SOURCE,
    }
    assert {estimate.deaths.route for estimate in estimates().values()} == set(MortalityRoute)


def test_there_is_a_tiny_country():
    assert any(0 < estimate.cells().sum() < 10 for estimate in estimates().values())


def test_one_country_gives_adults_only_as_15plus():
    notified = [estimate.incidence.notified for estimate in estimates().values()]
    assert any(np.isnan(one.cells[ADULTS]).all() and (one.adults > 0).all() for one in notified)


def test_method_2_visibly_fails_in_two_countries_that_lead_the_queue():
    kinds = {iso3: {concern.kind for concern in e.concerns} for iso3, e in estimates().items()}
    ranks = review_ranks({iso3: estimate.incidence for iso3, estimate in estimates().items()})
    failing = [iso3 for iso3, found in kinds.items() if Kind.UNDERSHOOT in found]
    assert sorted(ranks[iso3] for iso3 in failing) == [1, 2]
    assert Kind.SEX_RATIO in kinds["XEA"]
    assert Kind.YOUNG_ADULTS in kinds["XEC"]


def test_the_seed_alone_decides_the_round():
    usual, again, other = practice_round(), *map(practice_round.__wrapped__, (1, 2))
    assert all(frame.equals(again.tables[name]) for name, frame in usual.tables.items())
    assert not usual.table("notifications").equals(other.table("notifications"))


def test_it_passes_the_checks_that_a_real_round_must(tmp_path):
    write_round(practice_round(), tmp_path / "round")
    read = read_round(tmp_path / "round")
    assert read.practice
    assert read.table("totals").equals(practice_round().table("totals"))
