"""The age patterns that divide a band which straddles two of ours."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import pandas as pd

from core.cells import AGES, SEXES, Floats, who_band
from core.messages import Message
from data.readers.ages import age_span
from data.tables import RoundTables

_LAST_AGE: Final = 85
"""Where the open band is taken to end, when a band cuts it."""


@dataclass(frozen=True)
class Patterns:
    base: RoundTables | None = None

    def weights(
        self, table: str, country: str, year: int, sex: str, cuts: Sequence[tuple[float, float]]
    ) -> tuple[Floats, Message]:
        """A weight for each span of ages, and whose pattern it is."""
        spans = np.minimum([age_span(age) for age in AGES], _LAST_AGE)
        years = np.array(
            [np.minimum(end, spans[:, 1]) - np.maximum(start, spans[:, 0]) for start, end in cuts]
        ).clip(0)
        shares = years / (spans[:, 1] - spans[:, 0])
        needed = shares.any(axis=0)

        def weighed(row: dict[Any, Any]) -> Floats | None:
            cells = _cells(table, row)
            counts = (cells[:, SEXES.index(sex)] if sex in SEXES else cells.sum(axis=1))[needed]
            return shares[:, needed] @ counts if counts.sum() > 0 else None

        if self.base is not None:
            rows = self.base.table(table)
            own = rows[rows["iso3"] == country].to_dict("records")
            for row in sorted(own, key=lambda row: (row["year"] > year, abs(row["year"] - year))):
                if (found := weighed(row)) is not None:
                    return found, Message("the country's own pattern of {year}", year=row["year"])
            pooled = [weighed(row) for row in self._region(rows, country).to_dict("records")]
            if known := [found for found in pooled if found is not None]:
                return np.sum(known, axis=0), Message("the pattern of its region")
        return years.sum(axis=1), Message("the number of years in each age group")

    def _region(self, rows: pd.DataFrame, country: str) -> pd.DataFrame:
        assert self.base is not None
        countries = self.base.table("countries")
        region = countries.loc[countries["iso3"] == country, "region"]
        members = countries.loc[countries["region"].isin(region), "iso3"]
        return rows[rows["iso3"].isin(members) & (rows["year"] == self.base.year)]


def _cells(table: str, row: dict[Any, Any]) -> Floats:
    if table == "notifications":
        from core.notifications import reported_cells  # it loads SciPy, which few files need

        return reported_cells(row)
    return np.array([[row[f"e_pop_{sex}{who_band(age)}"] for sex in SEXES] for age in AGES])
