from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core.messages import UserError
from data.importing.plan import plan_import
from data.practice import practice_round
from data.schema import POPULATION_COLUMNS
from data.table_years import year_label, year_of
from tests.data.samples import SAMPLES, base_round, known_values, said
from tests.support import real_tables

BURDEN = """country,iso2,iso3,g_whoregion,year,e_pop_num,e_inc_num,e_inc_num_lo,e_inc_num_hi
North Island,,XAA,WPR,2024,32000,13000,11000,16000
South Island,,XAB,AFR,2024,,2100,1600,2600
New Island,,XAD,EMR,2024,500,10,8,12
Former Island,,XAE,EMR,2005,500,10,8,12
"""
ADULTS = "".join(f"{age},110,110\n" for age in ("15-24", "25-34", "35-44", "45-54", "55-64", "65+"))


def plan(*texts, **options):
    files = [(f"{number}.csv", text.encode()) for number, text in enumerate(texts)]
    return plan_import(base_round(), files, **options)


def row(planned, table, iso3, year=2023):
    frame = planned.round.tables[table]
    return known_values(frame[(frame.iso3 == iso3) & (frame.year == year)])


@pytest.mark.parametrize(("rows", "year"), [(slice(None), 2023), (slice(1), 2019)])
def test_a_table_keeps_its_older_year_until_all_of_it_is_replaced(rows, year):
    base = replace(practice_round(), notes=(year_label("adolescents", 2019),))
    newer = base.table("adolescents")[rows].to_csv(index=False).encode()
    assert year_of(plan_import(base, [("adolescents.csv", newer)]).round, "adolescents") == year


def test_a_round_folders_own_file_names_the_round_and_its_source():
    header = b'name = "next"\nyear = 2024\nsource = "A later report"\nnotes = ["Provisional"]'
    made = plan_import(base_round(), [("round.toml", header), ("a.csv", BURDEN.encode())]).round
    assert (made.name, made.year, made.source) == ("next", 2024, "A later report")
    assert "Provisional" in said(made.notes)


def test_newer_estimates_move_the_round_on_and_carry_the_rest_over():
    planned = plan(BURDEN)
    assert (planned.round.name, planned.round.year) == ("isles-2024", 2024)
    assert row(planned, "totals", "XAA", 2024)["incidence_source"] == "prevalence_survey"
    assert row(planned, "population", "XAA", 2024)["e_pop_m04"] == 2000
    assert row(planned, "population", "XAB", 2024)["e_pop_m04"] == 1000
    assert planned.changes.new_countries == ("XAD",)
    assert [(c.iso3, c.old, c.new) for c in planned.changes.regions] == [("XAA", "AFR", "WPR")]
    for note in (
        "keeps its source from round isles-2023",
        "scaled to its new total population",
        "copied unchanged from the last known year for: XAB",
        "carried over unchanged from round isles-2023: surveys, notifications",
        "North Island moves from region AFR to WPR",
        "nothing to split, for: XAC",
        "no notifications for 2024",
        "countries table: XAE",
    ):
        assert note in said(planned.round.notes)


def test_an_old_download_moves_neither_year_nor_regions():
    planned = plan(BURDEN.replace("2024", "2015"))
    assert (planned.round.year, planned.changes.regions) == (2023, ())
    assert planned.round.name == "isles-2023-v2"


def test_one_early_country_moves_the_year_only_when_asked():
    text = "iso3,year,incidence\nXAA,2024,100"
    assert "year stays 2023" in said(plan(text).notes)
    assert plan(text, year=2024).round.year == 2024


def test_an_absent_column_is_kept_and_a_blank_cell_is_cleared():
    planned = plan("country,year,incidence,incidence_hi\nÎle du Sud,2023,2200,")
    totals = row(planned, "totals", "XAB")
    assert (totals["incidence"], totals["incidence_lo"]) == (2200, 1500)
    assert "incidence_hi" not in totals
    (change,) = planned.changes.tables
    assert (change.added, change.changed, change.unchanged, change.cleared) == (0, 1, 2, 1)
    assert change.values.iloc[0].tolist() == ["XAB", 2023, "incidence", 2000, 2200]


def test_the_same_tables_change_nothing():
    assert not plan(SAMPLES["totals"], SAMPLES["countries"], SAMPLES["surveys"]).changes


@pytest.mark.parametrize("name", sorted(set(SAMPLES) - set(base_round().tables)))
def test_a_table_that_the_base_lacks_is_added_once(name):
    first = plan(SAMPLES[name])
    assert first.changes.tables[0].added == SAMPLES[name].count("\n") - 1
    assert not plan_import(first.round, [("again.csv", SAMPLES[name].encode())]).changes


