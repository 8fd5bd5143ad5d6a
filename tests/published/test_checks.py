import pytest

from core.cells import MALE
from core.checks.kinds import Kind, Level
from core.settings import Fatality
from tests.published import checks

pytestmark = pytest.mark.usefixtures("real_data")


def test_few_countries_need_a_look_and_the_known_faults_are_among_them():
    found = {iso3: checks.kinds_to_check(one) for iso3, one in checks.results().items()}
    assert sum(map(bool, found.values())) <= 50
    assert Kind.FALSE_ZEROS in found["BGR"]
    assert found["ZAF"] == {Kind.SWAPPED_SEXES}
    assert found["CHN"] >= {Kind.CHILD_SHARE, Kind.UNTREATED_BOUND}
    assert found["SEN"] == {Kind.UNTREATED_BOUND}
    assert found["RWA"] >= {Kind.CHILD_SHARE, Kind.UNDERSHOOT}
    assert found["USA"] == {Kind.NO_NOTIFICATIONS}


def test_bulgarias_men_are_its_missing_cases():
    shares = checks.results()["BGR"].incidence.shares
    assert shares[:, MALE].sum() == pytest.approx(562 / 873)


def test_the_year_after_a_swap_raises_no_alarm():
    swaps = [("ITA", 2019), ("SRB", 2020), ("SYR", 2020), ("ZAF", 2024)]
    assert checks.slips(Kind.SWAPPED_SEXES) == swaps


@pytest.mark.parametrize("fault", checks.FAULTS)
def test_a_planted_fault_is_found(fault):
    found = checks.planted(fault)
    assert len(found) == 20
    assert sum(found.values()) >= 18, found


def test_a_failed_fit_in_an_outside_split_is_found():
    assert sum(checks.planted_outside().values()) >= 18
    first, *others = checks.whos_own_split()
    assert first.iso3 == "GNQ"
    assert "looks like a failed fit" in str(first.message)
    assert not any("failed fit" in str(one.message) for one in others)
    assert sum(one.level is Level.CHECK for one in others) <= 5


def test_by_age_keeps_childrens_deaths_under_the_untreated_bound():
    assert len(checks.past_the_bound(Fatality.FLAT)) == 12
    assert checks.past_the_bound(Fatality.BY_AGE) == []


def test_the_worlds_child_deaths_are_as_the_page_that_adds_a_round_says():
    flat, by_age = map(checks.child_deaths, Fatality)
    assert sum(flat) == pytest.approx(checks.WHOS_CHILD_DEATHS, rel=0.03)
    assert [round(sum(flat), -3), round(sum(by_age), -3)] == [171_000, 154_000]
    assert [round(flat[1], -2), round(by_age[1], -2)] == [2400, 14_700]
