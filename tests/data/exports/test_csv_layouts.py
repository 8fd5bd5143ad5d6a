from dataclasses import replace

import pytest

from core.estimate import Measure
from core.review import Step
from core.settings import IntervalRule
from data.exports.catalogue import Format, export
from data.exports.csv_layouts import DATABASE_COLUMNS, WHO_COLUMNS, round_as_download
from data.importing.plan import plan_import
from data.readers.files import read_file
from data.workspace.access import Operator
from data.workspace.desk import Desk
from data.workspace.workspace import Workspace
from tests.data.exports.reviewed import (
    APPROVED,
    EDITED_SINCE,
    FLAGGED,
    FORMULA,
    HOSTILE,
    ROUND,
    UNAPPROVED,
    records,
    small_round,
)
from tests.support import real_tables

DOWNLOAD = "downloads/TB_burden_age_sex_2020-10-15.csv"


@pytest.mark.parametrize(
    ("value", "rounded"),
    [
        *[(0.49, 0), (2.5, 3), (9.46, 9), (12.46, 12), (124.6, 120), (7850, 7900)],
        *[(99_499, 99_000), (99_500, 100_000), (100_500, 101_000), (2_644_999, 2_640_000)],
    ],
)
def test_rounding(value, rounded):
    assert round_as_download(value) == rounded


def test_the_rounding_and_layout_are_those_of_whos_file(real_data, tmp_path):
    content = (real_data / DOWNLOAD).read_bytes()
    theirs = [row for row in records(content) if row["risk_factor"] == "all"]
    figures = {int(row[column]) for row in theirs for column in ("best", "lo", "hi")}
    assert figures == set(map(round_as_download, figures))

    codes = ("AFG", "NAM", "CIV")
    whole = real_tables(2019)
    few = {name: frame[frame["iso3"].isin(codes)] for name, frame in whole.tables.items()}
    with Workspace(tmp_path / "store.duckdb") as workspace:
        desk = Desk(workspace, Operator("Reviewer"))
        name = desk.add_round(replace(whole, tables=few))
        for state in desk.countries(name):
            desk.decide(state, Step.APPROVED)
        ours = export(desk, name, Format.WHO_CSV, intervals=IntervalRule.RELATIVE).content

    def labels(content):
        lines = content.split(b"\r\n")[1:]
        wanted = (line for line in lines if any(f'"{code}"'.encode() in line for code in codes))
        return [label for line in wanted if (label := line.rsplit(b",", 3)[0]).endswith(b'"all"')]

    assert ours.split(b"\r\n")[0] == content.split(b"\r\n")[0]
    assert labels(ours) == labels(content)
    national = [
        [row for row in rows if row["iso3"] in codes and row["age_group"] + row["sex"] == "alla"]
        for rows in (records(ours), theirs)
    ]
    assert national[0] == national[1]


def test_a_real_final_export_has_whos_columns_alone_and_leaves_unknown_bounds_blank(tmp_path):
    tables = small_round(practice=False)
    tables.tables["totals"][["incidence_lo", "incidence_hi"]] = float("nan")
    with Workspace(tmp_path / "store.duckdb") as workspace:
        desk = Desk(workspace, Operator("Reviewer"))
        desk.add_round(tables)
        desk.decide(desk.country(ROUND, FLAGGED), Step.APPROVED)
        public, database = (export(desk, ROUND, f) for f in (Format.WHO_CSV, Format.DATABASE_CSV))
    assert public.name == "tbsplit_trial_who.csv"
    assert tuple(records(public.content)[0]) == WHO_COLUMNS
    assert tuple(records(database.content)[0]) == DATABASE_COLUMNS
    assert public.content.endswith(b",,\r\n")


@pytest.mark.parametrize("format", [Format.WHO_CSV, Format.DATABASE_CSV])
def test_drafts_appear_only_when_asked_for_and_are_marked(desk, format):
    final, drafts = (records(export(desk, ROUND, format, drafts=d).content) for d in (False, True))
    assert {row["iso3"] for row in final} == APPROVED
    assert {row["iso3"] for row in drafts if row["status"] == "draft"} == {UNAPPROVED, EDITED_SINCE}
    assert all(row["note"].startswith("Practice data") for row in final + drafts)


def test_a_name_is_never_a_formula(desk):
    rows = records(export(desk, ROUND, Format.WHO_CSV, only=(HOSTILE,)).content)
    assert {row["country"] for row in rows} == {f"'{FORMULA}"}


@pytest.mark.parametrize("format", [Format.WHO_CSV, Format.DATABASE_CSV, Format.WORKBOOK])
@pytest.mark.parametrize("rule", [None, IntervalRule.RELATIVE])
def test_the_approved_figures_come_back_on_import(desk, format, rule):
    file = export(desk, ROUND, format, fine_ages=True, intervals=rule)
    public = format is Format.WHO_CSV
    expected = {
        (state.iso3, 2023, measure.value, row.age_group, row.sex): pytest.approx(
            tuple(map(round_as_download, row[2:5])) if public else row[2:5], rel=1e-14
        )
        for state in desk.countries(ROUND)
        if state.approved
        for measure, split in state.approved.estimate.splits.items()
        if measure is Measure.INCIDENCE or not public
        for row in split.rows(rule or IntervalRule.PROPORTIONAL, fine=True)
    }
    assert set(read_file(file.content, file.name).tables) == {"published"}
    imported = plan_import(small_round(), [(file.name, file.content)]).round.table("published")
    assert {row[:5]: row[5:] for row in imported.itertuples(index=False, name=None)} == expected


def test_a_draft_does_not_come_back_as_a_published_figure(desk):
    read = read_file(export(desk, ROUND, Format.DATABASE_CSV, drafts=True).content, "a.csv")
    codes = set(read.tables["published"]["iso3"])
    assert codes
    assert not codes & {UNAPPROVED, EDITED_SINCE}
    assert "drafts were left out" in " ".join(map(str, read.notes))
