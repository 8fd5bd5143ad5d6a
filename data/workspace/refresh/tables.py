"""The tables of a round's next revision. A refresh adds and replaces, but takes nothing away."""

from dataclasses import replace

import pandas as pd

from core.messages import Message, UserError
from data.importing.faults import fault_warnings
from data.importing.withdrawn import with_withdrawn, withdrawal_warnings
from data.readers.findings import listed
from data.round_folder import check_round
from data.schema import TABLES
from data.table_years import without_labels
from data.tables import RoundTables
from data.workspace.refresh.keeping import with_kept

_KEYS = ["iso3", "year"]


def next_tables(base: RoundTables, given: RoundTables) -> tuple[RoundTables, tuple[Message, ...]]:
    """The given tables with whatever they lack kept from `base`, and notes that say what."""
    _refuse_another_round(base, given)
    check_round(given)
    lacking = [name for name, old in base.tables.items() if len(old) and given.table(name).empty]
    absent = sorted(set(base.table("countries")["iso3"]) - set(given.table("countries")["iso3"]))
    tables = dict(base.tables)
    notes = []
    if lacking:
        notes.append(
            Message(
                "These tables are not among the new files, and stay as they were: {tables}.",
                tables=tuple(lacking),
            )
        )
    if absent:
        notes.append(
            Message(
                "These countries are not in the new files, and keep their inputs: {countries}.",
                countries=listed(absent),
            )
        )
    for name in (name for name in given.tables if name not in lacking):
        tables[name], said = with_kept(name, base.table(name), given.tables[name], absent)
        notes += said
    merged = replace(given, tables=tables)
    notes[:0] = *withdrawal_warnings(base, merged), *fault_warnings(base, merged)
    others = without_labels(base.notes, lacking)
    labels = (note for note in base.notes if note not in others)
    revised = replace(
        given,
        name=base.name,
        tables={name: tables[name] for name in TABLES if name in tables},
        notes=tuple(dict.fromkeys((*given.notes, *labels, *notes))),
    )
    return with_withdrawn(base, revised), tuple(notes)


def refuse_other_years(base: RoundTables, overlaid: RoundTables) -> None:
    """Loose files name no round's year, so the rows that they change must tell.

    They may correct some countries' earlier years. Rows of later years alone, or of most
    countries' earlier ones, are another year's report.
    """
    _refuse_another_round(base, overlaid)
    changed = pd.concat(
        pd.concat([base.table(name), overlaid.table(name)]).drop_duplicates(keep=False)[_KEYS]
        for name in ("totals", "notifications")
    )
    if changed.empty or (changed["year"] == base.year).any():
        return
    most = changed["iso3"].nunique() > max(len(base.table("countries")) / 2, 1)
    if most or changed["year"].min() > base.year:
        _refuse_another_round(base, replace(overlaid, year=int(changed["year"].max())))


def _refuse_another_round(base: RoundTables, given: RoundTables) -> None:
    if given.year != base.year:
        raise UserError(
            Message(
                "These files are for {given}, and round {round} is for {year}. Nothing was "
                "changed. Add them as a new round instead.",
                given=given.year,
                round=base.name,
                year=base.year,
            )
        )
    if given.practice != base.practice:
        raise UserError(
            Message(
                "Practice data and real data cannot refresh each other. Nothing was changed. Add "
                "these files as a new round instead."
            )
        )
