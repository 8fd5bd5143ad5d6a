"""Evidence after the fit: each part becomes the average of estimate and evidence, by precision."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Final

import numpy as np
from scipy.special import softmax

from core.cells import Floats, finer, shares_of
from core.evidence.floors import moved
from core.evidence.outcomes import Outcome
from core.evidence.parts import CHILDREN, PARTS, Part
from core.evidence.pieces import Piece, Pieces, pooled
from core.inputs import Country
from core.messages import Message
from core.regions import Regions

_TRACE: Final = 1e-12
_NOTHING: Final = 1e-9
_LARGEST_ZERO: Final = 0.01
_FEW_CASES: Final = 10
_SHORT: Final = 1e-4  # of a part, below which nobody would see that it stopped
_NO_CASES: Final = Message("There are no cases for it to divide.")
_NO_ROOM: Final = Message("Notifications leave no more room, so it stops at them.")


class Weighed:
    """A country's evidence, weighed against its split of the round's year. Shapes are (20,).

    `counted` is the number of cases that the split follows, and infinite for a modelled one.
    """

    def __init__(
        self, regions: Regions, country: Country, shares: Floats, floor: Floats, counted: float
    ) -> None:
        year = regions.round.year
        self._total = country.totals_in(year).incidence.best
        pattern = regions.pattern(country.region, year).shares
        self._trace = _TRACE * finer(pattern, np.full((2, 2), 0.5)).ravel()
        self._before, self._pieces = shares, Pieces(regions, country, self._seeded(shares), counted)
        self._wanted: dict[Part, Floats] = {}
        self.variances: dict[Part, Floats] = {}
        """What is left of the error in each part that has evidence."""
        self._pieces.read_for_children()
        self._pieces.read_for_adults(float(CHILDREN.groups[1] @ self._weigh(floor)))
        self.shares = self._weigh(floor)

    @property
    def notes(self) -> tuple[Message, ...]:
        return tuple(self._pieces.notes)

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        return (*map(self._outcome, self._pieces.usable), *self._pieces.unusable)

    def in_another_year(self, shares: Floats, floor: Floats) -> Floats:
        """With the multipliers that the round's year took, and its own floor."""
        return self._moved(shares, floor, dict(self._shifted(self._seeded(shares))))

    def _shifted(self, shares: Floats) -> Iterator[tuple[Part, Floats]]:
        before, after = self._seeded(self._before), self._seeded(self.shares)
        for part in self._wanted:
            own, was, becomes = map(part.shares, (shares, before, after))
            if (part.groups @ before).min() * self._total < _FEW_CASES:
                # A multiplier of so few cases is mostly chance, and of none is infinite.
                yield part, shares_of(np.maximum(own + becomes - was, _TRACE))
            else:
                yield part, shares_of(own * becomes / was)

    def _weigh(self, floor: Floats) -> Floats:
        for part in PARTS if self._total > 0 else ():
            if pieces := self._pieces.on(part):
                logs, variances = pooled(pieces)
                self._wanted[part] = self._averaged(part, logs, variances)
                self.variances[part] = 1 / (1 / part.variance + 1 / variances)
        return self._moved(self._before, floor, self._wanted)

    def _averaged(self, part: Part, logs: Floats, variances: Floats) -> Floats:
        own = part.shares(self._seeded(self._before))
        # An empty group has no log, so it counts as half a case.
        zero = np.clip(softmax(logs), _NOTHING, min(0.5 / self._total, _LARGEST_ZERO))
        own = np.log(np.where(own > _NOTHING, own, zero))
        weights, gaps = 1 / (1 + variances / self._pieces.variance(part)), logs - own
        averaged = softmax(own + weights * (gaps - np.average(gaps, weights=weights)))
        return np.asarray(np.maximum(averaged, _TRACE))

    def _seeded(self, shares: Floats) -> Floats:
        """With a trace of the region's pattern in empty cells, for a group that has no other."""
        return np.where(shares > 0, shares, self._trace)

    def _moved(self, shares: Floats, floor: Floats, wanted: dict[Part, Floats]) -> Floats:
        if not wanted:
            return shares
        found = moved(self._seeded(shares), floor, wanted)
        return np.where((shares == 0) & (found < _NOTHING), 0.0, found)

    def _outcome(self, piece: Piece) -> Outcome:
        part = piece.part
        if part not in self._wanted or not part.cells @ self.shares > 0:
            return piece.asked.unused(_NO_CASES)
        stopped = bool(np.abs(part.shares(self.shares) - self._wanted[part]).max() > _SHORT)
        everything = 1 / self._pieces.variance(part) + 1 / pooled(self._pieces.on(part))[1]
        weight = float(np.mean(1 / piece.variances / everything, where=piece.variances < np.inf))
        if stopped:
            held = _NO_ROOM
        elif len(self._pieces.on(part)) > 1:
            held = Message(
                "It has {weight:percent} of the weight, beside the estimate and other evidence.",
                weight=weight,
            )
        else:
            held = Message(
                "It has {weight:percent} of the weight, beside the estimate.", weight=weight
            )
        return replace(piece.between(self._before, self.shares), held=held, stopped=stopped)
