"""Which rows head a table, and what kind of column each heading announces."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import Final, NamedTuple, TypeAlias

from data.readers.ages import unit_of_age
from data.readers.headers import ROWS_SEARCHED, meaning
from data.readers.text import Cell, as_written, is_blank, words
from data.readers.wording.labels import describe
from data.readers.wording.terms import COLUMN_TERMS

Rows: TypeAlias = Sequence[Sequence[Cell]]

_FIGURE = re.compile(r"[+-]?[0-9][0-9 '’.,]*(?:e[+-]?[0-9]+)?%?", re.IGNORECASE)
_PERIOD = re.compile(r"(?:19|20)[0-9]{2}(?:0[1-9]|1[012])?")
_KNOWN: Final = {"age_group": "age", "region": "area"} | {
    name: name for name in ("iso3", "iso2", "country", "name", "year", "sex", "age")
}
_BELOW: Final = 30
"""Rows that tell whether the one above them is headings."""
_PERIODS: Final = ("date", "period", "quarter", "month", "year")


class Headings(NamedTuple):
    first: int
    last: int
    """The indexes of the heading rows."""
    texts: list[str]
    """Each column's headings, joined from the top down."""


@lru_cache(maxsize=4096)
def role(heading: Cell) -> str:
    """What a column of labels holds, by `COLUMN_TERMS`; "" for any other column."""
    if as_written(heading).casefold().replace(" ", "") in ("n°", "nº", "№", "#"):
        return "code"
    if known := _KNOWN.get(meaning(heading)):
        return known
    parts, found = words_in(heading), set(terms_in(heading))
    if "unit_of_place" in found and "code" in found:
        return "" if "description" in parts else "unit_code"
    for name in ("indicator", "period", "area"):
        if found == {name, "code"}:
            return f"{name}_code"
    if len(found) > 1 and "person" in found and found <= {"person", "sex", "age"}:
        found.remove("person")
    if found and found <= set(_PERIODS):
        return "period" if len(found) > 1 and "date" not in found else found.pop()
    if len(found) == 1 and not found & {"", "code", "person"}:
        return found.pop()
    label = describe(heading)
    if (label.says_something and not label.unread and not label.vague) and not (
        {"person", "code"} == found and not {"of", "de"} & set(parts) and parts[-1] in _NUMBERS
    ):
        return "code" if parts in (["no"], ["nr"]) else ""
    if "person" in found and not label.divides:
        return "person"
    if ("code" in found and not (label.divides or label.counts)) or parts == ["no"]:
        return "code"
    return "remark" if "remark" in found else ""


_NUMBERS: Final = ("no", "number", "номер")


def words_in(heading: Cell) -> list[str]:
    """Also those that are run together, as in PatientID and DHIS2's periodname."""
    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=level) ?\d", " ", as_written(heading)[:200]))
    if len(parts) == 1:
        ending = r"((?<=....)(?:name|id|code|description)|(?<=^age)(?:months?|years?|days))$"
        return list(filter(None, re.split(ending, parts[0])))
    return parts


@lru_cache(maxsize=4096)
def terms_in(heading: Cell) -> tuple[str, ...]:
    """What each of its words announces; "" for an unknown one."""
    return tuple(term for term, _ in COLUMN_TERMS.find(words_in(heading)) if term != "filler")


def small_unit(heading: Cell) -> str:
    """Months, weeks or days, if ages are in them. "Age in years (months for infants)" is not."""
    units = [unit_of_age(word) for word in words_in(heading) if len(word) > 2 or word == "mo"]
    return (
        "" if "years" in units else next((u for u in ("months", "weeks", "days") if u in units), "")
    )


def is_figure(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_FIGURE.fullmatch(as_written(cell)))


def is_count(cell: Cell) -> bool:
    """A figure that cannot be a period."""
    return is_figure(cell) and not _PERIOD.fullmatch(as_written(cell))


def best_heading_row(rows: Rows) -> tuple[int, int]:
    """The first of the top rows that is most like headings: its index, and how much so."""
    scores = [_score(row) for row in rows[:ROWS_SEARCHED]]
    for index in sorted(range(len(scores)), key=lambda index: -scores[index]):
        if not (scores[index] and _is_data(rows, index)):
            return index, scores[index]
    return 0, 0


def find_headings(rows: Rows, known: Callable[[Cell], Cell] = lambda cell: cell) -> Headings | None:
    """`known` puts a cell into words that the rules know. The texts stay as they are written."""
    written = rows[: ROWS_SEARCHED + _BELOW]
    rows = [list(map(known, row)) for row in written]
    first, score = best_heading_row(rows)
    if score < 2 and (first := _unknown_headings(rows)) < 0:
        return None
    last = first
    while first and last - first < 3 and _spans_columns(rows[first - 1], rows[first]):
        first -= 1
    while last + 2 < len(rows) and last - first < 3 and _continues(rows[last + 1], rows[last]):
        if _is_data(rows, last + 1):
            break
        last += 1
    levels = [
        ["" if is_blank(cell) else as_written(cell) for cell in row]
        for row in written[first : last + 1]
    ]
    texts, spanning = [], [""] * len(levels)
    for column in zip_longest(*levels, fillvalue=""):
        named = next((text for text in reversed(column) if role(known(text))), "")
        if named and not is_figure(column[-1]) and not describe(known(column[-1])).divides:
            spanning = [""] * len(levels)
            texts.append(named)
            continue
        # A heading spans the blanks to its right, as far as the one above it does.
        start = next((level for level, text in enumerate(column) if text), None)
        if start is not None:
            spanning[start:] = column[start:]
        shown = [] if start is None else [text for text in spanning if text]
        texts.append(", ".join(text for text in shown if len(shown) == 1 or not role(known(text))))
    return Headings(first, last, texts)


