"""A small workbook that would fill the memory is refused, and the reader's process lives on."""

import sys
import zipfile
from io import BytesIO

import pytest
import xlwt

from data.readers import limits, sheets
from tests.data.samples import read, refusal, said, workbook

TABLE = [["iso3", "year", "c_newinc"], ["XAA", "2023", "5"]]


def ods(*ends):
    """For each sheet, what follows `TABLE`."""
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in TABLE
    )
    tables = "".join(
        f'<table:table table:name="S{n}">{rows}{end.format(cell.format("x"))}</table:table>'
        for n, end in enumerate(ends)
    )
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content>{tables}</office:document-content>"
        )
    return content.getvalue()


def empty(rows):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )


FAR = '<table:table-row><table:table-cell table:number-columns-repeated="40"/>{}</table:table-row>'


def far_cells_in_two_sheets():
    def finish(sheet):
        sheet.write("AX300000", "x")

    first = zipfile.ZipFile(BytesIO(workbook(TABLE, TABLE, finish=finish)))
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in first.namelist():
            archive.writestr(name, first.read(name.replace("sheet1.xml", "sheet2.xml")))
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [ods(empty(1_000_000) + FAR), ods(*[empty(300_000) + FAR] * 2), far_cells_in_two_sheets()],
    ids=["ods", "two sheets of ods", "two sheets of xlsx"],
)
def test_it_is_refused_before_it_is_opened(content, monkeypatch):
    monkeypatch.setattr(sheets, "open_workbook", None)
    assert "far below or to the right" in refusal(content)


def test_the_empty_rows_that_end_an_ods_sheet_do_not_count():
    assert read(ods(empty(1_000_000))).tables["notifications"]["c_newinc"][0] == 5


def old_excel(count):
    book, saved = xlwt.Workbook(), BytesIO()
    for number in range(count):
        sheet = book.add_sheet(f"S{number}")
        sheet.write(0, 0, "x")
        sheet.write(65_535, 255, "x")
    book.save(saved)
    return saved.getvalue()


def test_a_format_that_cannot_be_sized_ends_only_its_own_process(monkeypatch):
    monkeypatch.setattr(limits, "MAX_MEMORY", 300 * limits.MEGABYTE)
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    assert "too many cells" in refusal(old_excel(12 if sys.platform == "linux" else 1))


@pytest.mark.parametrize("error", ["#DIV/0!", "#¡DIV/0!", "#ЗНАЧ!", "#NAME?"])
def test_a_formula_error_in_text_is_unknown_too(error):
    contents = read(f"Age,Male,Female\n0-4,{error},2", country="XAA", year=2023)
    assert contents.tables["notifications"]["newrel_m04"].isna().all()
    assert "read as unknown: B2" in said(contents.notes)
