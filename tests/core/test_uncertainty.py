import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from core.cells import SHAPE, distance, shares_of, undershoot
from core.inputs import Interval
from core.settings import IntervalRule
from core.uncertainty import FINE_BANDS, Split, add_rows, figures_of, grid

TOTAL = Interval(1000, 700, 1400)
EVEN = np.full(SHAPE, 1 / 16)
counts = arrays(float, SHAPE, elements=st.integers(0, 10**6)).filter(np.any)


@given(
    counts, st.sampled_from([rule for rule in IntervalRule if rule is not IntervalRule.SIMULATED])
)
def test_every_partition_adds_up_in_estimate_and_variance(cells, rule):
    rows = Split(TOTAL, shares_of(cells), np.full((2, 2), 0.4)).rows(rule, fine=True)
    assert len({(row.age_group, row.sex) for row in rows}) == len(rows) == 25 + 12
    assert all(0 <= row.lo <= row.best <= row.hi for row in rows)
    assert grid(rows, ages=FINE_BANDS).sum() == pytest.approx(1000)
    for part in (rows[:16], rows[16:20], rows[20:22], rows[22:24], rows[24:25]):
        assert sum(row.best for row in part) == pytest.approx(1000)
        assert sum(row.sd**2 for row in part) == pytest.approx(TOTAL.sd**2)


def test_proportional_intervals_shrink_each_side_by_the_root_of_the_share():
    rows = Split(Interval(1600, 1400, 2000), EVEN).rows()
    assert rows[0][2:5] == (100, 50, 200)
    assert rows[-1][:5] == ("all", "a", 1600, 1400, 2000)


def test_relative_intervals_have_one_relative_width():
    shares = shares_of(np.arange(1.0, 17).reshape(SHAPE))
    rows = Split(TOTAL, shares).rows(IntervalRule.RELATIVE)
    width = 700 / (2 * 1000 * np.sqrt((shares**2).sum()))
    assert grid(rows, "hi") == pytest.approx(1000 * shares * (1 + width))


def test_groups_add_estimates_and_the_variances_that_are_known():
    totals = (Interval(100, 100, 100 + 3 * 3.92), Interval(50, 50, 50 + 4 * 3.92), Interval(10))
    whole = add_rows(Split(total, EVEN).rows() for total in totals)[-1]
    assert whole[2:] == pytest.approx((160, 160 - 9.8, 160 + 9.8, 5))
    assert np.isnan(add_rows([Split(Interval(10), EVEN).rows()])[0].sd)
    assert add_rows([]) == []


def test_distance_is_the_share_that_changes_cell():
    assert distance(np.array([3.0, 1]), np.array([50.0, 50])) == 0.25


def test_an_unknown_count_is_no_undershoot():
    assert undershoot(np.full(3, 5.0), np.array([7, 2, np.nan])).tolist() == [2, 0, 0]


@pytest.mark.parametrize("rule", IntervalRule)
def test_many_splits_at_once_have_the_figures_of_each_alone(rule):
    rng = np.random.default_rng(1)
    splits = [
        Split(total, rng.dirichlet(np.ones(16)).reshape(8, 2), halves, np.sort(rng.random((45, 2))))
        for total in (Interval(900, 700, 1200), Interval(40), Interval(0, 0, 0))
        for halves in (None, rng.random((2, 2)))
    ]
    for split, figures in zip(splits, figures_of(splits, rule, fine=True), strict=True):
        np.testing.assert_array_equal(figures, split.figures(rule, fine=True))
    assert figures_of([], rule) == []
