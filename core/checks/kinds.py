"""A warning: its kind, its level, and what a reviewer can do about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from core.messages import Message


class Level(StrEnum):
    CHECK = "check"
    """A person must look: it keeps a country out of bulk approval."""
    NOTE = "note"


class Kind(StrEnum):
    """These values are stored."""

    NO_TOTAL = "no_total"
    SWAPPED_SEXES = "swapped_sexes"
    FALSE_ZEROS = "false_zeros"
    NO_NOTIFICATIONS = "no_notifications"
    LOW_ACCEPTANCE = "low_acceptance"
    UNDERSHOOT = "undershoot"
    SEX_RATIO = "sex_ratio"
    YOUNG_ADULTS = "young_adults"
    CHILD_SHARE = "child_share"
    OVER_DETECTION = "over_detection"
    PARTIAL_SPLIT = "partial_split"
    JUMP = "jump"
    CHANGE = "change"
    FAILED_PRIOR = "failed_prior"
    FIT_FAILED = "fit_failed"
    NEAR_SWITCH = "near_switch"
    DEATHS_EXCEED_CASES = "deaths_exceed_cases"
    UNTREATED_BOUND = "untreated_bound"
    REGISTER_OVERRIDDEN = "register_overridden"
    CHILD_DEATHS = "child_deaths"
    OLD_REGISTER = "old_register"
    OLD_EVIDENCE = "old_evidence"
    EARLIER_YEARS = "earlier_years"


LEVEL_NAMES: Final = {Level.CHECK: Message("Check"), Level.NOTE: Message("Note")}
KIND_NAMES: Final = {
    Kind.NO_TOTAL: Message("no total"),
    Kind.SWAPPED_SEXES: Message("sexes look swapped"),
    Kind.FALSE_ZEROS: Message("zeros look like blanks"),
    Kind.NO_NOTIFICATIONS: Message("no notifications by age"),
    Kind.LOW_ACCEPTANCE: Message("low acceptance"),
    Kind.UNDERSHOOT: Message("undershoot"),
    Kind.SEX_RATIO: Message("sex ratio"),
    Kind.YOUNG_ADULTS: Message("too few young adults"),
    Kind.CHILD_SHARE: Message("children's share has moved"),
    Kind.OVER_DETECTION: Message("detection above 100%"),
    Kind.PARTIAL_SPLIT: Message("few cases by age"),
    Kind.JUMP: Message("jump from last year"),
    Kind.CHANGE: Message("far from the starting split"),
    Kind.FAILED_PRIOR: Message("doubtful starting split"),
    Kind.FIT_FAILED: Message("model not fitted"),
    Kind.NEAR_SWITCH: Message("near a switch of method"),
    Kind.DEATHS_EXCEED_CASES: Message("deaths exceed cases"),
    Kind.UNTREATED_BOUND: Message("too many child deaths"),
    Kind.REGISTER_OVERRIDDEN: Message("death register overridden"),
    Kind.CHILD_DEATHS: Message("children's deaths capped"),
    Kind.OLD_REGISTER: Message("old death register"),
    Kind.OLD_EVIDENCE: Message("old evidence"),
    Kind.EARLIER_YEARS: Message("impossible figures in earlier years"),
}
OF_THE_RULE_FOR_DEATHS: Final = (
    Kind.DEATHS_EXCEED_CASES,
    Kind.UNTREATED_BOUND,
    Kind.REGISTER_OVERRIDDEN,
    Kind.CHILD_DEATHS,
)
OF_DEATHS: Final = (*OF_THE_RULE_FOR_DEATHS, Kind.OLD_REGISTER)
_NOTES: Final = (Kind.OLD_REGISTER, Kind.OLD_EVIDENCE, Kind.EARLIER_YEARS)

_MODEL_OR_COUNTS: Final = Message(
    "The model may not suit this country. If the notifications are the better guide, flag it."
)
_DEATHS_OR_CASES: Final = Message(
    "The rule for deaths may not suit this country, or its cases may be too few. Check the totals. "
    "Under WHO's rule, a reviewer can choose case fatality by age instead."
)
ADVICE: Final = {
    Kind.NO_TOTAL: Message("It may have been withdrawn, or not be estimated yet."),
    Kind.SWAPPED_SEXES: Message(
        "The columns for males and females may have been exchanged. Ask the country, and correct "
        "the notifications."
    ),
    Kind.FALSE_ZEROS: Message(
        "Blanks were probably entered as zeros. Ask the country for the counts, and enter them."
    ),
    Kind.NO_NOTIFICATIONS: Message(
        "The report may be late or incomplete. Ask the country for the counts, and enter them."
    ),
    Kind.LOW_ACCEPTANCE: _MODEL_OR_COUNTS,
    Kind.UNDERSHOOT: Message(
        "A count may be wrong, or the model may not suit this country. Check the counts; if they "
        "are right, consider a flag."
    ),
    Kind.SEX_RATIO: _MODEL_OR_COUNTS,
    Kind.YOUNG_ADULTS: _MODEL_OR_COUNTS,
    Kind.CHILD_SHARE: Message(
        "The method, or the finding or reporting of children, may have changed. Check their "
        "notifications, and enter any evidence on their share."
    ),
    Kind.OVER_DETECTION: Message(
        "The total may be older than the notifications, or these may include retreatments. Check "
        "both."
    ),
    Kind.PARTIAL_SPLIT: Message(
        "Only some kinds of case may be reported by age. Ask the country for the rest."
    ),
    Kind.JUMP: Message(
        "It may be real, or a slip or a change in reporting. Compare the two years, and ask the "
        "country."
    ),
    Kind.CHANGE: Message(
        "Either that split or the notifications may be wrong. Check the counts; if they are right "
        "and the pyramid is not plausible, flag it."
    ),
    Kind.FAILED_PRIOR: Message(
        "The model hands such a fault on. A reviewer can start it from the split before, or from "
        "the paper's approach."
    ),
    Kind.FIT_FAILED: Message("The model cannot cover such counts. Correct them, or the totals."),
    Kind.NEAR_SWITCH: Message("Check that the notified total and incidence are final."),
    Kind.DEATHS_EXCEED_CASES: _DEATHS_OR_CASES,
    Kind.UNTREATED_BOUND: _DEATHS_OR_CASES,
    Kind.REGISTER_OVERRIDDEN: Message(
        "If the register is the better guide, a reviewer can choose case fatality by age, which "
        "takes it as it is."
    ),
    Kind.CHILD_DEATHS: Message(
        "The total of deaths may be too low, or children's cases too many. Check both, and "
        "children's notifications."
    ),
    Kind.OLD_REGISTER: Message("The pattern may have changed since. Enter a newer year, if any."),
    Kind.OLD_EVIDENCE: Message("It still counts in full. Replace it, or widen its interval."),
    Kind.EARLIER_YEARS: Message(
        "Usually a total is below that year's notifications, the counts are very small, or the "
        "rule for deaths does not suit. Look at the trend."
    ),
}
"""The likely cause, and what to do. It is not stored, so that older runs have it too."""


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
        return sentences(self.message, ADVICE[self.kind])


def sentences(first: Message, *others: Message) -> Message:
    return Message("{first} {then}", first=first, then=sentences(*others)) if others else first


def to_check(concerns: Iterable[Concern]) -> tuple[Concern, ...]:
    """Without the notes."""
    return tuple(concern for concern in concerns if concern.level is Level.CHECK)


def checks_first(concerns: Iterable[Concern]) -> tuple[Concern, ...]:
    return tuple(sorted(concerns, key=lambda concern: concern.level is Level.NOTE))


def kind_names(concerns: Iterable[Concern]) -> tuple[Message, ...]:
    return tuple(dict.fromkeys(KIND_NAMES[concern.kind] for concern in concerns))


def gained(before: Iterable[Concern], after: Iterable[Concern]) -> list[Concern]:
    """The checks of a kind that did not need a look before."""
    known = {concern.kind for concern in to_check(before)}
    return [concern for concern in to_check(after) if concern.kind not in known]


def kinds_after(before: Iterable[Concern], after: Sequence[Concern]) -> tuple[Message, ...]:
    """The kinds to check, with the new ones marked."""
    new = kind_names(gained(before, after))
    return tuple(
        Message("{kind} (new)", kind=name) if name in new else name
        for name in kind_names(to_check(after))
    )
