"""Dates and ages in a list of patients that only their whole column settles."""

from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from random import Random

import pytest

from data.readers.reading.account import Refusal
from tests.data.readers.test_readings import AGES, cases, patients, read, refusal, text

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


@pytest.mark.parametrize("style", ["%y-%b", "%b %d, %y", "%b '%y", "112/%m/%d", "%Y-%d-%m"])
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


@pytest.mark.parametrize(
    ("headings", "months", "years", "limit"),
    [
        ("{age};Unit", "months", "", 2),
        ("{age};Unit", "M", "", 5),
        ("{age};Satuan", "bln", "", 2),
        ("{age};Satuan", "bulan", "tahun", 5),
        ("Satuan;{age}", "bulan", "tahun", 2),
    ],
)
def test_a_unit_of_age_may_be_blank_for_years_or_come_first(headings, months, years, limit):
    unit = headings.replace("{age}", "").strip(";")
    ages = [0, 0, 1, 1, 3, 4, *range(5, 90, 2), *range(60, 90)]
    cells = [(12 * age + 7, months) if age < limit else (age, years) for age in ages]
    rows = [headings.replace(unit, word).format(age=number) for number, word in cells]
    content = boys(headings.format(age="Age"), rows)
    assert f'"{unit}=age"' in refusal(content)[0]
    values = [f"{months}=months", *([f"{years}=years"] if years else [])]
    assert under_five(read(content, f"{unit}=age", values=values)) == 6


@pytest.mark.parametrize(("first", "last"), [(0, 14), (16, 35), (20, 59)])
def test_a_mark_beside_the_ages_of_some_is_no_unit(first, last):
    rows = [f"{age};{'x' * (first <= age <= last and age % 2 == 0)}" for age in range(13, 90)]
    assert cases(read(boys("Age;zz", rows))) == {2023: 77}


def test_j_is_days_only_beside_a_word_for_years():
    assert under_five(read(boys("Age;Age unit", ["8;M", "20;J", "30;A"]))) == 2
    content = boys("Age;Age unit", ["8;M", "20;J", "30;J"])
    assert '"J=MEANING"' in refusal(content)[0]
    assert under_five(read(content, values=["J=years"])) == 1


def test_years_months_and_days_in_columns_of_their_own():
    content = boys("Age (years);Age (months);Age (days)", ["30;;", ";8;", ";;20", "41;;"])
    assert under_five(read(content)) == 2


def test_codes_of_age_groups_are_not_ages():
    content = boys("Age group", [1, 2, 2, 3, 3, 3])
    assert '"1=MEANING"' in refusal(content)[0]
    assert under_five(read(content, values=["1=0-4", "2=5-14", "3=15+"])) == 1


def test_under_any_heading_codes_are_told_from_the_ages_of_children():
    assert '"1=MEANING"' in refusal(boys("Age", [*range(1, 9)] * 5))[0]
    assert under_five(read(boys("Age", [*range(15)] * 3))) == 15


@pytest.mark.parametrize("groups", [("0-14", "0-14", "15+"), (1, 1, 2)])
def test_ages_come_before_their_groups(groups):
    assert under_five(read(boys("Age group;Age", map("{};{}".format, groups, (3, 9, 40))))) == 1


def test_a_small_list_may_lack_scattered_months_but_not_a_stretch():
    scattered = [f"2023-{month:02}-15" for month in (1, 3, 3, 6, 8, 8, 11, 11)]
    contents = read(dated(scattered))
    assert cases(contents) == {2023: 8} and "no patients in 2023" in str(contents.warnings[0])
    assert "only part" in refusal(dated(scattered * 4))[0]
    assert "only part" in refusal(dated(f"2023-0{1 + n % 5}-15" for n in range(8)))[0]


def test_answers_beside_the_ages_are_no_unit():
    rows = [f"{'yes' if age < 30 and age % 3 != 2 else 'no'};{age}" for age in range(90)]
    assert cases(read(boys("BCG;Age", rows))) == {2023: 90}


@pytest.mark.parametrize(
    ("heading", "style"),
    [
        ("Year notified", "%Y"),
        ("ano_notif", "%Y"),
        ("Date notified", "%Y-%m-%d"),
        ("Date registered", "%Y%m%d"),
        ("Month notified", "%Y%m"),
        ("Month reported", "%b %Y"),
    ],
)
def test_a_heading_that_says_when_patients_were_notified_heads_no_counts(heading, style):
    assert cases(read(patients(heading, lambda n: f"{DAYS[n]:{style}}"))) == THREE_YEARS


@pytest.mark.parametrize("heading", ["Quarter reported", "Month notified"])
def test_such_a_column_shows_that_a_list_is_part_of_a_year(heading):
    (cause,) = refusal(patients(heading, lambda n: 1 + n % 2))
    assert "part of" in cause


@pytest.mark.parametrize(
    ("heading", "late"),
    [
        ("Year reported", 2024),
        ("Año reportado", 2024),
        ("Month reported", "2024-01"),
        ("Mois déclarés", 12),
    ],
)
def test_the_time_of_a_report_does_not_overrule_a_date(heading, late):
    content = patients(f"Date of notification;{heading}", lambda n: f"2023-{DAYS[n]:%m-%d};{late}")
    assert cases(read(content)) == {2023: 36}


@pytest.mark.parametrize(
    ("headings", "other"),
    [
        ("Date of diagnosis;Year notified", ""),
        ("Date of diagnosis;Year reported", ""),
        ("Year reported;Year notified", "2023"),
        ("Date of report;Year notified", "2023-{:%m-%d}"),
    ],
)
def test_the_year_notified_stands_against_an_empty_date_or_a_report(headings, other):
    content = patients(headings, lambda n: f"{other.format(DAYS[n])};{DAYS[n].year}")
    assert cases(read(content)) == THREE_YEARS


def test_cases_of_this_year_are_counts():
    rows = [(sex, age, 2000 + 9 * n) for sex in "MF" for n, age in enumerate(AGES)]
    total = sum(row[2] for row in rows)
    assert cases(read(text("Sex;Age;Notified in year", rows))) == {2023: total}
