from math import isnan

import pytest

from core.inputs import Moments
from core.messages import UserError
from data.readers.priors import read_priors


def priors(tmp_path, rows, heading="iso3,quantity,mean,sd\n"):
    (tmp_path / "p.csv").write_text(heading + rows)
    return read_priors(tmp_path / "p.csv")


def test_moments_by_country_and_quantity(tmp_path):
    read = priors(tmp_path, "XAA,child_share,0.1,0.05\nXAA,adult_f_15-24,0.2,\n")
    assert read["XAA"]["child_share"] == Moments(0.1, 0.05)
    assert isnan(read["XAA"]["adult_f_15-24"].sd)


def test_a_sex_ratio_a_percentage_and_a_study_with_its_year_and_source(tmp_path):
    rows = "XAA,sex_ratio,1.730,0.2,,\nXAA,notified_men,55%,4%,2019,=An inventory\nXAA,survey,1,,,"
    read = priors(tmp_path, rows, "iso3,quantity,mean,sd,year,source\n")["XAA"]
    assert read["sex_ratio"] == Moments(1.73, 0.2)
    assert read["notified_men"] == Moments(0.55, 0.04, year=2019, source="=An inventory")
    assert read["survey"].mean == 1


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("XAA,childshares,0.1,0.05", "row 2, quantity: .* Use one of: child_share"),
        ("XAA,child_share,12,0.05", "row 2, mean: .* from 0 to 1"),
        ("XAA,child_share,,0.05", "row 2, mean: The mean is blank"),
        ("XAA,child_share,0.1,0.4", "row 2, sd: .* below 0.3"),
        ("XAA,child_share,0.1,\nXAA,child_share,0.2,", "Row 2 is also for"),
        ("XAA,sex_ratio,173,20", "row 2, mean: Enter a ratio from 0.05 to 20"),
        ("XAA,survey,0,", "row 2, mean: Enter 1"),
        ("", "no rows"),
    ],
)
def test_refusals(tmp_path, rows, cause):
    with pytest.raises(UserError, match=cause):
        priors(tmp_path, rows)


def test_another_table_or_no_file(tmp_path):
    with pytest.raises(UserError, match="the column quantity is missing"):
        priors(tmp_path, "XAA,2023", "iso3,year\n")
    with pytest.raises(UserError, match="cannot be opened"):
        read_priors(tmp_path / "absent.csv")


def test_whos_priors(real_data):
    assert len(read_priors(real_data / "expected" / "2021" / "priors.csv")) == 98
