"""WHO's rounding of published figures."""

from decimal import ROUND_HALF_UP, Decimal
from math import isfinite

import numpy as np

from core.cells import Floats


def significant(value: float, digits: int) -> float:
    """Round to significant figures, halves away from zero as a reader would."""
    if value == 0 or not isfinite(value):
        return float(value)
    exact = Decimal(repr(float(value)))
    step = Decimal(1).scaleb(exact.adjusted() - digits + 1)
    return float(exact.quantize(step, ROUND_HALF_UP))


def round_as_who(value: float) -> float:
    """Three significant figures, or two under 100: the rule of WHO's report."""
    return significant(value, 2 if abs(value) < 100 else 3)


def rounding_room(figures: Floats) -> Floats:
    """How far each may be from its unrounded value, with two significant figures or more."""
    if (figures % 1).any():
        return np.zeros_like(figures)
    steps = 10.0 ** np.arange(7)
    own = figures[..., None]
    possible = (steps == 1) | ((own % steps == 0) & (own >= 10 * steps))
    return np.asarray((steps * possible).max(axis=-1) / 2)
