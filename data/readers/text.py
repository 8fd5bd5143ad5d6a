"""The text of one cell, freed of the differences that carry no meaning."""

import re
import unicodedata
from datetime import date
from typing import TypeAlias

Cell: TypeAlias = str | float | date

FORMULA_ERROR = re.compile(r"#[¡¿]?[^\W\d_]{3,9}(?:/0)?[!?]|\bErr:5\d\d")
"""Such as #DIV/0! and #NAME?, in any of a spreadsheet's languages."""
_INVISIBLE = re.compile("[\x00\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))
_BLANKS = frozenset(
    {"", "-", "--", ".", "..", "...", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null"}
    | {"nd", "n/d", "n.d.", "#n/d", "s/d", "s.o.", "н/д", "#н/д", "нет данных"}
)


def as_written(cell: Cell) -> str:
    """The cell as text on one line, with its accents composed."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, str) and cell.isascii() and "\x00" not in cell:
        return " ".join(cell.split())
    return " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", str(cell))).split())


def plain(cell: Cell) -> str:
    """Lower case, with ordinary digits, letters and hyphens."""
    return unicodedata.normalize("NFKC", as_written(cell)).translate(_DASHES).casefold()


def unaccented(cell: Cell) -> str:
    if (text := plain(cell)).isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(cell: Cell) -> list[str]:
    return re.findall(r"[^\W_]+", unaccented(cell))


def squashed(cell: Cell) -> str:
    """Letters and digits only, so that `Age group`, `age.group` and `AGE_GROUP` are equal."""
    return "".join(words(cell))


def is_blank(cell: Cell) -> bool:
    return plain(cell) in _BLANKS


def has_formula_error(text: str) -> bool:
    """Anywhere in a file. Looking for their marks first is a hundred times faster."""
    return ("#" in text or "Err:" in text) and bool(FORMULA_ERROR.search(text))


def is_formula_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(FORMULA_ERROR.fullmatch(cell.strip()))


def has_lost_letters(cell: Cell) -> bool:
    """Saving in a code page that lacks a letter leaves a question mark in its place."""
    return bool(re.search(r"\?[\w?]|\w\?|\ufffd", str(cell)))


def quoted(cell: Cell) -> str:
    """The cell, short enough to show in a message."""
    text = as_written(cell)
    return text if len(text) <= 60 else text[:59] + "…"
