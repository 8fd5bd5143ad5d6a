"""Large tables of figures as CSV: the bytes that pandas writes, in a fifth of the time."""

from pathlib import Path
from typing import Any, Final

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from core.cells import Floats

_ROWS_AT_ONCE: Final = 20_000


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    with path.open("wb") as file:
        file.write(frame.head(0).to_csv(index=False, lineterminator="\n").encode())
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            rows = frame.iloc[start : start + _ROWS_AT_ONCE]
            columns = (_texts(rows[name]) for name in rows)
            lines = pc.binary_join_element_wise(*columns, ",", null_handling="replace")
            file.write(("\n".join(lines.to_pylist()) + "\n").encode())


def _texts(column: "pd.Series[Any]") -> Any:
    if column.dtype == float:
        return _shortest_digits(column.to_numpy())
    places, values = pd.factorize(column)  # an unknown value's place is -1
    texts = pa.array([*map(_quoted, map(str, values)), ""], pa.string())
    return texts.take(places % len(texts))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text


def _shortest_digits(values: Floats) -> Any:
    """Arrow writes whole, tiny and huge numbers otherwise than Python, which gets those."""
    sizes = np.abs(values)
    odd = (values == np.floor(values)) | (sizes < 1e-4) | (sizes > 1e9)
    texts = pa.array(values, from_pandas=True).cast(pa.string())
    places, bits = pd.factorize(values[odd].view(np.int64))  # most are zero, which has two signs
    distinct = pa.array(map(repr, bits.view(float).tolist()), pa.string())
    return pc.replace_with_mask(texts, odd, distinct.take(places))
