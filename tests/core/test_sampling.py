from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from core.cells import ADULTS, SHAPE, distance, unknown_cells
from core.distributions import Beta, LogNormal, Sobol
from core.meta_analysis import LogitNormal
from core.notifications import Notified
from core.priors.adults import FixedAdults, IndependentAdults, SurveyAdults
from core.priors.children import ChildPrior
from core.priors.hierarchy import Gaussian
from core.priors.prior import Prior
from core.sampling import rejection
from core.sampling.adaptive import sample_adaptively
from core.sampling.proposal import Proposal, quantile
from core.sampling.target import Bounds
from core.streams import stream

CHILDREN = ChildPrior(LogNormal.from_moments(0.1, 0.07), Beta(6, 5), (LogitNormal(0.15, 0.12),) * 2)
POPULATION = np.linspace([9, 9], [2, 3], 6)
EVEN = np.full((6, 2), 1 / 12)
SURVEYED = Prior(
    CHILDREN,
    SurveyAdults(
        Gaussian(np.linspace(0.4, 1, 5), 0.05 + 0.1 * np.eye(5)), LogNormal(0.6, 0.15), POPULATION
    ),
)
PRIORS = {
    "surveys": SURVEYED,
    "independent": Prior(CHILDREN, IndependentAdults(EVEN, 0.2 * EVEN)),
    "fixed": Prior(CHILDREN, FixedAdults(EVEN)),
}


@pytest.fixture(autouse=True)
def fewer_draws(monkeypatch):
    monkeypatch.setattr(rejection, "PAPER_DRAWS", 400_000)


def bounds_of(cells, adults=(np.nan, np.nan)):
    return Bounds.of(Notified(cells, cells, np.array(adults), 2023), 1.0)


def notified(prior, detection, women=1.0):
    return detection * prior.draws(1024).mean(axis=-1) * [1, women]


def both(prior, bounds):
    return (
        sample_adaptively(prior, bounds, stream(1)),
        rejection.sample_by_rejection(prior, bounds, stream(1)),
    )


def assert_agree(ours, oracle):
    # `error` is a sum of standard errors, so the distance is expected at 0.8 of it.
    assert distance(ours.shares, oracle.shares) < 2.5 * np.hypot(ours.error, oracle.error)
    assert ours.shares.sum() == pytest.approx(1)


@pytest.mark.parametrize("kind", PRIORS)
@pytest.mark.parametrize("detection", [0.3, 0.75])
def test_samplers_agree(kind, detection):
    cells = notified(PRIORS[kind], detection)
    ours, oracle = both(PRIORS[kind], bounds_of(cells))
    assert_agree(ours, oracle)
    assert not ours.closest_only
    assert not oracle.closest_only
    assert (ours.shares > cells).all()
    error = np.hypot(ours.acceptance_error, oracle.acceptance_error)
    assert abs(ours.acceptance - oracle.acceptance) < 4 * error


@pytest.mark.parametrize("kind", PRIORS)
@pytest.mark.parametrize(("detection", "women"), [(1.2, 1), (0.4, 4)])
def test_samplers_agree_on_the_closest_one_percent(kind, detection, women):
    ours, oracle = both(PRIORS[kind], bounds_of(notified(PRIORS[kind], detection, women)))
    assert ours.closest_only
    assert oracle.closest_only
    assert_agree(ours, oracle)


def test_samplers_agree_where_adults_are_bounded_only_by_their_sum():
    cells = notified(SURVEYED, 0.5)
    cells[ADULTS] = np.nan
    ours, oracle = both(SURVEYED, bounds_of(cells, adults=(0.3, 0.38)))
    assert_agree(ours, oracle)
    assert ours.shares[ADULTS, 1].sum() > 0.38


def test_without_bounds_the_result_is_the_prior():
    sampled = sample_adaptively(SURVEYED, bounds_of(unknown_cells()), stream(1))
    assert sampled.acceptance == pytest.approx(1, abs=0.005)
    assert distance(sampled.shares, SURVEYED.draws(2**15).mean(axis=-1)) < 0.002


@pytest.mark.parametrize("detection", [0.5, 0.88, 1.1])
def test_seeds_differ_but_barely(detection):
    bounds = bounds_of(notified(SURVEYED, detection))
    first, again, *others = (
        sample_adaptively(SURVEYED, bounds, stream(seed)).shares for seed in (1, 1, 2, 3, 4)
    )
    assert (first == again).all()
    assert all(0 < distance(first, other) < 0.002 for other in others)


def test_the_seed_never_decides_which_rule_applies():
    for detection in (0.88, 0.9, 0.92, 0.94):
        bounds = bounds_of(notified(SURVEYED, detection))
        first, second = (sample_adaptively(SURVEYED, bounds, stream(seed)) for seed in (1, 2))
        assert first.closest_only == second.closest_only == (first.acceptance < 1e-6)


def test_a_rare_acceptance_probability_is_the_exact_one():
    cells = np.zeros(SHAPE)
    cells[0, 0] = 0.9 * 0.25
    sure = ChildPrior(LogNormal(-3, 0.7), Beta(1e9, 1e9), (LogitNormal(0, 0),) * 2)
    sampled = sample_adaptively(replace(SURVEYED, children=sure), bounds_of(cells), stream(1))
    share = stats.lognorm(0.7, scale=np.exp(-3))
    assert sampled.acceptance == pytest.approx(1 - share.cdf(0.9) / share.cdf(1), rel=0.01)


def test_a_narrow_proposal_still_reaches_the_whole_prior():
    proposal = Proposal(np.array([-1.0, 0, 0]), np.diag([0.04, 1, 1]))
    scores, weights = proposal.draw(Sobol(3, stream(1)).uniform(2**16))
    assert weights.mean() == pytest.approx(1, abs=0.03)
    assert np.average(scores[0], weights=weights) == pytest.approx(0, abs=0.06)
    assert weights[scores[0] < 0].max() < 30


def test_weighted_quantile():
    assert quantile(np.array([3.0, 1, 2, 4]), np.array([1, 0.2, 0.8, 2]), 0.2) == 2


def test_an_adult_sum_that_its_cells_imply_is_no_further_bound():
    cells = np.full(SHAPE, 0.01)
    assert len(bounds_of(cells, adults=(0.06, 0.06)).least) == 16
    assert len(bounds_of(cells, adults=(0.06, 0.07)).least) == 17
