"""What new years lack and earlier ones have: the estimation source, and population by age."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from core.messages import Message
from data.readers.findings import listed
from data.schema import POPULATION_COLUMNS
from data.tables import RoundTables, conform

_KEYS = ["iso3", "year"]


def new_years(base: RoundTables, totals: pd.DataFrame) -> "pd.Series[bool]":
    """Which rows of `totals` the base round lacks."""
    known = pd.MultiIndex.from_frame(base.table("totals")[_KEYS])
    return pd.Series(~pd.MultiIndex.from_frame(totals[_KEYS]).isin(known), totals.index)


def with_sources(base: RoundTables, totals: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    """A new year that names no source takes that of the country's last year with one."""
    totals = totals.sort_values(_KEYS, ignore_index=True)
    new, years = new_years(base, totals), set()
    for column in ("incidence_source", "mortality_source"):
        sources = totals[column].mask(totals[column] == "")
        earlier = sources.groupby(totals["iso3"]).ffill()
        carried = new & sources.isna() & earlier.notna()
        totals[column] = totals[column].mask(carried, earlier)
        years |= set(totals.loc[carried, "year"].tolist())
    if years:
        notes.append(
            Message(
                "The new files do not say how incidence or deaths were estimated in {years}, so "
                "each country keeps its source from round {round}. The source decides the "
                "method: correct it where a country has a new survey or study.",
                years=listed(sorted(years)),
                round=base.name,
            )
        )
    return totals


def with_population(
    base: RoundTables,
    totals: pd.DataFrame,
    population: pd.DataFrame,
    people: Mapping[tuple[str, int], float],
    notes: list[Message],
) -> pd.DataFrame:
    """A new year takes the last known age structure, scaled to WHO's total where there is one."""
    columns = list(POPULATION_COLUMNS)
    complete = population.dropna(subset=columns).sort_values("year")
    complete = complete[complete[columns].sum(axis=1) > 0]
    wanted = totals.loc[new_years(base, totals), _KEYS]
    wanted = wanted[~pd.MultiIndex.from_frame(wanted).isin(population.set_index(_KEYS).index)]
    carried = pd.merge_asof(wanted.sort_values("year"), complete, on="year", by="iso3")
    carried = carried.dropna(subset=columns)
    if carried.empty:
        return population
    labels = zip(carried["iso3"], carried["year"], strict=True)
    targets = np.array([people.get(label, np.nan) for label in labels])
    scaled = targets > 0
    cells = carried[columns].to_numpy()
    factors = np.where(scaled, targets / cells.sum(axis=1), 1.0)
    carried[columns] = cells * factors[:, None]
    if scaled.any():
        notes.append(
            Message(
                "Population by age and sex for {years} is each country's last known age "
                "structure, scaled to its new total population.",
                years=listed(sorted(set(carried.loc[scaled, "year"].tolist()))),
            )
        )
    if not scaled.all():
        notes.append(
            Message(
                "Population by age and sex for {years} is copied unchanged from the last known "
                "year for: {countries}.",
                years=listed(sorted(set(carried.loc[~scaled, "year"].tolist()))),
                countries=listed(sorted(set(carried.loc[~scaled, "iso3"]))),
            )
        )
    return conform("population", pd.concat([population, carried]).sort_values(_KEYS))
