"""How far a workbook's sheets reach, before any is opened.

Calamine allocates every cell up to the farthest, so a tiny file can ask for gigabytes.
"""

import re
from dataclasses import dataclass
from typing import Final
from xml.parsers import expat
from zipfile import ZipFile

from core.messages import Value
from data.readers import limits

_FILLED_CELL: Final = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})([0-9]{1,7})"[^<>/]*>')
_ERROR_CELL: Final = re.compile(rb'c r="([A-Z]+[0-9]+)"[^<>/]* t="e"')


def inspect(archive: ZipFile, file: Value) -> list[str]:
    """Refuse an xlsx or ods file that is too large. Gives the cells that hold #REF! or its kin."""
    errors, cells = list[str](), 0
    for name in archive.namelist():
        if name == "content.xml":
            _OpenDocument(file).measure(archive)
        elif re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            xml = archive.read(name)
            limits.check_shape(xml.count(b"</row>"), 1, file)
            filled = _FILLED_CELL.findall(xml)
            rows = max((int(row) for _, row in filled), default=0)
            columns = max(map(_column_number, {column for column, _ in filled}), default=0)
            limits.check_shape(rows, columns, file)
            limits.check_cells(cells := cells + rows * columns, file)
            if b't="e"' in xml:
                errors += (cell.decode() for cell in _ERROR_CELL.findall(xml))
    return errors


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


@dataclass
class _OpenDocument:
    """Rows and cells say how often they repeat. Empty ones at a sheet's edges cost nothing."""

    file: Value
    earlier: int = 0
    """Cells in the sheets before this one."""
    row: int = 0
    column: int = 0
    rows: int = 0
    columns: int = 0

    def measure(self, archive: ZipFile) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        with archive.open("content.xml") as content:
            try:
                parser.ParseFile(content)
            except (expat.ExpatError, LookupError) as error:
                raise limits.damaged(self.file) from error

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.earlier += self.rows * self.columns
            self.row = self.rows = self.columns = 0
        elif tag == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                self.rows, self.columns = self.row, max(self.columns, self.column)
                limits.check_shape(self.rows, self.columns, self.file)
                limits.check_cells(self.earlier + self.rows * self.columns, self.file)
