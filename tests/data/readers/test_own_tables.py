"""Layouts, periods, parts and units of the tables that countries bring."""

from dataclasses import replace

import pytest

from core.cells import AGES, who_band
from data.tables import from_csv
from tests.data.samples import base_round, known_values, read, refusal, said, workbook

PLACE = {"country": "XAA", "usual_year": 2023}
CASES = {"newrel_m04": 12, "newrel_f04": 8, "newrel_m65": 40, "newrel_f65": 24}
TABLE = "Age,Male,Female\n0-4,12,8\n65+,40,24\n"
LONG = (("Male", "0-4", 12), ("Female", "0-4", 8), ("Male", "65+", 40), ("Female", "65+", 24))
ELEMENT = "TB - New episodes (age, sex)"
MONTHS_RU = "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь"


def long(heading, row):
    return "\n".join([heading, *(row.format(sex=sex, age=age, n=n) for sex, age, n in LONG)])


def in_parts(heading, labels, total=""):
    """`TABLE`, with all its cases shared among the first two or four labels."""
    share = min(len(labels), 4)
    rows = [
        f"{label},{age},{men // share * (n < share)},{women // share * (n < share)}"
        for n, label in enumerate(labels)
        for age, men, women in (("0-4", 12, 8), ("65+", 40, 24))
    ]
    totals = [f"{total},{row}" for row in TABLE.split()[1:]] if total else []
    return "\n".join([f"{heading},Age,Male,Female", *rows, *totals])


def values(content, table="notifications", row=0, **options):
    found = known_values(read(content, **PLACE | options).tables[table], row)
    return {name: value for name, value in found.items() if name not in ("iso3", "year")}


