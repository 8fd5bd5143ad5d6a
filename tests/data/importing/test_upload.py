"""A file under a country's Edit tab, as edits."""

import pytest

from core.edits.revise import revise
from core.messages import UserError
from data.country_file import read_upload
from data.round_inputs import round_inputs
from tests.data.samples import base_round, said

TWO_YEARS = "Sex,Age,2022,2023\nF,5-9,1,7\nF,10-14,2,15\n"


def upload(text, iso3="XAA", series=None):
    round_ = round_inputs(base_round())
    others = round_.countries.values()
    return read_upload(round_.country(iso3), 2023, "a.csv", text.encode(), series, others)


def test_one_year_takes_wide_bands_and_says_what_it_left():
    read = upload(TWO_YEARS)
    assert read.changes == {"notified.total": 1302, "notified.f.5-14": 22, "notified.f.0-14": 32}
    assert "not: XAA 2022" in said(read.notes)


def test_a_series_takes_five_year_bands_and_earlier_years():
    changes = upload(TWO_YEARS, series=[2022]).changes
    assert (changes["notified.f.5-9"], changes["2022.notified.f.10-14"]) == (7, 2)
    country = round_inputs(base_round()).country("XAA")
    assert revise(country, 2023, {}, changes, [2022]) == changes


def test_the_region_lends_its_pattern():
    read = upload("Sex,Age,Cases\nM,25-44,40", "XAB")
    assert read.changes["notified.m.25-34"] == 20
    assert "pattern of its region" in said(read.notes)


@pytest.mark.parametrize("keys", ["XAB,2023", "XAA,2022"])
def test_a_file_for_another_country_or_year_is_refused(keys):
    with pytest.raises(UserError, match=f"not: {keys.replace(',', ' ')}"):
        upload(f"Country,Year,Age,M,F\n{keys},0-4,1,2")
