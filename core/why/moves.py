"""The cells that moved most between a starting split and the estimate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

import numpy as np

from core.cells import AGES, SEXES, Cells, distance
from core.checks.cell_names import cell_name
from core.messages import Message

NAMED: Final = 3
_LEAST_MOVE: Final = 0.5  # of a case

Cell = tuple[int, int]
Cause = Callable[[Cell], Message]


@dataclass(frozen=True)
class Move:
    cell: Cell
    change: float
    """In cases."""
    result: float
    cause: Message

    @property
    def name(self) -> Message:
        return name_of(self.cell)

    @property
    def in_words(self) -> Message:
        size, result = round(abs(self.change)), self.result
        if self.change > 0:
            return Message("up by {size:count}, to {result:count} cases.", size=size, result=result)
        return Message("down by {size:count}, to {result:count} cases.", size=size, result=result)


@dataclass(frozen=True, eq=False)
class Explanation:
    origin: tuple[Message, ...]
    """Where the split came from."""
    start_name: Message | None = None
    start: Cells | None = None
    """What the estimate is set against, scaled to its total. None where there is nothing."""
    moves: tuple[Move, ...] = ()
    """The largest first."""
    moved: float = 0.0
    """The share of cases that changed cell."""


def name_of(cell: Cell) -> Message:
    return cell_name(AGES[cell[0]], SEXES[cell[1]])


def largest_first(sizes: Cells) -> list[Cell]:
    return sorted(((age, sex) for age, sex in np.ndindex(sizes.shape)), key=lambda c: -sizes[c])


def explained(
    origin: tuple[Message, ...], name: Message, start: Cells, result: Cells, cause: Cause
) -> Explanation:
    """Both splits are in cases, with the same total."""
    change = result - start
    moves = tuple(
        Move(cell, float(change[cell]), float(result[cell]), cause(cell))
        for cell in largest_first(np.abs(change))[:NAMED]
        if abs(change[cell]) > _LEAST_MOVE
    )
    return Explanation(origin, name, start, moves, distance(start, result))


def giving_way(change: Cells) -> Message:
    """Why a cell fell that nothing pulled down."""
    risen = [cell for cell in largest_first(change)[:2] if change[cell] > 0]
    return Message(
        "The total is fixed, so it makes room for the cells that rise, led by {cells}.",
        cells=tuple(map(name_of, risen)),
    )
