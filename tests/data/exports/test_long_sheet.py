"""Rows that are streamed into a sheet read as those that XlsxWriter writes."""

from io import BytesIO
from math import nan
from xml.etree import ElementTree

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from data.exports.catalogue import Format, export
from data.exports.long_sheet import with_lines
from tests.data.exports.reviewed import ROUND, unzipped

TEXTS = ["=1+1", "<r>&</r>", " Кения ", "a\x01b\r\nc", "_x0041_", '"so"']


def written(lines, first_row):
    buffer = BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "strings_to_formulas": False}) as file:
        file.add_worksheet()
        sheet, look = file.add_worksheet(), file.add_format({"align": "left"})
        sheet.write_row(0, 0, ["text", "number"])
        for row, line in enumerate(lines, first_row):
            sheet.write_row(row, 0, line, look)
    return buffer.getvalue()


def read(content):
    return CalamineWorkbook.from_filelike(BytesIO(content)).get_sheet_by_index(1).to_python()


@pytest.mark.parametrize("times", [0, 1, 500])
def test_every_cell_comes_back(times):
    numbers = [2024, 0.25, 1e-7, 123456.789, 0.0, nan]
    lines = [*zip(TEXTS, numbers, strict=True)] * times
    content = with_lines(written([("last", 1)], 1 + len(lines)), 1, 1, lines)
    expected = [[text, "" if number is nan else number] for text, number in lines]
    assert read(content) == [["text", "number"], *expected, ["last", 1]]
    cells = ElementTree.fromstring(unzipped(content)["xl/worksheets/sheet2.xml"]).findall(".//{*}c")
    assert [cell.get("r") for cell in cells[-2:]] == [f"A{len(lines) + 2}", f"B{len(lines) + 2}"]
    assert len({cell.get("s") for cell in cells[2:]}) == 1


@pytest.mark.parametrize("format", [Format.WORKBOOK, Format.BRIEFS])
def test_a_slow_export_reports_each_country(desk, format):
    steps = []
    export(desk, ROUND, format, progress=lambda *step: steps.append(step))
    assert steps == [(done, 4) for done in range(4)]
