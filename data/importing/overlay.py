"""New rows over old: a file replaces the cells that it has, and leaves the rest."""

from collections.abc import Sequence
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from core.messages import Message
from data.importing.bands import all_cases_in, reconcile, total_for
from data.importing.finer_bands import outdated_halves
from data.readers.findings import Findings, listed
from data.readers.parts import Part, Role, joined, keyed, keys_of
from data.readers.records import crossed_bounds
from data.schema import TABLES
from data.tables import conform


def overlay(
    table: str, base: pd.DataFrame, parts: Sequence[Part], findings: Findings
) -> pd.DataFrame:
    """A blank cell makes a value unknown. An absent column or row changes nothing."""
    old = keyed(table, base)
    values, given = joined(table, parts)
    if TABLES[table].repeats:
        return _sorted(table, pd.concat([old[~old.index.isin(values.index)], values]))
    wanted = values.index.isin(old.index) | values.notna().any(axis=1)
    values = values[wanted].reindex(columns=old.columns)
    given = given[wanted].reindex(columns=old.columns, fill_value=False)
    before = old.reindex(values.index)
    for column in before.select_dtypes("number"):
        # A number that has been through a spreadsheet keeps 15 digits, which is no change.
        same = np.isclose(before[column], values[column].astype(float), rtol=1e-14, atol=0)
        values[column] = values[column].mask(same, before[column])
    after = before.astype(object).mask(given, values.astype(object))
    if table == "notifications":
        after = _reconciled(before, after.astype(float), given, parts, old.index, findings)
    _forget_stale_bounds(table, after, given, findings)
    _refuse_stale_bounds(table, after, parts, findings)
    untouched = old[~old.index.isin(after.index)]
    if table == "published":
        outdated = old.index[outdated_halves(old.reset_index(), values.reset_index())]
        untouched = untouched[~untouched.index.isin(outdated)]
    return _sorted(table, pd.concat([untouched.astype(object), after.astype(object)]))


def _sorted(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    order = [key for key in keys_of(table) if key in ("iso3", "year")]
    return conform(table, frame.reset_index().sort_values(order, kind="stable"))


def _reconciled(
    before: pd.DataFrame,
    after: pd.DataFrame,
    given: pd.DataFrame,
    parts: Sequence[Part],
    existing: "pd.Index[Any]",
    findings: Findings,
) -> pd.DataFrame:
    own_tables = {
        label
        for part in parts
        if part.role is Role.AGE_BY_SEX
        for label in zip(part.frame["iso3"], part.frame["year"], strict=True)
    }
    columns = list(after.columns)
    olds, news, marks = before.to_numpy(float), after.to_numpy(copy=True), given.to_numpy(bool)
    changed = ((olds != news) & ~(np.isnan(olds) & np.isnan(news))).any(axis=1)
    concerned = after.index.isin(existing) | after.index.isin(own_tables)
    cleared = []
    for position in np.flatnonzero(changed & concerned & ~marks.all(axis=1)).tolist():
        label = after.index[position]
        old, new = (
            dict(zip(columns, rows[position].tolist(), strict=True)) for rows in (olds, news)
        )
        named = {column for column, mark in zip(columns, marks[position], strict=True) if mark}
        row = reconcile(old, new, named, all_cases=label in own_tables)
        if any(np.isnan(row[column]) and new[column] > 0 for column in columns):
            cleared.append(f"{label[0]} {label[1]}")
        if label in own_tables and "c_newinc" not in named:
            row["c_newinc"] = total_for(old, row)
            findings.notes += _total_notes(label, old["c_newinc"], row)
        news[position] = [row.get(column, nan) for column in columns]
    if cleared:
        findings.notes.append(
            Message(
                "Earlier counts in other age bands, or of unknown age or sex, no longer fit the "
                "new notifications and were cleared for: {countries}.",
                countries=listed(cleared),
            )
        )
    return pd.DataFrame(news, after.index, after.columns)


def _total_notes(label: tuple[str, int], old_total: float, row: dict[str, float]) -> list[Message]:
    total, added = row["c_newinc"], all_cases_in(row)
    if total == added != old_total:
        return [
            Message(
                "The total notified for {country} in {year} is now {total:exact}, the sum of its "
                "table.",
                country=label[0],
                year=int(label[1]),
                total=total,
            )
        ]
    if total > added:
        return [
            Message(
                "The total notified for {country} in {year} stays {total:exact}, although its "
                "table adds up to {added:exact}. To change it, import a c_newinc column.",
                country=label[0],
                year=int(label[1]),
                total=total,
                added=added,
            )
        ]
    return []


def _forget_stale_bounds(
    table: str, merged: pd.DataFrame, given: pd.DataFrame, findings: Findings
) -> None:
    """An interval that does not hold a new estimate was about another one: both its ends go."""
    numbers = [column.name for column in TABLES[table].values if column.dtype == "float64"]
    stale: dict[str, None] = {}
    for label, bound, _, _ in list(crossed_bounds(merged[numbers].astype(float))):
        if not given.at[label, bound]:
            ends = [bound[:-2] + end for end in ("lo", "hi")]
            for end in (end for end in ends if not given.at[label, end]):
                merged.at[label, end] = nan
            stale[" ".join(map(str, label[:2])) if isinstance(label, tuple) else str(label)] = None
    if stale:
        findings.notes.append(
            Message(
                "New estimates in {table} came without bounds, and lie outside the earlier ones. "
                "Those bounds are now unknown for: {rows}.",
                table=table,
                rows=listed(list(stale)),
            )
        )


def _refuse_stale_bounds(
    table: str, merged: pd.DataFrame, parts: Sequence[Part], findings: Findings
) -> None:
    """Each file is sound by itself, but a new bound may cross the estimate that is kept."""
    numbers = [column.name for column in TABLES[table].values if column.dtype == "float64"]
    for label, bound, _, cause in crossed_bounds(merged[numbers].astype(float)):
        findings.problems.append(
            Message(
                "{files}, with the earlier round's values for {label}, {column}: {cause} Give "
                "the estimate and both bounds together.",
                files=tuple(dict.fromkeys(part.origin for part in parts)),
                label=tuple(map(str, label)) if isinstance(label, tuple) else str(label),
                column=bound,
                cause=cause,
            )
        )
