import numpy as np
import pytest
from scipy import special, stats

from core.distributions import Beta, LogNormal, Sobol, gamma_at, latin_hypercube
from core.inputs import Interval
from core.streams import fixed_stream, stream

SCORES = np.linspace(-3.3, 3.3, 23)
LEVELS = special.ndtr(SCORES)


def test_tabulated_quantiles_are_scipys():
    assert Beta(6, 4).at(SCORES) == pytest.approx(stats.beta(6, 4).ppf(LEVELS), rel=1e-3)
    gamma = stats.gamma(16, scale=100 / 16)
    assert gamma_at(Interval(100, 51, 149), SCORES) == pytest.approx(gamma.ppf(LEVELS), rel=1e-3)


def test_a_gamma_without_bounds_is_a_constant():
    assert (gamma_at(Interval(7), SCORES) == 7).all()


@pytest.mark.parametrize("family", [Beta, LogNormal])
def test_moments_come_back(family):
    made = family.from_moments(0.3, 0.1)
    assert (made.mean, made.sd) == pytest.approx((0.3, 0.1))


def test_a_share_is_a_log_normal_cut_at_one():
    share, exact = LogNormal(-0.5, 0.8), stats.lognorm(0.8, scale=np.exp(-0.5))
    assert share.at_below_one(SCORES) == pytest.approx(exact.ppf(LEVELS * exact.cdf(1)), rel=1e-3)
    probability, mean = share.between(np.array([0.2, 0.7, 0.5]), np.array([0.6, 3, 0.4]))
    for i, (lower, upper) in enumerate([(0.2, 0.6), (0.7, 1)]):
        assert probability[i] == pytest.approx((exact.cdf(upper) - exact.cdf(lower)) / exact.cdf(1))
        assert mean[i] == pytest.approx(exact.expect(lb=lower, ub=upper, conditional=True))
    assert probability[2] == 0


def test_each_dimension_has_one_point_in_every_stratum():
    sequence = Sobol(17, stream(1))
    batches = [sequence.uniform(256), sequence.uniform(256)]
    assert not np.isin(*batches).any()
    for points in (*batches, special.ndtr(latin_hypercube(3, 256, stream(1)))):
        assert (np.sort(np.floor(points * 256)) == np.arange(256)).all()


def test_streams_depend_on_their_seed_and_names_alone():
    streams = [stream(1, "A"), stream(1, "A"), stream(2, "A"), stream(1, "B"), fixed_stream("A")]
    first, again, *others = (rng.random() for rng in streams)
    assert first == again
    assert len({first, *others}) == 4
