"""Changes of a national total, which no comparison of shares would show."""

from collections.abc import Iterable
from typing import Final

from core.edits.fields import Change, key, undated
from core.estimate import MEASURE_NAMES, Measure
from core.messages import Message

_TOTALS: Final = {key("total", measure, "best"): MEASURE_NAMES[measure] for measure in Measure}


def is_total(name: str) -> bool:
    return undated(name)[1] in _TOTALS


def changed_totals(changes: Iterable[Change], year: int) -> list[Message]:
    """`year` is the round's."""
    return [_in_words(change, year) for change in changes if is_total(change.key)]


def _in_words(change: Change, year: int) -> Message:
    own, name = undated(change.key)
    before, after = (
        Message("blank") if entry is None else Message("{number:exact}", number=entry)
        for entry in (change.before, change.after)
    )
    said = Message(
        "The national total is changed. {measure}, {year}: from {before} to {after}",
        measure=_TOTALS[name],
        year=own or year,
        before=before,
        after=after,
    )
    if not change.before or change.after is None:
        return Message("{text}.", text=said)
    rise = float(change.after) / float(change.before) - 1
    if rise > 0:
        return Message("{text}, a rise of {share:percent}.", text=said, share=rise)
    return Message("{text}, a fall of {share:percent}.", text=said, share=-rise)
