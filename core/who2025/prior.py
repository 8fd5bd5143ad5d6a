"""The split that the model starts from: last year's, in 20 cells."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from core.cells import AGES, FINE_AGES, Floats, finer, ratio
from core.fine_ages import younger_half
from core.incidence import split_of
from core.inputs import Country, EarlierSplit
from core.messages import Message
from core.regions import Regions

_BAND_OF: Final = [i for i, age in enumerate(AGES) for _ in FINE_AGES.get(age, (age,))]
_USUAL_SPREAD: Final = 0.5  # ours: about the median of modelled countries in WHO's 2023 split


@dataclass(frozen=True, eq=False)
class Start:
    best: Floats
    """Shape (10, 2), in cases."""
    spread: Floats
    """Each cell's sd ÷ best."""
    notes: tuple[Message, ...]
    name: Message | None = None
    """Where it is not last year's."""


def source_of(earlier: EarlierSplit) -> Message:
    if earlier.by_paper:
        return Message("The paper's approach for {year}", year=earlier.year)
    if earlier.approved_in:
        return Message(
            "Approved for {year} in {round}", year=earlier.year, round=earlier.approved_in
        )
    return Message("Published figures for {year}", year=earlier.year)


def starting_split(regions: Regions, country: Country, earlier: EarlierSplit) -> Start:
    best, spread, notes = earlier.best, ratio(earlier.sd, earlier.best), earlier.notes
    if len(best) == len(AGES):
        halves, _ = younger_half(regions, country, None)
        best, spread = finer(best, halves), spread[_BAND_OF]
    if not (known := spread > 0).all():
        # No width would hold a cell where it is, whatever was notified.
        spread = np.where(known, spread, np.median(spread[known]) if known.any() else _USUAL_SPREAD)
        notes += (
            Message(
                "The split of {year} has cells without an interval, so they take a usual width.",
                year=earlier.year,
            ),
        )
    name = None if earlier.year == regions.round.year - 1 else split_of(earlier.year)
    if earlier.by_paper:
        name = Message("the split by the paper's approach")
    return Start(best, spread, notes, name)
