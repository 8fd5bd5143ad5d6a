"""The settings of a run. This module stays light, so that `--help` starts at once."""

from dataclasses import dataclass
from enum import StrEnum

from core.streams import DEFAULT_SEED


class Sampler(StrEnum):
    ADAPTIVE = "adaptive"
    REJECTION = "rejection"


class Method3Rule(StrEnum):
    NOTIFICATIONS = "notifications"
    """Dodd 2021: all cells follow notifications."""
    ADULTS = "adults"
    """WHO since its 2021 report: adults follow notifications, children keep their prior."""


class IntervalRule(StrEnum):
    PROPORTIONAL = "proportional"
    """Dodd 2021: a row with share p takes p of the total's variance."""
    RELATIVE = "relative"
    """WHO's reports: all rows of a partition have the same relative uncertainty."""


@dataclass(frozen=True)
class Settings:
    seed: int = DEFAULT_SEED
    sampler: Sampler = Sampler.ADAPTIVE
    intervals: IntervalRule = IntervalRule.PROPORTIONAL
