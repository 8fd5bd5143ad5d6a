import numpy as np
import pytest

from core.cells import ADULTS, CHILDREN, SHAPE, shares_of, unknown_cells
from core.inputs import Totals
from core.notifications import EVEN_PATTERN, Pattern, pattern_of, repair
from tests.core.made_up import COUNTS, YEAR, country, report, said, totals

PATTERN = Pattern(shares_of(np.arange(1.0, 17).reshape(SHAPE)), np.array([0.25, 0.5]))


def repaired(this_year, **changes):
    return repair(country(notifications={YEAR: this_year}, **changes), YEAR, PATTERN)


def without(rows, counts=COUNTS):
    cells = counts.astype(float)
    cells[rows] = np.nan
    return cells


def test_a_complete_report_is_used_as_it_is():
    notified = repaired(report())
    assert (notified.cells == COUNTS).all()
    assert (notified.filled == COUNTS).all()
    assert notified.notes == ()


def test_a_missing_band_is_built_from_finer_or_coarser_ones():
    fine = {"m59": 15, "m1014": 25, "f014": 60, "m1519": 100, "m2024": 200, "f1524": 220}
    notified = repaired(report(without(slice(1, 3)), total=3550, **fine))
    assert (notified.cells == COUNTS).all()
    assert "finer or coarser" in said(notified.notes)


def test_children_as_one_band_are_divided_with_the_older_rounded_down():
    notified = repaired(report(without(CHILDREN), m014=10, f014=7))
    assert notified.cells[CHILDREN].tolist() == [[3, 4], [7, 3]]
    assert "only as 0–14" in said(notified.notes)


@pytest.mark.parametrize(("total", "blank"), [(99, 0), (100, np.nan)])
def test_a_blank_is_zero_only_under_100_cases(total, blank):
    notified = repaired(report(without(0, np.full(SHAPE, 7)), total=total))
    np.testing.assert_equal(notified.cells[0], [blank, blank])
    assert notified.notes


@pytest.mark.parametrize("scale", [1, 100])
def test_adults_as_one_band_follow_the_pattern_within_each_sex(scale):
    cells = without(ADULTS, np.ones(SHAPE))
    notified = repaired(report(cells, m15plus=30 * scale, f15plus=20 * scale, total=4 + 50 * scale))
    assert np.isnan(notified.cells[ADULTS]).all()
    assert notified.filled[ADULTS, 0] == pytest.approx(
        30 * scale * shares_of(PATTERN.shares[ADULTS, 0])
    )
    assert notified.filled.sum() == pytest.approx(4 + 50 * scale)


@pytest.mark.parametrize("adults", [{}, {"m15plus": 2200, "f15plus": 1230}])
def test_cases_of_unknown_age_fill_the_unknown_cells_once(adults):
    notified = repaired(report(without(slice(5, 8)), mu=950, fu=470, total=3550, **adults))
    assert notified.filled[5:].sum(axis=0) == pytest.approx([950, 470])
    assert "unknown in 6 of the 16" in said(notified.notes)


def test_zeros_under_a_broad_band_with_cases_are_not_believed():
    notified = repaired(report(np.zeros(SHAPE), m15plus=30, f15plus=20, total=50))
    assert notified.filled.sum(axis=0) == pytest.approx([30, 20])
    assert "Zeros count as blank" in said(notified.notes)


def test_a_split_of_only_some_cases_says_so():
    assert "of the 9\xa0000 notified" in said(repaired(report(total=9000)).notes)


def from_last_year(this_year, last_totals):
    reports = {YEAR - 2: report(3 * COUNTS), YEAR - 1: report(), YEAR: this_year}
    one = country(notifications=reports, totals={YEAR - 1: last_totals, YEAR: totals(6000)})
    return repair(one, YEAR, PATTERN)


def test_the_latest_split_is_scaled_by_incidence():
    notified = from_last_year({"c_newinc": 4000}, totals(5000))
    assert notified.year == YEAR - 1
    assert notified.cells == pytest.approx(1.2 * COUNTS)
    assert "multiplied by 1.20" in said(notified.notes)


def test_an_unknown_change_in_incidence_is_not_called_no_change():
    notified = from_last_year({}, Totals())
    assert (notified.cells == COUNTS).all()
    assert "not scaled" in said(notified.notes)


def test_a_year_without_cases_borrows_a_pattern_but_no_cases():
    notified = from_last_year(report(np.zeros(SHAPE)), totals(5000))
    assert not notified.cells.any()
    assert shares_of(notified.filled) == pytest.approx(shares_of(COUNTS / 1))


def test_with_no_split_the_pattern_stands_in():
    notified = repaired(report(unknown_cells(), total=500))
    assert notified.year is None
    assert (notified.filled == PATTERN.shares).all()
    assert "region's pattern stands in" in said(notified.notes)


def test_the_under_five_fraction_is_a_mean_over_countries_with_such_cases():
    none, half = COUNTS.copy(), 10 * COUNTS
    none[0], half[0] = 0, half[1]
    countries = [country(notifications={YEAR: report(cells)}) for cells in (COUNTS, none, half)]
    pattern = pattern_of(countries, YEAR, EVEN_PATTERN)
    assert pattern.under_five == pytest.approx([(1 / 3 + 0.5) / 2, (0.3 + 0.5) / 2])


def test_a_region_without_a_pattern_says_what_stands_in():
    assert "all countries" in said(pattern_of([], YEAR, PATTERN).notes)
    assert "even pattern" in said(pattern_of([], YEAR, EVEN_PATTERN).notes)
