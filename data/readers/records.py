"""A grid as rows of one table, with the checks that span several cells."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from core.messages import Message, UserError, Value
from data.readers.findings import listed
from data.readers.grid import COUNTRY_COLUMNS, Grid
from data.readers.text import as_written
from data.readers.values import ValueReader
from data.schema import Column, Kind, Table

# UNAIDS rounds small numbers of children, so that a few estimates lie outside their own bounds.
_LOOSE_BOUNDS = ("child_hiv",)
_FLOAT_NOISE = 1e-9


def read_records(reader: ValueReader, table: Table, *, rounded: bool = False) -> pd.DataFrame:
    """The table's keys and the values that the grid has, indexed by position in the grid.

    In a `rounded` file, a bound that crosses its estimate within rounding is moved onto it.
    """
    grid = reader.grid
    require_columns(reader, [key.name for key in table.keys])
    columns = {key.name: _key(reader, key) for key in table.keys}
    columns |= {value.name: reader.read(value) for value in table.values if value.name in grid}
    frame = pd.DataFrame(columns, index=range(len(grid.row_numbers)))
    keys = [key.name for key in table.keys]
    frame = frame.dropna(subset=keys)  # those rows have been refused already
    frame = frame.astype({key.name: key.dtype for key in table.keys})
    _check_bounds(grid, frame, rounded)
    return frame if table.repeats else without_duplicates(grid, frame, keys)


def require_columns(reader: ValueReader, names: list[str]) -> None:
    grid, options = reader.grid, reader.options
    problems = []
    for name in names:
        if name == "iso3":
            if not options.country and not any(column in grid for column in COUNTRY_COLUMNS):
                problems.append(no_country(grid.sheet.label))
        elif name == "year" and name not in grid:
            if options.year is None:
                problems.append(no_year(grid.sheet.label))
        elif name not in grid:
            problems.append(
                Message(
                    "{file}, row {row}: the column {column} is missing. Add it, or check its "
                    "heading.",
                    file=grid.sheet.label,
                    row=grid.header_index + 1,
                    column=name,
                )
            )
    if problems:
        raise UserError(*problems)


def no_country(file: Value) -> Message:
    return Message(
        "{file} does not say which country it is for. Add a column headed iso3 or Country, or "
        "choose the country (--country).",
        file=file,
    )


def no_year(file: Value) -> Message:
    return Message(
        "{file} does not say which year it is for. Add a column headed Year, or choose the year "
        "(--year).",
        file=file,
    )


def assumed_year(file: Value, year: Value) -> Message:
    return Message("{file} names no year, so it was read as {year}.", file=file, year=year)


def _key(reader: ValueReader, column: Column) -> Any:
    grid, options = reader.grid, reader.options
    if column.kind is Kind.YEAR and "year" not in grid:
        grid.findings.notes.append(assumed_year(grid.sheet.label, options.year or ""))
        return options.year
    if column.kind is not Kind.COUNTRY:
        return reader.read(column, key=True)
    source = next((name for name in COUNTRY_COLUMNS if name in grid), None)
    if source is None:
        return options.countries.code(options.country or "")
    return reader.read(column, source, key=True)


def own_codes(grid: Grid) -> pd.DataFrame:
    """A countries table may bring in codes that ISO lacks."""
    column = grid.names.index("iso3") if "iso3" in grid else len(grid.names)
    cells = (cell for row in grid.sheet.rows for cell in row[column : column + 1])
    codes = (as_written(cell) for cell in cells)
    return pd.DataFrame({"iso3": [code for code in codes if re.fullmatch("[A-Z]{3}", code)]})


def crossed_bounds(frame: pd.DataFrame) -> Iterator[tuple[Any, str, str, Message]]:
    """Each bound on the wrong side: its row label, its column, the column crossed, and why."""
    for lo in (name for name in frame.columns if name == "lo" or name.endswith("_lo")):
        best, hi = lo[:-3] or "best", lo[:-2] + "hi"
        if best not in _LOOSE_BOUNDS:
            yield from _crossed(frame, lo, best, 1)
            unestimated = frame[frame[best].isna()] if best in frame else frame
            yield from _crossed(unestimated, lo, hi, 1)
    for hi in (name for name in frame.columns if name == "hi" or name.endswith("_hi")):
        if (best := hi[:-3] or "best") not in _LOOSE_BOUNDS:
            yield from _crossed(frame, hi, best, -1)


def _crossed(
    frame: pd.DataFrame, bound: str, other: str, side: int
) -> Iterator[tuple[Any, str, str, Message]]:
    if other not in frame:
        return
    bounds, others = frame[bound].to_numpy(), frame[other].to_numpy()
    for row in np.flatnonzero(side * (bounds - others) > _FLOAT_NOISE * np.abs(others)).tolist():
        values: dict[str, Value] = {
            "bound": float(bounds[row]),
            "other": other,
            "value": float(others[row]),
        }
        if side > 0:
            cause = Message(
                "The lower bound {bound:exact} is above {other}, which is {value:exact}. Correct "
                "one of them.",
                **values,
            )
        else:
            cause = Message(
                "The upper bound {bound:exact} is below {other}, which is {value:exact}. Correct "
                "one of them.",
                **values,
            )
        yield frame.index[row], bound, other, cause


def _check_bounds(grid: Grid, frame: pd.DataFrame, rounded: bool) -> None:
    moved = set()
    for position, bound, other, cause in list(crossed_bounds(frame)):
        crossing, estimate = frame[bound][position], frame[other][position]
        # Two significant figures are within 5% of the truth; small numbers are whole.
        if rounded and abs(crossing - estimate) <= max(1, 0.05 * estimate):
            frame.loc[position, bound] = estimate
            moved.add(grid.row_numbers[position])
        else:
            grid.refuse(position, bound, cause)
    if moved:
        grid.findings.notes.append(
            Message(
                "{file}: rounding put a bound just past its estimate, so it was set to the "
                "estimate in these rows: {rows}.",
                file=grid.sheet.label,
                rows=listed(sorted(moved)),
            )
        )


def without_duplicates(grid: Grid, frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A row given twice is read once; two rows that disagree are refused."""
    again = frame.duplicated(keys)
    if not again.any():
        return frame
    same = frame.duplicated()
    first_positions: dict[tuple[Any, ...], int] = {}
    labels = frame[keys].itertuples(index=False, name=None)
    for position, label, conflicts in zip(frame.index, labels, again & ~same, strict=True):
        first = first_positions.setdefault(label, position)
        if conflicts and len(grid.findings.problems) < 1000:
            pair = frame.loc[[first, position]]
            column = next(name for name in frame.columns if pair[name].nunique(dropna=False) > 1)
            cause = Message(
                "Row {row} is also for {label}, with a different value. Keep only one of them.",
                row=grid.row_numbers[first],
                label=tuple(map(str, label)),
            )
            grid.refuse(position, column, cause)
    if same.any():
        grid.findings.notes.append(
            Message(
                "{file}: these rows repeat earlier ones and were read once: {rows}.",
                file=grid.sheet.label,
                rows=listed([grid.row_numbers[position] for position in frame.index[same]]),
            )
        )
    return frame[~again]
