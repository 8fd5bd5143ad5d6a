"""A check of size before an import is applied: old and new totals, and what cannot be."""

from collections.abc import Sequence
from typing import Any, Final

import numpy as np
import pandas as pd

from core.messages import Message, Value
from data.importing.bands import all_cases_in
from data.readers.findings import Findings, listed
from data.readers.parts import Part, Role
from data.schema import POPULATION_COLUMNS
from data.tables import RoundTables

_KEYS: Final = ["iso3", "year"]
_NAMES: Final = {
    "notifications": Message("Notified cases"),
    "totals": Message("Incidence"),
    "population": Message("Population"),
}
_GREAT_RATIO: Final = {"notifications": 1.5, "totals": 1.5, "population": 1.2}
_LEAST_DIFFERENCE: Final = 50
"""Small numbers double by chance."""
_ABOUT_WHOLE: Final = 1.1
_SMALL_PART: Final = 1 / 3
_LEAST_WHOLE: Final = 20
_MOST_OF_POPULATION: Final = {"notifications": 0.25, "totals": 1.0}
"""The highest rates ever notified are near 2%."""
_MOST_SHOWN: Final = 6


def check_sizes(
    base: RoundTables, new: RoundTables, parts: Sequence[Part]
) -> tuple[list[Message], list[Message]]:
    """Lines that give the totals, and warnings. The impossible is refused."""
    lines, warnings = [], []
    changed = {}
    for table in (name for name in _NAMES if any(part.table == name for part in parts)):
        own = [part.frame for part in parts if part.table == table]
        given = pd.concat([frame[_KEYS] for frame in own]).drop_duplicates()
        by_bands = not all("c_newinc" in frame for frame in own)
        before, after = (_sizes(round_, table, given["iso3"], by_bands) for round_ in (base, new))
        rows = _nearest(after.merge(given), before, "old")
        rows = rows[(rows["size"] != rows["old"]) | (rows["year"] != rows["old_year"])]
        changed[table] = rows
        lines += _lines(table, rows)
        great = _great(table, rows)
        if table == "notifications":
            great = _unless_completed(base, great)
            great = pd.concat([great, _small_parts(base, after, parts)]).drop_duplicates(_KEYS)
        warnings += _warnings(table, great)
    _refuse_impossible(new, changed, parts)
    return lines, warnings


def older_downloads(base: RoundTables, parts: Sequence[Part]) -> list[Message]:
    ends = {p.origin: p.last_year for p in parts if p.last_year and p.role is not Role.ASIDE}
    return [
        Message(
            "{file} ends in {last}, before the round's year, {year}. If it is an older download, "
            "it replaces newer figures for those years: download the current one.",
            file=file,
            last=last,
            year=base.year,
        )
        for file, last in ends.items()
        if last < base.year
    ]


def _sizes(
    round_: RoundTables, table: str, countries: "pd.Series[str]", by_bands: bool = True
) -> pd.DataFrame:
    """The known total of each country and year. New bands may leave `c_newinc` as it was."""
    rows = round_.table(table)
    rows = rows[rows["iso3"].isin(countries)]
    if table == "totals":
        sizes = rows["incidence"]
    elif table == "population":
        sizes = rows[list(POPULATION_COLUMNS)].sum(axis=1, skipna=False)
    else:
        sizes = rows["c_newinc"]
        if by_bands:
            reports: list[dict[Any, Any]] = rows.to_dict("records")
            added = pd.Series(map(all_cases_in, reports), rows.index, float)
            sizes = added.where(added > 0, sizes)
    return rows[_KEYS].assign(size=sizes).dropna()


def _nearest(rows: pd.DataFrame, others: pd.DataFrame, name: str) -> pd.DataFrame:
    """With the other size of the same country, in the same year or failing that the nearest."""
    others = others.rename(columns={"size": name}).assign(**{f"{name}_year": others["year"]})
    kinds: dict[str, Any] = {"iso3": object, "year": "int64"}
    left, right = (frame.astype(kinds).sort_values("year") for frame in (rows, others))
    return pd.merge_asof(left, right, on="year", by="iso3", direction="nearest").sort_values(_KEYS)


def _lines(table: str, rows: pd.DataFrame) -> list[Message]:
    rows = rows[(rows["size"].round() != rows["old"].round()) | (rows["year"] != rows["old_year"])]
    if len(rows) <= _MOST_SHOWN:
        return [_line(table, *row) for row in _tuples(rows)]
    last = rows[rows["year"] == rows["year"].max()].dropna()
    if last.empty:
        return []
    countries = Message("{count} countries together", count=len(last))
    place = countries if len(last) > 1 else last["iso3"].iloc[0]
    year, old_year = int(last["year"].max()), last["old_year"].max()
    return [_line(table, place, year, last["size"].sum(), last["old"].sum(), old_year)]


