"""Years, half-years, quarters and months, as people and DHIS2 write them."""

import re
from datetime import date
from functools import cache
from typing import Final, NamedTuple

from core.messages import Message, Value
from data.readers.ages import month_numbers
from data.readers.text import Cell, unaccented

WHOLE_YEAR: Final = frozenset(range(1, 13))
SEVERAL_YEARS: Final = -1

_Y = r"(?:19|20)\d\d"
_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_ORDINALS = (
    r"i|first|premier|primero?|primeiro|перв\w+",
    r"ii|second|deuxieme|segundo|втор\w+",
    r"iii|third|troisieme|tercero?|terceiro|трет\w+",
    r"iv|fourth|quatrieme|cuarto|quarto|четверт\w+",
)
_NTH = rf"(?:[1-4](?:st|nd|rd|th|ere?|eme|e|er|ro|do|to|\.?o|°|-?[иое])?|{'|'.join(_ORDINALS)})"
_QUARTER = r"(?:quarter|qtr|trimestre|trim|квартал\w?|кв)\.?"
_HALF = r"(?:half(?:[- ]year)?|semester|semestre|полугоди\w)"
_YEAR = re.compile(rf"(?:(?<![\d.,])|(?<=\b{_Y},)){_Y}(?!\d)")
_FISCAL = re.compile(rf"(?<!\d)({_Y}) ?[-/] ?(\d\d)(?![\d/.-])")
_ISO_DAY = rf"({_Y})[-/.](\d\d?)[-/.](\d\d?)(?!\d)"
_LOCAL_DAY = rf"(\d\d?)[-/.](\d\d?)[-/.]({_Y})"
_DAY = re.compile(rf"(?<!\d)(?:{_ISO_DAY}|{_LOCAL_DAY})(?:[ t]\d\d?:[\d:.]+z?)?")
_TO = re.compile(rf"[\s.]*(?:{_Y})?\s*(?:-|to|through|a|au|al|ate|hasta|по|до)\s*(?:\d\d? )?")


class Period(NamedTuple):
    year: int = 0
    """0 if none is named."""
    months: frozenset[int] = frozenset()
    """Empty if none are named."""


def find_period(text: str, *, prose: bool = False) -> tuple[Period, str]:
    """The period in unaccented text, and the rest of the text.

    In `prose`, a single day dates the document, and "may" is a month only beside a year or another.
    """
    text, days = _without_days(text)
    years, months = set[int](), set[int]()
    if len(days) == 2 or (days and not prose):
        years |= {year for year, _ in days}
        months |= set(range(days[0][1], days[-1][1] + 1))
    for fiscal in _FISCAL.finditer(text):
        if int(fiscal[2]) > 12 and int(fiscal[2]) == int(fiscal[1]) % 100 + 1:
            years.add(int(fiscal[1][:2] + fiscal[2]))
            text = text.replace(fiscal[0], fiscal[1])
    spans = []
    for pattern, length in _patterns():
        for found in pattern.finditer(text):
            number = _number(found["n"])
            if number * length > 12:
                continue
            first = (number - 1) * length + 1 if length else 1
            spans.append((*found.span("part"), first, number * (length or 1), found["n"].isalpha()))
            start, end = found.span("part")
            text = text[:start] + " " * (end - start) + text[end:]
    spans.sort()
    if prose and len(spans) == 1 and spans[0][2] == spans[0][3] and spans[0][4]:
        start, end = spans[0][:2]
        dated = re.search(r"\b\d\d?(?:st|nd|rd|th|er| de)? $", text[:start])
        if dated or not re.match(rf"[\s.,-]*(?:(?:de )?{_Y}|only|$)", text[end:]):
            spans = []
            text = text[:start] + (_YEAR.sub("", text[start:], count=1) if dated else text[start:])
    for position, (start, _, first, last, _) in enumerate(spans):
        if position and _TO.fullmatch(text[spans[position - 1][1] : start]):
            first = min(first, spans[position - 1][2])
            if last < spans[position - 1][2]:  # July to June
                years |= {0, 1}
        months |= set(range(first, last + 1))
    years |= set(map(int, _YEAR.findall(text)))
    year = SEVERAL_YEARS if len(years) > 1 else max(years, default=0)
    return Period(year, frozenset(months)), _YEAR.sub(" ", text)


