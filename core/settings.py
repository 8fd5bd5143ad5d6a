"""The settings of a run. This module stays light, so that `--help` starts at once."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from core.streams import DEFAULT_SEED

RULES: Final = 3
"""Raised by each correction that moves figures. `core/corrections.py` says what each one did."""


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
    WHO_2025 = "who2025"
    """WHO since its 2025 report: the finest cells have it, and broader rows add variances."""
    SIMULATED = "simulated"
    """Ours: draws of the total times draws of the shares."""


class Fatality(StrEnum):
    FLAT = "flat"
    """As published: adults have nearly one case fatality at all ages."""
    BY_AGE = "by-age"
    """Ours: it follows a gradient by age and sex, pooled from the round's death registers."""


class Approach(StrEnum):
    """Outside `core`, ask what an approach can do, and never which one it is."""

    DODD_2021 = "dodd2021"
    WHO_2025 = "who2025"

    @property
    def whole_series(self) -> bool:
        """Whether a run takes, and an approval covers, every year, in 5-year bands from 5 to 24."""
        return self is Approach.WHO_2025

    @property
    def uses_surveys(self) -> bool:
        """Whether its prior is built from surveys and the child model, not from last year."""
        return self is Approach.DODD_2021

    @property
    def intervals(self) -> IntervalRule:
        """The rule that was published with it."""
        return IntervalRule.WHO_2025 if self is Approach.WHO_2025 else IntervalRule.PROPORTIONAL

    @property
    def method3_rules(self) -> tuple[Method3Rule, ...]:
        return tuple(Method3Rule) if self.uses_surveys else (Method3Rule.NOTIFICATIONS,)


@dataclass(frozen=True)
class Settings:
    seed: int = DEFAULT_SEED
    sampler: Sampler = Sampler.ADAPTIVE
    intervals: IntervalRule = IntervalRule.PROPORTIONAL
    approach: Approach = Approach.DODD_2021
    fatality: Fatality = Fatality.FLAT
    rules: int = RULES
    """Earlier only for a stored run, so that it can be computed again as it was."""

    @staticmethod
    def chosen(
        approach: Approach | None = None,
        intervals: IntervalRule | None = None,
        fatality: Fatality | None = None,
        seed: int = DEFAULT_SEED,
        sampler: Sampler = Sampler.ADAPTIVE,
    ) -> "Settings":
        """What is not chosen is as the approach was published."""
        approach = approach or Approach.DODD_2021
        rule = intervals or approach.intervals
        return Settings(seed, sampler, rule, approach, fatality or Fatality.FLAT)
