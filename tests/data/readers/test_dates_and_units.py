"""Dates and ages in a list of patients that only their whole column settles."""

from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from random import Random

import pytest

from data.readers.reading.account import Refusal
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


def dated(cells):
    return text("ID;Sex;Age;Date", [(n, "M", 30 + n, cell) for n, cell in enumerate(cells)])


@pytest.mark.parametrize("seed", range(3))
def test_a_tiny_list_with_the_year_first_is_never_silently_misread(seed):
    random = Random(seed)
    for _ in range(40):
        days = [date(2015, 1, 1) + timedelta(random.randrange(9 * 365)) for _ in range(3)]
        with suppress(Refusal):
            contents = read(dated(f"{day:%y-%m-%d}" for day in days))
            right = cases(contents) == Counter(day.year for day in days)
            assert right or "year last" in str(contents.warnings[0])


def test_short_dates_of_the_expected_year_need_no_warning():
    contents = read(dated(["05-03-23", "21-07-23", "14-11-23"]))
    assert cases(contents) == {2023: 3}
    assert not any("year last" in str(warning) for warning in contents.warnings)


@pytest.mark.parametrize(
    "style", ["%m/%d/%y %I:%M %p", "%d.%m.%y.", "%y %m %d", "%y-%m-%dT%H:%M", "%Y%m%d%H%M"]
)
def test_short_dates_with_a_time_or_other_marks(style):
    content = patients("zz", lambda n: f"{DAYS[n]:{style}}")
    assert '"zz=date"' in refusal(content)[0]
    assert cases(read(content, "zz=date")) == THREE_YEARS


@pytest.mark.parametrize("style", ["%y-%b", "%b %d, %y", "%b '%y", "1%y/%m/%d", "%d/%m/25%y"])
def test_no_year_is_assumed_over_odd_dates_and_a_stray_word(style):
    content = patients("zz", lambda n: f"{DAYS[n]:{style}}" if n else "pending")
    assert '"zz=date"' in refusal(content)[0]


def test_a_few_short_dates_among_full_ones_have_their_own_order():
    content = patients("Date", lambda n: f"{DAYS[n]:%Y-%m-%d}"[2 * (n % 5 == 0) :])
    assert cases(read(content)) == THREE_YEARS


@pytest.mark.parametrize("cell", ["Jan-{:02}", "{}/3/80"])
def test_days_and_other_calendars_are_not_taken_for_years(cell):
    (cause,) = refusal(patients("Date", lambda n: cell.format(1 + n % 31)))
    assert "Gregorian" in cause


def test_the_year_of_notification_comes_before_that_of_diagnosis():
    content = patients("Year of diagnosis;Year of notification", lambda n: f"{2022 + n % 2};2023")
    assert cases(read(content)) == {2023: 36}


@pytest.mark.parametrize("heading", ["Year of HIV diagnosis", "Previous registration year"])
def test_the_year_of_something_else_is_not_taken(heading):
    content = patients(heading, lambda n: 2015 + n % 5)
    assert f'"{heading}=ignore"' in refusal(content)[0]
    assert cases(read(content, f"{heading}=ignore")) == {2023: 36}
