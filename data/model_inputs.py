"""From a round's tables to the values that the child and adolescent models take."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, Final, TypeVar

import numpy as np
import pandas as pd

from core.cells import ADULT_AGES, AGES, CHILDREN, SEXES, Floats
from core.inputs import WIDTH_IN_SD, Interval
from core.messages import Message, UserError
from core.models.inputs import (
    ADOLESCENT_AGES,
    YEARS_OF_AGE,
    Adolescents,
    Bmi,
    InfectionSurvey,
    ModelInputs,
    PrevalenceYear,
    Table,
)
from data.table_years import year_label, year_of
from data.tables import RoundTables

T = TypeVar("T")
_TABLES: Final = (
    "contacts",
    "households",
    "infection_surveys",
    "prevalence_series",
    "bmi",
    "adolescents",
)
_BAND_STARTS: Final = np.array([0, 5, 15, 25, 35, 45, 55, 65])


def model_inputs(tables: RoundTables, lender: RoundTables | None = None) -> ModelInputs:
    """The models' six tables. Each that the round lacks comes from `lender`, with a note."""

    def table(name: str, read: Callable[[pd.DataFrame], T | None]) -> Table[T]:
        source, notes = tables, []
        if lender and tables.table(name).empty and not lender.table(name).empty:
            source, notes = lender, [_borrowed(name, tables, lender)]
        elif (year := year_of(tables, name)) != tables.year:
            notes = [year_label(name, year)]
        frame = source.table(name)
        frame = frame[frame["iso3"].isin(tables.table("countries")["iso3"])]
        values = {str(iso3): read(rows) for iso3, rows in frame.groupby("iso3")}
        if incomplete := tuple(iso3 for iso3, value in values.items() if value is None):
            notes.append(
                Message(
                    "The table {table}.csv is incomplete for {countries}, so those rows are "
                    "not used.",
                    table=name,
                    countries=incomplete,
                )
            )
        complete = {iso3: value for iso3, value in values.items() if value is not None}
        return Table(name, complete, year_of(source, name), tuple(notes))

    return ModelInputs(
        table("contacts", _contacts),
        table("households", _households),
        table("infection_surveys", _infection_surveys),
        table("prevalence_series", _prevalence_series),
        table("bmi", _bmi),
        table("adolescents", _adolescents),
        _child_art(tables),
    )


def has_model_tables(tables: RoundTables) -> bool:
    """Whether it has nothing to borrow."""
    return all(len(tables.tables.get(name, ())) for name in _TABLES)


def _child_art(tables: RoundTables) -> Table[float]:
    """Never borrowed: it changes quickly."""
    given = tables.table("risks").dropna(subset="child_art_coverage")
    coverage = dict(zip(given["iso3"], given["child_art_coverage"].tolist(), strict=True))
    return Table("risks", coverage, tables.year)


def _borrowed(name: str, tables: RoundTables, lender: RoundTables) -> Message:
    if lender.practice and not tables.practice:
        raise UserError(
            Message(
                "Round {round} holds invented data, so a real round cannot borrow from it. "
                "Borrow from another round.",
                round=lender.name,
            )
        )
    return Message(
        "The table {table}.csv is borrowed from round {round}, of {year}.",
        table=name,
        round=lender.name,
        year=year_of(lender, name),
    )


def _grid(rows: pd.DataFrame, columns: list[str], **axes: Sequence[Any]) -> Floats:
    """An array of shape (columns, *axes), with NaN for the rows that are absent."""
    keys = zip(*(rows[name].tolist() for name in axes), strict=True)
    found = dict(
        zip(keys, zip(*(rows[name].tolist() for name in columns), strict=True), strict=True)
    )
    blank = (np.nan,) * len(columns)
    values = np.array([found.get(key, blank) for key in product(*axes.values())])
    return values.T.reshape(len(columns), *map(len, axes.values()))


def _contacts(rows: pd.DataFrame) -> Floats | None:
    """From 5-year bands to the 8: contacts add up, and the people who have them are averaged."""
    ages = range(0, int(np.clip(rows["age"].max(), _BAND_STARTS[-1], 120)) + 1, 5)
    matrix = _grid(rows, ["contacts_per_day"], age=ages, contact_age=ages)[0]
    if np.isnan(matrix).any() or not matrix[0].any():
        return None
    starts = _BAND_STARTS // 5
    summed = np.add.reduceat(np.add.reduceat(matrix, starts, axis=1), starts)
    banded: Floats = summed / np.diff(starts, append=len(ages))[:, None]
    return banded


def _households(rows: pd.DataFrame) -> Floats | None:
    sizes = _grid(
        rows,
        ["log_mean", "log_sd"],
        child_age_group=AGES[CHILDREN],
        age_group=ADULT_AGES,
        sex=SEXES,
    )
    return None if np.isnan(sizes).any() else sizes


def _infection_surveys(rows: pd.DataFrame) -> tuple[InfectionSurvey, ...] | None:
    surveys = sorted(zip(rows["year"], rows["annual_risk"], rows["log_sd"], strict=True))
    complete = all(risk > 0 and log_sd >= 0 for _, risk, log_sd in surveys)
    return tuple(InfectionSurvey(*survey) for survey in surveys) if complete else None


def _prevalence_series(rows: pd.DataFrame) -> tuple[PrevalenceYear, ...] | None:
    """A year without a figure is like a year without a row: the process spans the gap."""
    series = tuple(
        PrevalenceYear(
            row["year"],
            Interval(row["prevalence"], row["prevalence_lo"], row["prevalence_hi"]),
            row["smear_positive"],
            row["smear_positive_sd"],
        )
        for row in rows.sort_values("year").to_dict("records")
        if row["prevalence"] > 0 and row["smear_positive"] > 0
    )
    return series or None


def _bmi(rows: pd.DataFrame) -> Bmi | None:
    columns = ["shape", "scale", "reference_shape", "reference_scale"]
    values = _grid(rows, columns, age=YEARS_OF_AGE.tolist(), sex=SEXES)
    return Bmi(*values) if (values > 0).all() else None


def _adolescents(rows: pd.DataFrame) -> Adolescents | None:
    columns = ["population", "hiv", "hiv_lo", "hiv_hi", "art_coverage", "births_per_1000"]
    people, hiv, lo, hi, art, births = _grid(
        rows, columns, age_group=ADOLESCENT_AGES[:2], sex=SEXES
    )
    # Blanks that cannot matter: births to boys, and ART where nobody has HIV.
    births[:, SEXES.index("m")] = 0
    art[np.isnan(art) & (hiv == 0)] = 0
    if np.isnan([people, hiv, art, births]).any() or not people.any():
        return None
    return Adolescents(people, hiv, (hi - lo) / WIDTH_IN_SD, art, births)
