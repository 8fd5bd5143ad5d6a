"""The layout of WHO's files of 2026, with invented figures."""

import pytest

from core.lacking import lacks
from data.importing.plan import plan_import
from data.round_folder import read_round, write_round
from data.round_inputs import round_inputs
from data.schema import POPULATION_COLUMNS
from data.workspace.refresh.tables import next_tables
from tests.data.new_inputs import changed, small_round
from tests.data.samples import base_round, said

KEYS = '"country","iso2","iso3","iso_numeric","g_whoregion","year"'
NORTH, SOUTH, WEST = (
    f'"{name} Island","","{code}","","{region}"'
    for name, code, region in (
        ("North", "XAA", "AFR"),
        ("South", "XAB", "AFR"),
        ("West", "XAC", "EUR"),
    )
)
FILES = {
    "TB_burden_estimates_countries_2026-08-25.csv": f"""\
{KEYS},"e_pop_num","e_inc_num","e_inc_num_lo","e_inc_num_hi","e_mort_exc_tbhiv_num"
{NORTH},2023,31000.5,1200,1000,1500,90
{NORTH},2024,32000.25,1300,1100,1600,95
{SOUTH},2023,16000.125,,,,150
{SOUTH},2024,16100.125,,,,140
{WEST},2024,821.125,7,6,8,1
""",
    "TB_notifications_2026-08-25.csv": f"""\
{KEYS},"c_newinc","newrel_m04","newrel_f04"
{NORTH},2024,900,12,11
{SOUTH},2024,1500,20,18
""",
    "TB_burden_age_sex_2026-08-25.csv": f"""\
{KEYS},"measure","unit","age_group","sex","risk_factor","best","lo","hi"
{NORTH},2024,"inc","num","5-9","f","all",41,0,90
{NORTH},2024,"inc","num","18plus","a","dia",70,20,150
{SOUTH},2024,"inc","num","5-9","f","all",,,
""",
}


@pytest.fixture(scope="module")
def plan():
    return plan_import(base_round(), [(name, text.encode()) for name, text in FILES.items()])


def test_the_three_files_are_read(plan):
    made = plan.round
    people = made.table("population").set_index(["iso3", "year"])[list(POPULATION_COLUMNS)]
    assert made.year == 2024
    assert people.sum(axis=1)[[("XAA", 2024), ("XAB", 2024)]].tolist() == pytest.approx(
        [32000.25, 16100.125]
    )
    assert round_inputs(made).country("XAB").notifications[2024]["newrel_f04"] == 18
    assert made.table("published").query("year == 2024")["best"].tolist() == [41]


def test_the_preview_warns_of_a_withdrawn_total(plan):
    assert "for 2024 is withdrawn or missing for South Island (XAB)" in said(plan.warnings)


def test_sums_still_know_what_it_was(plan, tmp_path):
    before = round_inputs(base_round()).country("XAB").totals[2023].incidence.best
    write_round(plan.round, tmp_path)
    countries = round_inputs(read_round(tmp_path)).countries.values()
    assert lacks(countries, {"XAA", "XAC"}, 2024)["AFR"].share == before / (before + 1200)


def test_a_refresh_warns_too_and_forgets_once_the_total_is_back():
    base = small_round("XAA", "XAB")
    blank = changed(base, "totals", "XAB", {}, incidence=float("nan"))
    blank = changed(blank, "totals", "XAA", {"year": 2015}, deaths_hiv_neg=float("nan"))
    revised, notes = next_tables(base, blank)
    assert "withdrawn or missing for Basalt Coast (XAB)" in said(notes)
    assert "HIV-negative: totals of earlier years are withdrawn for Amberland" in said(notes)
    assert next_tables(revised, blank)[0].table("totals").equals(revised.table("totals"))
    assert revised.table("totals")["withdrawn_incidence"].notna().sum() == 11
    assert next_tables(revised, base)[0].table("totals").equals(base.table("totals"))
