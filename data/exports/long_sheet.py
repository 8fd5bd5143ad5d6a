"""Rows for a sheet that is too long for XlsxWriter, which takes a gigabyte for all years.

It still writes the sheet with its headings and last row, which give the size and the style.
The rows between are streamed into its file.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from io import BytesIO
from itertools import islice
from math import isfinite
from typing import Final
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_col_to_name

Line = Sequence[str | float]

_ROWS_AT_ONCE: Final = 2000
# What XML cannot hold, and the start of text that Excel would take for its way of writing that.
_UNWRITABLE: Final = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


def with_lines(workbook: bytes, sheet: int, first_row: int, lines: Iterable[Line]) -> bytes:
    """The workbook with `lines` above that sheet's last row. Sheets and rows count from 0."""
    buffer = BytesIO()
    with ZipFile(BytesIO(workbook)) as old, ZipFile(buffer, "w", ZIP_DEFLATED) as new:
        for member in old.infolist():
            content = old.read(member)
            with new.open(member, "w") as file:
                if member.filename == f"xl/worksheets/sheet{sheet + 1}.xml":
                    file.writelines(_spliced(content, first_row, lines))
                else:
                    file.write(content)
    return buffer.getvalue()


def _spliced(sheet: bytes, first_row: int, lines: Iterable[Line]) -> Iterator[bytes]:
    last_row = sheet.rindex(b"<row ")
    styles = re.findall(r'<c r="\w+" s="(\d+)"', sheet[last_row:].decode())
    starts = [f'<c s="{style}" r="{xl_col_to_name(place)}' for place, style in enumerate(styles)]
    text = cache(_text)

    def row(number: str, line: Line) -> str:
        cells = [
            start + number + (text(cell) if isinstance(cell, str) else _number(cell))
            for start, cell in zip(starts, line, strict=True)
        ]
        return f'<row r="{number}">{"".join(cells)}</row>'

    yield sheet[:last_row]
    rows = (row(str(number), line) for number, line in enumerate(lines, first_row + 1))
    while some := "".join(islice(rows, _ROWS_AT_ONCE)):
        yield some.encode()
    yield sheet[last_row:]


def _text(text: str) -> str:
    safe = escape(_UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    space = "" if text == text.strip() else ' xml:space="preserve"'
    return f'" t="inlineStr"><is><t{space}>{safe}</t></is></c>'


def _number(value: float) -> str:
    return f'"><v>{value:.16G}</v></c>' if isfinite(value) else '"/>'
