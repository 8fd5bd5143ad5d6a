import numpy as np
import pytest

from core.cells import shares_of
from core.estimate import Measure
from core.inputs import WIDTH_IN_SD
from core.mortality.deaths import MortalityRoute
from core.settings import IntervalRule
from core.uncertainty import Split, grid
from tests.published import figures, who
from tests.support import REAL_YEARS, real_round

pytestmark = pytest.mark.usefixtures("real_data")


@pytest.mark.parametrize("year", REAL_YEARS)
@pytest.mark.parametrize("rule", [IntervalRule.PROPORTIONAL, IntervalRule.RELATIVE])
def test_cells_and_variances_add_up_for_every_country_and_measure(year, rule):
    for iso3, country in real_round(year).countries.items():
        totals = country.totals[year]
        wanted = (totals.incidence, totals.deaths_hiv_neg, totals.deaths_hiv_pos)
        for measure, total in zip(Measure, wanted, strict=True):
            rows = who.ours(year)[iso3].splits[measure].rows(rule, fine=True)
            assert all(0 <= value < np.inf for row in rows for value in row[2:]), iso3
            assert grid(rows).sum() == pytest.approx(total.best, rel=1e-9), iso3
            assert (grid(rows, "sd") ** 2).sum() == pytest.approx(total.sd**2, rel=1e-9), iso3


def test_vital_registration_equals_who_in_25_countries():
    distances = figures.death_distances(2021, MortalityRoute.VITAL_REGISTRATION)
    assert sum(d < figures.IDENTICAL for d in distances.values()) >= 25


def test_case_fatality_is_close_to_who_where_it_took_that_route():
    distances = figures.death_distances_on_whos_route(MortalityRoute.CASE_FATALITY)
    assert np.median(list(distances.values())) <= 0.06


def with_whos_shares(year, name, measure):
    """Countries whose published cells add up to the round's total; in 2021 some do not."""
    for iso3, cells in who.cells(year, name).items():
        total = who.ours(year)[iso3].splits[measure].total
        if total.best > 0 and cells.sum() == pytest.approx(total.best, rel=1e-6):
            yield iso3, Split(total, shares_of(cells))


@pytest.mark.parametrize(("year", "countries"), [(2021, 180), (2023, 205)])
def test_the_relative_rule_gives_whos_bounds_for_incidence(year, countries):
    published = who.table(year, "incidence").set_index(["iso3", "age_group", "sex"])
    bounds = published[["lo", "hi"]].to_dict("index")
    splits = dict(with_whos_shares(year, "incidence", Measure.INCIDENCE))
    assert len(splits) >= countries
    for iso3, split in splits.items():
        for row in split.rows(IntervalRule.RELATIVE):
            wanted = bounds[iso3, row.age_group, row.sex]
            assert {"lo": row.lo, "hi": row.hi} == pytest.approx(wanted, rel=1e-6, abs=1e-6), iso3


def test_whos_intervals_for_deaths_have_the_width_of_the_proportional_rule():
    lo, hi = (who.cells(2023, "deaths_hiv_neg", side) for side in ("lo", "hi"))
    splits = dict(with_whos_shares(2023, "deaths_hiv_neg", Measure.DEATHS_HIV_NEGATIVE))
    assert len(splits) >= 200
    for iso3, split in splits.items():
        width = WIDTH_IN_SD * grid(split.rows(IntervalRule.PROPORTIONAL), "sd")
        assert width == pytest.approx(hi[iso3] - lo[iso3], rel=1e-6, abs=1e-6), iso3
