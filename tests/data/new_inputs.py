"""Small rounds, and newer inputs for them."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from data.practice import PRACTICE, practice_round
from data.workspace.workspace import Workspace
from tests.data.consultation import opened, operator

_TABLES = ("countries", "totals", "notifications", "population", "surveys", "risks")


@cache
def small_round(*codes, year=2023):
    whole = practice_round()
    tables = {
        name: frame[frame["iso3"].isin(codes)].reset_index(drop=True)
        for name, frame in whole.tables.items()
        if name in _TABLES
    }
    name = PRACTICE if year == whole.year else f"{PRACTICE}-{year}"
    return replace(whole, name=name, year=year, tables=tables)


@cache
def _built(codes):
    with TemporaryDirectory() as folder:
        with Workspace(path := Path(folder, "store.duckdb")) as workspace:
            workspace.compute_missing(operator(workspace).add_round(small_round(*codes)))
        return path.read_bytes(), workspace.round(PRACTICE)


def small_workspace(folder, *codes):
    """A new copy of a computed store, whose regional models are fitted already."""
    content, loaded = _built(codes)
    (store := folder / "small.duckdb").write_bytes(content)
    return opened(store, loaded)


def changed(round_, table, iso3, where=None, **columns):
    """With new values, or functions of the old, in the country's rows of the round's year."""
    frame = round_.tables[table].copy()
    rows = frame["iso3"] == iso3
    if where is None and "year" in frame:
        where = {"year": round_.year}
    for column, value in (where or {}).items():
        rows &= frame[column] == value
    assert rows.any()
    for column, new in columns.items():
        frame.loc[rows, column] = new(frame.loc[rows, column]) if callable(new) else new
    return replace(round_, tables={**round_.tables, table: frame})


def with_totals(round_, *codes, times=1.1):
    columns = dict.fromkeys(("incidence", "incidence_lo", "incidence_hi"), lambda old: old * times)
    for iso3 in codes:
        round_ = changed(round_, "totals", iso3, **columns)
    return round_


def with_count(round_, iso3, by=7, column="newrel_m2534", year=None):
    """More notified adults, in their band and in its sums."""
    sums = (column, f"{column[:8]}15plus", "c_newinc")
    where = {"year": year} if year else None
    return changed(round_, "notifications", iso3, where, **dict.fromkeys(sums, lambda n: n + by))


def refresh(desk, tables, name=PRACTICE, note=""):
    return desk.refresh(desk.plan_refresh(name, tables), note)
