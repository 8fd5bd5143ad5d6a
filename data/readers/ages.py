"""Age groups as people write them, and as Excel rewrites them."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache, lru_cache
from math import inf

from core.cells import AGES, FINE_AGES, who_band
from core.messages import Message, UserError
from data.readers.text import Cell, as_written, quoted, squashed, unaccented
from data.readers.vocabulary import READ_LANGUAGES, TOTAL_WORDS, UNKNOWN_WORDS

ALL_AGES, UNKNOWN_AGE = "all", "unknown"

_FILLERS = re.compile(
    r"(?<![^\W\d])(?:years?|yrs?|y(?=\W*$)|old|aged?|ages|ans?|anos?|de|edad|idade|лет|года?|от|из)\b\.?"
    r"|[()'\"=](?<![<>]=)"
)
_RANGE = re.compile(r"(\d{1,3}) ?(?:-+|_|to|a|ate|до|\.\.) ?(\d{1,3})")
_FROM = re.compile(
    r"(?:≥|⩾|>=) ?(\d{1,3})|(\d{1,3}) ?(?:(?:and|or|&|et|ou|y|o|e|и|или) )?"
    r"(?:\+|plus|up|over|older|above|more|mas|mais|mayores|старше|более)"
)
_OVER = re.compile(r"(?:>|over|above|plus|mas|mais|mayores|maiores|старше) ?(\d{1,3})")
_UNDER = re.compile(r"(?:<|under|less than|moins(?: d)?|menos|menores|menor|до|младше) ?(\d{1,3})")
_UP_TO = re.compile(r"(?:≤|⩽|<=) ?(\d{1,3})")
_FROM_MONTHS = re.compile(r"\d{1,2}monthplus")

_UNITS = {
    "years": r"y|yrs?|years?|a|ans?|anos?|annees?|лет|года?",
    "months": r"m|mos?|mn?ths?|months?|mois|mes|meses|мес\w*",
    "weeks": r"w|wks?|weeks?|semaines?|semanas?|нед\w*",
    "days": r"d|j|days?|jours?|dias?|дн\w+|день",
    "hours": r"hours?|heures?|horas?|час\w*",
}
PER_YEAR = {"years": 1, "months": 12, "weeks": 52.17, "days": 365.2, "hours": 8766}
_CODED = {"4": ("years", 120), "3": ("months", 23), "2": ("days", 31), "1": ("hours", 24)}
"""Brazil's register puts a digit for the unit before three for the number, up to these."""

_NOTIFIED = (*AGES, *FINE_AGES["5-14"], *FINE_AGES["15-24"], "0-14")
WHO_CODES = {who_band(age): age for age in _NOTIFIED} | {"a": ALL_AGES, "u": UNKNOWN_AGE}
_DATE_LIKE = {"1-4", "5-9", "5-14", "10-14", "10-19", "10-29"}
"""The age groups in use that a spreadsheet takes for dates."""
_EXCEL_EPOCH = date(1899, 12, 30)


def parse_age(cell: Cell) -> str:
    """An age group in the round format's spelling: `5-14`, `65plus`, `all` or `unknown`."""
    if age := WHO_CODES.get(squashed(cell) if str(cell).isalpha() else unaccented(cell)):
        return age
    if age := age_in_words(cell) or _from_day_number(unaccented(cell)):
        return age
    raise UserError(
        Message(
            '"{value}" is not an age group. Write it like 5-14 or 65+, in a cell formatted as '
            "text.",
            value=quoted(cell),
        )
    )


