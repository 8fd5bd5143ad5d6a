"""Rows and columns that look like something else: each is read rightly, or not in silence."""

from io import BytesIO

import pytest
from xlsxwriter import Workbook

from data.readers.files import read_file
from data.readers.reading.account import Refusal
from tests.data.readers.test_dates_and_units import boys, under_five
from tests.data.readers.test_readings import PEOPLE, TABLE, cases, patients, read, refusal, text

CHILDREN = [*range(1, 11)] * 4
NUMBERED = [(f"X{n:02}", *person) for n, person in enumerate(PEOPLE)]


@pytest.mark.parametrize(
    ("content", "young"),
    [
        (boys("Age (years)", CHILDREN), 16),
        ("Children with TB\n" + boys("Age", CHILDREN), 16),
        *((boys("Age", [*CHILDREN, infant]), 17) for infant in ("8 months", "<1", "0.5")),
        (boys("Age;Age (months)", [*(f"{age};" for age in CHILDREN), ";7"]), 17),
        (boys("Age;Age group", [f"{age};0-14" for age in CHILDREN]), 16),
    ],
)
def test_the_ages_of_young_children_are_no_codes(content, young):
    assert under_five(read(content)) == young


def test_codes_give_way_to_the_groups_that_they_stand_for():
    groups = ["0-4", "5-14", "15-24", "25-34", "35-44", "45+"]
    rows = [f"{code};{group}" for code, group in enumerate(groups, 1)] * 6
    assert under_five(read(boys("Age;Age group", rows))) == 6


@pytest.mark.parametrize("man", ["Male", "Masculin"])
def test_m_may_stand_for_the_word_beside_it(man):
    content = text("ID;Sex;Age", [(n, (man, "M")[n % 2], 30) for n in range(8)])
    assert read(content).tables["notifications"].newrel_m2534[0] == 8


@pytest.mark.parametrize("cell", ["MAR-1{}", "OCT10{}", "{0} {0} 10{0}"])
def test_codes_and_telephone_numbers_are_no_dates(cell):
    assert cases(read(patients("zz", lambda n: cell.format(10 + 2 * n)))) == {2023: 36}


@pytest.mark.parametrize(
    ("row", "counted"),
    [("Totaliya;;;30", 37), ("Total Care Clinic;X99;;30", 37), ("Total pasien;;;36", 36)],
)
def test_a_first_cell_may_only_start_like_a_total(row, counted):
    rows = [("AB"[n % 2], f"X{n:02}", *person) for n, person in enumerate(PEOPLE)]
    notes = read(text("Facility;ID;Sex;Age", [[row], *rows])).notes
    assert any(f"37 rows, {counted} were counted" in str(note) for note in notes)


def test_a_short_row_of_figures_beneath_a_note_is_no_footnote():
    rows = [("A", 1, 2, 3, 4), ("B", 1, 2, 3, 4), ["* provisional"], ("San Juan Sur", 1, 2, 3)]
    (cause,) = refusal(text("District;Male 0-14;Female 0-14;Male 15+;Female 15+", rows))
    assert "row 5: the number of cells" in cause


@pytest.mark.parametrize(
    ("name", "chosen", "year", "warned"),
    [
        ("Form 2021", None, 2021, True),
        ("Form 2021", 2023, 2023, True),
        ("Report 2024", None, 2023, True),
        ("Tahun 2023", None, 2023, False),
    ],
)
def test_a_year_among_unknown_words_of_a_sheet_is_only_a_guess(name, chosen, year, warned):
    with Workbook(content := BytesIO()) as book:
        sheet = book.add_worksheet(name)
        for at, row in enumerate([("Age", "Male", "Female"), *TABLE]):
            sheet.write_row(at, 0, row)
    found = read_file(content.getvalue(), "a.xlsx", country="XAA", year=chosen, usual_year=2023)
    assert cases(found) == {year: 296}
    assert ["sheet's name" in str(warning) for warning in found.warnings] == [True] * warned


@pytest.mark.parametrize(
    "content",
    [
        text("Year;Age;Male;Female", [(2080, *row) for row in TABLE]),
        text("Age;Sex;2079;2080", [(age, sex, *n) for age, *n in TABLE for sex in "MF"]),
        text("iso3;year;newrel_m04", [("XAA", 2023, 3), ("XAA", 2080, 4)]),
        "Population\n" + text("Year;Age;Male;Female", [(2080, *row) for row in TABLE]),
    ],
)
def test_years_of_another_calendar_are_refused_in_tables(content):
    (cause,) = refusal(content)
    assert "2080" in cause and "Gregorian" in cause


