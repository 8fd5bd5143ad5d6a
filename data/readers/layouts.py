"""Which tables a sheet holds, judged by its columns, and their rows."""

from dataclasses import dataclass, field, replace

import pandas as pd

from core.messages import Message, UserError
from data.readers.age_by_sex import OwnTables, holds_patients, is_age_by_sex, read_age_by_sex
from data.readers.findings import Findings, listed
from data.readers.grid import COUNTRY_COLUMNS, Grid
from data.readers.headers import BURDEN_COLUMNS
from data.readers.lookalikes import refuse_lookalike
from data.readers.own.meanings import role_of
from data.readers.own.places import PLACES
from data.readers.own.rows import Body
from data.readers.parts import Part, Role, keys_of
from data.readers.qualifiers import is_in_parts, multiplied, scale_of, title_of
from data.readers.reading.account import OPEN, USES, Account
from data.readers.records import own_codes, read_records
from data.readers.sheets import Sheet
from data.readers.text import Cell, as_written, has_lost_letters, squashed
from data.readers.values import Options, ValueReader
from data.readers.vocabulary import CASE_TYPES, SEX_WORDS
from data.schema import TABLES, Column, Kind, Table

_BY_COUNTRY_AND_YEAR = ("totals", "notifications", "population")
_TOTAL_POPULATION = Column("e_pop_num", Kind.AMOUNT)


@dataclass
class Reading:
    parts: list[Part] = field(default_factory=list)
    population_totals: dict[tuple[str, int], float] = field(default_factory=dict)
    """WHO's `e_pop_num`, by country and year."""
    lacks_year: bool = False


def read_grid(
    grid: Grid, options: Options, table: str | None = None, own: OwnTables | None = None
) -> Reading | None:
    """The grid as `table`, or as whatever it looks like; None if it looks like nothing.

    A country's own table goes to `own`, if given, to be added to the file's others.
    """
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
    if not table:
        refuse_lookalike(grid)
        tables = [] if tables == ["countries"] and _names_people(grid, options) else tables
    if grid.sheet.lines or (not table and not from_who and _is_own(grid, tables)):
        if own is None:
            return Reading(
                read_age_by_sex(ValueReader(grid, options)), lacks_year="year" not in grid
            )
        own.add(grid, options)
        return Reading()
    if not tables:
        return None
    if tables == ["countries"]:
        grid.rename("country", "name")
        options = replace(options, countries=options.countries.extended(own_codes(grid)))
    if options.year is None and "year" not in grid and "year" in keys_of(tables[0]):
        year = title_of(grid).settle_year(grid.sheet.label, options, grid.findings)
        options = replace(options, year=year or None)
    scale = 0 if table else scale_of(grid, tables, from_who)
    reader = ValueReader(grid, options, whole_people=rounded, scaled=bool(scale))
    reading = _read_tables(reader, tables, rounded, scale)
    if table is None:
        reading.parts = [_tidied(part, grid, options, from_who) for part in reading.parts]
    reading.lacks_year = "year" not in grid and any("year" in part.frame for part in reading.parts)
    if not from_who:  # WHO's downloads have hundreds of other columns
        grid.note_unused_columns()
    if not table:
        grid.findings.notes += title_of(grid).notes(grid.sheet.label, options.countries)
    return reading


def holds_round_table(grid: Grid) -> bool:
    return "e_inc_num" in grid or bool(_tables_in(grid))


def account_of(grid: Grid, known: bool) -> Account:
    """For a sheet that is not a country's own: one of the round's tables, or none at all."""
    if not known:
        body = Body.of(grid.sheet, Findings())
        if body is None:
            return Account(grid.sheet.label, sheet=grid.sheet.name)
        for index, name in enumerate(body.grid.names):
            body.grid.uses[index] = USES.get("place" if name in PLACES else role_of(name), OPEN)
        return body.grid.account()
    roles = dict.fromkeys(COUNTRY_COLUMNS, "place") | {"age_group": "age"}
    for index, name in enumerate(grid.names):
        if name in grid.used:
            grid.uses[index] = USES.get(roles.get(name, name), Message("values"))
    return grid.account(own=False)


def is_list_of_patients(sheet: Sheet) -> bool:
    grid = Grid.of(sheet)
    return holds_patients(sheet) and _tables_in(grid) in ([], ["adolescents"], ["countries"])


def _is_own(grid: Grid, tables: list[str]) -> bool:
    if tables and set(tables) <= {"notifications", "population"}:
        return bool({"period", "date", "place", "history", "site"} & {*grid.given}) or is_in_parts(
            grid
        )
    if tables == ["adolescents"]:  # others have a column HIV too
        if any(as_written(age).isdigit() for age in _first_cells(grid, "age_group")):
            return True
        if "population" not in grid:
            return "sex" not in grid or "cases" in grid or holds_patients(grid.sheet)
    if tables == ["countries"]:  # a column of regions may hold a country's provinces
        return holds_patients(grid.sheet) if "name" in grid else is_age_by_sex(grid)
    return not tables and is_age_by_sex(grid)


