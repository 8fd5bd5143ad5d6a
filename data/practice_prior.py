"""An invented split of last year, so that the practice round can show both approaches.

It is made from the round's own tables and is not one of them, which leaves the round as earlier
releases stored it. Stored runs follow from it, so its figures must not change.
"""

from typing import Final

import numpy as np
import pandas as pd

from core.cells import AGES, SEXES, shares_of
from core.notifications import column
from data.tables import RoundTables, conform

_YEARS_POOLED: Final = 3
_MISSED: Final = np.array([2.0, 1.6, 0.9, 1, 1, 1, 1.05, 1.2])[:, None] * [1.15, 0.85]
_FATALITY: Final = np.array([1.8, 0.5, 0.6, 0.8, 1, 1.2, 1.5, 2.2])[:, None]
_MEASURES: Final = (("inc", "incidence", 1.0), ("mort_hiv_neg", "deaths_hiv_neg", _FATALITY))


def invented_split(tables: RoundTables) -> pd.DataFrame:
    """Rows of `published`: recent notifications, with more of those who are usually missed."""
    year, reports, totals = tables.year - 1, tables.table("notifications"), tables.table("totals")
    recent = reports[reports["year"].between(year - _YEARS_POOLED + 1, year)]
    counts = recent.groupby("iso3")[[column(age, sex) for age in AGES for sex in SEXES]].sum()
    pooled = shares_of(counts.to_numpy().sum(axis=0) + 1.0)
    rows = []
    for total in totals[totals["year"] == year].to_dict("records"):
        own = counts.reindex([total["iso3"]], fill_value=0).to_numpy()[0]
        cases = (shares_of(own) if own.all() else pooled).reshape(_MISSED.shape) * _MISSED
        for measure, name, weights in _MEASURES:
            for (i, j), share in np.ndenumerate(shares_of(cases * weights)):
                best = round(share * total[name], 3)
                cell = (total["iso3"], year, measure, AGES[i], SEXES[j])
                rows.append((*cell, best, 0.4 * best, 1.6 * best))
    names = ["iso3", "year", "measure", "age_group", "sex", "best", "lo", "hi"]
    return conform("published", pd.DataFrame(rows, columns=names))
