"""What a table keeps of the revision before: the rows and columns that the new files lack."""

from typing import Final

import numpy as np
import pandas as pd

from core.cells import ADULT_AGES
from core.messages import Message
from core.priors.surveys import WIDE_BANDS
from data.importing.finer_bands import outdated_halves
from data.readers.findings import listed
from data.readers.parts import keys_of
from data.schema import TABLES
from data.tables import conform

_UNRELATED_COLUMNS: Final = ("countries", "risks")
"""In other tables, an old column could contradict the new ones beside it."""


def with_kept(
    name: str, earlier: pd.DataFrame, given: pd.DataFrame, absent: list[str]
) -> tuple[pd.DataFrame, list[Message]]:
    """`given` with what it lacks, and notes on that. The `absent` countries have their own."""
    notes = []
    if columns := _blank_columns(name, earlier, given):
        values = earlier.set_index("iso3")[columns].reindex(given["iso3"])
        given = conform(name, given.assign(**{c: values[c].to_numpy() for c in columns}))
        notes.append(
            Message(
                "These columns of {table} are not in the new files, and stay as they were: "
                "{columns}.",
                table=name,
                columns=tuple(columns),
            )
        )
    kept = earlier[~_replaced(name, earlier, given)]
    if len(unsaid := kept[~kept["iso3"].isin(absent)]):
        notes.append(
            Message(
                "Rows of {table} that are not in the new files stay as they were ({count:exact}): "
                "{rows}.",
                table=name,
                count=len(unsaid),
                rows=listed(_labels(unsaid, given)),
            )
        )
    return _in_order(name, earlier, pd.concat([given, kept])) if len(kept) else given, notes


def _blank_columns(name: str, earlier: pd.DataFrame, given: pd.DataFrame) -> list[str]:
    """Those with no value in any row. An estimate and its bounds stay or go together."""

    def filled(frame: pd.DataFrame) -> list[str]:
        columns = (column.name for column in TABLES[name].values)
        return [c for c in columns if (frame[c].notna() & (frame[c] != "")).any()]

    def quantity(column: str) -> str:
        return column.removesuffix("_lo").removesuffix("_hi")

    if name not in _UNRELATED_COLUMNS:
        return []
    renewed = set(map(quantity, filled(given)))
    shared = earlier[earlier["iso3"].isin(given["iso3"])]
    return [column for column in filled(shared) if quantity(column) not in renewed]


def _replaced(name: str, earlier: pd.DataFrame, given: pd.DataFrame) -> np.ndarray:
    old, new = _keys(name, earlier), _keys(name, given)
    if name == "published":
        return np.asarray(old.isin(new) | outdated_halves(earlier, given))
    if name != "surveys":
        return old.isin(new)
    # A survey that comes again in 20-year bands would otherwise go on using its 10-year ones.
    wider = earlier.replace({"age_group": dict(zip(ADULT_AGES, WIDE_BANDS, strict=True))})
    return np.logical_or(old.isin(new), _keys(name, wider).isin(new.difference(old)))


def _in_order(name: str, earlier: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows keep their places, so that a table whose values are all the same is the same."""
    places = _keys(name, earlier).unique().get_indexer(_keys(name, rows))
    rows = rows.iloc[np.argsort(np.where(places < 0, len(earlier), places), kind="stable")]
    if (places < 0).any():
        rows = rows.sort_values([c for c in ("iso3", "year") if c in rows], kind="stable")
    return conform(name, rows)


def _keys(name: str, frame: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(frame[keys_of(name)])


def _labels(kept: pd.DataFrame, given: pd.DataFrame) -> list[str]:
    """Each country, with the years that are kept where the files give it some rows."""
    labels, present = [], set(given["iso3"])
    for iso3, rows in kept.groupby("iso3"):
        years = sorted(set(rows["year"])) if "year" in rows and iso3 in present else []
        if len(years) > 1 and years[-1] - years[0] == len(years) - 1:
            labels.append(f"{iso3} {years[0]}–{years[-1]}")
        else:
            labels += [f"{iso3} {year}" for year in years] or [str(iso3)]
    return labels
