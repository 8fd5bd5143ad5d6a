"""Dates that no single cell settles, so that the whole column is looked at."""

import re
from collections.abc import Callable, Collection, Sequence
from datetime import date, timedelta
from functools import partial
from typing import Final, TypeAlias

from data.readers.ages import month_numbers
from data.readers.own.roles import counts_rows
from data.readers.text import Cell, plain, unaccented

Speller: TypeAlias = Callable[[Cell], Cell]
"""Writes a date so that it can be read by itself."""

_DAY, _MONTH, _YEAR = r"(0[1-9]|[12]\d|3[01])", r"(0[1-9]|1[012])", r"20[0-3]\d"
_TIME: Final = r"\.?(?:,?[ t]\d\d?:.*)?"
_SHAPES: Final = [
    re.compile(shape)
    for shape in (
        # in any calendar or digits
        r"(?:\d\d?([-/.])\d\d?\1(\d\d|\d{4})|(?:\d{4}|11\d)([-/.])\d\d?\3\d\d?)" + _TIME,
        r"[0-3]?\d [0-3]?\d (20)?\d\d" + _TIME,
        rf"[0-2]\d{_MONTH}{_DAY}",
        rf"{_DAY}?{_MONTH}[0-2]\d(?<=\d{{6}})|\d{_MONTH}[0-2]\d",
        rf"{_YEAR}([1-4]|[0-4]\d|5[0-3])",
        rf"(0?[1-9]|1[012])({_YEAR}|[-/][12]\d)",
        rf"[qt][1-4]\W?[12]\d|[12]\d\W?[qt][1-4]|{_YEAR}[-/]\d\d",
    )
]
_YEARS: Final = re.compile(r"2[,. ]0[0-3]\d|25[4-7]\d")  # with a separator, or as in Thailand
_THREE_PARTS: Final = re.compile(r"(\d\d?)[-/. ](\d\d?|[^\W\d]{3,9})[-/. ](\d\d?)" + _TIME)
_PACKED: Final = re.compile(r"(\d\d?)(\d\d)(\d\d)")
_TWO_PARTS: Final = re.compile(r"(\d\d?)[-/](\d\d?)")
_DAY_NUMBER: Final = re.compile(r"([1-4]\d)[, ]?(\d{3})(?:[.,]\d+)?")
_EPOCHS: Final = (date(1899, 12, 30), date(1960, 1, 1), date(1970, 1, 1))
"""From which spreadsheets, Stata and SAS, and R count days."""


def resembled_role(cells: Collection[Cell], year: int) -> str:
    """`year` or `date` if the different cells have such a shape; else ""."""
    texts = [plain(cell).lstrip("'’") for cell in cells]
    if not texts:
        return ""
    if all(re.fullmatch("[0-9]{2}", text) for text in texts):
        first, last = int(min(texts)), int(max(texts))
        unbroken = last - first < len(texts)
        return "year" if unbroken and -4 <= last - year % 100 <= 1 else ""
    if all(map(_YEARS.fullmatch, texts)):
        return "year"
    shaped = _most(list(map(_has_month, texts))) or any(
        _most([bool(shape.fullmatch(text)) for text in texts]) for shape in _SHAPES
    )
    counted = any(
        year - 5 <= last.year <= year + 2 and 28 < (last - first).days < 25 * 365
        for first, last in _spans(texts).values()
    )
    return "date" if (shaped or counted) and not counts_rows(texts) else ""


def _has_month(text: str) -> bool:
    names = re.findall(r"[^\W\d_]+", unaccented(text))
    day_or_year = re.search(r"(?<!\d)(19|2[05])?\d\d(?!\d)", text)
    return len(names) == 1 and names[0] in month_numbers() and bool(day_or_year)


