from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from core import parameters
from core.approaches import deaths_in
from core.cells import ADULTS, CHILDREN, SHAPE, shares_of
from core.distributions import LogNormal
from core.estimate import Measure, estimate
from core.incidence import split_cases
from core.inputs import Interval, Risks, Round, VitalYear
from core.mortality.case_fatality import expected_deaths
from core.mortality.deaths import MortalityRoute
from core.mortality.vital import registered_deaths
from core.plausibility import Kind
from core.regions import Regions
from core.settings import RULES, Fatality, Settings
from tests.core.made_up import COUNTS, YEAR, alone, bounded, country, practice, report, said, totals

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


def with_deaths(total, **changes):
    own = totals(deaths_hiv_neg=bounded(total), deaths_hiv_pos=bounded(total / 4))
    return country(totals={YEAR: own}, **changes)


@given(st.floats(0.5, 5000), st.floats(0, 2), st.sampled_from(Fatality))
@settings(max_examples=25)
def test_childrens_share_has_no_cliff_and_stays_under_a_half(total, treated, fatality):
    counts = np.vstack([np.round(treated * COUNTS[CHILDREN]), COUNTS[ADULTS]])
    one = country(notifications={YEAR: report(counts)})
    cases = split_cases(practice(), one, YEAR, Settings())
    shares = []
    for factor in (1, 1.02):
        moved = with_deaths(total * factor, notifications=one.notifications)
        deaths = deaths_in(practice(), moved, YEAR, cases, Settings(fatality=fatality))
        shares.append([deaths.hiv_negative[CHILDREN].sum(), deaths.hiv_positive[CHILDREN].sum()])
    assert np.max(shares) < 0.5
    assert (np.diff(shares, axis=0) <= 1e-12).all()
    assert (np.diff(shares, axis=0) >= -0.02).all()


@pytest.mark.parametrize(("total", "acts"), [(3000, False), (100, True)])
def test_the_ceiling_warns_where_it_acts_and_moves_nothing_elsewhere(total, acts):
    now, then = (
        estimate(practice(), with_deaths(total), Settings(rules=rules)) for rules in (RULES, 1)
    )
    assert any(concern.kind is Kind.CHILD_DEATHS for concern in now.concerns) == acts
    assert np.array_equal(now.all_deaths, then.all_deaths) != acts


@pytest.mark.parametrize(("age", "warned"), [(5, False), (6, True)])
def test_an_old_register_is_warned_of(age, warned):
    one = country(vr_quality="high", vital_registration={YEAR - age: vital(RISING)})
    kinds = [concern.kind for concern in estimate(practice(), one, Settings()).concerns]
    assert (Kind.OLD_REGISTER in kinds) == warned


def with_registers(count):
    """A round whose registers have deaths that double with each band, for the same cases."""
    deaths = COUNTS * 2.0 ** np.arange(8)[:, None] / 200
    others = [
        country(
            iso3=f"XR{letter}",
            totals={YEAR: totals(4000, "inventory_study")},
            vital_registration={YEAR: vital(deaths)},
        )
        for letter in "ABCDEFG"[:count]
    ]
    return Regions(Round("registers", YEAR, "", {one.iso3: one for one in (country(), *others)}))


def test_by_age_gives_adults_the_gradient_of_the_registers_and_leaves_the_rest():
    flat, by_age = (
        estimate(with_registers(5), country(), Settings(fatality=choice)) for choice in Fatality
    )
    rise = by_age.deaths.hiv_negative[ADULTS] / flat.deaths.hiv_negative[ADULTS]
    assert rise[1:] / rise[:-1] == pytest.approx(2)
    assert by_age.deaths.hiv_negative[CHILDREN] == pytest.approx(flat.deaths.hiv_negative[CHILDREN])
    assert np.array_equal(by_age.cells(), flat.cells())
    assert "as in 5 countries" in said(by_age.notes)


def test_with_too_few_registers_fatality_is_flat_and_says_so():
    flat, by_age = (
        estimate(with_registers(4), country(), Settings(fatality=choice)) for choice in Fatality
    )
    assert np.array_equal(by_age.all_deaths, flat.all_deaths)
    assert "the round has 4. So it is flat" in said(by_age.notes)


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
