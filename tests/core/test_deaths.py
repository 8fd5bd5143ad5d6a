from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from core import parameters
from core.cells import ADULTS, CHILDREN, SHAPE, shares_of
from core.distributions import LogNormal
from core.estimate import Measure, estimate
from core.inputs import Interval, Risks, VitalYear
from core.mortality.case_fatality import expected_deaths
from core.mortality.deaths import MortalityRoute
from core.mortality.vital import registered_deaths
from core.settings import Settings
from tests.core.made_up import COUNTS, YEAR, alone, bounded, country, practice, said, totals

NO_HIV = Risks(child_hiv=Interval(0, 0, 0), art_coverage=0.8)
RISING = np.arange(16.0).reshape(SHAPE)


def vital(tb_deaths, ill_defined=0):
    return VitalYear(tb_deaths, ill_defined * np.ones(SHAPE), np.full(SHAPE, 1000.0))


def registered(by_year):
    return registered_deaths(country(vital_registration=by_year), YEAR)


def deaths_of(one, regions=None):
    return estimate(regions or practice(), one, Settings()).deaths


def test_registered_deaths_take_their_part_of_the_ill_defined():
    found = registered({YEAR - 1: vital(RISING[::-1]), YEAR: vital(RISING, [200, 500])})
    assert found.deaths == pytest.approx(RISING * [1.25, 2])
    assert found.notes == ()


def test_under_50_deaths_three_years_are_pooled():
    found = registered({YEAR - back: vital(np.full(SHAPE, 1.0 + back)) for back in range(4)})
    assert (found.deaths == 6).all()
    assert "pooled" in said(found.notes)


def test_gaps_in_registration_leave_notes():
    found = registered({YEAR - 1: vital(RISING, np.nan), YEAR: vital(RISING * [1, np.nan])})
    assert (found.deaths == RISING).all()
    for words in (f"those of {YEAR - 1}", f"{YEAR} have blanks", "unadjusted"):
        assert words in said(found.notes)


@pytest.mark.parametrize(
    ("quality", "chosen", "route"),
    [
        ("medium", "", "vital_registration"),
        ("low", "", "case_fatality"),
        ("low", "vital_registration", "vital_registration"),
        ("high", "case_fatality", "case_fatality"),
        ("high", "regional_average", "regional_average"),
    ],
)
def test_the_rating_or_a_person_chooses_the_route(quality, chosen, route):
    one = country(vital_registration={YEAR: vital(RISING)})
    deaths = deaths_of(replace(one, vr_quality=quality, mortality_route=chosen))
    assert deaths.route == route
    assert np.allclose(deaths.hiv_negative, shares_of(RISING)) == (route == "vital_registration")
    assert not np.allclose(deaths.hiv_positive, shares_of(RISING))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"vr_quality": "high"}, "rated good, but has no TB deaths"),
        ({"mortality_route": "vital_registration"}, "lacks the data"),
    ],
)
def test_registration_without_data_falls_back_aloud(changes, words):
    deaths = deaths_of(country(**changes))
    assert deaths.route is MortalityRoute.CASE_FATALITY
    assert words in said(deaths.notes)


def test_children_die_by_their_case_fatality_treated_and_untreated():
    found = expected_deaths(practice().round, country(risks=NO_HIV), YEAR, 3.0 * COUNTS, COUNTS)
    treated, untreated = (
        np.array([[LogNormal.from_interval(band).mean] for band in bands])
        for bands in (parameters.FATALITY_TREATED, parameters.FATALITY_UNTREATED)
    )
    wanted = COUNTS[CHILDREN] * (treated + 2 * untreated)
    assert found.child_deaths[0] == pytest.approx(wanted, rel=0.002)
    assert not found.child_deaths[1].any()


def test_art_lowers_childrens_deaths_with_hiv():
    def with_hiv(art):
        one = country(risks=Risks(child_hiv=bounded(0.01), art_coverage=art))
        return expected_deaths(practice().round, one, YEAR, 2.0 * COUNTS, COUNTS).child_deaths[1]

    assert (with_hiv(0.9) < with_hiv(0.1) / 2).all()


def test_adult_cases_have_one_odds_ratio_for_hiv_that_matches_the_total():
    population = country().population[YEAR]
    prevalence = 0.01 + RISING / 200
    # The population is last year's, which must not throw the HIV data away.
    one = country(risks=NO_HIV, hiv=prevalence * population, population={YEAR - 1: population})
    negative, positive = expected_deaths(practice().round, one, YEAR, COUNTS, COUNTS).adult_shares
    positive, negative = 600 * positive, (COUNTS[ADULTS].sum() - 600) * negative
    assert positive + negative == pytest.approx(COUNTS[ADULTS])
    assert np.ptp(np.log(positive / negative) - special.logit(prevalence[ADULTS])) < 1e-6


@pytest.mark.parametrize(
    ("total", "words", "many"), [(5, "would exceed the total", False), (12, "puts", True)]
)
def test_a_total_too_small_for_its_children_is_noted(total, words, many):
    small = totals(3600, "inventory_study", deaths_hiv_neg=bounded(total / 5))
    deaths = deaths_of(country(risks=NO_HIV, totals={YEAR: small}))
    assert words in said(deaths.notes)
    assert (deaths.hiv_negative[CHILDREN].sum() > 0.5) == many


def test_without_notifications_deaths_follow_the_region_then_all_countries_then_cases():
    silent = country(notifications={})
    assert deaths_of(silent).route is MortalityRoute.REGIONAL_AVERAGE
    assert "follow the region's average" in said(deaths_of(silent).notes)
    assert "all countries" in said(deaths_of(silent, alone(country(region="EUR"))).notes)
    assert "follow cases" in said(deaths_of(silent, alone(silent)).notes)


def test_a_flag_flows_through_to_deaths():
    before, after = (
        estimate(practice(), country(risks=NO_HIV, method3=rule), Settings())
        for rule in ("", "notifications")
    )
    adults = shares_of(after.cells(Measure.DEATHS_HIV_NEGATIVE)[ADULTS])
    assert adults == pytest.approx(shares_of(COUNTS[ADULTS] / 1))
    assert adults != pytest.approx(shares_of(before.cells(Measure.DEATHS_HIV_NEGATIVE)[ADULTS]))
