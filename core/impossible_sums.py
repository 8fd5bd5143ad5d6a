"""Released names, which now live in `core/checks`."""

from core.checks.sums import impossible_sums, notified_in

__all__ = [
    "impossible_sums",
    "notified_in",
]
