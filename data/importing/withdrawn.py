"""National totals that a round had, and that newer inputs leave blank."""

from dataclasses import replace
from typing import Any

import pandas as pd

from core.estimate import MEASURE_NAMES, Measure
from core.messages import Message
from data.readers.findings import listed
from data.readers.parts import keyed
from data.tables import RoundTables

_COLUMNS = {
    Measure.INCIDENCE: "incidence",
    Measure.DEATHS_HIV_NEGATIVE: "deaths_hiv_neg",
    Measure.DEATHS_HIV_POSITIVE: "deaths_hiv_pos",
}
_WITHDRAWN = "withdrawn_incidence"


def with_withdrawn(base: RoundTables, new: RoundTables) -> RoundTables:
    """The new round, remembering each incidence that it blanks. Sums then say what they lack."""
    totals = new.table("totals")
    before = keyed("totals", base.table("totals")).reindex(keyed("totals", totals).index)
    was = pd.Series(before["incidence"].fillna(before[_WITHDRAWN]).to_numpy(float), totals.index)
    withdrawn = was.fillna(totals[_WITHDRAWN]).where(totals["incidence"].isna())
    if withdrawn.equals(totals[_WITHDRAWN]):
        return new
    return replace(new, tables={**new.tables, "totals": totals.assign(**{_WITHDRAWN: withdrawn})})


def withdrawal_warnings(base: RoundTables, new: RoundTables) -> list[Message]:
    """For the round's year, whether it is the same or a later one, and for earlier years."""
    before, after = (keyed("totals", round_.table("totals")) for round_ in (base, new))
    if before.empty:
        return []
    names = dict(base.table("countries")[["iso3", "name"]].to_numpy())

    def named(codes: "pd.Index[Any]") -> list[str]:
        return [f"{names[code]} ({code})" if names.get(code) else code for code in codes]

    warnings = []
    for measure, column in _COLUMNS.items():
        had, has = before[column].dropna(), after[column].dropna()
        last, now = _of_year(had, base.year), _of_year(has, new.year)
        lost = last[~last.index.isin(now.index)].sort_values(ascending=False)
        if len(lost):
            warnings.append(
                Message(
                    "{measure}: the total for {year} is withdrawn or missing for {countries}, with "
                    "{share:percent} of the world's in round {round}. They get no split, and "
                    "regional and world sums will lack them.",
                    measure=MEASURE_NAMES[measure],
                    year=new.year,
                    countries=listed(named(lost.index)),
                    share=float(lost.sum() / (last.sum() or 1)),
                    round=base.name,
                )
            )
        blanked = had.index[had.index.isin(after.index) & ~had.index.isin(has.index)]
        if len(others := blanked.get_level_values("iso3").unique().difference(lost.index)):
            warnings.append(
                Message(
                    "{measure}: totals of earlier years are withdrawn for {countries}.",
                    measure=MEASURE_NAMES[measure],
                    countries=listed(named(others)),
                )
            )
    return warnings


def _of_year(values: "pd.Series[float]", year: int) -> "pd.Series[float]":
    return values[values.index.get_level_values("year") == year].droplevel("year")
