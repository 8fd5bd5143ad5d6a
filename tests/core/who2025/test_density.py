from dataclasses import replace
from math import exp, log, nan

import numpy as np
import pytest

from core.who2025.density import shares_at
from core.who2025.derivatives import gradient
from core.who2025.gaussian import at_mode
from tests.core.made_up import report
from tests.core.who2025.made_up import density

BROAD = {"newrel_m014": 250, "newrel_f014": 60, "newrel_m15plus": 2200, "newrel_f15plus": 1230}
MIXED = density((report(), {}, BROAD))


def points(model, count):
    shape = (count, len(model.reported), 19)
    return model.prior_mean + np.random.default_rng(1).normal(0, 0.05, shape)


def term_by_term(model, ratios):
    best, spread, value = model.prior_best.ravel(), model.prior_spread.ravel(), 0
    for year, row in enumerate(ratios):
        for i, ratio in enumerate(row):
            value += ((ratio - log(best[i + 1] / best[0])) / spread[i + 1]) ** 2 / 2
            if year:
                value += (ratio - ratios[year - 1, i]) ** 2 / 0.005
        if bands := model.reported[year]:
            sizes = np.exp([0, *row]).reshape(10, 2)
            for (band, sex), notified in np.ndenumerate(bands.counts):
                share = sizes[bands.membership[band] == 1, sex].sum() / sizes.sum()
                cases = model.incidence[year] * share
                value += exp(bands.weights[band] * (notified / (cases + 1) - 1) / 0.1)
    return value


def test_the_density_is_the_sum_of_its_three_terms():
    ratios = points(MIXED, 3)
    assert MIXED.negative_log(ratios) == pytest.approx([term_by_term(MIXED, r) for r in ratios])


@pytest.mark.parametrize("incidence", [nan, 0.0])
def test_a_year_without_incidence_has_no_undershoot_term(incidence):
    model, ratios = density(incidence=incidence), points(density(), 1)
    assert model.negative_log(ratios) == density(({},) * 6).negative_log(ratios)


def test_a_published_zero_counts_as_a_tenth():
    best = np.ones((10, 2))
    best[0, 1] = 0
    assert replace(MIXED, prior_best=best).prior_mean[:2] == pytest.approx([log(0.1), 0])


def nudged(centre):
    steps = 1e-6 * np.eye(centre.size).reshape(-1, *centre.shape)
    return centre + steps, centre - steps


def test_the_gradient_is_the_densitys_slope():
    (centre,) = points(MIXED, 1)
    above, below = map(MIXED.negative_log, nudged(centre))
    assert gradient(MIXED, centre).ravel() == pytest.approx((above - below) / 2e-6, abs=1e-3)


def test_the_banded_precision_is_the_densitys_curvature():
    mode = at_mode(MIXED)
    above, below = (gradient(MIXED, side).reshape(57, 57) for side in nudged(mode.centre))
    hessian, root = (above - below) / 2e-6, mode.precision.root()
    assert root @ root.T == pytest.approx(hessian, abs=1e-3)
    blocks = np.einsum("titj->tij", np.linalg.inv(hessian).reshape(3, 19, 3, 19))
    assert mode.precision.yearly_covariances() == pytest.approx(blocks, abs=1e-6)


def test_pressure_is_greatest_on_the_band_that_the_prior_covers_least():
    start = shares_at(np.tile(MIXED.prior_mean, (3, 1))).reshape(3, 10, 2)
    usual, blank, broad = MIXED.pressure(start)
    assert usual.sum(axis=1).argmax() == MIXED.reported[0].ages.index("15-24")
    assert blank is None
    assert broad.argmax() == 0
