"""A warning: its kind, its level, and what a reviewer can do about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from core.messages import Message


class Level(StrEnum):
    CHECK = "check"
    """A person must look: it keeps a country out of bulk approval."""
    NOTE = "note"


LEVEL_NAMES: Final = {Level.CHECK: Message("Check"), Level.NOTE: Message("Note")}


class Kind(StrEnum):
    NO_TOTAL = "no_total"
    LOW_ACCEPTANCE = "low_acceptance"
    UNDERSHOOT = "undershoot"
    SEX_RATIO = "sex_ratio"
    YOUNG_ADULTS = "young_adults"
    OVER_DETECTION = "over_detection"
    PARTIAL_SPLIT = "partial_split"
    JUMP = "jump"
    DEATHS_EXCEED_CASES = "deaths_exceed_cases"
    CHANGE = "change"
    FIT_FAILED = "fit_failed"
    NEAR_SWITCH = "near_switch"
    CHILD_DEATHS = "child_deaths"
    OLD_REGISTER = "old_register"
    EARLIER_YEARS = "earlier_years"


KIND_NAMES: Final = {
    Kind.NO_TOTAL: Message("no total"),
    Kind.LOW_ACCEPTANCE: Message("low acceptance"),
    Kind.UNDERSHOOT: Message("undershoot"),
    Kind.SEX_RATIO: Message("sex ratio"),
    Kind.YOUNG_ADULTS: Message("too few young adults"),
    Kind.OVER_DETECTION: Message("detection above 100%"),
    Kind.PARTIAL_SPLIT: Message("few cases by age"),
    Kind.JUMP: Message("jump from last year"),
    Kind.DEATHS_EXCEED_CASES: Message("deaths exceed cases"),
    Kind.CHANGE: Message("far from last year's split"),
    Kind.FIT_FAILED: Message("model not fitted"),
    Kind.NEAR_SWITCH: Message("near a switch of method"),
    Kind.CHILD_DEATHS: Message("children's deaths capped"),
    Kind.OLD_REGISTER: Message("old death register"),
    Kind.EARLIER_YEARS: Message("impossible in earlier years"),
}
OF_DEATHS: Final = (Kind.DEATHS_EXCEED_CASES, Kind.CHILD_DEATHS, Kind.OLD_REGISTER)
_NOTES: Final = (Kind.OLD_REGISTER, Kind.EARLIER_YEARS)
ADVICE: Final[dict[Kind, Message]] = {}


@dataclass(frozen=True)
class Concern:
    kind: Kind
    message: Message
    """What was found."""
    slight: bool = False
    """Whether it is too small to need the look that its kind usually does."""

    @property
    def level(self) -> Level:
        return Level.NOTE if self.slight or self.kind in _NOTES else Level.CHECK

    @property
    def in_words(self) -> Message:
        """What was found, then the likely cause and what to do."""
        if self.kind not in ADVICE:
            return self.message
        return Message("{found} {advice}", found=self.message, advice=ADVICE[self.kind])


def to_check(concerns: Iterable[Concern]) -> tuple[Concern, ...]:
    """Without the notes."""
    return tuple(concern for concern in concerns if concern.level is Level.CHECK)
