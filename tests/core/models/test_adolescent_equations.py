from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.inputs import Interval
from core.models.adolescent_equations import (
    Infected,
    bmi_factor,
    mixing_ratio,
    sex_mixing,
    thin_share,
)
from core.models.infection_risk import Observations, extended, log_risk
from core.models.inputs import Bmi, PrevalenceYear
from core.models.what_if import moved


def test_infection_under_a_constant_risk():
    infected = Infected.of(np.full((20, 1), 0.01), np.array([[2.0], [1.0]]), np.array([0.2]))
    ages = np.arange(10.5, 20)
    assert infected.ever[:, 1, 0] == pytest.approx(1 - np.exp(-0.01 * ages))
    assert infected.ever[:, 0, 0] == pytest.approx(
        1 - np.exp(-0.01 * (ages + np.maximum(ages - 15, 0)))
    )
    # A boy of 15.5 has had half a year at each risk.
    first = np.exp(-0.145) - np.exp(-0.16)
    assert infected.in_one_year[5, 0, 0] == pytest.approx(0.2 * 0.015 + 0.8 * first)


def test_mixing_ratio_interpolates_between_bands():
    contacts = np.ones((8, 8))
    contacts[2] = 3
    assert mixing_ratio(contacts, np.ones(6)) == pytest.approx(2.5 / 1.5)


def test_sex_mixing_needs_both_a_preference_and_a_difference():
    assert sex_mixing(np.array([0.7, 0.3]), np.array([0.5, 1])).ravel() == pytest.approx(
        [1, 1.4, 1, 0.6]
    )


def test_bmi_factor_matches_numerical_integration():
    bmi = Bmi(*np.reshape([22, 0.75, 60, 0.33], (4, 1, 1)))
    own, reference = stats.gamma(22, scale=0.75), stats.gamma(60, scale=0.33)
    slope, limit = -np.log([0.862]), reference.ppf(stats.norm.cdf(-2))

    def risk(distribution, **limits):
        return distribution.expect(lambda x: 0.862**x, conditional=True, **limits)

    assert thin_share(bmi).item() == pytest.approx(own.cdf(limit))
    assert bmi_factor(bmi, slope).item() == pytest.approx(risk(own) / risk(reference))
    assert bmi_factor(bmi, slope, np.zeros((1, 1))).item() == pytest.approx(
        risk(own, lb=limit) / risk(reference)
    )


@given(st.lists(st.floats(0, 1), min_size=1, max_size=4), st.floats(0, 1))
def test_moved_shares_have_the_wanted_mean_and_stay_shares(shares, wanted):
    result = moved(np.array(shares), np.mean(shares), wanted)
    assert result.mean() == pytest.approx(wanted, abs=1e-6)
    assert ((result >= 0) & (result <= 1)).all()


def test_the_process_follows_a_trend_and_is_less_sure_beyond_the_data():
    years = np.arange(1990.0, 2020)
    truth = -4 - 0.03 * (years - 1990)
    noisy = truth + np.random.default_rng(1).normal(0, 0.05, len(years))
    mean, covariance = log_risk(Observations(years, noisy, np.full(30, 0.0025)), np.r_[years, 2040])
    assert mean[:-1] == pytest.approx(truth, abs=0.06)
    assert covariance[-1, -1] > 10 * covariance[15, 15]


def test_one_observation_gives_a_level_with_its_own_variance():
    seen = Observations(np.array([2019.0]), np.array([-4.0]), np.array([0.1]))
    mean, covariance = log_risk(seen, np.array([2019.0]))
    assert (mean.item(), covariance.item()) == pytest.approx((-4, 0.1))


def test_a_series_is_extended_by_the_trend_in_incidence_or_else_held_level(opinions):
    country = opinions.round.country("XAA")  # its incidence rate falls by 2.5% a year
    series = (PrevalenceYear(2019, Interval(100, 80, 120), 0.5, 0.02),)
    longer, (note,) = extended(series, country, 2023)
    assert [row.prevalence.best for row in longer] == pytest.approx(100 * 0.975 ** np.arange(5))
    assert "ends in 2019. It is extrapolated to 2023" in str(note)
    level, (note,) = extended(series, replace(country, totals={}), 2023)
    assert {row.prevalence for row in level} == {series[0].prevalence}
    assert "held level" in str(note)
