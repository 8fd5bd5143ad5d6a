from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from core.batch import estimate_all
from core.cells import SHAPE, finer, shares_of
from core.estimate import Measure, estimate, group_rows
from core.inputs import Interval
from core.messages import UserError
from core.settings import Approach, IntervalRule, Settings
from core.simulation import counting_noise, simulated_bounds
from core.uncertainty import MEMBERS, Split
from tests.core.made_up import COUNTS, YEAR, country, practice, report, totals

SIMULATED = IntervalRule.SIMULATED
HALVES = np.full((2, 2), 0.4)


def simulated(total, counts):
    split = Split(total, shares_of(counts), HALVES)
    bounds = simulated_bounds(split, counting_noise(split.fine_shares, counts.sum()))
    return replace(split, simulated=bounds)


@given(
    arrays(float, SHAPE, elements=st.integers(0, 10**5)).filter(np.any),
    st.floats(0, 1),
    st.floats(1, 6),
)
def test_bounds_hold_the_estimate_and_the_total_keeps_its_own(counts, below, above):
    rows = simulated(Interval(5000, 5000 * below, 5000 * above), counts).every_row(SIMULATED)
    assert all(0 <= row.lo <= row.best <= row.hi < np.inf for row in rows)
    whole = next(row for row in rows if row[:2] == ("all", "a"))
    assert whole[2:5] == pytest.approx((5000, 5000 * below, 5000 * above))


def test_the_few_even_draws_agree_with_many_random_ones():
    rng, total = np.random.default_rng(1), Interval(6000, 4000, 9000)
    shares = rng.dirichlet(finer(COUNTS / 1, HALVES).ravel(), 100_000)
    totals_ = 6000 * 1.5 ** (rng.normal(size=len(shares)) / 1.96)
    wanted = np.quantile(MEMBERS @ shares.T * totals_, [0.025, 0.975], axis=1).T
    assert simulated(total, COUNTS / 1).simulated == pytest.approx(wanted, rel=0.05)


def test_fewer_notified_cases_give_wider_bounds():
    def width(counts):
        one = country(
            totals={YEAR: totals(source="inventory_study")}, notifications={YEAR: report(counts)}
        )
        row = (
            estimate(practice(), one, Settings(intervals=SIMULATED))
            .splits["inc"]
            .rows(SIMULATED)[0]
        )
        return row.hi / row.lo

    assert width(COUNTS // 2) > width(COUNTS) > 1.4 / 0.7


@pytest.mark.parametrize("approach", Approach)
def test_a_round_keeps_its_estimates_and_its_groups_stay_above_zero(approach):
    codes = ["XAA", "XBA", "XEA", "XEC"]
    plain, drawn = (
        estimate_all(practice(), Settings.chosen(approach, rule), codes, method3=["XEC"])
        for rule in (None, SIMULATED)
    )
    for measure in Measure:
        for before, after in zip(plain, drawn, strict=True):
            assert np.array_equal(before.cells(measure), after.cells(measure))
        members = np.array([one.splits[measure].figures(SIMULATED, fine=True) for one in drawn])
        rows = group_rows(drawn, measure, SIMULATED, fine=True)
        assert all(0 < row.lo < row.best < row.hi for row in rows)
        assert [row.sd**2 for row in rows] == pytest.approx((members[..., 3] ** 2).sum(axis=0))


def test_an_estimate_without_them_says_how_to_get_them():
    with pytest.raises(UserError, match='intervals="simulated"'):
        Split(Interval(10, 5, 20), shares_of(COUNTS)).rows(SIMULATED)