def age_in_words(cell: Cell) -> str | None:
    """The age group, unless the cell could as well be a count or something else."""
    written = unaccented(cell)
    if squashed(cell) in TOTAL_WORDS:
        return ALL_AGES
    if squashed(cell) in UNKNOWN_WORDS:
        return UNKNOWN_AGE
    if _FROM_MONTHS.fullmatch(written):
        return written
    text = " ".join(_FILLERS.sub(" ", written).split()).removesuffix(".")
    if found := _RANGE.fullmatch(text):
        return _band(int(found[1]), int(found[2]))
    if found := _FROM.fullmatch(text):
        return _band(int(found[1] or found[2]), inf)
    if found := _OVER.fullmatch(text):
        # Forms print both ">64" and ">65" for the band that starts at 65.
        age = int(found[1])
        return _band(age if age % 5 == 0 else age + 1, inf)
    if found := _UNDER.fullmatch(text):
        return _band(0, int(found[1]) - 1)
    if found := _UP_TO.fullmatch(text):
        return _band(0, int(found[1]))
    return _from_date(written)


@lru_cache(maxsize=1024)
def unit_of_age(cell: Cell) -> str:
    """One of `PER_YEAR`, or ""."""
    word = squashed(cell)
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), "")


def coded_ages(cells: Iterable[Cell]) -> dict[Cell, Cell]:
    """In whole years, if most are coded like 4020 (20 years) and 3008 (8 months); else none."""
    texts = {cell: as_written(cell).removesuffix(".0") for cell in cells}
    numbers = {cell: text for cell, text in texts.items() if text.isdecimal()}
    decoded: dict[Cell, Cell] = {}
    for cell, text in numbers.items():
        unit, most = _CODED.get(text[0], ("", -1))
        if len(text) == 4 and int(text[1:]) <= most:
            decoded[cell] = f"{int(int(text[1:]) / PER_YEAR[unit])} years"
    in_years = any(numbers[cell][0] == "4" for cell in decoded)  # so not years of birth
    return decoded if in_years and 2 * len(decoded) > len(numbers) else {}


def age_span(age: str) -> tuple[float, float]:
    """The first age in a group, and the first age after it."""
    if age == ALL_AGES:
        return 0, inf
    if age.endswith("monthplus"):
        return int(age.removesuffix("monthplus")) / 12, inf
    first, _, last = age.removesuffix("plus").partition("-")
    return int(first), int(last) + 1 if last else inf


def _band(first: int, last: float) -> str | None:
    if first > min(last, 120):
        return None
    if last == inf:
        return f"{first}plus" if first else ALL_AGES
    return f"{first}-{last}"


def _from_day_number(text: str) -> str | None:
    """A date whose cell then lost its format shows as days since 1900."""
    if re.fullmatch(r"[45][0-9]{4}", text):
        return _from_date(str(_EXCEL_EPOCH + timedelta(int(text))))
    return None


def _from_date(text: str) -> str | None:
    """Excel reads 5-14 as 14 May of this year, or as May 2014, depending on the locale."""
    parts = re.split(r"[-/. ]+", re.sub(r"[ t]0?0:00(:00)?$", "", text).rstrip("."))
    digits = [part for part in parts if re.fullmatch("[0-9]{1,4}", part)]
    names = [part for part in parts if part.isalpha()]
    if not digits or len(digits) + len(names) != len(parts) or len(parts) not in (2, 3):
        return None
    if any(name not in month_numbers() for name in names):
        return None
    numbers = [month_numbers()[part] if part in names else int(part) for part in parts]
    if len(parts) == 2:
        if not names:
            return None
        pairs = [(numbers[0] % 100, numbers[1] % 100)]
    else:
        year = numbers.pop(0 if numbers[0] > 31 else 2)
        pairs = [(numbers[0], numbers[1])]
        if 1 in numbers:
            pairs.append((max(numbers), year % 100))
    ages = {f"{min(pair)}-{max(pair)}" for pair in pairs} & _DATE_LIKE
    return ages.pop() if len(ages) == 1 else None


@cache
def month_numbers() -> dict[str, int]:
    from babel.dates import get_month_names

    return {
        spelling: number
        for language in READ_LANGUAGES
        for width in ("abbreviated", "wide")
        for context in ("format", "stand-alone")
        for number, name in get_month_names(width, context, language).items()
        for spelling in (squashed(name), squashed(name)[:3])
        if spelling != "jui"  # juin or juillet
    }
