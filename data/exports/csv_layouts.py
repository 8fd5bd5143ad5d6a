"""The CSV files: WHO's public TB_burden_age_sex download, its database table, and coverage."""

import csv
from collections.abc import Iterable, Sequence
from io import StringIO
from itertools import product
from math import floor, isnan
from typing import Final

import pycountry

from core.estimate import Measure
from core.missed.coverage import GROUPS
from core.rounding import significant
from core.uncertainty import Row
from data.exports import missed
from data.exports.edition import Edition
from data.exports.packing import defused
from data.practice import PRACTICE_NOTICE
from data.readers.text import squashed
from data.workspace.publishing import Released

WHO_COLUMNS: Final = (
    *("country", "iso2", "iso3", "iso_numeric", "year", "measure", "unit"),
    *("age_group", "sex", "risk_factor", "best", "lo", "hi"),
)
DATABASE_COLUMNS: Final = (
    *("iso3", "year", "measure", "unit", "age_group", "sex"),
    *("best", "lo", "hi", "analysed"),
)
COVERAGE_COLUMNS: Final = ("iso3", "year", "age_group", "sex", *missed.FIGURES)
_THREE_FIGURES_FROM: Final = 100_000

Line = tuple[str | float | None, ...]


def round_as_download(value: float) -> int:
    """Whole people, to two significant figures, or three from 100 000.

    That is the rule of WHO's age-and-sex download, which is coarser than that of its report.
    """
    if value < 10:
        return floor(value + 0.5)
    return int(significant(value, 2 if value < _THREE_FIGURES_FROM else 3))


def who_csv(edition: Edition) -> bytes:
    """Incidence alone, in English and in WHO's order of rows, as in the download."""
    lines: list[Line] = []
    for one in sorted(edition.release.countries, key=lambda one: squashed(one.country.name)):
        iso = pycountry.countries.get(alpha_3=one.run.iso3)
        iso2, numeric = (iso.alpha_2, iso.numeric) if iso else ("", "")
        marks = _marks(edition, one).values()
        for year in edition.years:
            keys = (defused(one.country.name), iso2, one.run.iso3, numeric, year)
            for row in sorted(_public_rows(edition, one, year)):
                figures = (None if isnan(x) else round_as_download(x) for x in row[2:5])
                lines.append((*keys, "inc", "num", row.age_group, row.sex, "all", *figures, *marks))
    return _csv(edition, WHO_COLUMNS, lines)


def _public_rows(edition: Edition, one: Released, year: int) -> list[Row]:
    """Since its 2025 report, WHO gives all 15 age groups for each sex and for both."""
    if edition.whole_series and (split := edition.split(one, Measure.INCIDENCE, year)):
        return split.every_row(edition.rule(one))
    return edition.rows(one, Measure.INCIDENCE, year)


def database_csv(edition: Edition) -> bytes:
    lines: list[Line] = []
    for one in sorted(edition.release.countries, key=lambda one: one.run.iso3):
        marks = _marks(edition, one).values()
        for year, measure in product(edition.years, Measure):
            keys = (one.run.iso3, year, measure.value, "num")
            for row in edition.rows(one, measure, year):
                age = "a" if row.age_group == "all" else row.age_group
                figures = (None if isnan(x) else x for x in row[2:5])
                lines.append((*keys, age, row.sex, *figures, "TRUE", *marks))
    return _csv(edition, DATABASE_COLUMNS, lines)


def coverage_csv(edition: Edition) -> bytes:
    lines: list[Line] = []
    for one in sorted(edition.release.countries, key=lambda one: one.run.iso3):
        marks = _marks(edition, one).values()
        for year in edition.years:
            if edition.split(one, Measure.INCIDENCE, year):
                coverage = missed.coverage_in(edition, one, year)
                for group in GROUPS:
                    figures = (None if isnan(x) else x for x in missed.figures(coverage, group))
                    lines.append((one.run.iso3, year, *group, *figures, *marks))
    return _csv(edition, COVERAGE_COLUMNS, lines)


def _marks(edition: Edition, one: Released) -> dict[str, str]:
    """Columns after WHO's own. They are on every row, so that no filter or paste loses them."""
    marks = {}
    if edition.drafts:
        marks["status"] = "approved" if one.approval else "draft"
    if edition.round.practice:
        marks["note"] = str(PRACTICE_NOTICE)
    return marks


def _csv(edition: Edition, columns: Sequence[str], lines: Iterable[Line]) -> bytes:
    text = StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow([*columns, *_marks(edition, edition.release.countries[0])])
    writer.writerows([_BLANK if cell is None else cell for cell in line] for line in lines)
    return text.getvalue().encode()


class _Blank(float):
    """An unknown number, without quotation marks. `csv.QUOTE_STRINGS` needs Python 3.12."""

    def __repr__(self) -> str:
        return ""


_BLANK: Final = _Blank()
