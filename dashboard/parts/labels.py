"""Short descriptions of a country's state that several pages show."""

from collections.abc import Sequence
from datetime import datetime

from core.estimate import Measure
from core.messages import Message
from core.plausibility import KIND_NAMES, review_ranks
from dashboard.parts.words import _, say
from data.workspace.state import CountryState

OUT_OF_DATE = Message("out of date")


def method_name(method: int) -> str:
    return _("Method {number}", number=method)


def warning_names(state: CountryState) -> list[str]:
    names = [KIND_NAMES[concern.kind] for concern in state.run.estimate.concerns]
    return [say(name) for name in dict.fromkeys([*names, *[OUT_OF_DATE] * state.out_of_date])]


def has_estimate(state: CountryState) -> bool:
    return Measure.INCIDENCE in state.run.estimate.splits


def total_cases(state: CountryState) -> float:
    return float(state.run.estimate.cells().sum()) if has_estimate(state) else 0.0


def in_queue_order(states: Sequence[CountryState]) -> list[CountryState]:
    ranks = review_ranks({state.iso3: state.run.estimate.incidence for state in states})
    return sorted((state for state in states if state.iso3 in ranks), key=lambda s: ranks[s.iso3])


def when(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"


def put_out_of_date(names: Sequence[str]) -> list[Message]:
    text = Message(
        "The region's prior has changed. These countries are now out of date: {names}. Their "
        "approved figures stay as they are.",
        names=tuple(names),
    )
    return [text] if names else []