def test_a_population_may_go_on_into_projections():
    rows = [(year, *row) for year in (2023, 2080) for row in TABLE]
    found = read("Population\n" + text("Year;Age;Male;Female", rows)).tables["population"]
    assert list(found.year) == [2023, 2080]


def warned(content, *columns):
    return " ".join(map(str, read(content, *columns).warnings))


@pytest.mark.parametrize(
    ("heading", "usual", "rare"),
    [
        ("Type", "Pulmonary", "LTBI"),
        ("Category", "Case", "Contact"),
        ("Forme", "Pulmonaire", "Infection latente"),
        ("Type", "New", "New presumptive"),
        ("Type;zz", "New;", "New;Transferred in"),
        ("Type;Transfer in", "New;No", "New;Yes"),
    ],
)
def test_people_who_may_be_no_cases_are_warned_of(heading, usual, rare):
    content, column = patients(heading, lambda n: usual if n % 6 else rare), heading.split(";")[-1]
    assert f'"{column}" may mark' in warned(content)
    assert "may mark" not in warned(content, f"{column}=ignore")


@pytest.mark.parametrize(
    ("heading", "usual", "rare"),
    [
        ("Type", "New", "Transfer in"),
        ("Type;Outcome", "New;Cured", "New;Transferred out"),
        ("Type;Found by", "New;Clinic", "New;Contact tracing"),
        ("Type;Transfer in", "New;No", "Relapse;No"),
    ],
)
def test_other_marks_need_no_warning(heading, usual, rare):
    assert "may mark" not in warned(patients(heading, lambda n: usual if n % 6 else rare))


@pytest.mark.parametrize(
    ("last", "counted"),
    [("New;Transfer in", 24), ("Relapse;Transféré", 24), ("Relapse;After failure", 36)],
)
def test_a_second_column_may_say_who_was_transferred_in(last, counted):
    content = patients("Type;Patient type", lambda n: ("New;New", "Relapse;Relapse", last)[n % 3])
    assert cases(read(content)) == {2023: counted}


def test_a_lone_year_under_an_unknown_heading_is_warned_of():
    content = patients("Year of arrival", lambda n: 2020 + n % 3)
    assert '"Year of arrival=ignore"' in warned(content)
    assert cases(read(content, "Year of arrival=ignore")) == {2023: 36}
    assert not warned(content, "Year of arrival=year")
    assert not warned(patients("Cohort year", lambda n: 2023))
    assert not warned(patients("Calendar year", lambda n: 2020 + n % 3))


@pytest.mark.parametrize("row", ["Jumlah;;36", "Rata-rata;;41,5", ";;41.5"])
def test_a_total_in_an_unknown_language_is_warned_of(row):
    assert "the last row has no sex" in warned(text("ID;Sex;Age", [*NUMBERED, [row]]))
    assert not warned(text("ID;Sex;Age", [*NUMBERED[:9], ("X99", "", 30), *NUMBERED[9:]]))


@pytest.mark.parametrize("headings", ["Nom;Numéro;Sexe;Âge", "Nombre;Número;Sexo;Edad"])
@pytest.mark.parametrize("name", [lambda n: "Ab" + "c" * n, lambda n: f"Nom{n}"])
@pytest.mark.parametrize("number", ["TB{}", "{}"])
def test_a_number_tells_patients_apart_better_than_a_name(headings, name, number):
    rows = [(name(n % 33), number.format(1000 + 7 * n), *x) for n, x in enumerate(PEOPLE)]
    contents = read(text(headings, [*rows, rows[3]]))
    assert cases(contents) == {2023: 36}
    (warning,) = contents.warnings
    assert "counted once: 1" in str(warning)


@pytest.mark.parametrize("cell", ["0712345678", "+254 712 345 678", "Mara Vell"])
@pytest.mark.parametrize("heading", ["Year", "Period", "Age"])
@pytest.mark.parametrize("rows", [1, 9])
def test_a_cell_that_has_slipped_is_never_quoted(cell, heading, rows):
    usual = {"Sex": "F", "Age": 34, "Period" if heading == "Period" else "Year": 2023}
    lines = [(usual | {heading: cell}).values(), *[usual.values()] * (rows - 1)]
    with pytest.raises(Refusal) as refused:
        read(text(";".join(usual), lines))
    shown = f"{[*map(str, refused.value.messages)]} {refused.value.accounts}"
    assert "712" not in shown and "Mara" not in shown


def test_one_year_throughout_needs_no_warning_where_none_is_expected():
    content = patients("NU_ANO", lambda n: 2022).encode()
    assert not read_file(content, "a.csv", country="XAA").warnings