LAYOUTS = {
    "dhis2 dimensions": long(
        "Data,Period,Organisation unit,Sex,TB - Age,Value",
        f'"{ELEMENT}",2023,XAA,{{sex}},{{age}} years,{{n}}',
    ),
    "dhis2 combination": long(
        "Data,Category option combo,Period,Organisation unit,Value",
        f'"{ELEMENT}","{{sex}}, {{age}} years",2023,XAA,{{n}}',
    ),
    "dhis2 pivot": "periodid,periodname,organisationunitid,organisationunitname,"
    + ",".join(f'"{ELEMENT} {sex}, {age} years"' for sex, age, _ in LONG)
    + "\n2023,2023,aBc1,XAA,12,8,40,24",
    "observatory": long(
        "IndicatorCode,Indicator,SpatialDimValueCode,Location,Period type,Period,Dim1 type,Dim1,"
        "Dim2,FactValueNumeric,Value",
        "TB_Notif_agesex_num,Notified cases,XAA,XAA,Year,2023,Sex,{sex},{age} years,{n},{n}",
    ),
    "two rows": ",0-4,,65+,\nType,M,F,M,F\nNew,10,7,30,20\nRelapse,2,1,10,4\nTotal,12,8,40,24",
    "with percentages": "Age,Male,,Female,\n,n,%,n,%\n0-4,12,23.1,8,25\n65+,40,76.9,24,75",
    "portuguese": "Faixa etária;Masculino;Feminino\n0 a 4 anos;12;8\n65 anos e mais;40;24",
    "new and relapse": "Sex,Age,New cases,Relapse cases,Retreatment,Deaths\n"
    + "".join(f"{sex},{age},{n - 1},1,5,2\n" for sex, age, n in LONG),
    "subheadings": "Males\nAge,Cases\n0-4,12\n65+,40\n\nFemales\nAge,Cases\n0-4,8\n65+,24",
    "outer labels once": "District,Age,M,F\nA,0-4,6,4\n,65+,20,12\nB,0-4,6,4\n,65+,20,12",
    "quarters": in_parts("Trimestre", ["T1", "T2", "T3", "T4"], "Total"),
    "quarters and their year": in_parts("Period", [f"2023Q{n}" for n in (1, 2, 3, 4)], "2023"),
    "months": in_parts("Period", [f"2023{n:02}" for n in range(1, 13)]),
    "russian months": in_parts("Месяц", MONTHS_RU.split()),
    "equal districts": in_parts("Provincia", ["Norte", "Sur"], "Total"),
    "districts and their country": in_parts("Organisation unit", ["North", "South"], "XAA"),
    "a sheet for each half": workbook(
        *(
            [[title], ["Age", "M", "F"], ["0-4", 6, 4], ["65+", 20, 12]]
            for title in ("January to June 2023", "July to December 2023")
        )
    ),
    "who's columns by quarter": f"iso3,year,quarter,{','.join(CASES)}\n"
    + "".join(f"XAA,2023,{n},3,2,10,6\n" for n in (1, 2, 3, 4)),
    "whole year in the title": "Cases from 1 January 2023 - 31 December 2023\n" + TABLE,
    "period as a number": in_parts("Period", ["2023.0"]),
    "a very long title": "word " * 20_000 + "\n" + TABLE,
    "date of printing": "Printed 5 March 2024\n" + TABLE,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_cases(layout):
    contents = read(LAYOUTS[layout], **PLACE)
    assert known_values(contents.tables["notifications"]) == {"iso3": "XAA", "year": 2023} | CASES
    assert not contents.warnings


@pytest.mark.parametrize(
    "content",
    [
        "Sex,Age,2021,2022,Total\nM,0-4,5,7,12\nF,0-4,1,2,3",
        "Age,2021,,2022,\n,M,F,M,F\n0-4,5,1,7,2",
        "Period,Age,M,F\n2021,0-4,5,1\n2022,0-4,7,2",
    ],
)
def test_each_year_keeps_its_own_figures(content):
    table = read(content, **PLACE).tables["notifications"]
    assert table[["year", "newrel_m04"]].to_numpy().tolist() == [[2021, 5], [2022, 7]]


@pytest.mark.parametrize(
    "content",
    [
        "Population in thousands\nSex,Age,Population\nMale,0-4,2100.456",
        "Население, тыс. человек\nВозраст;Мужчины;Женщины\n0-4;2100,456;2000,5",
        "Sexe,Âge,Population (en milliers)\nH,0-4,2100.456",
        "Sexo,Edad,Unidad,Población\nHombre,0-4,miles,2100.456",
        "Population (thousands),Male,Female\n0-4,2100.456,1",
        "In thousands\niso3,year,e_pop_m04\nXAA,2023,2100.456",
        "LocID,ISO3_code,Location,Variant,Time,AgeGrp,AgeGrpStart,PopMale,PopFemale,PopTotal\n"
        "900,,World,Medium,2023,0-4,0,9,9,18\n1,XAA,XAA,High,2023,0-4,0,9,9,18\n"
        "1,XAA,XAA,Medium,2023,0-4,0,2100.456,2000,4100.456",
        "IndicatorName,Iso3,Time,Variant,Sex,Age,Value\n"
        "Population by 5-year age groups and sex,XAA,2023,Median,Male,0-4,2100456",
    ],
)
def test_a_population_is_read_in_people(content):
    assert values(content, "population")["e_pop_m04"] == 2_100_456


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (in_parts("Period", ["2023Q1"]), "it has Q1, and lacks Q2, Q3, Q4"),
        (in_parts("Quarter", ["1", "2"], "Total"), "lacks Q3, Q4"),
        (in_parts("Cohort", ["Q1"]), "lacks Q2, Q3, Q4"),
        (in_parts("Month", "123456789"), "lacks Q4"),
        (in_parts("Quarter", "1234").replace("3,65+,10,6\n", ""), "(m, 65+): it has Q1, Q2, Q4"),
        (
            "District,Quarter,Age,M,F\n"
            + "".join(f"{d},0-4,1,1\n" for d in ("A,1", "A,2", "A,3", "A,4", "B,1")),
            "for B, XAA",
        ),
        ("Casos enero-noviembre 2023\n" + TABLE, "lacks December"),
        ("Случаи за I квартал 2023 г.\n" + TABLE, "lacks Q2"),
        (TABLE + "Note: January to June only", "lacks Q3, Q4"),
        ("iso3,year,quarter,c_newinc\nXAA,2023,1,10", "lacks Q2"),
        (in_parts("Year", ["2022/23"]), "by calendar year"),
        (in_parts("Week", ["1"]), '"Week" was not understood'),
        (in_parts("District", ["North"]), '"North" alone'),
        (in_parts("Sector", ["Public", "Private"]), '"Sector" was not understood'),
        (in_parts("HIV", ["Positive"]), '"HIV" was not understood'),
        ("Age,Male,Female,Xyz\n0-4,1,2,1\n5-14,1,2,3", '"Xyz" was not understood'),
        ("iso3,year,site,c_newinc\nXAA,2023,a1,1\nXAA,2023,b2,1", '"site" was not understood'),
        ("North\n" + TABLE + "South\n" + TABLE, 'subheading "South"'),
        (in_parts("Indicator", ["TB deaths"]), "holds deaths"),
        (in_parts("Unité", ["%"]), "holds rates or percentages"),
        ("Tasa por 100 000\n" + TABLE, 'mentions "tasa"'),
        ("Rate per 100 000\niso3,year,incidence\nXAA,2023,15", "suggests rates"),
        (in_parts("Type", ["Relapse"]), "only some kinds of case"),
        (in_parts("Type", ["New", "Retreatment"]), "does not set relapses apart"),
        (TABLE.replace("Age", "Q1 2023"), "lacks Q2"),
        (TABLE.replace("Age", "Age (deaths)"), 'mentions "deaths"'),
        (TABLE.replace("Age", "Age (months)"), '"Age (months)" was not understood'),
        ("Month: 3\n" + TABLE, "it has March"),
        (in_parts("Organisation unit", ["XAA", "A", "B", "C"]), "add up to far more"),
        ("Data,Period,Organisation unit,Value\nfbfJHS,2023,ImspTQ,1", "names rather than codes"),
        ("Age,M,F\n0-5,1,1\n5-15,1,1", "overlap"),
        ("measure_name,metric_name,year,val,upper,lower\nIncidence,Number,2021,7,9,5", "IHME"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_what_is_not_a_whole_year_of_all_cases_is_refused(content, cause):
    assert cause in refusal(content, **PLACE)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (in_parts("Status", ["final"]), "not used: Status (final)"),
        ("Quayside study\n" + TABLE, '"Quayside study"'),
        (
            in_parts("District", "AB", "Total").replace("Total,0-4,12", "Total,0-4,13"),
            "total is 13",
        ),
        ("Quarterly report\n" + TABLE, "Check that the figures are for the whole year"),
        (in_parts("District", "AB") + "\nSubtotal,0-4,12,8", "left out: 6"),
        ("New cases\n" + TABLE, "Relapses count too"),
    ],
)
def test_what_is_left_out_or_doubtful_is_told(content, note):
    assert values(content) == CASES
    assert note in said(read(content, **PLACE).notes)


