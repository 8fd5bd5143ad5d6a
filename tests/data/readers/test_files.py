import gzip
import zipfile
from io import BytesIO

import pandas as pd
import pytest
import rdata
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from core.messages import UserError
from data.readers import limits
from tests.data.samples import (
    SAMPLES,
    as_text,
    known_values,
    read,
    refusal,
    rows_of,
    said,
    understood,
    workbook,
)

BURDEN = "country,iso2,g_whoregion,year,e_pop_num,e_inc_100k,e_inc_num,e_inc_num_lo,e_inc_num_hi\n"


def test_all_problems_are_reported_at_once_with_their_place():
    lines = refusal(
        "Notifications\niso3,year,Newrel.M04,newrel_f04\n"
        "XAA,2023,-3,2.5\nAtlantis,2023,1,1\nXAB,23,1,many\nXAC,,1,1\n"
    ).splitlines()
    starts = [
        'a.csv, row 3, Newrel.M04: "-3" is negative',
        'a.csv, row 3, newrel_f04: "2.5" is not a whole number',
        'a.csv, row 4, iso3: "Atlantis" is not a known country',
        'a.csv, row 5, year: "23" is not a year',
        'a.csv, row 5, newrel_f04: "many" is not a number',
        "a.csv, row 6, year: This cell is blank",
    ]
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=True)] == starts


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("iso3,year,c_newinc\nXAA,2023,1\nxaa,2023,2", "row 3, c_newinc: Row 2 is also for XAA"),
        ("iso3,year,incidence,incidence_lo\nXAA,2023,5,6", "row 2, incidence_lo: The lower bound"),
        ("iso3,year,incidence,incidence_hi\nXAA,2023,5,4", "row 2, incidence_hi: The upper bound"),
        ("iso3,year,incidence,incidence_lo\nXAA,2023,5,-1", "negative"),
        (BURDEN + "Namibia,NA,AFR,2023,9,1,100,120,130", "row 2, e_inc_num_lo: The lower bound"),
        ("iso3,bcg_coverage\nXAA,74", "from 0 to 1"),
        ("iso3,year,incidence_source\nXAA,2023,guess", "Use one of: standard_adjustment"),
        ("iso3;year;incidence\nXAA;2023;1,234", "(--decimal)"),
        ("iso3,year,c_newinc,newrel_m04\nXAA,2023,1,234,5", "row 2: the number of cells is 5"),
        ("iso3,year,c_newinc,newrel_m04\nXAA,2023,1", "row 2: the number of cells is 3"),
        ("iso3,year,c_newinc,C.NEWINC\nXAA,2023,1,2", "columns 3, 4 all mean c_newinc"),
        ("iso3,sex,people\nXAA,m,1", "the column age_group is missing"),
        ("iso3,c_newinc\nXAA,1", "(--year)"),
        ("iso3,year,c_newinc\n", "headings but no rows"),
        ("fruit,price\napple,3", "match no known table: fruit, price"),
        ("", "is empty"),
        ("<!DOCTYPE html><p>Not found", "web page"),
        (b"%PDF-1.7\n", "not a table"),
        (workbook([["iso3"]])[:300], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (gzip.compress(b"iso3,year" * 99)[:-9], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals_name_the_cause(content, cause):
    assert cause in refusal(content)


@given(st.sampled_from(list(SAMPLES.values())), st.integers(0, 200), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(text, position, noise):
    content = text.encode()
    try:
        assert read(content[:position] + noise + content[position + 3 :]).tables
    except UserError as error:
        assert str(error).startswith("a.csv")


@pytest.mark.parametrize(
    ("rows", "options", "incidence"),
    [
        ("XAA;2023;1,234", {"decimal_mark": ","}, 1.234),
        ("XAA;2023;1,234", {"decimal_mark": "."}, 1234),
        ("XAA;2023;1,234\nXAB;2023;0,5", {}, 1.234),
        ("XAA;2023;1,234\nXAB;2023;1,234,567", {}, 1234),
    ],
)
def test_an_option_or_other_numbers_settle_the_decimal_mark(rows, options, incidence):
    assert (
        read("iso3;year;incidence\n" + rows, **options).tables["totals"].incidence[0] == incidence
    )


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("iso3,year,c_newinc\nXAA,2023,1\nXAA,2023,1", "were read once: 3"),
        ("iso3,year,c_newinc,newrel_m1525\nXAA,2023,1,1", "not used: newrel_m1525"),
        ("iso3,year,c_newinc\nXAA,2023,1\nTotal,,1", "left out: 3"),
        ("iso3;year;c_newinc\nXAA;2023;1.234", "read as thousands (1234)"),
        ("iso3;year;c_newinc\nXAA;2023;-", "dash was read as unknown"),
        ("iso3,année,c_newinc\nXAA,2023,1".encode("cp1252"), "Windows-1252"),
    ],
)
def test_nothing_is_assumed_silently(content, note):
    contents = read(content)
    assert note in said(contents.notes)
    assert len(contents.tables["notifications"]) == 1


def test_a_formula_error_is_pointed_out():
    def divide(sheet):
        sheet.write_formula("C2", "=1/0", None, "#DIV/0!")

    content = workbook([["iso3", "year", "c_newinc"], ["XAA", 2023]], finish=divide)
    assert "read as unknown: C2" in said(read(content).notes)


def test_whos_burden_file_gives_totals_and_mends_a_rounded_bound():
    contents = read(BURDEN + "Namibia,NA,AFR,2023,5000,1.5,1000,1010,1300")
    totals = known_values(contents.tables["totals"])
    assert (totals["iso3"], totals["incidence"], totals["incidence_lo"]) == ("NAM", 1000, 1000)
    assert contents.population_totals == {("NAM", 2023): 5000}
    assert "set to the estimate" in said(contents.notes)


def test_published_layouts_keep_only_numbers_of_all_people():
    clean = understood("iso3,year,measure,age_group,sex,best,lo,hi\nXAA,2023,inc,0-14,a,5,4,6")
    assert clean == understood(
        "iso3,year,measure,unit,age_group,sex,risk_factor,best,lo,hi,sd\n"
        "XAA,2023,inc,num,0_14,a,all,5,4,6,1\n"
        "XAA,2023,inc,num,0_14,a,hiv,2,1,3,1\n"
        "XAA,2023,inc,100k,0_14,a,all,9,8,9,1\n"
    )


def test_sheets_that_disagree_are_refused():
    heading = ["iso3", "year", "c_newinc"]
    content = workbook([heading, ["XAA", 2023, 1]], [heading, ["XAA", 2023, 2]])
    assert "Sheet2 disagree on c_newinc for XAA, 2023" in refusal(content)


def mortality_extract(tb_deaths):
    heading = ["iso3", "Year", "List", "Cause", "Sex", "Frmat"]
    rows = [[*heading, *(f"Deaths{number}" for number in range(1, 27))]]
    for cause, deaths in (("A16", tb_deaths), ("R99", 20), ("AAA", 1500)):
        rows.append(["XAA", 2020, "103", cause, 1, "00", deaths, deaths, *[0] * 24])
    return rows


def test_a_raw_mortality_extract_takes_its_countries_from_the_list_beside_it():
    heading, *rows = mortality_extract(3)
    raw = [["Country", *heading[1:]], *([7, *row[1:]] for row in rows)]
    assert "country_codes" in refusal(as_text(raw))
    tables = understood(workbook(raw, [["country", "name"], [7, "XAA"]]))
    assert tables == understood(as_text(mortality_extract(3)))


def test_a_mortality_extract_under_a_title_beside_its_codebook():
    rows = mortality_extract(3)
    tables = understood(as_text(rows))
    assert "XAA,2020,m,0-4,3,20,1500" in tables["vital_registration"]
    assert understood(workbook([["Deaths"], [], *rows], [["Frmat", "Age"], [0, "all"]])) == tables
    assert refusal(as_text(mortality_extract(-3))).startswith("a.csv: Mortality extract, XAA 2020")


def test_an_r_file_meets_the_same_checks(tmp_path):
    def saved(cases):
        frame = pd.DataFrame({"iso3": ["XAA"], "year": [2023.0], "c.newinc": [cases]})
        rdata.write_rda(tmp_path / "tb.rda", {"tb": frame.astype({"iso3": object})})
        return (tmp_path / "tb.rda").read_bytes()

    assert understood(saved(12.0)) == understood("iso3,year,c_newinc\nXAA,2023,12")
    assert 'table notifications, row 2, c_newinc: "-12" is negative' in refusal(saved(-12.0))


def zipped(**members):
    content = BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"round/{name}.csv", text)
    return content.getvalue()


