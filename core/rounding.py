"""WHO's rounding of published figures."""

from decimal import ROUND_HALF_UP, Decimal
from math import isfinite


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
