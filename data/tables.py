"""A round as tables: the form in which it is read, stored and written."""

from collections.abc import Mapping
from dataclasses import dataclass
from io import StringIO
from typing import Any

import pandas as pd

from core.messages import Message
from data.schema import OPTIONAL_COLUMNS, TABLES


@dataclass(frozen=True, eq=False)
class RoundTables:
    """Checked tables by name, each in the columns and types of `data.schema.TABLES`."""

    name: str
    year: int
    source: str
    tables: Mapping[str, pd.DataFrame]
    practice: bool = False
    notes: tuple[Message, ...] = ()
    """What a reader of the round must know, such as tables carried over from an earlier one."""

    def table(self, name: str) -> pd.DataFrame:
        """The table, or an empty one where the round lacks it."""
        return self.tables[name] if name in self.tables else conform(name, pd.DataFrame())


def conform(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame in the table's own columns and types. Blank text is "", a blank number NaN."""
    columns = TABLES[name].columns
    frame = frame.reindex(columns=[column.name for column in columns]).reset_index(drop=True)
    conformed = {}
    for column in columns:
        values = frame[column.name]
        if column.dtype == "str" and values.hasnans:
            values = values.astype(object).where(values.notna(), "")
        conformed[column.name] = values.astype(pd.api.types.pandas_dtype(column.dtype))
    return pd.DataFrame(conformed)


def to_csv(frame: pd.DataFrame) -> str:
    """Canonical CSV: the shortest digits that read back exactly, with no ".0" on counts."""
    unused = [name for name in OPTIONAL_COLUMNS if name in frame and frame[name].isna().all()]
    return frame.drop(columns=unused).to_csv(
        index=False,
        lineterminator="\n",
        float_format=lambda value: str(value).removesuffix(".0"),
    )


def from_csv(name: str, text: str) -> pd.DataFrame:
    """Read back what `to_csv` wrote. Files from people go through `data.readers` instead."""
    dtypes: dict[Any, Any] = {column.name: column.dtype for column in TABLES[name].columns}
    frame = pd.read_csv(
        StringIO(text),
        dtype=dtypes,
        keep_default_na=False,
        na_values=[""],
    )
    return conform(name, frame)
