"""Which tables a sheet holds, judged by its columns, and their rows."""

import re
from dataclasses import dataclass, field, replace

import pandas as pd

from core.messages import Message, UserError
from data.readers.age_by_sex import is_age_by_sex, read_age_by_sex
from data.readers.grid import Grid
from data.readers.headers import BURDEN_COLUMNS
from data.readers.parts import Part, Role, keys_of
from data.readers.records import own_codes, read_records
from data.readers.text import as_written, squashed
from data.readers.values import Options, ValueReader
from data.schema import TABLES, Column, Kind, Table

_BY_COUNTRY_AND_YEAR = ("totals", "notifications", "population")
_TOTAL_POPULATION = Column("e_pop_num", Kind.AMOUNT)


@dataclass
class Reading:
    parts: list[Part] = field(default_factory=list)
    population_totals: dict[tuple[str, int], float] = field(default_factory=dict)
    """WHO's `e_pop_num`, by country and year."""
    lacks_year: bool = False


def read_grid(grid: Grid, options: Options, table: str | None = None) -> Reading | None:
    """The grid as `table`, or as whatever it looks like; None if it looks like nothing."""
    rounded = "e_inc_num" in grid or "risk_factor" in grid
    from_who = rounded or ("iso2" in grid and "region" in grid)
    for theirs, ours in BURDEN_COLUMNS.items():
        grid.rename(theirs, ours)
    if "contact_age" not in grid and "shape" not in grid and table not in ("contacts", "bmi"):
        grid.rename("age", "age_group")
    if table and not any(column.name in grid for column in TABLES[table].values):
        raise UserError(
            Message(
                "{file} has none of the columns of {table}, such as {column}. Check that it is "
                "the right file.",
                file=grid.sheet.label,
                table=table,
                column=TABLES[table].values[0].name,
            )
        )
    tables = [table] if table else _tables_in(grid)
    if tables == ["countries"]:
        grid.rename("country", "name")
        options = replace(options, countries=options.countries.extended(own_codes(grid)))
    title_years = re.findall(r"\b(?:19|20)[0-9]{2}\b", grid.title)
    if options.year is None and (not title_years or str(options.usual_year) in title_years):
        options = replace(options, year=options.usual_year)
    reader = ValueReader(grid, options, whole_people=rounded)
    if tables:
        reading = _read_tables(reader, tables, rounded)
    elif is_age_by_sex(grid):
        reading = Reading(read_age_by_sex(reader))
    else:
        return None
    reading.lacks_year = "year" not in grid and any("year" in part.frame for part in reading.parts)
    if not from_who:  # WHO's downloads have hundreds of other columns
        grid.note_unused_columns()
    return reading


def _tables_in(grid: Grid) -> list[str]:
    def fit(name: str) -> float:
        table = TABLES[name]
        values = {column.name for column in table.values if column.name in grid}
        keys = keys_of(name)
        # Neither a population nor a name says which table this is.
        if not values - {"population"} or (name == "countries" and "year" in grid):
            return 0
        if any(label in grid and label not in keys for label in ("sex", "age_group")):
            return 0
        return len(values) + sum(1 if key in grid else -0.2 for key in keys[1:])

    if together := [name for name in _BY_COUNTRY_AND_YEAR if fit(name) > 0]:
        return together
    best = max(TABLES, key=fit)
    return [best] if fit(best) > 0 else []


def _read_tables(reader: ValueReader, names: list[str], rounded: bool) -> Reading:
    grid, reading = reader.grid, Reading()
    # Where a table has no place for both sexes or all ages, such rows are sums.
    grid.take_rows(
        [key.name for key in TABLES[names[0]].keys if key.choices and "a" not in key.choices]
    )
    if names == ["published"]:
        _keep_numbers_of_all_people(grid)
        _leave_out_drafts(grid)
    # One pass over the sheet, so that a bad country or year is reported once.
    first = TABLES[names[0]]
    values = tuple(column for name in names for column in TABLES[name].values)
    if names[0] in _BY_COUNTRY_AND_YEAR:
        values += (
            _TOTAL_POPULATION,
            *(c for c in TABLES["countries"].values if c.name == "region"),
        )
    frame = read_records(reader, Table(first.keys, values, repeats=first.repeats), rounded=rounded)
    for name in names:
        columns = [column.name for column in TABLES[name].columns if column.name in frame]
        reading.parts.append(Part(name, frame[columns], grid.sheet.label))
    if "e_pop_num" in frame:
        known = frame.dropna(subset="e_pop_num").set_index(["iso3", "year"])["e_pop_num"]
        reading.population_totals = dict(zip(known.index, known, strict=True))
    if "region" in frame and names != ["countries"] and len(frame):
        reading.parts.append(_regions(grid, frame))
    return reading


def _regions(grid: Grid, frame: pd.DataFrame) -> Part:
    latest = frame.sort_values("year").drop_duplicates("iso3", keep="last").sort_index()
    countries = latest[["iso3", "region"]]
    if "iso3" in grid and "country" in grid:
        names = grid.cells("country")
        countries = countries.assign(name=[as_written(names[row]) for row in latest.index])
    return Part("countries", countries, grid.sheet.label, Role.ASIDE, int(frame["year"].max()))


def _keep_numbers_of_all_people(grid: Grid) -> None:
    """WHO's layouts also hold rates, and cases attributable to each risk factor."""
    rows = len(grid.row_numbers)
    for name, wanted in (("risk_factor", "all"), ("unit", "num")):
        if name in grid:
            grid.keep([squashed(cell) in (wanted, "") for cell in grid.cells(name)])
    if left_out := rows - len(grid.row_numbers):
        grid.findings.notes.append(
            Message(
                "{file}: rows for a single risk factor, or not in numbers of people, were left "
                "out ({count}).",
                file=grid.sheet.label,
                count=left_out,
            )
        )


def _leave_out_drafts(grid: Grid) -> None:
    """The table has no place for the mark, so a draft would pass for a published figure."""
    final = [squashed(cell) != "draft" for cell in grid.cells("status")] if "status" in grid else []
    if drafts := final.count(False):
        grid.keep(final)
        text = Message(
            "{file}: rows marked as drafts were left out ({count}).",
            file=grid.sheet.label,
            count=drafts,
        )
        grid.findings.notes.append(text)
