"""What an import says of its size, and what it keeps of the base."""

import pytest

from core.cells import AGES
from core.messages import UserError
from data.importing.plan import plan_import
from tests.data.samples import base_round, known_values, said


def plan(text):
    return plan_import(base_round(), [("a.csv", text.encode())], country="XAA")


def every_cell(count, title=""):
    return f"{title}\nAge,Male,Female\n" + "".join(f"{age},{count},{count}\n" for age in AGES)


@pytest.mark.parametrize(("count", "warned"), [(80, False), (20, True), (200, True)])
def test_totals_are_shown_and_a_great_difference_is_a_warning(count, warned):
    planned = plan(every_cell(count))
    (line,) = planned.changes.totals
    assert (line.values["old"], line.values["new"]) == (1300, 16 * count)
    assert line in planned.changes.summary
    assert ("great difference" in said(planned.warnings)) == warned


@pytest.mark.parametrize("text", [every_cell(900), every_cell(1, "Population")])
def test_cases_near_the_population_are_refused(text):
    with pytest.raises(UserError, match="impossible"):
        plan(text)


def test_an_older_download_is_imported_with_a_warning():
    planned = plan("iso3,g_whoregion,year,e_inc_num\nXAA,AFR,2022,12000")
    assert planned.changes
    assert "ends in 2022, before the round's year" in said(planned.warnings)


def test_bounds_that_no_longer_fit_become_unknown():
    planned = plan("iso3,year,e_inc_num\nXAA,2023,12000\nXAB,2023,3000")
    kept, cleared = (known_values(planned.round.tables["totals"], row) for row in (0, 1))
    assert (kept["incidence_lo"], cleared["incidence"]) == (10000, 3000)
    assert not {"incidence_lo", "incidence_hi"} & set(cleared)
    assert "now unknown for: XAB 2023" in said(planned.notes)


def test_a_name_that_lost_its_letters_stays_as_it_was():
    planned = plan("iso3,name_fr\nXAA,?le du Nord\nXAB,Sud")
    assert planned.round.tables["countries"]["name_fr"].tolist()[:2] == ["Île du Nord", "Sud"]
    assert "lost their letters" in said(planned.notes)


def test_ratings_of_death_registers_change_nothing_else():
    planned = plan("Country territory or area;Years of data;Quality\nÎle du Sud;2001-2020;low")
    (change,) = planned.changes.tables
    assert change.values.to_numpy().tolist() == [["XAB", "vr_quality", "high", "low"]]
