"""A refresh takes no row away, whichever table lacks it."""

from dataclasses import replace

import pandas as pd
import pytest

from core.cells import AGES, FINE_BANDS, SEXES
from core.estimate import Measure
from data.earlier_splits import earlier_splits
from data.importing.plan import plan_import
from data.practice import PRACTICE, practice_round
from data.round_folder import read_round, write_round
from data.round_inputs import round_inputs
from data.tables import conform, to_csv
from data.workspace.refresh.tables import next_tables
from tests.data.consultation import OTHER, OWN
from tests.data.new_inputs import changed, refresh, small_round, small_workspace, with_totals

CODES = (OWN, OTHER, "XDA")


@pytest.fixture
def workspace(tmp_path):
    with small_workspace(tmp_path, *CODES) as workspace:
        yield workspace


def with_table(round_, name, frame):
    return replace(round_, tables={**round_.tables, name: frame.reset_index(drop=True)})


@pytest.mark.parametrize("name", practice_round().tables)
@pytest.mark.parametrize("lacks", ["a country", "a row"])
def test_what_one_table_lacks_stays_and_is_named(name, lacks):
    base = practice_round()
    frame = base.table(name)
    iso3 = frame["iso3"].iloc[0]
    fewer = frame[frame["iso3"] != iso3] if lacks == "a country" else frame.iloc[1:]
    revised, (note,) = next_tables(base, with_table(base, name, fewer))
    pd.testing.assert_frame_equal(revised.table(name), frame)
    assert iso3 in str(note)


def test_a_file_of_headings_alone_deletes_no_survey(desk, tmp_path):
    base = small_round(*CODES)
    write_round(with_table(base, "surveys", base.table("surveys").head(0)), tmp_path / "newer")
    plan = desk.plan_refresh(PRACTICE, read_round(tmp_path / "newer"))
    assert not plan and "surveys" in str(plan.notes[0])


def test_an_uploaded_survey_outlasts_a_whole_refresh(desk):
    base = small_round(*CODES)
    survey = base.table("surveys").query("iso3 == @OTHER").assign(year=2023)
    refresh(desk, plan_import(base, [("surveys.csv", to_csv(survey).encode())]).round)
    uploaded = desk.tables(PRACTICE).table("surveys")

    plan = refresh(desk, newer := with_totals(base, OWN))

    pd.testing.assert_frame_equal(desk.tables(PRACTICE).table("surveys"), uploaded)
    assert [move.run.iso3 for move in plan.versions] == [OWN]
    assert f"{OTHER} 2023" in str(plan.notes[0])
    assert not desk.plan_refresh(PRACTICE, newer)


def test_new_rows_join_the_kept_ones_once():
    base = small_round(*CODES)
    totals = base.table("totals")
    given = with_table(base, "totals", totals.assign(year=totals["year"] + 1))
    revised, (note,) = next_tables(base, given)
    assert len(revised.table("totals")) == len(totals) + len(CODES)
    assert f"{OWN} {totals['year'].min()}" in str(note)
    assert next_tables(revised, given)[0].table("totals").equals(revised.table("totals"))


def test_a_survey_in_wider_bands_replaces_its_narrow_ones():
    base = small_round(OTHER)
    surveys = base.table("surveys")
    wide = surveys[surveys["age_group"] != "25-34"].replace({"age_group": {"15-24": "15-34"}})
    revised, notes = next_tables(base, with_table(base, "surveys", wide))
    assert len(revised.table("surveys")) == len(wide) < len(surveys) and not notes


def test_a_column_that_the_files_lack_stays_but_a_blank_cell_is_unknown():
    given = small_round(*CODES)
    base = changed(given, "risks", OWN, child_art_coverage=0.4)
    revised, (note,) = next_tables(base, changed(given, "risks", OWN, bcg_coverage=float("nan")))
    assert revised.table("risks").set_index("iso3").at[OWN, "child_art_coverage"] == 0.4
    assert pd.isna(round_inputs(revised).countries[OWN].risks.bcg_coverage)
    assert "child_art_coverage" in str(note)


@pytest.mark.parametrize("uploaded", [False, True])
def test_a_split_in_ten_year_bands_replaces_one_in_five(uploaded):
    def split(ages, best):
        keys = {"iso3": OWN, "year": 2022, "measure": "inc"}
        rows = [
            keys | {"age_group": age, "sex": sex, "best": best} for age in ages for sex in SEXES
        ]
        return conform("published", pd.DataFrame(rows))

    def prior_after(new):
        if uploaded:
            revised = plan_import(base, [("published.csv", to_csv(new).encode())]).round
        else:
            revised, _ = next_tables(base, with_table(base, "published", new))
        return earlier_splits(revised, Measure.INCIDENCE)[OWN].best.tolist()

    both = dict.fromkeys((*FINE_BANDS, *AGES))
    base = with_table(small_round(*CODES), "published", split(both, 100.0))

    assert prior_after(split(AGES, 70.0)) == [[70, 70]] * len(AGES)
    assert prior_after(split(AGES, 100.0)) == [[100, 100]] * len(FINE_BANDS)
