"""Released names, which now live in `core/checks`."""

from core.checks.series import IMPOSSIBLE, SLIGHT_UNDERSHOOT, of_earlier_years, of_the_fit

__all__ = [
    "IMPOSSIBLE",
    "SLIGHT_UNDERSHOOT",
    "of_earlier_years",
    "of_the_fit",
]
