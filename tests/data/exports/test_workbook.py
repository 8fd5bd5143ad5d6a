from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from core.messages import Language
from data.exports.catalogue import Format, export
from tests.data.exports.reviewed import (
    FLAGGED,
    FORMULA,
    MARKUP,
    RICH_TEXT,
    ROUND,
    unzipped,
)


def sheets(desk, **options):
    file = export(desk, ROUND, Format.WORKBOOK, **options)
    book = CalamineWorkbook.from_filelike(BytesIO(file.content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def estimates(sheet):
    rows = (dict(zip(sheet[3], row, strict=True)) for row in sheet[4:])
    return {row["Country"]: row for row in rows if row["Figure"] == "Estimate"}


def test_a_total_adds_up_its_countries_and_says_how_many_it_lacks(desk):
    rows = estimates(sheets(desk)["Incidence"])
    column = "Females\n15–24"
    approved = [s.approved.estimate.cells()[2, 1] for s in desk.countries(ROUND) if s.approved]
    assert rows["World"][column] == pytest.approx(sum(approved))
    assert rows["World"]["Countries lacking"] == "1 of 5 (22% of last year's cases)"
    assert rows["European Region"]["Countries lacking"] == "0 of 2"
    africa = rows["African Region"]
    assert (africa["Countries lacking"], africa[column]) == (
        "1 of 1 (100% of last year's cases)",
        "",
    )
    assert "World" not in estimates(sheets(desk, only=(FLAGGED,))["Incidence"])


def test_practice_and_drafts_are_marked_on_every_sheet_and_in_totals(desk):
    book = sheets(desk, drafts=True)
    assert all("Practice data" in rows[1][0] and "drafts" in rows[1][0] for rows in book.values())
    drafts = {
        name for name, row in estimates(book["Incidence"]).items() if row["Status"] == "Draft"
    }
    assert drafts == {"World", "African Region", "European Region", "Cinnabar", "Obsidian Union"}


def test_peoples_words_stay_text(desk):
    reasons = {row[5].strip() for row in sheets(desk)["Decisions and comments"][4:]}
    assert {FORMULA, MARKUP, RICH_TEXT} <= reasons
    assert "Late reports" not in reasons  # written after the approval
    files = unzipped(export(desk, ROUND, Format.WORKBOOK).content)
    xml = b"".join(content for name, content in files.items() if "worksheets" in name)
    assert b"<f>" not in xml and b"<hyperlink" not in xml


def test_long_translations_give_distinct_sheet_names(desk):
    wordy = Language("ru", gettext=lambda text: f"Очень длинный перевод: [этого] {text}")
    book = sheets(desk, language=wordy)
    assert len(book) == len(sheets(desk))
    assert "Сапфировая Дельта" in {row[0] for row in list(book.values())[1]}
