"""What an import says of its size, and what it keeps of the base."""

from dataclasses import replace

import pytest

from core.cells import AGES
from core.messages import UserError
from data.country_file import read_upload
from data.importing.plan import plan_import
from data.round_inputs import round_inputs
from data.tables import from_csv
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


@pytest.mark.parametrize(
    ("notified", "warned"),
    [
        ("2023,900,", True),
        ("2023,900,30", True),
        ("2023,60,", True),
        ("2015,900,", True),
        ("2023,30,", False),
    ],
)
def test_a_small_part_of_the_notified_cases_is_a_warning(notified, warned):
    base = base_round()
    rows = from_csv("notifications", f"iso3,year,c_newinc,newrel_m2534\nXAA,{notified}\n")
    base = replace(base, tables=base.tables | {"notifications": rows})
    content = every_cell(1, "Kabupaten Bogor").encode()
    for read in (
        plan_import(base, [("a.csv", content)], country="XAA"),
        read_upload(round_inputs(base).country("XAA"), 2023, "a.csv", content),
    ):
        assert said(read.warnings).count("covers the whole country") == warned


@pytest.mark.parametrize(("count", "warned"), [(30, True), (55, False), (110, True)])
def test_bands_may_grow_to_the_notified_total_without_a_warning(count, warned):
    base = base_round()
    rows = from_csv("notifications", "iso3,year,c_newinc,newrel_f2534\nXAA,2023,880,300\n")
    base = replace(base, tables=base.tables | {"notifications": rows})
    planned = plan_import(base, [("a.csv", every_cell(count).encode())], country="XAA")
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