def test_only_a_total_makes_a_blank_zero():
    table = "Age,Male,Female\n0-4,1,\n5-14,,2\nTotal,1,3"
    assert values(table) == {"newrel_m04": 1, "newrel_m514": 0, "newrel_f514": 2}
    districts = "District,Age,M,F\nA,0-4,1,1\nB,0-4,,1\n"
    assert values(districts) == {"newrel_f04": 2}
    assert values(districts + "Total,0-4,1,2") == {"newrel_m04": 1, "newrel_f04": 2}


def test_districts_with_other_bands_add_up_only_in_those_they_share():
    table = "District,Age,M,F\nA,0-4,1,1\nA,5-14,2,2\nB,0-14,5,6"
    assert values(table) == {"newrel_m014": 8, "newrel_f014": 9}


def test_another_and_unknown_sex_count_together():
    table = "Age,Male,Female,Transgender,Unknown,Total\n0-4,1,2,1,0,4\n25-44,0,0,2,3,5"
    found = values(table)
    assert (found["newrel_sexunk04"], found["newrel_sexunk15plus"]) == (1, 5)
    assert "in 2023: 9" in said(read(table, **PLACE).notes)


@pytest.mark.parametrize(
    ("country", "younger", "pattern"),
    [("XAA", 76, "own pattern of 2021"), ("XAB", 25, "its region"), ("XAC", 50, "number of years")],
)
def test_a_straddling_band_keeps_its_sum(country, younger, pattern):
    base = base_round()
    earlier = "iso3,year,newrel_m2534,newrel_m3544\nXAA,2021,30,10\nXAD,2023,10,30\n"
    countries = "iso3,region\nXAA,EMR\nXAB,AFR\nXAC,EUR\nXAD,AFR\n"
    tables = {"notifications": earlier, "countries": countries}
    base = replace(base, tables={name: from_csv(name, text) for name, text in tables.items()})
    contents = read("Sex,Age,Cases\nM,25-44,101", **PLACE | {"country": country, "base": base})
    row = contents.tables["notifications"].iloc[0]
    assert (row["newrel_m2534"], row["newrel_m3544"]) == (younger, 101 - younger)
    assert pattern in said(contents.notes)


def test_ten_year_bands_fill_all_eight():
    rows = "".join(f"{age}-{age + 9},10,10\n" for age in range(0, 70, 10))
    found = values(f"Age,M,F\n{rows}70+,10,10")
    assert [found[f"newrel_f{who_band(age)}"] for age in AGES] == [5, *[10] * 6, 15]


def test_surveys_by_area_give_the_row_for_all_areas():
    rows = "".join(f"XAA,2016,b,a,15_24,{area},{n}\n" for area, n in (("r", 2), ("a", 3), ("u", 4)))
    table = read("iso3,year,case.type,sex,age.group,area.type,prev\n" + rows).tables["surveys"]
    assert table[["case_type", "prev"]].to_numpy().tolist() == [["confirmed", 3]]
