"""Released names, which now live in `core/checks`."""

from core.checks.cases import SLIGHT_UNDERSHOOT
from core.checks.series import IMPOSSIBLE, of_earlier_years, of_the_fit

__all__ = [
    "IMPOSSIBLE",
    "SLIGHT_UNDERSHOOT",
    "of_earlier_years",
    "of_the_fit",
]
