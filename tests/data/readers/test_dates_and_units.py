"""Dates and ages in a list of patients that only their whole column settles."""

from datetime import date

import pytest

from tests.data.readers.test_readings import cases, patients, read, refusal, text

DAYS = [date(2021 + n % 3, n // 3 + 1, 1 + n * 11 % 28) for n in range(36)]
THREE_YEARS = {2021: 12, 2022: 12, 2023: 12}


@pytest.mark.parametrize(
    "style",
    ["%y-%m-%d", "%y-%b-%d", "%d-%m-%y", "%m/%d/%y", "%y%m%d", "%d%m%y", "%m/%y", "%y/%m", "%Y%m"],
)
def test_the_column_tells_which_part_is_the_year(style):
    content = patients("zz", lambda n: f"{DAYS[n]:{style}}")
    assert cases(read(content, "zz=date")) == THREE_YEARS


@pytest.mark.parametrize("style", ["%y-%m-15", "23/%m/20", "%y%m15", "%d/%m", "%m/%d"])
def test_dates_whose_order_is_in_doubt_are_refused(style):
    (cause,) = refusal(patients("Date", lambda n: f"{DAYS[n]:{style}}"))
    assert "Write them like 2023-01-31" in cause


@pytest.mark.parametrize("day", ["01", "15", "22", "28"])
def test_one_day_of_each_month_leaves_the_year_last(day):
    assert cases(read(patients("Date", lambda n: f"{day}/{DAYS[n]:%m/%y}"))) == THREE_YEARS


@pytest.mark.parametrize("epoch", [date(1899, 12, 30), date(1960, 1, 1), date(1970, 1, 1)])
@pytest.mark.parametrize("style", ["", ",", ".1f"])
def test_no_year_is_assumed_over_numbers_of_days(epoch, style):
    content = patients("zz", lambda n: format((DAYS[n] - epoch).days, style))
    (question,) = refusal(content)
    assert '"zz=date"' in question
    assert cases(read(content, "zz=date")) == THREE_YEARS


def boys(heading, ages):
    return text(f"ID;Sex;{heading}", [(n, "M", age) for n, age in enumerate(ages)])


def under_five(contents):
    return contents.tables["notifications"].newrel_m04[0]


@pytest.mark.parametrize(
    ("heading", "ages", "unit", "young"),
    [
        ("Age_m", (3, 8, 30, 59, 60, 96), "months", 4),
        ("AgeM", (3, 8, 30, 59, 60, 96), "years", 1),
        ("Umur", (8, 59, 60, 130, 400, 700), "months", 2),
        ("Umur", (20, 1825, 1826, 9000, 20000, 30000), "days", 2),
    ],
)
def test_a_doubtful_unit_of_age_is_asked_about_once(heading, ages, unit, young):
    content = boys(heading, ages)
    (question,) = refusal(content, f"{heading}=age")
    assert f'"{heading}=age in ' in question
    told = read(content, f"{heading}=age", values=[f"{heading}=age in {unit}"])
    assert under_five(told) == young


@pytest.mark.parametrize(
    ("heading", "ages"),
    [
        ("Age in days", (20, 90, 1825, 1826, 4030, 30000)),
        ("Age (weeks)", (2, 90, 260, 261, 900, 4000)),
        ("Age_m", (2, 30, 59, 130, 400, 700)),
    ],
)
def test_ages_in_small_units(heading, ages):
    contents = read(boys(heading, ages), f"{heading}=age")
    assert (under_five(contents), cases(contents)) == (3, {2023: 6})


def test_days_of_something_else_are_no_age():
    assert under_five(read(boys("Age;Days ill", ["30;5", ";9", "2;7", "41;20"]))) == 1


def test_a_year_in_doubt_can_be_told():
    content = patients("Year", lambda n: "22/23")
    assert '"22/23=MEANING"' in refusal(content)[0]
    assert cases(read(content, values=["22/23=2022"])) == {2022: 36}