def _unknown_headings(rows: Rows) -> int:
    """In a language that we lack: the first full row, if it has text above digits; else -1."""
    filled = [sum(bool(as_written(cell)) for cell in row) for row in rows]
    usual = max(set(filled) - {0, 1}, key=filled.count, default=2)
    full = (i for i, n in enumerate(filled) if n >= max(usual - 1, 2) and len(rows[i]) >= usual)
    index = next((i for i in full if not as_written(rows[i][0]).endswith(":")), None)
    if index is None or any(map(is_count, rows[index])) or _is_data(rows, index):
        return -1
    below = [row for row in rows[index + 1 :][:_BELOW] if len(row) >= len(rows[index])]
    for at, cell in enumerate(rows[index]):
        texts = [text for row in below if (text := as_written(row[at]))]
        digits = sum(bool(re.search("[0-9]", text)) for text in texts)
        if 2 * digits > len(texts) and not _is_like(cell, texts[0]):
            return index
    return -1


def _is_like(cell: Cell, other: Cell) -> bool:
    """Whether both have digits, and the same marks around them."""
    shapes = {re.sub(r"[0-9]+", "0", as_written(text)) for text in (cell, other)}
    return len(shapes) == 1 and not _PERIOD.fullmatch(as_written(cell))


def _is_data(rows: Rows, index: int) -> bool:
    """A patient's row may be all words, but they recur, or stand above others of their kind."""
    row = rows[index]
    if sum(bool(role(cell)) for cell in row if not is_count(cell)) > 1:
        return False
    near = [*rows[index + 1 :][:_BELOW], *rows[max(index - 1, 0) : index]]
    near = [other for other in near if len(other) == len(row) and list(other) != list(row)]
    for at, cell in enumerate(row):
        if is_blank(cell) or is_figure(cell) or role(cell):
            continue
        if sum(other[at] == cell for other in near) > 1:
            return True
        kinds = {tuple(map(bool, describe(own[at])[1:3])) for own in (row, *near[:1])}
        if near and len(kinds) == 1 and any(kinds.pop()):
            return True
    return False


def _score(row: Sequence[Cell]) -> int:
    # A cell that still holds a separator shows that the row was split by the wrong one.
    cells = [c for c in dict.fromkeys(row) if as_written(c) and not re.search(r"[;\t|]", str(c))]
    if sum(cell != "" for cell in row) < 2 or (cells and as_written(cells[0]).endswith(":")):
        return 0
    texts = [cell for cell in cells if not is_count(cell)]
    roles = sum(bool(role(cell)) for cell in texts)
    if len(texts) < len(cells) and roles < 2 and not _counts_up(row):
        return 0
    labels = [describe(cell) for cell in texts if not role(cell)]
    return 2 * roles + sum(label.says_something and not label.unread for label in labels)


def _counts_up(row: Sequence[Cell]) -> bool:
    """Single years of age, or the numbers of months, may head columns."""
    return "|1|2|3|4|5|6|7|8|9|10|" in "|".join(map(as_written, row))


def _spans_columns(above: Sequence[Cell], row: Sequence[Cell]) -> bool:
    filled = [(i, cell) for i, cell in enumerate(above) if as_written(cell)]
    if len(filled) < 2 or any(is_count(c) or as_written(c).endswith(":") for _, c in filled):
        return False
    edge = next(i for i, cell in enumerate(row) if as_written(cell))
    spans = [describe(c) for i, c in filled if i >= edge and not role(c)]
    over_labels = [i for i, c in filled if not role(c) and i < len(row) and role(row[i])]
    if any(role(c) and i < len(row) and as_written(row[i]) for i, c in filled):
        return not spans or (len(spans) > 1 and all(label.says_something for label in spans))
    return not over_labels and filled[-1][0] < len(row)


def _continues(row: Sequence[Cell], above: Sequence[Cell]) -> bool:
    filled = [(i, cell) for i, cell in enumerate(row) if as_written(cell)]
    if not filled or any(is_count(cell) for _, cell in filled) or list(row) == list(above):
        return False
    if all(is_blank(cell) or str(cell).startswith(("(", "[")) for _, cell in filled):
        return True
    if len(filled) == len(row) == len(set(above) - {""}):  # nothing spans
        return False
    edge = next(i for i, cell in enumerate(above) if as_written(cell))
    labels = [i for i, cell in filled if not role(cell)]
    if any(i < edge or (i < len(above) and role(above[i]) and i == edge) for i in labels):
        return False
    under_roles = [i for i in labels if i < len(above) and role(above[i])]
    return len(labels) > 1 and len(under_roles) < 2 and not all(is_blank(row[i]) for i in labels)