def test_a_countrys_table_leaves_no_stale_band():
    planned = plan("Age,Male,Female\n0-4,10,10\n5-14,25,20\n" + ADULTS, country="North Island")
    report = row(planned, "notifications", "XAA")
    assert (report["newrel_m014"], report["newrel_m15plus"]) == (35, 660)
    assert not {"newrel_m59", "newrel_m1014", "newrel_mu"} & set(report)
    assert report["newrel_f59"] == 5  # still adds up
    assert report["c_newinc"] == 35 + 30 + 2 * 660


def test_broad_bands_clear_the_finer_ones_that_contradict_them():
    planned = plan("Age,Male,Female\n0-14,31,30\n15+,600,500", country="XAA")
    report = row(planned, "notifications", "XAA")
    assert not {"newrel_m04", "newrel_m514", "newrel_m59", "newrel_f65"} & set(report)
    assert (report["newrel_f04"], report["newrel_m65"]) == (10, 100)


def test_one_corrected_band_updates_its_sums_and_keeps_the_rest():
    report = row(plan("Age,Male,Female\n5-9,6,5", country="XAA"), "notifications", "XAA")
    assert [report[f"newrel_m{band}"] for band in ("514", "014", "u")] == [21, 31, 40]
    assert report["c_newinc"] == 1301


def test_a_total_that_counts_further_cases_stays():
    planned = plan("Age,Male,Female\n0-4,2,1", country="XAB")
    assert row(planned, "notifications", "XAB")["c_newinc"] == 200
    assert "stays 200" in said(planned.notes)


def test_the_year_of_a_yearless_table_is_not_the_rounds():
    planned = plan("Age,Male,Female\n0-14,2,1\n15+,3,4", country="XAB", year=2022)
    assert planned.round.year == 2023
    assert row(planned, "notifications", "XAB", 2022)["c_newinc"] == 10


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["iso3,year,incidence_hi\nXAB,2023,1900"], "XAB, 2023, incidence_hi: The upper bound"),
        (["iso3,year,c_newinc\nXAA,2023,1", "iso3,year,c_newinc\nXAA,2023,2"], "disagree"),
        (["iso3,year,c_newinc\nXAA,2023,-1", "", SAMPLES["hiv"]], "(?s)0.csv.*1.csv is empty"),
        (["iso3,year,c_newinc\nXZZ,2023,1"], "none of these countries is in the round: XZZ"),
        (["iso3,name\nXZZ,Nowhere"], "no region: XZZ"),
        ([], "nothing to import"),
    ],
)
def test_refusals(texts, cause):
    with pytest.raises(UserError, match=cause):
        plan(*texts)


def test_planning_leaves_the_base_alone():
    base = base_round()
    plan_import(base, [("burden.csv", BURDEN.encode())])
    for name, frame in base_round().tables.items():
        pd.testing.assert_frame_equal(base.tables[name], frame)


def test_the_2025_downloads_make_a_2024_round(real_data):
    paths = sorted((real_data / "downloads").glob("*_2025-*.csv"))
    planned = plan_import(real_tables(2023), [(path.name, path.read_bytes()) for path in paths])
    assert planned.round.year == 2024
    assert [(c.iso3, c.new) for c in planned.changes.regions] == [("IDN", "WPR")]
    burden = pd.read_csv(paths[0]).query("year == 2024").dropna(subset="e_inc_num")
    totals, population = (
        planned.round.tables[name].query("year == 2024").set_index("iso3").loc[burden.iso3]
        for name in ("totals", "population")
    )
    assert totals.incidence.tolist() == burden.e_inc_num.tolist()
    assert (totals.incidence_source != "").all()
    np.testing.assert_allclose(population[list(POPULATION_COLUMNS)].sum(axis=1), burden.e_pop_num)


def test_whos_45_rows_a_country_are_all_read_for_every_year():
    ages = "0-4 5-9 10-14 5-14 0-14 15-19 20-24 15-24 25-34 35-44 45-54 55-64 65plus 15plus all"
    rows = [(year, age, sex) for year in (2022, 2023) for age in ages.split() for sex in "amf"]
    text = "iso3,year,measure,unit,age_group,sex,risk_factor,best,lo,hi\n" + "".join(
        f"XAA,{year},inc,num,{age},{sex},all,{n},0,999\n" for n, (year, age, sex) in enumerate(rows)
    )
    published = plan(text).round.tables["published"].sort_values("best")
    assert list(published[["year", "age_group", "sex"]].itertuples(index=False)) == rows
