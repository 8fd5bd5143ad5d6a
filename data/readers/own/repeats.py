"""Which rows of a list repeat another, and which only share a patient's number."""

from array import array
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from data.readers.text import Cell, is_blank
from data.readers.wording.labels import describe


class Repeats:
    """Keeps hashes alone, since a list may have millions of rows."""

    def __init__(self, identifier: int, running: Sequence[int]) -> None:
        self._identifier, self._running = identifier, running
        self._rows: set[int] = set()
        self._numbers = array("q")

    def is_repeat(self, row: list[Cell]) -> bool:
        """Letter case, spaces and the width of digits make no difference, nor a row's number."""
        number = str(row[self._identifier])
        if not (number[-1:].isdigit() or _identifies(number)):
            return False
        for index in self._running:
            row[index] = ""
        try:
            text = "\t".join(row)  # type: ignore[arg-type]
        except TypeError:  # a workbook's cells may be numbers
            text = "\t".join(map(str, row))
        if not text.isascii():
            text, number = normalize("NFKC", text), normalize("NFKC", number)
        if (mark := hash(text.lower().replace(" ", ""))) in self._rows:
            return True
        self._rows.add(mark)
        self._numbers.append(hash(number.strip().lower()))
        return False

    @property
    def shared(self) -> int:
        """How many rows have the number of an earlier one, but differ from it."""
        numbers = np.sort(np.frombuffer(self._numbers, np.int64))
        return int((numbers[1:] == numbers[:-1]).sum())


def _identifies(number: str) -> bool:
    if any(map(str.isdigit, number)):
        return True
    return not (is_blank(number) or describe(number).vague == "unknown")