def test_a_zipped_folder_gives_its_tables():
    assert list(understood(zipped(**SAMPLES))) == list(SAMPLES)


def test_limits(monkeypatch):
    def far_cell(sheet):
        sheet.write("XFD400000", "stray")

    assert "far below or to the right" in refusal(
        workbook(rows_of(SAMPLES["hiv"]), finish=far_cell)
    )
    assert "rows" in refusal("iso3,year,c_newinc\n" + "XAA,2023,1\n" * limits.MAX_ROWS)
    assert "limit of 50 MB" in refusal(bytes(limits.MAX_BYTES + 1))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEGABYTE)
    filler = "0" * (limits.MEGABYTE + 1)
    assert "unpacks to more" in refusal(zipped(totals=filler))
    assert "unpacks to more" in refusal(gzip.compress(filler.encode()))


@pytest.mark.parametrize(
    ("name", "table", "rows"),
    [
        ("TB_burden_age_sex_2020-10-15.csv", "published", 215 * 25),
        ("TB_notifications_2016-10-18.csv", "notifications", 7674),
    ],
)
def test_older_downloads(real_data, name, table, rows):
    assert len(read((real_data / "downloads" / name).read_bytes()).tables[table]) == rows


def test_an_old_excel_workbook_reads_as_its_text_does():
    rows = [
        ["iso3", "year", "c_newinc", "newrel_f04"],
        ["XAA", 2023, 1234, 0],
        ["XAB", 2023, 5, ""],
    ]
    book, saved = xlwt.Workbook(), BytesIO()
    sheet = book.add_sheet("Cases")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(saved)
    assert understood(saved.getvalue()) == understood(as_text(rows))
