"""Files that are often brought by mistake, and why a sheet holds no known table."""

import re
from collections.abc import Callable
from typing import Final

from core.messages import Message, UserError, Value
from data.readers.findings import Findings, listed
from data.readers.grid import Grid
from data.readers.own.rows import Body
from data.readers.reading.account import flag
from data.readers.text import as_written, squashed

_LOOKALIKES: Final[dict[tuple[str, str], Callable[[Value], Message]]] = {
    ("val upper lower metric", ""): lambda file: Message(
        "{file} holds IHME's estimates (Global Burden of Disease), which tbsplit does "
        "not import. Give notified cases, or WHO's estimates.",
        file=file,
    ),
    (r"frmat|subdiv|sex pop[12] pop3", ""): lambda file: Message(
        "{file} is the WHO Mortality Database's population file, which tbsplit does not need. "
        "Give its files of deaths (Morticd10), or the UN's populations.",
        file=file,
    ),
    (
        "e?(inc|mort)(nh|h)?(100k)? e?(inc|mort)(nh|h)?(100k)?(lo|hi|sd)",
        "incidence|e(inc|mort).*num|cnewinc|newrel.*|deaths.*|sex|casetype",
    ): lambda file: Message(
        "{file} holds rates per 100 000, as WHO's models write them, and not numbers of people. "
        "Give the R file itself, or WHO's download TB_burden_countries.",
        file=file,
    ),
    (r"new(sp|sn|ep)([mf]\d+)? gwhoregion|iso[23]", "cnewinc|newrel.*"): lambda file: Message(
        "{file} is too old a vintage of WHO's notifications: it has only the columns of before "
        "2013. Download TB_notifications again.",
        file=file,
    ),
}
"""By patterns of headings that such a file has, and of those that it lacks."""


def refuse_lookalike(grid: Grid) -> None:
    headings = {squashed(text).removesuffix("name").removesuffix("id") for text in grid.headings}
    for (has, lacks), message in _LOOKALIKES.items():
        found = [any(re.fullmatch(p, text) for text in headings) for p in (*has.split(), lacks)]
        if all(found[:-1]) and not (lacks and found[-1]):
            raise UserError(message(grid.sheet.label))


def unrecognised(grid: Grid) -> Message:
    """Only a row that is surely headings is quoted, since any other may be a patient's."""
    file = grid.sheet.label
    if not any(as_written(cell) for row in grid.sheet.rows for cell in row):
        return Message(
            "{file} holds no table. Choose a CSV file or an Excel workbook with one.", file=file
        )
    if (body := Body.of(grid.sheet, Findings())) is None:
        return Message(
            "{file} has no row of headings that is understood. Put one above the figures, such "
            "as Country, Year, Age, Male and Female.",
            file=file,
        )
    if "unit_of_place" in body.grid:
        return Message(
            "{file} is a DHIS2 export with no ages or sexes. Add those dimensions, and download "
            "it with names rather than codes, or say what each code means ({flag}).",
            file=file,
            flag=flag("value", "CODE", "male 0-4"),
        )
    return unknown_headings(body.grid)


def unknown_headings(grid: Grid) -> Message:
    headings = listed(list(map(grid.heading, range(len(grid.names)))))
    answer = flag("column", "HEADING", "ROLE")
    if any(name in grid for name in ("year", "quarter", "month", "period", "area")):
        return Message(
            "{file} has no ages or sexes under any of its headings: {headings}. Give cases by "
            "age and sex, or say which columns hold them ({flag}).",
            file=grid.sheet.label,
            headings=headings,
            flag=answer,
        )
    return Message(
        "{file}: these headings match no known table: {headings}. Say which columns hold the "
        "sex, the age and any counts ({flag}), or use a template or one of WHO's downloads.",
        file=grid.sheet.label,
        headings=headings,
        flag=answer,
    )
