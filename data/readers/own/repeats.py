"""Which rows of a list repeat another, and which only share a patient's number."""

from array import array
from collections.abc import Sequence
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

    def add(self, row: list[Cell]) -> None:
        """Letter case, spaces and the width of digits make no difference, nor a row's number."""
        number = str(row[self._identifier])
        if not (number[-1:].isdigit() or _identifies(number)):
            self._rows.append(_UNNUMBERED)
            self._numbers.append(_UNNUMBERED)
            return
        for index in self._running:
            row[index] = ""
        try:
            text = "\t".join(row)  # type: ignore[arg-type]
        except TypeError:  # a workbook's cells may be numbers
            text = "\t".join(map(str, row))
        if not text.isascii():
            text, number = normalize("NFKC", text), normalize("NFKC", number)
        self._rows.append(hash(text.lower().replace(" ", "")))
        self._numbers.append(hash(number.strip().lower()))

    def found(self) -> tuple[NDArray[np.bool_], int]:
        """Which rows repeat an earlier one, and how many others have an earlier one's number."""
        rows, numbers = (np.frombuffer(marks, np.int64) for marks in (self._rows, self._numbers))
        again = pd.Index(rows).duplicated() & (rows != _UNNUMBERED)
        numbers = np.sort(numbers[~again & (rows != _UNNUMBERED)])
        return again, int((numbers[1:] == numbers[:-1]).sum())


def _identifies(number: str) -> bool:
    if any(map(str.isdigit, number)):
        return True
    return not (is_blank(number) or describe(number).vague == "unknown")
