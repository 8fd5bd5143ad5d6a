"""Kinds of real file: each is read, or asks the one question whose answer reads it."""

import re
from datetime import date
from io import BytesIO

import pytest
from xlsxwriter import Workbook

from core.messages import UserError
from core.notifications import reported_cells
from data.readers.files import read_file, read_files
from data.readers.reading.account import Refusal
from data.readers.reading.corrections import Corrections
from data.readers.reading.given import FileReading
from tests.data.samples import workbook

AGES = ["0-4", "5-14", "15-24", "25-34", "35-44", "45-54", "55-64", "65+"]
TABLE = [(age, 10 + n, 20 + n) for n, age in enumerate(AGES)]
IN_TABLE = {2023: 296}
PEOPLE = [("MF"[n % 3 % 2], 2 + n * 7 % 80) for n in range(36)]


def text(headings, rows):
    return "\n".join([headings, *(";".join(map(str, row)) for row in rows)]) + "\n"


def patients(heading, cell):
    return text(f"No;Sex;Age;{heading}", [(n, *person, cell(n)) for n, person in enumerate(PEOPLE)])


def read(content, *columns, values=(), sheet=None, sex=None, name="a.csv"):
    content = content.encode() if isinstance(content, str) else content
    reading = FileReading.from_flags(sheet, sex, columns, values)
    return read_files([(name, content)], country="XAA", usual_year=2023, reading=reading)[0]


def cases(contents):
    rows = contents.tables["notifications"].to_dict("records")
    return {row["year"]: reported_cells(row).sum() for row in rows}


def refusal(content, *columns, **more):
    with pytest.raises(Refusal) as refused:
        read(content, *columns, **more)
    return [str(message) for message in refused.value.messages]


def test_children_of_one_to_four_count_beside_infants():
    ages = ["<1", "1-4", "1-4", *AGES[1:]]
    contents = read(text("ID;Sex;Age group", [(n, "M", age) for n, age in enumerate(ages)]))
    assert contents.tables["notifications"].newrel_m04[0] == 3


