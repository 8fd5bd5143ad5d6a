"""One data.table as R's `save()` writes it: version 2 of the format in "R Internals", 1.8.

`rdata` can write a data frame, but builds an object for each text cell: minutes for a whole round.
"""

import gzip
import struct
from collections.abc import Mapping, Sequence
from typing import Final

import numpy as np
import pandas as pd

_SYMBOL, _PAIR, _CHARACTERS, _POINTER, _END = 1, 2, 9, 22, 254
_INTEGERS, _REALS, _TEXTS, _LIST = 13, 14, 16, 19
_HAS_CLASS, _HAS_ATTRIBUTES, _HAS_TAG, _IS_UTF8, _IS_ASCII = (1 << n for n in (8, 9, 10, 15, 18))
_VERSIONS: Final = (2, 0x040000, 0x020300)
"""Of the format, of an R that writes it, and of the oldest R that reads it."""
_NA_INTEGER: Final = -(2**31)
_NA_REAL: Final = 0x7FF00000000007A2


def r_data_table(name: str, frame: pd.DataFrame, comment: Sequence[str] = ()) -> bytes:
    """`load()` gives it under `name`, and `comment()` its comment. NaN becomes NA."""
    attributes = {
        "names": _texts(list(frame.columns)),
        "row.names": _ints(_INTEGERS, 2, _NA_INTEGER, -len(frame)),  # R's short form of 1:n
        "class": _texts(["data.table", "data.frame"]),
        # An empty pointer, as in any saved data.table. Without it, `:=` warns of a copy.
        ".internal.selfref": _ints(_POINTER, _END, _END),
        **({"comment": _texts(comment)} if comment else {}),
    }
    head = _ints(_LIST | _HAS_CLASS | _HAS_ATTRIBUTES, len(frame.columns))
    table = b"".join((head, *(_column(frame[column]) for column in frame), _pairs(attributes)))
    return gzip.compress(b"RDX2\nX\n" + _ints(*_VERSIONS) + _pairs({name: table}), 6, mtime=0)


def _column(values: pd.Series) -> bytes:
    if values.dtype.kind == "i":
        return _ints(_INTEGERS, len(values)) + values.to_numpy(">i4").tobytes()
    if values.dtype.kind == "f":
        numbers = values.to_numpy(float)
        bits = np.where(np.isnan(numbers), _NA_REAL, numbers.view(np.int64))
        return _ints(_REALS, len(values)) + bits.astype(">i8").tobytes()
    return _texts(values.tolist())


def _texts(texts: Sequence[str]) -> bytes:
    written = {text: _characters(text) for text in set(texts)}
    return _ints(_TEXTS, len(texts)) + b"".join(map(written.__getitem__, texts))


def _characters(text: str) -> bytes:
    content = text.encode()
    return _ints(_CHARACTERS | (_IS_ASCII if text.isascii() else _IS_UTF8), len(content)) + content


def _pairs(named: Mapping[str, bytes]) -> bytes:
    start = _ints(_PAIR | _HAS_TAG, _SYMBOL)
    return b"".join(start + _characters(tag) + value for tag, value in named.items()) + _ints(_END)


def _ints(*values: int) -> bytes:
    return struct.pack(f">{len(values)}i", *values)
