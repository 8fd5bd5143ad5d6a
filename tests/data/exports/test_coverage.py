from io import BytesIO

import pandas as pd
import pytest

from data.exports.catalogue import Format, export
from tests.data.exports.reviewed import EDITED_SINCE, FLAGGED, ROUND, UNAPPROVED


def table(desk, **options):
    content = export(desk, ROUND, Format.COVERAGE_CSV, **options).content
    return pd.read_csv(BytesIO(content)).set_index(["iso3", "year", "age_group", "sex"])


def test_the_file_has_the_approved_figures_and_they_add_up(desk):
    rows = table(desk)
    assert UNAPPROVED not in rows.index
    own = rows.loc[EDITED_SINCE, 2023]
    approved = desk.country(ROUND, EDITED_SINCE).approved.estimate
    cases, notified = approved.cells()[3, 0], approved.incidence.notified.cells[3, 0]
    men = own.loc["25-34", "m"]
    assert [men.missed, men.coverage] == pytest.approx([cases - notified, notified / cases])
    assert men.missed_lo <= men.missed <= men.missed_hi
    assert men.coverage_lo <= men.coverage <= men.coverage_hi
    parts = own.loc[[("0-14", "a"), ("15plus", "m"), ("15plus", "f")], "missed"]
    assert parts.sum() == pytest.approx(own.loc["all", "a"].missed)


def test_bands_that_were_not_reported_are_blank_and_their_sum_is_not(desk):
    own = table(desk, drafts=True, only=(UNAPPROVED,)).loc[UNAPPROVED, 2023].sort_index()
    assert own.loc["25-34", "f"][["notified", "missed", "coverage"]].isna().all()
    assert own.loc["15plus", "f"].notified > 0


def test_the_workbook_says_where_coverage_is_equal_by_construction(desk):
    content = export(desk, ROUND, Format.WORKBOOK).content
    sheet = pd.read_excel(BytesIO(content), "Who is missed", header=None, engine="calamine")
    (flagged,) = sheet[sheet[1] == FLAGGED].to_numpy()
    assert "by construction" in flagged[-1]
