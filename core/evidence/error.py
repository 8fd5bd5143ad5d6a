"""The split's own error, for simulated intervals. A fit says little of how far it is from truth."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from scipy import special

from core.cells import Floats
from core.evidence.floors import scaled
from core.evidence.parts import ADULT_BANDS, CHILDREN, MEN, PARTS, UNDER_FIVES, Part
from core.simulation import lattice
from core.streams import fixed_stream


def with_error(drawn: Floats, floor: Floats, variances: Mapping[Part, Floats]) -> Floats:
    """Draws of the shares, shape (20, draws), each tilted by an error in every part.

    `variances` are of the parts that evidence has made surer. No cell goes under its floor, so
    the error fades where nearly all cases are notified.
    """
    tilted = drawn
    for part in (ADULT_BANDS, MEN, UNDER_FIVES, CHILDREN):
        sd = np.sqrt(variances.get(part, part.variance)).reshape(-1, 1)
        factors = np.exp(sd * _scores(drawn.shape[-1])[part])
        factors /= (factors * part.shares(tilted)).sum(axis=0)  # so that the part keeps its size
        tilted = tilted * (part.groups.T @ factors + 1 - part.cells[:, None])
    return _above(floor, tilted)


def _above(floor: Floats, tilted: Floats) -> Floats:
    """A cell that is raised to its floor takes from its own group first.

    Otherwise the error in adults' ages would take cases from children, and bias their interval.
    """

    def sizes(part: Part, total: Floats | float) -> Floats:
        return scaled(part.groups @ tilted, part.groups @ floor, total)

    found = np.empty_like(tilted)
    for part, side in zip((UNDER_FIVES, MEN), sizes(CHILDREN, 1.0), strict=True):
        for cells, size in zip(part.groups > 0, sizes(part, side), strict=True):
            found[cells] = scaled(tilted[cells], floor[cells], size)
    return found


@cache
def _scores(count: int) -> dict[Part, Floats]:
    """Independent normal scores for each group, evenly spread."""
    even, rng, found = special.ndtri(lattice(count)), fixed_stream("error of the split"), {}
    for part in PARTS:
        scores = rng.permuted(np.tile(even, (len(part.groups), 1)), axis=1)
        # Only their difference tells for two groups, so that is what must be even.
        found[part] = scores if len(scores) > 2 else np.outer([1, -1], scores[0]) / np.sqrt(2)
    return found
