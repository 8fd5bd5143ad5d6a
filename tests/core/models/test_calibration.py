from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from core.models.calibration import (
    calibrate,
    expected_notifications,
    log_posterior,
    one_way_sensitivity,
)
from core.models.contact_equations import PARAMETERS, Strata, incidence
from core.models.metropolis import metropolis
from core.models.reliable_countries import reliable_countries

TRUTH = np.array([[3, 0.25, 12, 0.3, 0.19, 0.09, 7.9, 0.3, 4, 1, 0.9, 0.3]]).T


def invented(rows, rng):
    strata = Strata(
        exposure=rng.uniform(50, 2000, (rows, 2)),
        notified=np.full((rows, 2), np.nan),
        detection=rng.uniform(0.85, 1, rows),
        hiv=rng.uniform(0, 0.01, rows),
        art_coverage=rng.uniform(0, 1, rows),
        undernutrition=rng.uniform(0, 0.1, rows),
        bcg_coverage=rng.uniform(0, 1, rows),
        latitude=rng.uniform(0, 60, rows),
    )
    size, mean = TRUTH[-1] ** -2, expected_notifications(strata, TRUTH)[..., 0]
    return replace(strata, notified=rng.negative_binomial(size, size / (size + mean)) * 1.0)


@pytest.fixture(scope="module")
def fit():
    rng = np.random.default_rng(1)
    return calibrate((("XAA", 2023),) * 80, invented(80, rng), rng)


def test_incidence_by_hand():
    values = (0.8, 0.01, 0.5, 0.1, 0.9, 20)
    strata = Strata(np.array([[100.0, 200]]), np.zeros((1, 2)), *(np.array([v]) for v in values))
    years_ill = 0.2 * 3 + 0.8 * (0.75 + 0.5 * 2.25)
    hiv = 0.99 + 0.005 * 7.9 + 0.005 * 7.9 * 0.3
    common = 12 * 0.3 * years_ill * hiv * (1 - 0.9 * 0.495)
    assert incidence(strata, TRUTH).ravel() == pytest.approx(
        [100 * common * 0.19 * 1.3, 200 * common * 0.09 * 1.09]
    )


def test_the_likelihood_is_negative_binomial():
    strata = invented(5, np.random.default_rng(1))
    values = TRUTH * np.random.default_rng(2).uniform(0.9, 1.1, (len(TRUTH), 4))
    prior_only = replace(strata, notified=np.full((5, 2), np.nan))
    ours = log_posterior(strata, np.log(values)) - log_posterior(prior_only, np.log(values))
    size, mean = values[-1] ** -2, expected_notifications(strata, values)
    scipy = stats.nbinom.logpmf(strata.notified[..., None], size, size / (size + mean))
    assert np.diff(ours) == pytest.approx(np.diff(scipy.sum(axis=(0, 1))))


def test_without_data_the_posterior_is_the_prior():
    rng = np.random.default_rng(1)
    strata = replace(invented(1, rng), notified=np.full((1, 2), np.nan))
    values = calibrate((("XAA", 2023),), strata, rng).values
    for parameter, draws in zip(PARAMETERS, values, strict=True):
        prior = parameter.prior
        assert parameter.flipped(draws).mean() == pytest.approx(prior.best, abs=0.1 * prior.sd)
        assert draws.std() == pytest.approx(prior.sd, rel=0.1)


def test_the_sampler_finds_a_narrow_ridge_far_from_its_start():
    target = stats.multivariate_normal([5, -5], [[1, 0.99], [0.99, 1]])
    rng = np.random.default_rng(1)
    chains = metropolis(lambda x: target.logpdf(x.T), rng.normal(size=(2, 32)), 64, rng)
    draws = chains.reshape(-1, 2)
    assert draws.mean(axis=0) == pytest.approx(target.mean, abs=0.1)
    assert np.cov(draws.T) == pytest.approx(target.cov, abs=0.1)


def test_calibration_converges_and_recovers_the_truth(fit):
    assert max(p.r_hat for p in fit.parameters) < 1.02
    assert min(p.effective_draws for p in fit.parameters) > 1000
    assert fit.expected == pytest.approx(expected_notifications(fit.strata, TRUTH)[..., 0], 0.15)
    assert fit.parameters[-1].posterior.lo < TRUTH[-1, 0] < fit.parameters[-1].posterior.hi


def test_refitting_absorbs_a_scale_but_not_the_assumed_detection(fit):
    unreported = replace(fit.strata, notified=fit.strata.notified * np.nan)
    change = {
        (row.parameter, row.value): row.change for row in one_way_sensitivity(fit, unreported)
    }
    assert abs(change["effective_contact_rate", 6]) < 0.02
    ratio = (1 + change["relative_child_detection", 0.8]) / (
        1 + change["relative_child_detection", 0.98]
    )
    assert ratio == pytest.approx(0.98 / 0.8, rel=0.01)


def test_reliable_countries_need_both_high_detection_and_few_deaths(opinions):
    round_ = opinions.round
    chosen, notes = reliable_countries(round_)
    assert chosen
    assert not notes
    country = chosen[0]
    for change in (
        lambda t: replace(t, incidence=replace(t.incidence, best=2 * t.incidence.best)),
        lambda t: replace(t, deaths_hiv_neg=t.incidence),
    ):
        edited = replace(country, totals={y: change(t) for y, t in country.totals.items()})
        countries = {**round_.countries, country.iso3: edited}
        assert edited not in reliable_countries(replace(round_, countries=countries))[0]
