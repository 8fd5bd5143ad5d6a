"""A delimited text file or a workbook, as rows of cells."""

import csv
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from io import BytesIO, StringIO
from itertools import islice

import pandas as pd

from core.messages import Message, UserError, Value
from data.readers import limits
from data.readers.decoding import decode
from data.readers.findings import Findings, listed
from data.readers.headers import ROWS_SEARCHED, find_header
from data.readers.reading.given import FileReading
from data.readers.text import Cell, has_formula_error, is_formula_error
from data.readers.wording.headings import best_heading_row
from data.readers.workbooks.opening import open_workbook
from data.readers.workbooks.sizes import inspect

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*[\r\n]', re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    label: Value
    """The file, and in a workbook the sheet."""
    rows: Sequence[Sequence[Cell]]
    separator: str = ""
    """Empty unless the rows came from text."""
    merged: Sequence[tuple[tuple[int, int], tuple[int, int]]] = ()
    """The first and last (row, column) of each merged range."""
    name: str = ""
    """In a workbook."""
    lines: Callable[[], Iterator[str]] | None = None
    """All the lines of a file too long to hold. `rows` are then only its first."""
    reading: FileReading = field(default_factory=FileReading)
    """What a person has said about the file."""

    def all_rows(self) -> Iterator[Sequence[Cell]]:
        return _split(self.lines(), self.separator, self.label) if self.lines else iter(self.rows)


def read_sheets(
    content: bytes, file: str, findings: Findings, encoding: str | None = None
) -> list[Sheet]:
    """The content decides between text and workbook, since extensions often mislead."""
    if content.startswith((ZIP, OLD_EXCEL)):
        return _workbook_sheets(content, file, findings)
    text, notes = decode(content, file, encoding)
    findings.notes.extend(notes)
    sheet = text_sheet(text, file)
    return [_without_errors(sheet, findings) if has_formula_error(text) else sheet]


def frame_sheet(frame: pd.DataFrame, label: Value) -> Sheet:
    """A table from another reader, so that it meets the same checks."""
    limits.check_shape(*frame.shape, label)
    rows = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return Sheet(label, [list(frame.columns), *([*map(_cell, row)] for row in rows)])


def open_archive(content: bytes, file: str) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(BytesIO(content))
    except ZIP_ERRORS as error:
        raise limits.damaged(file) from error
    limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()), file)
    return archive


def text_sheet(text: str, file: str) -> Sheet:
    if not text.strip():
        raise UserError(Message("{file} is empty. Save or download it again.", file=file))
    if re.match(r"\s*<(!doctype|html|\?xml|head|body|table)", text, re.IGNORECASE):
        raise UserError(
            Message(
                "{file} is a web page, not a table. Download it again, or open it and save it "
                "as CSV.",
                file=file,
            )
        )
    lines = max(text.count("\n"), text.count("\r"), 1)
    declared = _SEPARATOR_LINE.match(text)
    separator = declared[1] if declared else _separator(text[:200_000])
    limits.check_shape(lines, text.count(separator) // (lines + 1) + 1, file)
    return Sheet(file, list(_split(StringIO(text, newline=""), separator, file)), separator)


def _split(lines: Iterable[str], separator: str, file: Value) -> Iterator[list[str]]:
    done = 0
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            yield row
            done += 1
    except (csv.Error, ValueError) as error:
        raise UserError(
            Message(
                "{file}, row {row}: this row cannot be split into cells. Look for a quotation "
                "mark that is never closed.",
                file=file,
                row=done + 1,
            )
        ) from error


def _separator(start: str) -> str:
    """The one that reveals most headings. Counting marks would be misled by decimal commas."""

    def first_rows(separator: str) -> list[list[str]]:
        reader = csv.reader(StringIO(start, newline=""), delimiter=separator, skipinitialspace=True)
        try:
            return [row for row in islice(reader, ROWS_SEARCHED) if len(row) > 1]
        except csv.Error:
            return []

    splits = {separator: rows for separator in ",;\t|" if (rows := first_rows(separator))}
    if len(splits) < 2:
        return next(iter(splits), ",")
    known = {separator: find_header(rows)[1] for separator, rows in splits.items()}
    if max(known.values()) < 4:
        known = {mark: 2 * n + best_heading_row(splits[mark])[1] for mark, n in known.items()}
    return max(known, key=known.__getitem__)


def _workbook_sheets(content: bytes, file: str, findings: Findings) -> list[Sheet]:
    if content.startswith(ZIP):
        with open_archive(content, file) as archive:
            try:
                _note_errors(inspect(archive, file), file, findings)
            except ZIP_ERRORS as error:
                raise limits.damaged(file) from error
    sheets = []
    for name, rows, merged in open_workbook(content, file):
        label = Message("{file}, sheet {sheet}", file=file, sheet=name)
        if rows is None:
            findings.notes.append(Message("{file} is hidden, so it was not read.", file=label))
            continue
        limits.check_shape(len(rows), len(rows[0]), label)
        cells = {key: [*map(_cell, row)] for key, row in {id(row): row for row in rows}.items()}
        sheets.append(Sheet(label, [cells[id(row)] for row in rows], "", merged or (), name))
    return sheets


def _without_errors(sheet: Sheet, findings: Findings) -> Sheet:
    """Calamine reads #DIV/0! and its kin as blank, and so must a workbook saved as text."""
    from xlsxwriter.utility import xl_col_to_name

    errors = [
        f"{xl_col_to_name(index)}{number}"
        for number, row in enumerate(sheet.rows, 1)
        for index, cell in enumerate(row)
        if is_formula_error(cell)
    ]
    _note_errors(errors, sheet.label, findings)
    rows = [["" if is_formula_error(cell) else cell for cell in row] for row in sheet.rows]
    return replace(sheet, rows=rows)


def _note_errors(cells: list[str], file: Value, findings: Findings) -> None:
    if cells:
        findings.notes.append(
            Message(
                "{file}: these cells hold a spreadsheet error and were read as unknown: "
                "{cells}. Correct their formulas if they should hold numbers.",
                file=file,
                cells=listed(cells),
            )
        )


def _cell(value: object) -> Cell:
    if isinstance(value, str | float | date):
        return value
    return float(value) if isinstance(value, int) and not isinstance(value, bool) else str(value)
