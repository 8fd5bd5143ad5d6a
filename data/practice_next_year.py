"""Invented rows for the year after a practice round, so that starting a year can be tried."""

from dataclasses import replace
from typing import Final

import pandas as pd

from data.schema import TABLES, Kind
from data.tables import RoundTables, conform

# Counts stay as they were, so that their sums still add up.
_GROWTH: Final = {"totals": 0.98, "notifications": 1.0, "population": 1.01}


def invented_next_year(last: RoundTables) -> RoundTables:
    tables, year = dict(last.tables), last.year + 1
    for name, growth in _GROWTH.items():
        frame = last.table(name)
        rows = frame[frame["year"] == last.year].assign(year=year)
        amounts = [column.name for column in TABLES[name].values if column.kind is Kind.AMOUNT]
        rows[amounts] = (rows[amounts] * growth).round(6)
        both = pd.concat([frame[frame["year"] != year], rows])
        tables[name] = conform(name, both.sort_values(["iso3", "year"]))
    stem = last.name.removesuffix(f"-{last.year}")
    return replace(last, name=f"{stem}-{year}", year=year, tables=tables, notes=())