@pytest.mark.parametrize(
    "style",
    ["%Y-%m-%d", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d%m%Y", "%d%b%Y", "%b-%y", "%G-W%V", "%s"],
)
def test_a_year_is_never_assumed_over_dates(style):
    def day(n):
        found = date(2021 + n % 3, n // 3 + 1, 15)
        return (found - date(1970, 1, 1)).days * 86400 if style == "%s" else f"{found:{style}}"

    content = patients("Tanggal", day)
    (question,) = refusal(content)
    assert '--column "Tanggal=date"' in question
    assert cases(read(content, "Tanggal=date")) == {2021: 12, 2022: 12, 2023: 12}


@pytest.mark.parametrize(
    ("heading", "words"),
    [("TIPO_ENT", "123"), ("prev_tb", "ABC"), ("xyz", ("Neu", "Rückfall", "Versagen"))],
)
def test_what_looks_like_treatment_history_is_asked_about(heading, words):
    content = patients(heading, lambda n: words[n % 6 // 2 if n % 2 else 0])
    assert f'"{heading}=history"' in refusal(content)[0]
    values = map("{}={}".format, words, ("new", "relapse", "retreatment"))
    assert cases(read(content, f"{heading}=history", values=values)) == {2023: 30}


@pytest.mark.parametrize(
    ("heading", "words"),
    [("Diabetes history", "YN"), ("Sample type", "AB"), ("Job", ("Nurse", "Retired"))],
)
def test_other_columns_of_a_list_ask_nothing(heading, words):
    assert cases(read(patients(heading, lambda n: words[n % 3 // 2]))) == {2023: 36}


def test_kinds_of_patient_in_unknown_words_are_warned_of():
    (warning,) = read(patients("Riwayat", lambda n: ("Baru", "Gagal")[n % 2])).warnings
    assert "HEADING=history" in str(warning) and "Riwayat" in str(warning)


def test_unknown_words_in_the_shape_of_a_history_are_asked_about():
    content = patients("Riwayat", lambda n: ("Gagal", "Kambuh", *["Baru"] * 4)[n % 6])
    assert '"Riwayat=history"' in refusal(content)[0]
    assert cases(read(content, "Riwayat=ignore")) == {2023: 36}


@pytest.mark.parametrize(
    "words",
    [
        "Previously treated (not relapse)",
        "Retreatment, non-relapse",
        "Retreatment other than relapse",
    ],
)
def test_a_denied_relapse_is_not_counted(words):
    assert cases(read(patients("Type", lambda n: ("New", "Relapse", words)[n % 3]))) == {2023: 24}


def test_a_column_that_only_says_new_does_not_hide_the_history():
    content = patients("Visit;xx", lambda n: "New;" + ("New", "Relapse", "Failure")[n % 3])
    assert cases(read(content)) == {2023: 24}


@pytest.mark.parametrize("style", ["%y", "%y%m%d", "%d%m%y", "%m/%y", "%m%Y", "%d/%m/25%y"])
def test_what_only_resembles_dates_is_asked_about(style):
    content = patients("zz", lambda n: f"{date(2021 + n % 3, n // 3 + 1, 15):{style}}")
    (question,) = refusal(content)
    if style == "%y":
        assert '"zz=year"' in question
        assert cases(read(content, "zz=year")) == {2021: 12, 2022: 12, 2023: 12}
    elif "25" in style:
        (cause,) = refusal(content, "zz=date")
        assert '"zz=date"' in question and "Write them like" in cause
    else:
        assert '"zz=date"' in question


@pytest.mark.parametrize(
    ("cell", "role"), [("Bogor", "place"), ("21", "year"), ("15.03.21", "date")]
)
def test_a_table_is_asked_about_one_unknown_place_or_date(cell, role):
    content = text("zz;Age;Male;Female", [(cell, *row) for row in TABLE])
    (question,) = refusal(content)
    assert f'"zz={role}"' in question
    assert cases(read(content, "zz=ignore")) == IN_TABLE


@pytest.mark.parametrize(
    ("more", "counted", "warning"),
    [
        ([("ｘ０００ ", "m", "２")], 36, "counted once: 1"),
        ([("X000", "M", 3)], 37, "further cases: 1"),
        ([("NA", "M", 30)] * 2, 38, ""),
    ],
)
def test_rows_with_the_same_number(more, counted, warning):
    rows = [(f"X{n:03}", *person) for n, person in enumerate(PEOPLE)]
    contents = read(text("PatientID;Sex;Age", rows + more))
    assert cases(contents) == {2023: counted}
    assert [warning in str(found) for found in contents.warnings] == [True] * bool(warning)


def test_identical_rows_with_a_name_are_warned_of():
    rows = [("Ab" + "c" * n, *person) for n, person in enumerate(PEOPLE)]
    content = text("Name;Sex;Age", rows + rows[:2])
    assert '"Name=id"' in str(read(content).warnings[0])
    assert cases(read(content, "Name=id")) == {2023: 36}


def test_the_suggested_answers_read_a_column_of_infants_months():
    content = text(
        "ID;Sex;Age;Bulan", [(n, "M", (n and 30 + n) or "", "" if n else 8) for n in range(9)]
    )
    assert '"Bulan=age"' in refusal(content)[0]
    assert '"Bulan=age in months"' in refusal(content, "Bulan=age")[0]
    contents = read(content, "Bulan=age", values=["Bulan=age in months"])
    assert contents.tables["notifications"].newrel_m04[0] == 1


def test_a_name_that_gives_the_sex_also_gives_the_year_and_the_measure():
    content = text("Age;Cases", [row[:2] for row in TABLE])
    assert list(read(content, name="Male_2021.csv").tables["notifications"].year) == [2021]
    assert "deaths" in refusal(content, name="Deaths_Male.csv")[0]


@pytest.mark.parametrize(
    ("headings", "cause"),
    [
        ("Country;Year;Sex;Pop1;Pop2;Pop3", "population file"),
        ("iso3;year;e_inc_100k;e_inc_100k_lo;e_inc_100k_hi;x", "rates"),
        ("iso3;year;mort.nh;mort.nh.lo;mort.nh.hi;x", "rates"),
        ("iso3;year;new_sp_m014;new_sp_f014;new_sn_m014;x", "vintage"),
    ],
)
def test_files_brought_by_mistake_are_named(headings, cause):
    (found,) = refusal(text(headings, [("XAA", 2012, 1, 2, 3, 4)]))
    assert cause in found


@pytest.mark.parametrize(
    "title", ["State of the epidemic", "Cases By Region", "European Region", "Statistics Division"]
)
def test_other_titles_name_no_place(title):
    table = text("Age;Male;Female", TABLE)
    assert cases(read(f"{title}\n{table}District: where the patient lives\n")) == IN_TABLE


def test_every_row_is_counted_left_out_or_repeated():
    rows = [(f"X{n:03}", *p, ("New", "Relapse", "Failure")[n % 3]) for n, p in enumerate(PEOPLE)]
    contents = read(text("RecID;Sex;Age;Type", [*rows, *rows[:2], ("Total", "", "", 38)]))
    assert cases(contents) == {2023: 24}
    assert "39 rows, 24 were counted, 13 left out and 2 repeated" in str(
        [*map(str, contents.notes)]
    )


@pytest.mark.parametrize(
    ("headings", "infant", "adult"),
    [
        ("NU_IDADE_N", "3008", "4030"),
        ("age_months", "8", "360"),
        ("Age;Age in months", ";8", "30;"),
        ("Age;Age unit", "8;months", "30;years"),
        ("Age", "8 months", "30"),
    ],
)
def test_ages_in_months_and_codes(headings, infant, adult):
    rows = [(n, "M", adult if n else infant) for n in range(9)]
    found = read(text(f"ID;Sex;{headings}", rows)).tables["notifications"]
    assert (found.newrel_m04[0], found.newrel_m2534[0]) == (1, 8)


def test_a_list_that_is_not_recognised_keeps_its_cells():
    rows = [(*person, "positive", 9100 + n * n, 17.5 + n) for n, person in enumerate(PEOPLE)]
    content = text("Sex;Age;HIV;aa;bb", rows)
    (question,) = refusal(content)
    assert "HEADING=id" in question and not re.search("positive|[0-9]", question)
    assert cases(read(content, "aa=id")) == {2023: 36}


@pytest.mark.parametrize(
    "title",
    [
        *("Município: Vila", "Capital de notificação: 999999 Vila", "District;Hale"),
        *("Hale District", "State,Hale", "Hale State", "Région de Hale"),
    ],
)
def test_a_title_that_names_one_place_is_refused(title):
    (cause,) = refusal(f"Cases\n{title}\n" + text("Age;Male;Female", TABLE))
    assert "alone, not all of XAA" in cause


@pytest.mark.parametrize("note", ["Note; these are provisional; see annex", "Fonte: a; b c d"])
def test_a_footnote_may_hold_the_separator(note):
    assert cases(read(text("Age;Male;Female", TABLE) + note)) == IN_TABLE


def test_no_sexes_is_said_once_and_can_be_answered():
    content = text("Year;" + ";".join(AGES), [(year, *[5] * 8) for year in (2022, 2023)])
    (cause,) = refusal(content)
    assert "no sexes" in cause and "--sex" in cause
    for contents in read(content, sex="f"), read(content, name="Cases_Female.csv"):
        assert list(contents.tables["notifications"].newrel_f04) == [5, 5]


def test_flags_that_answer_nothing_are_refused():
    content = text("Age;Male;Female", TABLE)
    assert 'No column is headed "Agee"' in refusal(content, "Agee=age")[0]
    assert "Leave out the choice of a sex (--sex)" in refusal(content, sex="m")[0]
    with pytest.raises(UserError, match="not a role"):
        read(content, "Age=years")


def test_an_unrelated_sheet_does_not_block_a_workbook():
    staff = [("Age", "Salary"), ("old", 5), ("young", 3)]
    book = workbook([("Age", "Male", "Female"), *TABLE], staff)
    assert cases(read(book, name="a.xlsx")) == IN_TABLE
    assert not read(book, name="a.xlsx", sheet="sheet1").warnings


def test_a_reading_is_remembered_by_its_headings_but_never_its_sex():
    def opened(headings, store):
        content = text(headings, [row[:2] for row in TABLE]).encode()
        files = Corrections(
            lambda each: read_file(content, "a", country="XAA", year=2023, reading=each.get("a"))
        )
        files.start(store.get)
        return files

    first = opened("Umur;Kasus", {})
    first.correct("a", FileReading(columns=(("Umur", "age"), ("Kasus", "count"))))
    assert first.problems and not first.to_remember()
    first.correct("a", FileReading(sex="m", columns=first.readings["a"].columns))
    second = opened("UMUR;kasus", first.to_remember())
    assert second.remembered and "no sexes" in str(second.problems[0])
    assert not opened("Umur;Jumlah", first.to_remember()).remembered


@pytest.mark.parametrize(("man", "values"), [("Hombre", []), ("V", ["V=male"])])
def test_m_beside_another_word_for_men_is_asked_about(man, values):
    content = text("ID;Sex;Age", [(n, (man, "M", "M")[n % 3], 30) for n in range(9)])
    assert '"M=MEANING"' in refusal(content, values=values)[0]
    found = read(content, values=[*values, "M=female"]).tables["notifications"]
    assert (found.newrel_m2534[0], found.newrel_f2534[0]) == (3, 6)


def test_a_second_column_may_say_which_retreatments_are_relapses():
    kinds = ("New;New", "Previously treated;Relapse", "Previously treated;Failure")
    content = patients("Treatment history;Registration group", lambda n: kinds[n % 3])
    assert cases(read(content)) == {2023: 24}


def test_a_total_in_several_words_is_no_patient():
    assert cases(read(patients("zz", lambda n: "") + "Total cases;;36;\n")) == {2023: 36}


@pytest.mark.parametrize("note", ["Sumber: SITB; diolah", "Notas:\n2. Excluídos; óbitos"])
def test_a_footnote_in_any_language_may_hold_the_separator(note):
    assert cases(read(text("Age;Male;Female", TABLE) + note)) == IN_TABLE


def test_a_title_that_lists_years_is_not_for_the_first():
    (cause,) = refusal("Período:2021,2022\n" + text("Age;Male;Female", TABLE))
    assert "several years" in cause


@pytest.mark.parametrize(("name", "year"), [("Tahun 2021", 2021), ("Export 2024 v2", 2023)])
def test_a_sheet_named_in_unknown_words_gives_its_year(name, year):
    with Workbook(content := BytesIO()) as book:
        sheet = book.add_worksheet(name)
        for at, row in enumerate([("Age", "Male", "Female"), *TABLE]):
            sheet.write_row(at, 0, row)
    assert cases(read(content.getvalue(), name="a.xlsx")) == {year: 296}
