"""A country's age groups as ours: narrower ones added up, straddling ones divided."""

from collections.abc import Callable, Sequence
from itertools import product
from math import isnan, nan
from typing import Final, TypeAlias

import numpy as np

from core.cells import AGES, FINE_AGES, Floats, age_label
from core.messages import Message
from data.readers.ages import UNKNOWN_AGE, age_span
from data.readers.own.blocks import contains, overlap, pieces

NOTIFIED_AGES: Final = (
    *(half for halves in FINE_AGES.values() for half in halves),
    *AGES,
    "0-14",
    "15plus",
    UNKNOWN_AGE,
)
_BROAD: Final = {"0-14", "15plus"}
Weigh: TypeAlias = Callable[[str, Sequence[tuple[float, float]]], Floats]
"""From a band and the spans that it is cut into, to their weights."""


def regrouped(
    given: dict[str, float], wanted: tuple[str, ...], weigh: Weigh, whole: bool
) -> tuple[dict[str, float], list[str]]:
    """The wanted bands, and the given ones that fit none of them."""
    values = {age: given[age] for age in wanted if age in given}
    bands = {age: n for age, n in given.items() if age != UNKNOWN_AGE}
    for age in [age for age in bands if age not in wanted and pieces(age, bands)]:
        if not any(isnan(bands[piece]) for piece in pieces(age, bands)):
            del bands[age]  # a subtotal
    _add_up(bands, wanted, values)
    left = [age for age in bands if age not in wanted and not _is_placed(age, values)]
    for age, other in product(left, bands.keys() - _BROAD):
        if overlap(age, other) and not (contains(age, other) or contains(other, age)):
            return values, [age]
    cut_from = {}
    for age in left:
        cuts = [_cut(age, ours) for ours in AGES if overlap(age, ours)]
        if len(cuts) > 1 and not any(contains(age, other) for other in bands if other != age):
            amounts = _divided(bands.pop(age), weigh(age, cuts), whole)
            for (start, end), amount in zip(cuts, amounts, strict=True):
                name = f"{start:.0f}plus" if end == np.inf else f"{start:.0f}-{end - 1:.0f}"
                bands[name], cut_from[name] = amount, age
    values |= {age: bands[age] for age in AGES if age in cut_from and age not in values}
    _add_up(bands, AGES, values)
    unplaced = [
        cut_from.get(age, age)
        for age, n in bands.items()
        if (age not in wanted or age in cut_from) and not isnan(n) and not _is_placed(age, values)
    ]
    return values, list(dict.fromkeys(unplaced))


def do_not_fit(age: str) -> Message:
    return Message(
        "Ages {age} do not fit the age groups used here: they overlap others, or leave a gap. "
        "Regroup them as {ages}.",
        age=age_label(age),
        ages=tuple(map(age_label, AGES)),
    )


def _add_up(bands: dict[str, float], wanted: tuple[str, ...], values: dict[str, float]) -> None:
    """Only where the pieces would otherwise have no place."""
    for age in (age for age in wanted if age not in values and age != UNKNOWN_AGE):
        inner = pieces(age, bands)
        homeless = any(not _is_placed(piece, values) for piece in inner)
        if homeless or (age in AGES and not set(inner) <= set(NOTIFIED_AGES)):
            values[age] = sum(bands[piece] for piece in inner)


def _is_placed(age: str, values: dict[str, float]) -> bool:
    return any(contains(ours, age) for ours in values if ours not in _BROAD)


def _cut(age: str, ours: str) -> tuple[float, float]:
    (start, end), (our_start, our_end) = age_span(age), age_span(ours)
    return max(start, our_start), min(end, our_end)


def _divided(amount: float, weights: Floats, whole: bool) -> list[float]:
    if isnan(amount):
        return [nan] * len(weights)
    # Rounding the running sum keeps the total.
    running = amount * np.cumsum(weights) / weights.sum()
    running[-1] = amount
    return list(map(float, np.diff(np.round(running) if whole else running, prepend=0)))
