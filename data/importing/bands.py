"""Keep a year's notifications consistent when a file replaces only some of its age bands."""

from collections.abc import Collection
from math import isnan, nan
from typing import Final, TypeAlias

from core.cells import ADULT_AGES, FINE_AGES, SEXES
from data.readers.age_by_sex import notification_column
from data.readers.ages import UNKNOWN_AGE
from data.schema import NOTIFICATION_COLUMNS

Row: TypeAlias = dict[str, float]

PARTS: Final = {
    whole: tuple(notification_column(sex, part) for part in parts)
    for age, parts in {**FINE_AGES, "0-14": ("0-4", "5-14"), "15plus": ADULT_AGES}.items()
    for sex in (*SEXES, "u")
    if (whole := notification_column(sex, age)) in NOTIFICATION_COLUMNS
    and notification_column(sex, parts[0]) in NOTIFICATION_COLUMNS
}
"""Each column that is a sum of others, narrowest first."""

_BROADEST = [notification_column(sex, age) for sex in SEXES for age in ("0-14", "15plus")]
_UNPLACED = [
    *(notification_column(sex, UNKNOWN_AGE) for sex in (*SEXES, "u")),
    *(notification_column("u", age) for age in ("0-14", "15plus")),
]


def reconcile(old: Row, new: Row, given: Collection[str], *, all_cases: bool) -> Row:
    """`new`, with the bands that the file lacks added up again, or cleared if they contradict it.

    With `all_cases`, a table that spans both sexes and all ages also replaces the earlier
    cases of unknown age or sex, which it has presumably placed.
    """
    row = dict(new)

    def changed(column: str) -> bool:
        return row[column] != old[column] and not (isnan(row[column]) and isnan(old[column]))

    if not any(map(changed, given)):
        return row
    for whole, parts in reversed(PARTS.items()):
        if changed(whole) and not _agrees(row, whole):
            row |= {part: nan for part in parts if not _spans(given, part)}
    for whole, parts in PARTS.items():
        if whole not in given and any(map(changed, parts)):
            if all(_is_known(row, part) for part in parts):
                row[whole] = sum(cases_in(row, part) for part in parts)
            elif not _agrees(row, whole):
                row[whole] = nan
    if all_cases and all(_spans(given, column) for column in _BROADEST):
        for whole in _UNPLACED:
            columns = (whole, *PARTS.get(whole, ()))
            if not any(column in given for column in columns):
                row |= {column: nan for column in columns if row[column] > 0}
    return row


def total_for(old: Row, new: Row) -> float:
    """`c_newinc` after a country's table: its sum, unless the old total counted further cases."""
    stated, added = old["c_newinc"], all_cases_in(new)
    complete = all(_is_known(new, column) for column in _BROADEST)
    follows = complete and (isnan(stated) or stated == all_cases_in(old))
    return added if follows or added > stated else stated


def all_cases_in(row: Row) -> float:
    return sum(cases_in(row, column) for column in (*_BROADEST, *_UNPLACED))


def cases_in(row: Row, column: str) -> float:
    """The band's count, or what its known parts add up to."""
    if not isnan(row[column]):
        return row[column]
    return sum(cases_in(row, part) for part in PARTS.get(column, ()))


def _is_known(row: Row, column: str) -> bool:
    return _spans([name for name, value in row.items() if not isnan(value)], column)


def _spans(columns: Collection[str], whole: str) -> bool:
    return whole in columns or (
        whole in PARTS and all(_spans(columns, part) for part in PARTS[whole])
    )


def _agrees(row: Row, whole: str) -> bool:
    added = sum(cases_in(row, part) for part in PARTS[whole])
    complete = all(_is_known(row, part) for part in PARTS[whole])
    return added == row[whole] if complete else added <= row[whole]