def speller(cells: Collection[Cell], year: int, warn: Callable[[], None]) -> Speller | None:
    """For a column of dates, which are expected near `year`. None if their order is in doubt.

    `warn` is called if the year is taken to come last, as is likelier, but could come first.
    """
    texts = {plain(cell) for cell in cells} - {""}
    packed = [text for text in texts if len(text) == 6 and _PACKED.fullmatch(text)]
    if not _most([bool(re.fullmatch(rf"(19|20)\d\d{_MONTH}", text)) for text in packed] or [True]):
        if 2 * len(packed) > len(texts):
            return _by_order(_PACKED, texts, year, warn)
    elif spans := _spans(texts):
        past = [epoch for epoch, (_, last) in spans.items() if 2000 < last.year <= _this_year()]
        if len(past) > 1:
            past = [epoch for epoch in past if spans[epoch][0].year <= year <= spans[epoch][1].year]
        if _EPOCHS[0] in past or len(past) == 1:
            return partial(_from_number, past[0])
    if 2 * len(pairs := _parts(_TWO_PARTS, texts)) > len(texts):
        return _by_month([(int(first), int(second)) for first, second in pairs])
    if not (short := len(_parts(_THREE_PARTS, texts))):
        return _as_it_is
    if (spell := _by_order(_THREE_PARTS, texts, year, warn)) or 2 * short > len(texts):
        return spell
    warn()  # a few short dates must not block the full ones
    return _as_it_is


def _by_order(
    shape: re.Pattern[str], texts: Collection[str], year: int, warn: Callable[[], None]
) -> Speller | None:
    """The year usually comes last. Years keep together and are not to come, while days scatter."""
    parts = [(int(a), int(b) if b.isdecimal() else 1, int(c)) for a, b, c in _parts(shape, texts)]
    now, (firsts, _, lasts) = _this_year() % 100, map(set, zip(*parts, strict=True))
    may_lead = _most([a <= now and b <= 12 and 0 < c <= 31 for a, b, c in parts])
    may_end = _most([max(a, b) <= 31 and min(a, b) <= 12 and not now < c < 70 for a, b, c in parts])
    together = _spread(firsts) <= max(_spread(lasts), 4 * (len(parts) > 5))
    if may_lead and together:
        if not may_end or len(lasts) > max(20, 4 * len(firsts)):
            return partial(_rewritten, shape, "{2}-{1}-20{0:0>2}")
        nearer = sum(abs(a - year % 100) - abs(c - year % 100) for a, _, c in parts) < 0
        gaps = len(firsts) < len(lasts) < _spread(lasts) / 2
        if nearer or gaps or (len(firsts) > 1 and _spread(lasts) > 20):
            return None
    if not may_end:
        return None
    if may_lead and lasts != {year % 100}:
        warn()
    return partial(_rewritten, shape, "{0}-{1}-{2}")


def _by_month(pairs: Sequence[tuple[int, int]]) -> Speller | None:
    """03/23 or 23/03. With days in place of years, there would be more of them, or gaps."""
    for at, form in enumerate(("{1}/20{0}", "{0}/20{1}")):
        years = {pair[at] for pair in pairs}
        possible = 12 < max(years) <= _this_year() % 100 and _spread(years) < min(len(years), 15)
        if possible and _most([0 < pair[1 - at] <= 12 for pair in pairs]):
            return partial(_rewritten, _TWO_PARTS, form)
    return None


def _spans(texts: Collection[str]) -> dict[date, tuple[date, date]]:
    """The first and last day by each epoch, if the cells are mostly numbers of days."""
    days = sorted(int("".join(parts)) for parts in _parts(_DAY_NUMBER, texts))
    if len(days) <= 0.8 * len(texts):
        return {}
    stray = len(days) // 20
    first, last = timedelta(days[stray]), timedelta(days[-1 - stray])
    return {epoch: (epoch + first, epoch + last) for epoch in _EPOCHS}


def _from_number(epoch: date, cell: Cell) -> Cell:
    found = _DAY_NUMBER.fullmatch(plain(cell))
    return str(epoch + timedelta(int(found[1] + found[2]))) if found else cell


def _rewritten(shape: re.Pattern[str], form: str, cell: Cell) -> Cell:
    found = shape.fullmatch(plain(cell))
    return form.format(*found.groups()) if found else cell


def _as_it_is(cell: Cell) -> Cell:
    return cell


def _parts(shape: re.Pattern[str], texts: Collection[str]) -> list[tuple[str, ...]]:
    return [found.groups() for text in texts if (found := shape.fullmatch(text))]


def _most(passed: Sequence[bool]) -> bool:
    """A few may be mistyped."""
    return sum(passed) >= 0.95 * len(passed)


def _spread(numbers: Collection[int]) -> int:
    return max(numbers) - min(numbers)


def _this_year() -> int:
    return date.today().year
