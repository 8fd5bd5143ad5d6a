import numpy as np
import pytest

from core.cells import CHILDREN, SHAPE, shares_of
from core.inputs import EarlierSplit, VitalYear
from core.mortality.deaths import MortalityRoute
from tests.core.made_up import COUNTS, YEAR, said, totals
from tests.core.who2025.made_up import YEARS, earlier
from tests.core.who2025.made_up import run as run_any

EVEN = np.ones(SHAPE)


def run(**changes):
    """A country that follows notifications, so that its cases are known."""
    return run_any(totals=dict.fromkeys(YEARS, totals(source="inventory_study")), **changes)


def register(deaths):
    return {YEAR: VitalYear(deaths, 0 * EVEN, 1000 * EVEN)}


def test_deaths_follow_cases_times_case_fatality():
    untreated = np.array([[0.44, 0.149, *[0.43] * 6]]).T
    dying = 0.03 * COUNTS + untreated * (6000 * shares_of(COUNTS) - COUNTS)
    result = run()
    assert result.deaths.hiv_negative == pytest.approx(shares_of(dying))
    assert "No earlier split of deaths" in said(result.notes)


def test_last_years_share_of_children_counts_five_times():
    own, steadied = (
        run(earlier_deaths=split).deaths.hiv_negative[CHILDREN].sum()
        for split in (None, earlier(EVEN))
    )
    assert steadied == pytest.approx((own + 5 * 0.25) / 6)


@pytest.mark.parametrize(
    ("total", "route"),
    [(48, MortalityRoute.CASE_FATALITY), (64, MortalityRoute.VITAL_REGISTRATION)],
)
def test_a_register_of_over_50_deaths_is_used_whatever_its_rating(total, route):
    result = run(vital_registration=register(EVEN * total / 16), vr_quality="very low")
    assert result.deaths.route == route


def test_a_registers_children_are_drawn_towards_last_years_beta():
    deaths = np.array([[0, 0, *[10] * 6]] * 2, float).T
    # A share of 1/4 with a variance of 3/80 is Beta(1, 3).
    last_year = EarlierSplit(YEAR - 1, EVEN, EVEN * 8 * (3 / 80) ** 0.5)
    result = run(vital_registration=register(deaths), earlier_deaths=last_year)
    assert result.deaths.hiv_negative[CHILDREN].sum() == pytest.approx((4 + 5) / (124 + 20))


def test_deaths_with_hiv_are_weighted_by_people_living_with_it():
    living = EVEN * [1, 3]
    deaths = run(hiv=living).deaths
    assert deaths.hiv_positive[3:] / deaths.hiv_negative[3:] / living[3:] == pytest.approx(
        deaths.hiv_positive[-1, 0] / deaths.hiv_negative[-1, 0]
    )
    assert "HIV by age and sex is unknown" in said(run().notes)
