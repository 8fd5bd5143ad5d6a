"""Which rows of a list repeat another, and which only share a patient's number."""

from array import array
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Final
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data.readers.text import Cell, is_blank
from data.readers.wording.labels import describe

_UNNUMBERED: Final = -1
"""No hash has this value."""


class Repeats:
    """Keeps hashes alone, since a list may have millions of rows."""

    def __init__(self, identifier: int, running: Sequence[int]) -> None:
        self._identifier, self._running = identifier, running
        self._rows, self._numbers = array("q"), array("q")

    def add(self, columns: Sequence[Iterable[Cell]]) -> None:
        """Letter case, spaces and the width of digits make no difference, nor a row's number."""
        compared = [cells for index, cells in enumerate(columns) if index not in self._running]
        try:
            texts = list(map("\t".join, zip(*compared, strict=True)))
        except TypeError:  # a workbook's cells may be numbers
            texts = ["\t".join(map(str, row)) for row in zip(*compared, strict=True)]
        numbers = list(map(str, columns[self._identifier]))
        start = len(self._rows)
        self._rows.fromlist(_hashes(texts))
        self._numbers.fromlist(_hashes(numbers))
        if all(numbers) and "".join(map(itemgetter(-1), numbers)).isdigit():
            return
        for at, number in enumerate(numbers, start):
            if not (number[-1:].isdigit() or _identifies(number)):
                self._rows[at] = _UNNUMBERED

    def found(self) -> tuple[NDArray[np.bool_], int]:
        """Which rows repeat an earlier one, and how many others have an earlier one's number."""
        rows, numbers = (np.frombuffer(marks, np.int64) for marks in (self._rows, self._numbers))
        again = pd.Index(rows).duplicated() & (rows != _UNNUMBERED)
        numbers = np.sort(numbers[~again & (rows != _UNNUMBERED)])
        return again, int((numbers[1:] == numbers[:-1]).sum())


def _hashes(texts: list[str]) -> list[int]:
    """Tidying them as one text is much the faster."""
    if (whole := "\0".join(texts)).count("\0") >= len(texts):
        whole = "\0".join(text.replace("\0", "") for text in texts)
    return list(map(hash, normalize("NFKC", whole).lower().replace(" ", "").split("\0")))


def _identifies(number: str) -> bool:
    if any(map(str.isdigit, number)):
        return True
    return not (is_blank(number) or describe(number).vague == "unknown")
