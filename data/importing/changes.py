"""How a new round differs from its base: the preview of an import."""

from dataclasses import dataclass

import pandas as pd

from core.messages import Message
from data.readers.findings import listed
from data.readers.parts import keyed, keys_of
from data.schema import TABLES
from data.tables import RoundTables


@dataclass(frozen=True, eq=False)
class TableChange:
    table: str
    added: int
    changed: int
    unchanged: int
    """These three count rows."""
    countries: tuple[str, ...]
    """Those with a row added or changed."""
    values: pd.DataFrame
    """Each changed value of an existing row: the table's keys, `column`, `old` and `new`."""

    @property
    def cleared(self) -> int:
        """How many known values become unknown."""
        return int(self.values["new"].isna().sum())


@dataclass(frozen=True)
class RegionChange:
    iso3: str
    name: str
    old: str
    new: str

    @property
    def message(self) -> Message:
        return Message(
            "{country} moves from region {old} to {new}.",
            country=self.name,
            old=self.old,
            new=self.new,
        )


@dataclass(frozen=True, eq=False)
class Changes:
    old_year: int
    new_year: int
    tables: tuple[TableChange, ...]
    """Only the tables that differ."""
    regions: tuple[RegionChange, ...]
    new_countries: tuple[str, ...]
    totals: tuple[Message, ...] = ()
    """The old and new numbers of cases and people."""

    def __bool__(self) -> bool:
        return bool(self.tables) or self.old_year != self.new_year

    @property
    def summary(self) -> tuple[Message, ...]:
        if not self:
            return (Message("Nothing changes: the round already holds these values."),)
        lines = []
        if self.old_year != self.new_year:
            lines.append(
                Message(
                    "The round's year moves from {old} to {new}.",
                    old=self.old_year,
                    new=self.new_year,
                )
            )
        lines += [
            Message(
                "Table {table}: rows added {added:exact}, rows changed {changed:exact}, values "
                "now unknown {cleared:exact}, countries concerned {countries:exact}.",
                table=change.table,
                added=change.added,
                changed=change.changed,
                cleared=change.cleared,
                countries=len(change.countries),
            )
            for change in self.tables
        ]
        if self.new_countries:
            lines.append(Message("New countries: {codes}.", codes=listed(list(self.new_countries))))
        return (*lines, *self.totals, *(change.message for change in self.regions))


def compare(base: RoundTables, new: RoundTables) -> Changes:
    tables = (
        _table_change(name, base.table(name), new.table(name))
        for name in new.tables
        if new.tables[name] is not base.tables.get(name)
    )
    before = dict(base.table("countries")[["iso3", "region"]].to_numpy())
    after = new.table("countries")[["iso3", "name", "region"]].to_numpy()
    return Changes(
        base.year,
        new.year,
        tuple(change for change in tables if change.added or change.changed),
        tuple(
            RegionChange(iso3, name or iso3, before[iso3], region)
            for iso3, name, region in after
            if before.get(iso3, region) != region
        ),
        tuple(iso3 for iso3, _, _ in after if iso3 not in before),
    )


def _table_change(table: str, old_rows: pd.DataFrame, new_rows: pd.DataFrame) -> TableChange:
    old, new = _by_row(table, old_rows), _by_row(table, new_rows)
    added = new[~new.index.isin(old.index)]
    kept = new.reindex(old.index)
    differs = ((old != kept) & (old.notna() | kept.notna())).to_numpy(bool)
    rows, columns = differs.nonzero()
    values = old.index[rows].to_frame(index=False)[keys_of(table)]
    values["column"] = old.columns[columns]
    values["old"], values["new"] = old.to_numpy()[rows, columns], kept.to_numpy()[rows, columns]
    changed = len(set(rows))
    countries = {*added.index.get_level_values("iso3"), *values["iso3"]}
    return TableChange(
        table, len(added), changed, len(old) - changed, tuple(sorted(countries)), values
    )


def _by_row(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    indexed = keyed(table, frame)
    if TABLES[table].repeats:
        return indexed.set_index(indexed.groupby(keys_of(table)).cumcount(), append=True)
    return indexed
