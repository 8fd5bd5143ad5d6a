"""What each column of a country's file holds: as a person says, or else as the rules propose."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Final

from data.readers.ages import coded_ages
from data.readers.grid import Grid
from data.readers.own.meanings import key_labels
from data.readers.own.places import PLACES
from data.readers.text import Cell, as_written, is_blank, squashed
from data.readers.wording.headings import is_figure, role, small_unit, terms_in, words_in
from data.readers.wording.labels import Label, describe

_NUMBER: Final = ("n", "number", "numero", "num", "nombre")
"""Headings of a count, or of the row's own number."""
_FINER: Final = {"period": ("quarter", "month"), "place": PLACES}
"""What a heading may add to a given role."""
_WHEN_NOTIFIED: Final = re.compile(
    r"(mois|mes|\w+(?<!s)) (?:of |de )?(notif|regist|report|declar)\w*(?<!s)"
)
"""In the singular, since "Months reported" counts them."""


def assign_roles(grid: Grid) -> None:
    """Sets the grid's `names`. A column of figures, like an unknown one, has the name ""."""
    grid.names = list(map(role, grid.headings))
    for index, given in enumerate(grid.given):
        if given and grid.names[index] not in _FINER.get(given, ()):
            grid.names[index] = {"place": "location", "count": ""}.get(given, given)
    for index, heading in enumerate(grid.headings):
        if grid.given[index]:
            continue
        if squashed(heading) in _NUMBER and counts_rows(sample(grid, index)[:12]):
            grid.names[index] = "code"
        elif grid.names[index] in ("", "code", "person"):
            found = _confirmed(grid, index) or _when_notified(grid, index)
            grid.names[index] = found or grid.names[index]


def sample(grid: Grid, index: int) -> list[Cell]:
    """A column's cells in the first full rows."""
    return [row[index] for row in grid.first_rows]


def counts_rows(cells: Sequence[Cell]) -> bool:
    numbers = [int(text) for text in map(as_written, cells) if re.fullmatch("[0-9]{1,12}", text)]
    return len(numbers) > 5 and all(first + 1 == second for first, second in pairwise(numbers))


def _different_cells(grid: Grid, index: int) -> list[Cell]:
    return list({cell for cell in sample(grid, index) if not is_blank(cell)})


def _confirmed(grid: Grid, index: int) -> str:
    """A role that one word of the heading names, as in CS_SEXO, and that the cells bear out."""
    terms = terms_in(grid.headings[index])
    named = [name for name in ("sex", "age") if name in terms and name not in grid]
    if not (named or terms[:1] == ("area",)) or {"unit", "kind"} & set(terms):
        return ""
    label = describe(grid.headings[index])
    cells = _different_cells(grid, index)
    if not cells or label.divides or label.measure not in ("", "cases"):
        return ""
    if not named:
        says_more = any(describe(cell).divides and not describe(cell).unread for cell in cells)
        return "" if says_more or any(map(is_figure, cells)) else "area"
    others = [heading for at, heading in enumerate(grid.headings) if at != index]
    if len(named) > 1 or any(named[0] in terms_in(heading) for heading in others):
        return ""
    if named == ["age"] and (
        coded_ages(cells) or (small_unit(grid.headings[index]) and all(map(is_figure, cells)))
    ):
        return "age"
    read = sum(isinstance(found, Label) for found in key_labels(named[0], cells).values())
    return named[0] if read >= 0.8 * len(cells) or (named == ["sex"] and len(cells) < 5) else ""


def _when_notified(grid: Grid, index: int) -> str:
    """A heading such as "Year notified" reads like one of counts, but its cells are periods."""
    found = _WHEN_NOTIFIED.fullmatch(" ".join(words_in(grid.headings[index])))
    name, verb = (role(found[1]), found[2]) if found else ("", "")
    if name not in ("year", "quarter", "month") or not (cells := _different_cells(grid, index)):
        return ""
    read = [label for label in key_labels(name, cells).values() if isinstance(label, Label)]
    if len(read) < 0.8 * len(cells):
        return ""
    # A report can come later than its cases, so it gives way to whatever else dates them.
    if verb == "report" and any(_dates_cases(grid, at, name) for at in range(len(grid.names))):
        return "code"
    titled = describe(grid.title, prose=True).year if name == "year" else 0
    return "" if titled > 0 and titled not in {label.year for label in read} else name


def _dates_cases(grid: Grid, index: int, period: str) -> bool:
    heading = grid.headings[index]
    of_cases = any(word.startswith(("notif", "regist")) for word in words_in(heading))
    named = grid.names[index] in (period, "date") or (of_cases and "date" in terms_in(heading))
    return named and bool(_different_cells(grid, index))
