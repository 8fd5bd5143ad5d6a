"""Columns that may date a row, although their cells cannot be read as dates unaided."""

import re
from collections.abc import Collection
from typing import Final

from data.readers.own.roles import counts_rows
from data.readers.text import Cell, plain

_DAY, _MONTH, _YEAR = r"(0[1-9]|[12]\d|3[01])", r"(0[1-9]|1[012])", r"20[0-3]\d"
_SHAPES: Final = [
    re.compile(shape)
    for shape in (
        r"\d\d?([-/.])\d\d?\1(\d\d|\d{4})|\d{4}([-/.])\d\d?\3\d\d?",  # in any calendar or digits
        rf"[0-2]\d{_MONTH}{_DAY}",
        rf"{_DAY}?{_MONTH}[0-2]\d(?<=\d{{6}})|\d{_MONTH}[0-2]\d",
        rf"{_YEAR}([1-4]|[0-4]\d|5[0-3])",
        rf"(0?[1-9]|1[012])({_YEAR}|[-/][12]\d)",
        rf"[qt][1-4]\W?[12]\d|[12]\d\W?[qt][1-4]|{_YEAR}[-/]\d\d",
    )
]
_YEARS: Final = re.compile(r"2[,. ]0[0-3]\d|25[4-7]\d")  # with a separator, or as in Thailand


def resembled_role(cells: Collection[Cell], year: int) -> str:
    """`year` or `date` if the different cells all have such a shape; else ""."""
    texts = [plain(cell).lstrip("'’") for cell in cells]
    if not texts:
        return ""
    if all(re.fullmatch("[0-9]{2}", text) for text in texts):
        first, last = int(min(texts)), int(max(texts))
        unbroken = last - first < len(texts)
        return "year" if unbroken and -4 <= last - year % 100 <= 1 else ""
    if all(map(_YEARS.fullmatch, texts)):
        return "year"
    shaped = any(all(map(shape.fullmatch, texts)) for shape in _SHAPES)
    return "date" if shaped and not counts_rows(texts) else ""
