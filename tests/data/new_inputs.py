"""Small rounds, and newer inputs for them."""

from dataclasses import replace
from functools import cache

from data.practice import PRACTICE, practice_round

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
