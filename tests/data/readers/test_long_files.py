"""Lists of patients and the mortality database, whether held or read a row at a time."""

import gzip
import zipfile
from io import BytesIO

import pytest

from core.messages import UserError
from data.readers import limits, mortality_files, streams
from data.readers.files import read_files
from tests.data.samples import as_text, known_values, read, refusal, said

PLACE = {"country": "XAA", "usual_year": 2023}


@pytest.fixture(params=["held", "streamed"])
def either_way(request, monkeypatch):
    if request.param == "streamed":
        monkeypatch.setattr(streams, "_START", 500)
        monkeypatch.setattr(mortality_files, "_BATCH", 2)
        monkeypatch.setattr(mortality_files, "_PACKED", 2)


def patients(months=12):
    """Twelve boys of 3, twelve women of 70, and twelve failures of treatment."""
    people = (("M", 3, "New"), ("F", 70, "Relapse"), ("F", 30, "Failure")) * 12
    return "Patient ID,Name,Village,Sex,Age,Date of registration,HIV,Type\n" + "".join(
        f"{n},Secret {n},Secret,{sex},{age},{n % months + 1:02}/15/2022,Secret,{kind}\n"
        for n, (sex, age, kind) in enumerate(people)
    )


def test_a_list_gives_counts_and_nothing_else(either_way):
    contents = read(patients(), **PLACE)
    row = known_values(contents.tables["notifications"])
    counted = {name: value for name, value in row.items() if value}
    assert counted == {"iso3": "XAA", "year": 2022, "newrel_m04": 12, "newrel_f65": 12}
    assert len(row) == 2 + 20  # a band with no patient has none
    assert not any(word in said(contents.notes) for word in ("Secret", "Village", "HIV"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (patients(months=3), "lacks Q2, Q3, Q4"),
        (patients() + "40,Jo,A,M,Secret,01/15/2022,no,New", "row 38, Age"),
        (patients() + "40,Jo,Secret,A,M,3,01/15/2022,no,New", "row 38: the number of cells"),
        (patients().replace("Age", "Born"), 'no column "Age"'),
        (patients().partition("\n")[2], "no row of headings"),
    ],
    ids=range(5),
)
def test_a_refusal_shows_no_cell_of_a_list(either_way, text, cause):
    refused = refusal(text, **PLACE)
    assert cause in refused
    assert "Secret" not in refused


@pytest.mark.parametrize(
    "text",
    [
        "Record,Sex,Age group,Cases\n1,M,0-4,1\n2,M,0-4,1\n3,F,65+,1",
        "Sex,Age\nM,2\nM,2\nF,80",
        "N°;Nom;Sexe;Âge\n1;A;H;2\n2;A;H;18 mois\n3;B;F;80",
    ],
)
def test_equal_patients_are_not_repeats(text):
    assert read(text, **PLACE).tables["notifications"]["newrel_m04"][0] == 2


def test_a_short_list_that_may_be_partial_is_read_with_warnings():
    text = "ID,District,Sex,Age,Date\n1,A,M,2,2023-01-05\n2,A,F,3,2023-02-05"
    warnings = said(read(text, **PLACE).warnings)
    assert "from one district" in warnings
    assert "no patients in 2023 for: March, April" in warnings


def test_the_same_record_twice_is_counted_once():
    contents = read(patients() + patients().splitlines()[1], **PLACE)
    assert contents.tables["notifications"]["newrel_m04"][0] == 12
    assert "counted once: 1" in said(contents.warnings)


def zipped(name, text):
    content = BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, text)
    return content.getvalue()


def deaths():
    heading = ["Country", "Admin1", "Year", "List", "Cause", "Sex", "Frmat"]
    rows = [[*heading, *(f"Deaths{number}" for number in range(1, 27))]]
    for cause, count in (("A150", 3), ("C340", 50), ("A162", 4), ("R99", 20), ("AAA", 900)):
        for country, province in ((7, ""), (8, ""), (7, 901)):
            rows.append(
                [country, province, 2020, 104, cause, 1, "00", count + 1, count, *[0] * 23, 1]
            )
    return as_text(rows)


def test_the_mortality_files_are_read_together(either_way, tmp_path):
    (tmp_path / "part.zip").write_bytes(zipped("Morticd10_part6", deaths()))
    codes = ("codes.zip", zipped("country_codes", "country,name\n7,XAA\n8,XAB\n"))
    (contents,) = read_files([("part.zip", tmp_path / "part.zip"), codes])
    table = contents.tables["vital_registration"].query("age_group == '0-4'")
    assert table.iloc[:, [0, 4, 5, 6]].to_numpy().tolist() == [
        ["XAA", 7, 20, 900],
        ["XAB", 7, 20, 900],
    ]
    assert "unknown age or sex were left out: 4 of 18" in said(contents.notes)
    with pytest.raises(UserError, match="together with the database's file of deaths"):
        read_files([codes])


def test_long_files_have_a_limit_of_their_own(monkeypatch):
    monkeypatch.setattr(streams, "_START", 500)
    monkeypatch.setattr(limits, "MAX_ROWS", 20)
    monkeypatch.setattr(limits, "MAX_BYTES", 600)
    assert read(gzip.compress(patients().encode()), **PLACE).tables
    monkeypatch.setattr(limits, "MAX_STREAMED_BYTES", 1000)
    for content in (patients(), zipped("a.csv", patients()), gzip.compress(patients().encode())):
        assert "more than any file may be" in refusal(content, **PLACE)
