"""Which columns of a list say when a patient was notified."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Final

from core.messages import Message
from data.readers.own.columns import PERIODS
from data.readers.own.dates import resembled_role
from data.readers.own.lists.histories import of_another_matter
from data.readers.own.lists.samples import Samples
from data.readers.own.meanings import SMALL_AGES
from data.readers.own.patient_cells import year_in
from data.readers.reading.account import flag
from data.readers.text import as_written
from data.readers.wording.headings import is_figure
from data.readers.wording.labels import describe

_NOTIFIED_ON: Final = re.compile("notif|regist|declar|регистр|учет")
_DIAGNOSED_ON: Final = re.compile(f"{_NOTIFIED_ON.pattern}|diag|диагн")
_BORN: Final = re.compile("birth|born|dob|naiss|nacim|nac\\b|nasc|рожд")


def period_columns(samples: Samples) -> list[int]:
    grid = samples.grid
    dates = samples.named("date")
    chosen = [i for i in dates if grid.given[i]]
    dates = chosen or [i for i in dates if _NOTIFIED_ON.search(samples.text(i))] or dates
    periods = samples.named(*PERIODS[:-1])
    periods.sort(key=lambda i: (not grid.given[i], not _NOTIFIED_ON.search(samples.text(i))))
    if "year" in grid and len(periods) > 1 and not chosen:
        dates = []
    if not (dates or "year" in grid or any(samples.years(index) for index in periods)):
        dates = _unknown_dates(samples)
    return [*periods, *dates[:1]]


def _unknown_dates(samples: Samples) -> list[int]:
    """A year is never assumed over a column of dates."""
    found = {i: years for i in samples.unknown() if (years := samples.years(i))}
    found = {i: years for i, years in found.items() if not _is_of_birth(samples, i)}
    own = [i for i in found if not of_another_matter(samples, i)]
    full = [i for i in found if samples.filled(i).total() == len(samples.cells[i])]
    likely = [i for i in own if _NOTIFIED_ON.search(samples.text(i))]
    likely += [i for i in own if _DIAGNOSED_ON.search(samples.text(i))]
    lone = [i for i in own if i in full and "year" in samples.terms(i) and len(found) < 2]
    for index in () if likely else lone:
        expected = {samples.year or max(found[index])}
        if found[index] != expected and describe(samples.grid.headings[index]).unread:
            samples.grid.findings.warn(
                Message(
                    '{file}: "{column}" was taken as the year of notification. If it is that of '
                    "something else, leave it out ({flag}).",
                    file=samples.grid.sheet.label,
                    column=samples.grid.heading(index),
                    flag=flag("column", samples.grid.written(index), "ignore"),
                )
            )
    likely += lone
    plain = [
        i for i in full if _only_years(samples, i) or not all(map(is_figure, samples.filled(i)))
    ]
    likely += plain if all(years == {samples.year} for years in found.values()) else []
    for index in likely[:1]:
        samples.grid.names[index] = "year" if _only_years(samples, index) else "date"
    for index in () if likely else found:
        samples.ask(index, "year" if _only_years(samples, index) else "date")
    for index in () if found else samples.unknown():
        role = resembled_role(samples.filled(index), samples.year or date.today().year)
        numbers = samples.grid.names[index] in ("code", "person", "id")
        if role and not (numbers or _is_of_birth(samples, index)):
            samples.ask(index, role)
    return likely[:1]


def _only_years(samples: Samples, index: int) -> bool:
    return all(len(as_written(cell)) == 4 for cell in samples.filled(index))


def _is_of_birth(samples: Samples, index: int) -> bool:
    """By its heading, or because the years fall as the ages rise."""
    if _BORN.search(samples.text(index)):
        return True
    ages = samples.cells[samples.named("age", *SMALL_AGES)[0]]
    pairs = [
        (year, int(text))
        for cell, age in zip(samples.cells[index][:200], ages, strict=False)
        if (text := as_written(age)).isdecimal() and (year := year_in(cell))
    ]
    if not pairs:
        return _spread(samples.years(index)) > 40
    return _spread([y + age for y, age in pairs]) < _spread([y for y, _ in pairs]) / 2


def _spread(numbers: Sequence[int] | set[int]) -> int:
    return max(numbers) - min(numbers) if numbers else 0
