"""From a round's tables to the values that the engine takes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import compress
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from core.cells import AGES, SEXES, Cells, unknown_cells
from core.estimate import Measure
from core.inputs import Country, Interval, Report, Risks, Round, Survey, Totals, VitalYear
from data.earlier_splits import earlier_splits
from data.schema import NOTIFICATION_COLUMNS, POPULATION_COLUMNS
from data.tables import RoundTables

T = TypeVar("T")
Row = dict[str, Any]
_TRANSLATED_NAMES = ("fr", "es", "ru")


def round_inputs(tables: RoundTables) -> Round:
    names = ("totals", "surveys", "risks", "hiv", "vital_registration")
    totals, surveys, risks, hiv, vital = (_by(_rows(tables.table(name)), "iso3") for name in names)
    notifications = _by_country_and_year(tables.table("notifications"), _reports)
    population = _by_country_and_year(tables.table("population"), _populations)
    cases, deaths = (
        earlier_splits(tables, measure)
        for measure in (Measure.INCIDENCE, Measure.DEATHS_HIV_NEGATIVE)
    )
    countries = {}
    for row in sorted(_rows(tables.table("countries")), key=lambda row: row["iso3"]):
        iso3 = row["iso3"]
        countries[iso3] = Country(
            iso3=iso3,
            name=row["name"] or iso3,
            region=row["region"],
            latitude=row["latitude"],
            high_burden=row["high_burden"] == 1,
            vr_quality=row["vr_quality"],
            names={code: name for code in _TRANSLATED_NAMES if (name := row[f"name_{code}"])},
            totals={year["year"]: _totals(year) for year in totals[iso3]},
            notifications=notifications[iso3],
            population=population[iso3],
            surveys=_surveys(surveys[iso3]),
            risks=_risks(risks[iso3][0]) if risks[iso3] else Risks(),
            hiv=cells_of(hiv[iso3], "people") if hiv[iso3] else None,
            vital_registration={
                year: _vital_year(rows) for year, rows in _by(iter(vital[iso3]), "year").items()
            },
            earlier_cases=cases.get(iso3),
            earlier_deaths=deaths.get(iso3),
        )
    return Round(tables.name, tables.year, tables.source, countries, tables.practice, tables.notes)


def cells_of(rows: list[Row], column: str) -> Cells:
    """One column of rows that have `age_group` and `sex`; other bands and sums are passed over."""
    cells = unknown_cells()
    for row in rows:
        if row["age_group"] in AGES and row["sex"] in SEXES:
            cells[AGES.index(row["age_group"]), SEXES.index(row["sex"])] = row[column]
    return cells


def published_cells(tables: RoundTables, iso3: str) -> dict[int, dict[Measure, Cells]]:
    """WHO's published splits of one country, by year, where all 16 cells are given."""
    frame = tables.table("published")
    found: dict[int, dict[Measure, Cells]] = {}
    for year, rows in _by(_rows(frame[frame["iso3"] == iso3]), "year").items():
        for measure, own in _by(iter(rows), "measure").items():
            if not np.isnan(cells := cells_of(own, "best")).any():
                found.setdefault(year, {})[Measure(measure)] = cells
    return found


def _rows(frame: pd.DataFrame) -> Iterator[Row]:
    names = list(frame.columns)
    for values in zip(*(frame[name].tolist() for name in names), strict=True):
        yield dict(zip(names, values, strict=True))


def _by(rows: Iterator[Row], column: str) -> defaultdict[Any, list[Row]]:
    groups: defaultdict[Any, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups


def _by_country_and_year(
    frame: pd.DataFrame, read: Callable[[pd.DataFrame], Iterable[T]]
) -> defaultdict[str, dict[int, T]]:
    found: defaultdict[str, dict[int, T]] = defaultdict(dict)
    keys = zip(frame["iso3"].tolist(), frame["year"].tolist(), strict=True)
    for (iso3, year), value in zip(keys, read(frame), strict=True):
        found[iso3][year] = value
    return found


def _interval(row: Row, name: str) -> Interval:
    return Interval(row[name], row[f"{name}_lo"], row[f"{name}_hi"])


def _totals(row: Row) -> Totals:
    return Totals(
        _interval(row, "incidence"),
        row["incidence_hiv_pos"],
        _interval(row, "deaths_hiv_neg"),
        _interval(row, "deaths_hiv_pos"),
        row["incidence_source"],
        row["mortality_source"],
        row["withdrawn_incidence"],
    )


def _reports(frame: pd.DataFrame) -> Iterator[Report]:
    counts = frame[list(NOTIFICATION_COLUMNS)].to_numpy(float)
    values = iter(counts[~np.isnan(counts)].tolist())
    for known in (~np.isnan(counts)).tolist():
        yield dict(zip(compress(NOTIFICATION_COLUMNS, known), values, strict=False))


def _populations(frame: pd.DataFrame) -> Iterator[Cells]:
    for people in frame[list(POPULATION_COLUMNS)].to_numpy(float):
        yield people.reshape(len(SEXES), -1).T.copy()


def _surveys(rows: list[Row]) -> tuple[Survey, ...]:
    surveys: defaultdict[tuple[int, str], dict[tuple[str, str], Interval]] = defaultdict(dict)
    for row in rows:
        surveys[row["year"], row["case_type"]][row["sex"], row["age_group"]] = _interval(
            row, "prev"
        )
    return tuple(Survey(*key, surveys[key]) for key in sorted(surveys))


def _risks(row: Row) -> Risks:
    return Risks(
        _interval(row, "prevalence"),
        row["bcg_coverage"],
        _interval(row, "child_hiv"),
        row["art_coverage"],
        row["wasting_0_4"],
        row["thinness_5_19"],
    )


def _vital_year(rows: list[Row]) -> VitalYear:
    columns = ("tb_deaths", "ill_defined_deaths", "all_deaths")
    return VitalYear(*(cells_of(rows, column) for column in columns))
