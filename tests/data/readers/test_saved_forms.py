"""Each table reads the same however it was saved."""

import csv
import gzip
import re

import pytest

from data.tables import from_csv, to_csv
from tests.data.samples import SAMPLES, as_text, rows_of, understood, workbook


def is_number(cell):
    return bool(re.fullmatch(r"-?[0-9.]+", cell))


def numbers(rows, spell):
    return [rows[0]] + [
        [
            spell(cell) if is_number(cell) and name != "year" else cell
            for name, cell in zip(rows[0], row, strict=True)
        ]
        for row in rows[1:]
    ]


def grouped(rows, group, decimal):
    def spell(cell):
        return f"{float(cell):,}".removesuffix(".0").translate({44: group, 46: decimal})

    return numbers(rows, spell)


def headed(rows, spell):
    return [[spell(name) for name in rows[0]], *rows[1:]]


def titled(rows):
    return [["Tuberculosis report, 2024"], ["Country:", "all"], [], *rows]


def padded(rows, *first):
    return [*first, *[""] * (len(rows[0]) - len(first))]


def blanks_as_na(rows):
    return [[cell or "NA" for cell in row] for row in rows]


FORMS = {
    "clean": as_text,
    "bom": lambda rows: as_text(rows).encode("utf-8-sig"),
    "unicode text": lambda rows: as_text(rows, "\t", lineterminator="\r\n").encode("utf-16"),
    "unmarked utf-16": lambda rows: as_text(rows).encode("utf-16-be"),
    "code page": lambda rows: as_text(rows).encode("cp1252"),
    "old mac lines": lambda rows: as_text(rows, lineterminator="\r"),
    "gzip": lambda rows: gzip.compress(as_text(rows).encode()),
    "sep line": lambda rows: "sep=|\n" + as_text(rows, "|"),
    "all quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL),
    "spaces": lambda rows: as_text([[f" {cell} " for cell in row] for row in rows]),
    "english": lambda rows: as_text(grouped(rows, ",", ".")),
    "french": lambda rows: as_text(grouped(rows, "\u00a0", ","), ";"),
    "spanish": lambda rows: as_text(grouped(rows, ".", ","), ";"),
    "exponents": lambda rows: as_text(numbers(rows, lambda cell: f"{float(cell):.10E}")),
    "na": lambda rows: as_text(blanks_as_na(rows)),
    "titles": lambda rows: as_text(titled(rows)),
    "empty rows": lambda rows: as_text([rows[0], [], *rows[1:], padded(rows), [" "]]),
    "units row": lambda rows: as_text([rows[0], ["", *"-" * (len(rows[0]) - 1)], *rows[1:]]),
    "total row": lambda rows: as_text([*rows, [*padded(rows, "Total")[:-1], "99"]]),
    "footnote": lambda rows: as_text([*rows, ["Source: national programme"]]),
    "headings again": lambda rows: as_text([*rows[:2], rows[0], *rows[2:]]),
    "capitals and dots": lambda rows: as_text(headed(rows, lambda n: n.upper().replace("_", "."))),
    "french headings": lambda rows: as_text(
        headed(rows, lambda n: {"iso3": "Pays", "year": "Année", "sex": "Sexe"}.get(n, n))
    ),
    "columns reversed": lambda rows: as_text([row[::-1] for row in rows]),
    "row names from r": lambda rows: as_text([[n or "", *row] for n, row in enumerate(rows)]),
    "trailing separator": lambda rows: as_text([[*row, ""] for row in rows]),
    "xlsx": lambda rows: workbook(numbers(rows, float)),
    "xlsx of text": lambda rows: workbook(grouped(rows, "\u202f", ",")),
    "xlsx with notes": lambda rows: workbook(
        [["Read me"]], [[None, *row] for row in titled(numbers(rows, float))]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_table_reads_the_same(form):
    for name, text in SAMPLES.items():
        assert understood(FORMS[form](rows_of(text))) == {name: to_csv(from_csv(name, text))}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Страна;Год;Возраст;Мужчины;Женщины\nПеру;2023;5-14 лет;3;4", "cp1251"),
        ("País;Año;Edad;H;M\nPerú;2023;5 a 14;3;4", "cp1252"),
        ("Pays;Année;Sexe;Âge;Cas\nPérou;2023;H;mai-14;3\nPérou;2023;F;mai-14;4", "cp1252"),
        ("País;Año;Sexo;Edad;Casos\nPerú;2023;H;5–14;3\nPerú;2023;M;5–14;4", "cp1252"),
    ],
)
def test_other_languages_in_their_code_pages(text, encoding):
    clean = understood("iso3,year,newrel_m514,newrel_f514\nPER,2023,3,4")
    assert understood(text.encode(encoding)) == clean


def test_one_stray_byte_does_not_spoil_the_other_names():
    text = SAMPLES["countries"]
    assert understood(text.encode().replace("Î".encode(), b"\xce", 1)) == understood(text)
