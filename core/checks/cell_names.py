"""Cells and counts as warnings name them."""

from typing import Final

from core.cells import (
    AGES,
    MALE,
    SEXES,
    Cells,
    age_label,
)
from core.messages import Message

LEAST_PEOPLE: Final = 1.0  # a difference under one person is no finding
_ROUNDED_FROM: Final = 100


def cell_name(age: str, sex: str) -> Message:
    if sex == SEXES[MALE]:
        return Message("males {age}", age=age_label(age))
    return Message("females {age}", age=age_label(age))


def named(excess: Cells) -> tuple[Message, ...]:
    places = zip(*(excess >= LEAST_PEOPLE).nonzero(), strict=True)
    return tuple(cell_name(AGES[i], SEXES[j]) for i, j in places)


def people(count: float) -> float:
    """Whole. A large count is left to be rounded once, as in the tables beside it."""
    return round(count) if count < _ROUNDED_FROM else float(count)