def _tuples(rows: pd.DataFrame) -> list[tuple[str, int, float, float, float]]:
    return list(rows[[*_KEYS, "size", "old", "old_year"]].itertuples(index=False, name=None))


def _line(
    table: str, place: Message | str, year: int, new: float, old: float, old_year: float
) -> Message:
    named: dict[str, Value] = {
        "what": _NAMES[table],
        "place": place,
        "year": year,
        "new": round(new),
    }
    if np.isnan(old):
        return Message("{what}, {place}, {year}: {new:exact}.", **named)
    if old_year == year:
        return Message(
            "{what}, {place}, {year}: from {old:exact} to {new:exact}.", old=round(old), **named
        )
    return Message(
        "{what}, {place}, {year}: {new:exact}, against {old:exact} in {old_year}.",
        old=round(old),
        old_year=int(old_year),
        **named,
    )


def _great(table: str, rows: pd.DataFrame) -> pd.DataFrame:
    larger, smaller = np.maximum(rows["size"], rows["old"]), np.minimum(rows["size"], rows["old"])
    great = (larger > _GREAT_RATIO[table] * smaller) & (larger - smaller >= _LEAST_DIFFERENCE)
    # Years far apart may well differ.
    return rows[great & ((rows["year"] - rows["old_year"]).abs() <= 3)]


def _unless_completed(base: RoundTables, great: pd.DataFrame) -> pd.DataFrame:
    """Bands that held a part of the year's notified cases may well grow to all of them."""
    whole = _sizes(base, "notifications", great["iso3"], by_bands=False)
    rows = great.merge(whole.rename(columns={"size": "whole"}), how="left")
    completed = rows["size"].between(rows["whole"] / _ABOUT_WHOLE, _ABOUT_WHOLE * rows["whole"])
    return rows.loc[~completed | (rows["size"] < rows["old"]), great.columns]


def _small_parts(base: RoundTables, after: pd.DataFrame, parts: Sequence[Part]) -> pd.DataFrame:
    """Countries' own tables that may be one district's, which no word in them need reveal.

    They are set against all notified cases, of however long ago, since the bands may hold few.
    """
    own = [
        p.frame[_KEYS] for p in parts if p.role is Role.AGE_BY_SEX and p.table == "notifications"
    ]
    rows = after.merge(pd.concat([after[_KEYS][:0], *own]).drop_duplicates())
    rows = _nearest(rows, _sizes(base, "notifications", rows["iso3"], by_bands=False), "old")
    return rows[(rows["size"] < _SMALL_PART * rows["old"]) & (rows["old"] >= _LEAST_WHOLE)]


def _warnings(table: str, rows: pd.DataFrame) -> list[Message]:
    rows = rows.assign(gap=(rows["size"] - rows["old"]).abs())
    rows = rows.sort_values(["year", "gap"], ascending=False)
    if len(rows) > _MOST_SHOWN:
        rows = rows.drop_duplicates("iso3")
    warnings = [
        Message(
            "{change} That is a great difference. Check the unit, the period, and that the file "
            "covers the whole country.",
            change=_line(table, *row),
        )
        for row in _tuples(rows[:_MOST_SHOWN])
    ]
    if others := rows["iso3"][_MOST_SHOWN:].tolist():
        warnings.append(
            Message(
                "{what}: there are also great differences for {countries}.",
                what=_NAMES[table],
                countries=listed(others),
            )
        )
    return warnings


def _refuse_impossible(
    new: RoundTables, changed: dict[str, pd.DataFrame], parts: Sequence[Part]
) -> None:
    findings = Findings()
    for table, most in _MOST_OF_POPULATION.items():
        touched = [changed[name][_KEYS] for name in (table, "population") if name in changed]
        if not touched:
            continue
        keys = pd.concat(touched).drop_duplicates()
        both = (_sizes(new, table, keys["iso3"], by_bands) for by_bands in (True, False))
        cases = pd.concat(both).groupby(_KEYS, as_index=False).max().merge(keys)
        rows = _nearest(cases, _sizes(new, "population", keys["iso3"]), "people")
        for row in rows[(rows["size"] > most * rows["people"]) & (rows["people"] > 0)].to_dict(
            "records"
        ):
            findings.problems.append(
                Message(
                    "{files}: {what}, {place}, {year} would be {cases:exact} in a population of "
                    "{people:exact}, which is impossible. If the table is a population, write "
                    "Population in its title; if it is in thousands, say so there too.",
                    files=tuple(
                        dict.fromkeys(p.origin for p in parts if p.table in (table, "population"))
                    ),
                    what=_NAMES[table],
                    place=row["iso3"],
                    year=row["year"],
                    cases=round(row["size"]),
                    people=round(row["people"]),
                )
            )
    findings.raise_problems()
