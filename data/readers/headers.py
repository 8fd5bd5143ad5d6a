"""What each heading means, and which row holds the headings."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Final

from data.readers.ages import age_in_words
from data.readers.text import Cell, squashed, words
from data.readers.vocabulary import COLUMN_WORDS, MEASURE_WORDS, SEX_WORDS
from data.schema import TABLES

ROWS_SEARCHED: Final = 50

BURDEN_COLUMNS: Final = {
    f"{theirs}{end}": f"{ours}{end}"
    for theirs, ours in (
        ("e_inc_num", "incidence"),
        ("e_mort_exc_tbhiv_num", "deaths_hiv_neg"),
        ("e_mort_tbhiv_num", "deaths_hiv_pos"),
    )
    for end in ("", "_lo", "_hi")
} | {"e_inc_tbhiv_num": "incidence_hiv_pos"}
"""WHO's TB_burden_countries columns, and their names in `totals`."""

_NAMES = {
    squashed(name): name
    for name in (
        *(column.name for table in TABLES.values() for column in table.columns),
        *BURDEN_COLUMNS,
        *("e_pop_num", "unit", "risk_factor", "status", "quantity", "mean", "sd"),
    )
}
_KEY_HEADINGS = {"iso3", "country", "year", "sex", "age", "age_group"}
_LONGEST = 300
_NUMBER = re.compile(r"[0-9]*[.,]?[0-9]*")


@lru_cache(maxsize=4096)
def meaning(heading: Cell) -> str:
    """A column's canonical name; "" if it has none.

    The columns of an age-by-sex table are `cases:m`, `population:f`, `ages:5-14` and so on.
    """
    if isinstance(heading, float) or _NUMBER.fullmatch(str(heading)):
        return ""
    if len(str(heading)) > _LONGEST:  # such as the rest of a file after a stray quotation mark
        return ""
    key = squashed(heading)
    if name := _NAMES.get(key) or COLUMN_WORDS.get(key) or MEASURE_WORDS.get(key):
        return name
    if key in SEX_WORDS:
        return f"cases:{SEX_WORDS[key]}"
    if age := age_in_words(heading):
        return f"ages:{age}"
    parts = words(heading)
    for cut in range(1, len(parts)):
        first, last = "".join(parts[:cut]), "".join(parts[cut:])
        for measure, sex in ((first, last), (last, first)):
            if measure in MEASURE_WORDS and sex in SEX_WORDS:
                return f"{MEASURE_WORDS[measure]}:{SEX_WORDS[sex]}"
    # A unit is harmless in "Age (years)", but not in "Incidence (per 100 000)".
    key = squashed(re.sub(r"[(\[,].*", "", str(heading)))
    return COLUMN_WORDS.get(key) or (key if key in ("iso3", "sex") else "")


def find_header(rows: Sequence[Sequence[Cell]]) -> tuple[int, int]:
    """The first of the top rows with the most known headings: its index, and how many."""
    known = [
        0 if _is_data(row) else len(set(map(meaning, headings_at(rows, index))) - {""})
        for index, row in enumerate(rows[:ROWS_SEARCHED])
    ] or [0]
    return known.index(max(known)), max(known)


def _is_data(row: Sequence[Cell]) -> bool:
    figures = [cell for cell in row if cell != "" and _NUMBER.fullmatch(str(cell))]
    return len(figures) > 1 and not {"iso3", "country", "year"} & set(map(meaning, row))


def headings_at(rows: Sequence[Sequence[Cell]], index: int) -> list[Cell]:
    """A row as headings. "Age" may span two rows, beside "Sex" above "Male" and "Female"."""
    headings = list(rows[index]) if rows else []
    own = set(map(meaning, headings))
    for position, above in enumerate(rows[index - 1][: len(headings)] if index and own else ()):
        if headings[position] == "" and meaning(above) in _KEY_HEADINGS - own:
            headings[position] = above
    return headings
