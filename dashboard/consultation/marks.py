"""What a reviewer must know of a country, beside its status."""

from datetime import date
from enum import Enum

from babel.dates import format_date

from core.edits.fields import METHOD_3
from core.edits.totals import is_total
from core.messages import Message
from core.review import Step
from dashboard.parts.words import say, spoken
from data.store.database import now
from data.workspace.state import CountryState

_OF_FLAGS = (Step.FLAGGED, Step.UNFLAGGED)


class Mark(Enum):
    EDITED = Message("Edited by the country")
    FLAGGED = Message("Flagged by the country")
    TOTAL = Message("National total changed")
    DISPUTED = Message("Open dispute")
    OVERDUE = Message("Reply overdue")


def marks_of(state: CountryState) -> list[Mark]:
    standing, edits = state.standing, state.run.edits
    flagged = METHOD_3 in edits and any(e.step is Step.FLAGGED for e in standing.expert_changes)
    only_flagged = flagged and all(e.step in _OF_FLAGS for e in standing.expert_changes)
    holds = {
        Mark.EDITED: state.changed_by_expert and not only_flagged,
        Mark.FLAGGED: flagged,
        Mark.TOTAL: any(map(is_total, edits)),
        Mark.DISPUTED: standing.dispute,
        Mark.OVERDUE: standing.overdue(now().date()),
    }
    return [mark for mark, applies in holds.items() if applies]


def in_words(state: CountryState) -> list[str]:
    return [say(mark.value) for mark in marks_of(state)]


def day(when: date) -> str:
    locale = "en_GB" if spoken().code == "en" else spoken().code
    return format_date(when, "long", locale).removesuffix(".")  # it may end a sentence
