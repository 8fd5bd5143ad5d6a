import numpy as np
import pytest

from core.estimate import Measure
from core.routing import Reason
from tests.published import who2025

pytestmark = pytest.mark.usefixtures("real_data")


def quantile(values, level=0.5):
    return np.quantile(list(values.values()), level)


def test_modelled_countries_are_close_to_who():
    distances = who2025.incidence_distances(modelled=True)
    assert len(distances) == 30
    assert quantile(distances) <= 0.009
    assert quantile(distances, 0.9) <= 0.016


def test_the_others_are_close_to_who():
    assert quantile(who2025.incidence_distances(modelled=False)) <= 0.008


@pytest.mark.parametrize("modelled", [True, False])
def test_intervals_are_as_wide_as_whos_but_for_rounding(modelled):
    # Two significant figures move a bound by up to 5%.
    assert quantile(who2025.width_gaps(modelled)) <= 0.05


def test_every_country_year_and_measure_adds_up():
    splits = [split for one in who2025.every_year() for split in one.splits.values()]
    shares = np.array([split.fine_shares for split in splits])
    assert {measure for one in who2025.every_year() for measure in one.splits} == set(Measure)
    assert (shares >= 0).all()
    assert np.abs(shares.sum(axis=(1, 2)) - 1).max() < 1e-9


def test_every_fit_succeeds_with_a_small_error():
    results = [one.incidence for one in who2025.every_year()]
    assert Reason.FIT_FAILED not in {result.reason for result in results}
    assert max(result.fitted.error for result in results if result.fitted) < 0.002


@pytest.mark.parametrize("iso3", who2025.SAMPLED)
def test_the_mean_is_a_plain_samplers_in_every_year(iso3):
    """A short run, whose own noise is most of the distance. `make validate` has the long one."""
    distances, _, _ = who2025.against_sampler(iso3, moves=100)
    assert distances.max() <= 0.002