def numbered(cell: Cell, length: int) -> frozenset[int]:
    """The months of a bare 3 or III, under a heading that says how long a period is."""
    text = unaccented(cell).removesuffix(".0")
    if re.fullmatch(rf"\d\d?|{_NTH}", text) and 1 <= (number := _number(text)) <= 12 // length:
        return frozenset(range((number - 1) * length + 1, number * length + 1))
    return frozenset()


def day_of(cell: Cell) -> tuple[int, int, int] | None:
    """A date's year, and its month if the day comes first and if the month does; 0 if it cannot."""
    text = unaccented(cell)
    if found := _DAY.fullmatch(text):
        numbers = [int(number) for number in found.groups() if number]
        year, *months = (*numbers[:2], numbers[1]) if found[1] else numbers[::-1]
        first, second = (month if month <= 12 else 0 for month in months)
        return (year, first, second) if first or second else None
    period, _ = find_period(text)
    if period.year > 0 and len(period.months) == 1:
        return period.year, min(period.months), min(period.months)
    return None


def is_far_off(year: float) -> bool:
    """Too late to be Gregorian, for cases that were notified. Nepal's 2080 began in 2023."""
    return year > date.today().year + 10


def in_words(months: frozenset[int]) -> tuple[Value, ...]:
    """Quarters where the months make whole ones."""
    quarters = sorted({(month + 2) // 3 for month in months})
    if len(months) == 3 * len(quarters):
        return tuple(Message("Q{quarter}", quarter=quarter) for quarter in quarters)
    return tuple(MONTHS[month - 1] for month in sorted(months))


MONTHS: Final = (
    Message("January"),
    Message("February"),
    Message("March"),
    Message("April"),
    Message("May"),
    Message("June"),
    Message("July"),
    Message("August"),
    Message("September"),
    Message("October"),
    Message("November"),
    Message("December"),
)


def _without_days(text: str) -> tuple[str, list[tuple[int, int]]]:
    days = [day for found in _DAY.finditer(text) if (day := day_of(found[0]))]
    order = 1 if all(day[1] for day in days) else 2
    return _DAY.sub(" ", text), [(day[0], day[order]) for day in days if day[order]]


def _number(text: str) -> int:
    if digits := re.match(r"\d+", text):
        return int(digits[0])
    ordinals = (n for n, pattern in enumerate(_ORDINALS, 1) if re.fullmatch(pattern, text))
    return next(ordinals, 0) or month_numbers()[text]


@cache
def _patterns() -> list[tuple[re.Pattern[str], int]]:
    """Each with its period's length in months; 0 for "the first nine months"."""
    names = "|".join(name for name in month_numbers() if name.isalpha())
    after_year = rf"(?:(?<=(?:19|20)\d\d)|{_START})"
    before_year = rf"(?:(?={_Y})|{_END})"
    no_age = r"(?! ?[-_+] ?\d\d?\b)"
    patterns = (
        (rf"{after_year}(?P<part>[qt] ?(?P<n>[1-4])){before_year}", 3),
        (rf"{_START}(?P<part>(?P<n>{_NTH}) ?(?:{_QUARTER}|[qt])){before_year}", 3),
        (rf"{_START}(?P<part>{_QUARTER}:? ?(?P<n>{_NTH})){_END}", 3),
        (rf"{after_year}(?P<part>[sh](?P<n>[12])){_END}{no_age}", 6),
        (rf"{_START}(?P<part>(?P<n>{_NTH}) ?{_HALF}(?: of)?){_END}", 6),
        (rf"{_START}(?P<part>{_HALF}:? ?(?P<n>{_NTH})){_END}", 6),
        (r"\b(?:first|за|primeros|primeiros) (?P<part>(?P<n>[1-9]|1[012]) (?:mon|mes|мес)\w+)", 0),
        (r"\b(?P<part>(?:month|mois|mes|месяц):? ?(?P<n>0?[1-9]|1[012]))\b(?! ?-)", 1),
        (rf"(?<!\d){_Y}(?P<part>[-/._ ]?m?(?P<n>0[1-9]|1[012]))(?!\d){no_age}", 1),
        (rf"(?<!\d){_Y}(?P<part>[-/.m](?P<n>[1-9]))(?!\d){no_age}", 1),
        (rf"(?<![\d-])(?P<part>(?P<n>0?[1-9]|1[012])[-/.]){_Y}(?!\d)", 1),
        (rf"{after_year}(?P<part>(?P<n>{names})){before_year}", 1),
    )
    return [(re.compile(pattern), length) for pattern, length in patterns]
