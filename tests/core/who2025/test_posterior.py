from functools import cache

import numpy as np
import pytest

from core.cells import coarser, undershoot
from core.who2025 import posterior
from core.who2025.density import shares_at
from core.who2025.gaussian import at_mode, weighted_points
from core.who2025.posterior import FitFailed, fit
from tests.core.made_up import COUNTS, report
from tests.core.who2025.made_up import density
from tests.core.who2025.oracle import distances, long_run

SHORT = density((report(),) * 3, incidence=4000)


def fitted(model, seed=1):
    return fit(model, np.random.default_rng(seed))


@cache
def oracle():
    return long_run(SHORT, 300)


def test_the_oracle_samples_a_density_whose_answer_is_known():
    model = density(({},))
    draws = long_run(model, 200, leaps=2).draws.reshape(-1, 20)
    scores = (np.log(draws[:, 1:] / draws[:, :1]) - model.prior_mean) / model.prior_sd
    assert scores.mean(axis=0) == pytest.approx(0, abs=0.05)
    assert scores.std(axis=0) == pytest.approx(1, abs=0.05)


def test_the_mean_is_the_oracles_within_its_stated_error_and_the_mode_is_not():
    result, mode = fitted(SHORT), shares_at(at_mode(SHORT).centre).reshape(-1, 10, 2)
    found = distances(result.shares, oracle().shares)
    assert found.max() < 0.002 < distances(mode, oracle().shares).min()
    assert (found < result.error + 2 * oracle().error).all()


@pytest.mark.parametrize("incidence", [40_000, 4000, 2500])
def test_rough_weights_are_good_to_three_digits(incidence):
    model = density((report(),) * 3, incidence=incidence)
    with np.errstate(all="ignore"):
        gaussian = at_mode(model)
        rough, exact = (next(weighted_points(model, gaussian, rough)) for rough in (True, False))
    assert np.array_equal(rough[0], exact[0])
    assert rough[1] == pytest.approx(exact[1], rel=1e-3)


def test_chains_take_over_where_the_gaussian_does_not_settle(monkeypatch):
    monkeypatch.setattr(posterior, "propagated", lambda *_: None)
    result = fitted(SHORT)
    assert distances(result.shares, oracle().shares).max() < 0.002
    assert 1e-4 < result.error.min() <= result.error.max() < 0.002


def test_draws_have_the_posteriors_spread():
    draws = fitted(SHORT).draws(2, 3000, np.random.default_rng(1))
    assert draws.sum(axis=(1, 2)) == pytest.approx(np.ones(3000))
    assert draws.std(axis=0) == pytest.approx(oracle().draws[:, :, 2].std(axis=(0, 1)), rel=0.12)
    assert distances(draws.mean(axis=0), oracle().shares[2]) < 0.005


def test_notifications_move_the_prior_towards_covering_them():
    def short(model):
        return undershoot(4000 * coarser(fitted(model).shares[-1]), COUNTS).sum()

    assert short(SHORT) < short(density(({},) * 3)) / 4


@pytest.mark.parametrize("detection", [0.5, 1, 1.1, 1.25])
def test_a_full_series_needs_no_chains_even_with_notifications_above_incidence(detection):
    incidence = [7000] * 11 + [COUNTS.sum() / detection]
    model = density((report(),) * 12, incidence, spread=0.6)
    assert np.array_equal(fitted(model, seed=1).shares, fitted(model, seed=2).shares)


@pytest.mark.parametrize("incidence", [1, 100, 700])
def test_notifications_far_above_incidence_fail_the_fit(incidence):
    with pytest.raises(FitFailed):
        fitted(density(incidence=incidence))


def test_chains_that_disagree_fail_the_fit(monkeypatch):
    def apart(model, guide, chains, rng):
        own = rng.normal(0, 1, (chains, *guide.centre.shape))
        while True:
            yield shares_at(own + rng.normal(0, 0.1, own.shape))

    monkeypatch.setattr(posterior, "propagated", lambda *_: None)
    monkeypatch.setattr(posterior, "sample", apart)
    with pytest.raises(FitFailed, match="did not mix"):
        fitted(SHORT)
