import shutil
import subprocess
from io import BytesIO
from math import nan

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from core.estimate import Measure
from core.messages import ENGLISH, UserError
from core.review import Step
from core.settings import Approach, Settings
from data.exports.catalogue import Format, export
from data.exports.edition import edition_of
from data.exports.plot_book import plot_book_values
from data.importing.plan import plan_import
from data.readers.r_format import read_r_frames
from data.workspace.access import Forbidden
from data.workspace.workspace import Workspace
from tests.data.consultation import operator, signed_in
from tests.data.exports.reviewed import ROUND, small_round, unzipped
from tests.data.new_inputs import changed
from tests.data.samples import said

NAMES = [
    f"db_{measure}_{level}_all"
    for measure in ("estimates", "hn_mortality", "hp_mortality")
    for level in ("country", "group")
]
COLUMNS = ["year", "measure", "unit", "age_group", "sex", "best", "lo", "hi"]
WITHHELD, UNBOUNDED, UNAPPROVED = "XDA", "XBC", "XAC"


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    tables = changed(small_round(), "totals", UNBOUNDED, incidence_lo=nan, incidence_hi=nan)
    with Workspace(tmp_path_factory.mktemp("r") / "store.duckdb") as workspace:
        desk = operator(workspace)
        desk.add_round(tables, Settings.chosen(Approach.WHO_2025))
        for state in desk.countries(ROUND):
            if state.iso3 != UNAPPROVED:
                desk.decide(state, Step.APPROVED)
        desk.set_withheld([desk.country(ROUND, WITHHELD)], True, "Under review")
        yield workspace


@pytest.fixture(scope="module")
def file(workspace):
    return export(operator(workspace), ROUND, Format.R_TABLES)


def table(file, name):
    return read_r_frames(unzipped(file.content)[f"{name}.Rdata"], name)[name]


def test_r_loads_each_file_as_a_data_table_under_its_own_name(file, workspace, tmp_path):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    for name, content in unzipped(file.content).items():
        (tmp_path / name).write_bytes(content)
    script = """
        options(warn = 2); library(data.table)
        for (file in Sys.glob("*.Rdata")) {
            name <- load(file); found <- get(name)
            stopifnot(is.data.table(found), is.integer(found$year), !any(is.nan(found$lo)))
            found[, width := hi - lo]
            whole <- found[year == 2023 & age_group == "a" & sex == "a"]
            cat(file, name, sprintf("%.17g", whole[, max(best)]), "\\n")
        }
        stopifnot(db_estimates_country_all[iso3 == "XBC" & year == 2023, all(is.na(lo))])
        stopifnot(any(grepl("withheld", comment(db_estimates_group_all))))
    """
    (tmp_path / "load.R").write_text(script)
    done = subprocess.run(
        ["Rscript", "load.R"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    found = {(f, name): float(best) for f, name, best in map(str.split, done.stdout.splitlines())}
    assert found.keys() == {(f"{name}.Rdata", name) for name in NAMES}
    largest = operator(workspace).country(ROUND, "XEA").approved.estimate.cells().sum()
    assert found[f"{NAMES[0]}.Rdata", NAMES[0]] == pytest.approx(largest, rel=1e-12)


@pytest.mark.parametrize("name", NAMES[::2])
def test_the_tables_hold_approved_runs_in_all_years_and_their_sums(file, name):
    countries, groups = table(file, name), table(file, name.replace("country", "group"))
    assert list(countries) == ["iso3", *COLUMNS, "note"]
    assert list(groups) == ["group_type", "group_name", *COLUMNS, "note"]
    assert set(countries["iso3"]) == {"XBC", "XDA", "XDD", "XEA"}
    assert set(countries["measure"]) == {"inc" if "estimates" in name else "mortality"}
    assert countries.groupby(["iso3", "year"]).size().tolist() == [45] * 4 * 11
    keys = ["year", "age_group", "sex"]
    for kind in ("global", "g_whoregion"):
        sums = groups[groups["group_type"] == kind].groupby(keys)["best"].sum()
        pd.testing.assert_series_equal(sums, countries.groupby(keys)["best"].sum())


def test_it_says_that_it_is_a_record_and_what_its_sums_lack(file):
    for text in (said(file.notes), unzipped(file.content)["README.txt"].decode()):
        assert "It holds withheld countries: Obsidian Union" in text
        assert "(2013–2023). World: this sum lacks Cinnabar, with 22%" in text


def test_the_workbook_and_plot_book_say_what_sums_lack_too(workspace):
    desk = operator(workspace)
    book = CalamineWorkbook.from_filelike(BytesIO(export(desk, ROUND, Format.WORKBOOK).content))
    assert "African Region: this sum lacks Cinnabar" in str(book.get_sheet_by_index(0).to_python())
    assert "1 of 5 (22% of last year's cases)" in str(book.get_sheet_by_index(1).to_python())
    edition = edition_of(desk, ROUND, False, (), ENGLISH, False, None)
    assert "lacks Cinnabar, with 22%" in said(plot_book_values(edition)["world"]["remarks"])


def test_it_is_for_staff_whole_and_never_public(workspace):
    for options in ({"public": True}, {"only": ("XEA",)}):
        with pytest.raises(UserError, match="whole"):
            export(operator(workspace), ROUND, Format.R_TABLES, **options)
    with pytest.raises(Forbidden):
        export(signed_in(workspace, "expert", ["XEA"]), ROUND, Format.R_TABLES)


def test_under_the_papers_approach_it_holds_one_year_and_marks_drafts(desk):
    file = export(desk, ROUND, Format.R_TABLES, drafts=True)
    again = plan_import(small_round(), [(file.name, file.content)]).round.table("published")
    assert set(again["iso3"]) == {"XBC", "XDD", "XEA"}
    found = table(file, NAMES[1])
    assert set(found["year"]) == {2023}
    status = dict(zip(found["group_name"], found["status"], strict=True))
    assert (status["SEA"], status["AFR"], status["global"]) == ("approved", "draft", "draft")


@pytest.mark.parametrize("zipped", [True, False])
def test_import_reads_the_country_tables_back(file, workspace, zipped):
    loose = [item for item in unzipped(file.content).items() if "country" in item[0]]
    plan = plan_import(small_round(), [(file.name, file.content)] if zipped else loose)
    found = plan.round.table("published").set_index(["iso3", "year", "measure", "age_group", "sex"])
    assert len(found) == 3 * 45 * 4 * 11
    approved = operator(workspace).country(ROUND, "XEA").approved
    for measure in Measure:
        for row in approved.estimate.series[2019][measure].every_row(approved.settings.intervals):
            assert tuple(found.loc["XEA", 2019, measure.value, *row[:2]]) == row[2:5]
    assert "also give the split of 2022" in said(plan.warnings)
