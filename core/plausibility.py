"""Released names, which now live in `core/checks`."""

from core.checks.agreement import LOW_ACCEPTANCE, acceptance_in_words, evidence, review_ranks
from core.checks.cases import (
    LEAST_SPLIT,
    NEAR_RULE_FACTOR,
    SEX_RATIO_FACTOR,
    YOUNG_ADULT_FACTOR,
    concerns,
)
from core.checks.cell_names import LEAST_PEOPLE, cell_name
from core.checks.deaths import OLDEST_REGISTER, death_concerns
from core.checks.inputs import JUMP_IN_PATTERN, JUMP_IN_TOTAL, MOST_CASES, notification_remarks
from core.checks.kinds import KIND_NAMES, OF_DEATHS, Concern, Kind

__all__ = [
    "JUMP_IN_PATTERN",
    "JUMP_IN_TOTAL",
    "KIND_NAMES",
    "LEAST_PEOPLE",
    "LEAST_SPLIT",
    "LOW_ACCEPTANCE",
    "MOST_CASES",
    "NEAR_RULE_FACTOR",
    "OF_DEATHS",
    "OLDEST_REGISTER",
    "SEX_RATIO_FACTOR",
    "YOUNG_ADULT_FACTOR",
    "Concern",
    "Kind",
    "acceptance_in_words",
    "cell_name",
    "concerns",
    "death_concerns",
    "evidence",
    "notification_remarks",
    "review_ranks",
]