def _first_cells(grid: Grid, name: str) -> list[Cell]:
    return [row[grid.names.index(name)] for row in grid.first_rows[:50]] if name in grid else []


def _names_people(grid: Grid, options: Options) -> bool:
    """Whether a column of names holds something other than countries."""
    names = _first_cells(grid, "name")
    codes = [code for name in COUNTRY_COLUMNS[:-1] for code in _first_cells(grid, name)[:50]]
    if codes:
        return len(set(names)) > 2 * len(set(codes))
    return 2 * sum(bool(options.countries.find(name)) for name in names) < len(names)


def _tidied(part: Part, grid: Grid, options: Options, from_who: bool) -> Part:
    frame = part.frame
    if from_who and part.table in _BY_COUNTRY_AND_YEAR and len(frame):
        return replace(part, last_year=int(frame["year"].max()))
    if part.table != "countries":
        return part
    if not any(name in grid for name in ("iso3", "iso2", "region")):
        frame = frame.drop(columns="name", errors="ignore")  # it only says whose row it is
    spoiled = []
    for column in (name for name in frame.columns if name.startswith("name")):
        lost = frame[column].map(has_lost_letters).astype(bool)
        spoiled += frame.loc[lost, "iso3"].tolist()
        kept = (
            [options.countries.name_of(iso3, column) for iso3 in frame["iso3"]]
            if lost.any()
            else ""
        )
        frame = frame.assign(**{column: frame[column].mask(lost, pd.Series(kept, frame.index))})
    if spoiled and part.role is not Role.ASIDE:
        grid.findings.notes.append(
            Message(
                "{file}: names that have lost their letters (?????) were not taken, so the "
                "round's own stay for: {countries}. To change them, save the file as CSV UTF-8.",
                file=grid.sheet.label,
                countries=listed(sorted(set(spoiled))),
            )
        )
    return replace(part, frame=frame)


def _tables_in(grid: Grid) -> list[str]:
    def fit(name: str) -> float:
        table = TABLES[name]
        values = {column.name for column in table.values if column.name in grid}
        keys = keys_of(name)
        # Neither a population nor a name says which table this is.
        if not values - {"population"} or (name == "countries" and "year" in grid):
            return 0
        if values == {"smear_positive"} and "" in grid:  # a laboratory's report counts them
            return 0
        if any(label in grid and label not in keys for label in ("sex", "age_group")):
            return 0
        return len(values) + sum(1 if key in grid else -0.2 for key in keys[1:])

    if together := [name for name in _BY_COUNTRY_AND_YEAR if fit(name) > 0]:
        return together
    best = max(TABLES, key=fit)
    return [best] if fit(best) > 0 else []


def _read_tables(reader: ValueReader, names: list[str], rounded: bool, scale: int) -> Reading:
    grid, reading = reader.grid, Reading()
    # Where a table has no place for both sexes or all ages, such rows are sums.
    grid.take_rows(
        [key.name for key in TABLES[names[0]].keys if key.choices and "a" not in key.choices]
    )
    if names == ["published"]:
        _keep_numbers_of_all_people(grid)
        _leave_out_drafts(grid)
    if names == ["surveys"] and "area_type" in grid:
        _keep_national_surveys(grid)
    # One pass over the sheet, so that a bad country or year is reported once.
    first = TABLES[names[0]]
    values = tuple(column for name in names for column in TABLES[name].values)
    if names[0] in _BY_COUNTRY_AND_YEAR:
        values += (
            _TOTAL_POPULATION,
            *(c for c in TABLES["countries"].values if c.name == "region"),
        )
    frame = read_records(reader, Table(first.keys, values, repeats=first.repeats), rounded=rounded)
    if scale:
        frame = multiplied(grid, frame, scale)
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


def _keep_national_surveys(grid: Grid) -> None:
    """WHO's layout also has urban, rural and regional strata, and letters for kinds of case."""
    areas = map(squashed, grid.cells("area_type"))
    national = [SEX_WORDS.get(area) == "a" or area in ("national", "allareas") for area in areas]
    grid.keep(national)
    if left_out := national.count(False):
        grid.findings.notes.append(
            Message(
                "{file}: rows for urban, rural or other areas were left out ({count}).",
                file=grid.sheet.label,
                count=left_out,
            )
        )
    if "case_type" in grid:
        index = grid.names.index("case_type")
        grid.columns[index] = [CASE_TYPES.get(squashed(cell), cell) for cell in grid.columns[index]]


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
