from datetime import date

import pytest

from tests.data.samples import known_values, read, refusal, said, workbook

PLACE = {"country": "XAA", "year": 2023}
EXPECTED = {"iso3": "XAA", "year": 2023}
EXPECTED |= {"newrel_m514": 1, "newrel_f514": 2, "newrel_m65": 30, "newrel_f65": 40}


def merged_country(sheet):
    sheet.merge_range("A2:A3", "XAA")


@pytest.mark.parametrize(
    "content",
    [
        "Age,Male,Female\n5-14,1,2\n65+,30,40",
        ",Females,Males,Total\n5–14,2,1,3\n≥65,40,30,70\nTotal,42,31,73",
        "Sex,5-14,65+\nMale,1,30\nFemale,2,40\nBoth sexes,3,70",
        ",5-14,65+,Total\nMale,1,30,31\nFemale,2,40,42",
        "Age (years),Male cases,Female cases\n5-14,1,2\n65-74,10,15\n75+,20,25",
        "sex,age,n\nm,5-14,1\nf,5-14,2\nm,65+,30\nf,65+,40\nTotal,,73",
        "Age,Sex,\n,Male,Female\n5-14,1,2\n65+,30,40",
        workbook([["Age", "M", "F"], [date(2024, 5, 14), 1, 2], ["65+", 30, 40]]),
        workbook(
            [["Country", "Age", "M", "F"], [None, "5-14", 1, 2], [None, "65+", 30, 40]],
            finish=merged_country,
        ),
    ],
    ids=range(9),
)
def test_any_way_round(content):
    assert known_values(read(content, **PLACE).tables["notifications"]) == EXPECTED


def test_unknown_age_and_sex_have_their_own_columns():
    text = "Age,Male,Sex unknown\n15-24,1,2\n25-34,3,4\nUnknown,5,6"
    assert known_values(read(text, **PLACE).tables["notifications"]) == {
        "iso3": "XAA",
        "year": 2023,
        "newrel_m1524": 1,
        "newrel_m2534": 3,
        "newrel_mu": 5,
        "newrel_sexunk15plus": 6,
        "newrel_sexunkageunk": 6,
    }


def test_a_population_goes_to_its_own_table():
    tables = read("sex,age,population\nf,0-4,1200", **PLACE).tables
    assert known_values(tables["population"])["e_pop_f04"] == 1200
    assert "notifications" not in tables


def test_a_total_that_does_not_add_up_is_pointed_out():
    notes = read("Age,Male,Female\n0-14,1,2\n15+,3,4\nTotal,4,60", **PLACE).notes
    assert "row 4: the total is 60, but its age groups add up to 6" in said(notes)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Age,Male,Female\n10-19,1,2", PLACE, "row 2, Male: Ages 10–19 do not fit"),
        ("Age,Male,Female\n25-29,1,2", PLACE, "Ages 25–29 do not fit"),
        ("Age,Male,Female\n5-14,1,2\n14-May,1,3", PLACE, "Row 2 is also for"),
        ("Deaths in 2023\nAge,Male,Female\n0-4,1,2", PLACE, 'title mentions "deaths"'),
        ("Age,Male,Female\n0-4,1,2", {"year": 2023}, "(--country)"),
        ("Cases 2024\nAge,M,F\n0-4,1,2", {"country": "XAA", "usual_year": 2023}, "(--year)"),
        ("Age,Cases\n0-4,1", PLACE, "the column sex is missing"),
    ],
)
def test_refusals(text, options, cause):
    assert cause in refusal(text, **options)
