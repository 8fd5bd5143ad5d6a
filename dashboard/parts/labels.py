"""Short descriptions of a country's state that several pages show."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from core.checks.kinds import to_check
from core.estimate import Estimate, Measure
from core.messages import Message
from core.plausibility import KIND_NAMES, Kind, review_ranks
from core.series_checks import SLIGHT_UNDERSHOOT
from dashboard.parts.words import _, name_of, say
from data.store.database import now
from data.workspace.state import CountryState

OUT_OF_DATE = Message("out of date")
_OF_THE_MODEL = (Kind.LOW_ACCEPTANCE, Kind.SEX_RATIO, Kind.YOUNG_ADULTS, Kind.CHANGE)
_MOST_NAMES = 12


def method_name(method: int) -> str:
    return _("Method {number}", number=method)


def warning_names(state: CountryState) -> list[str]:
    names = [KIND_NAMES[concern.kind] for concern in state.run.estimate.concerns]
    return [say(name) for name in dict.fromkeys([*names, *[OUT_OF_DATE] * state.out_of_date])]


def beside_pyramid(estimate: Estimate) -> list[Message]:
    """The warnings, for where a pyramid marks the cells of an undershoot."""
    return [
        Message("Notifications exceed incidence at ▲, by {short:count} cases.", short=short)
        if concern.kind is Kind.UNDERSHOOT and (short := concern.message.values.get("short"))
        else concern.message
        for concern in estimate.concerns
    ]


def calls_for_flag(state: CountryState) -> bool:
    """Whether the model is in doubt, so that approving is not the obvious step."""
    estimate = state.run.estimate
    doubted = any(concern.kind in _OF_THE_MODEL for concern in estimate.concerns)
    return estimate.incidence.method == 2 and (doubted or estimate.undershoot > SLIGHT_UNDERSHOOT)


def has_estimate(state: CountryState) -> bool:
    return Measure.INCIDENCE in state.run.estimate.splits


def total_cases(state: CountryState) -> float:
    return float(state.run.estimate.cells().sum()) if has_estimate(state) else 0.0


def in_queue_order(states: Sequence[CountryState]) -> list[CountryState]:
    """Modelled countries by rank, then others that need a look, the largest first."""
    ranks = review_ranks({state.iso3: state.run.estimate.incidence for state in states})
    modelled = sorted((s for s in states if s.iso3 in ranks), key=lambda s: ranks[s.iso3])
    others = (s for s in states if s.iso3 not in ranks and _needs_a_look(s))
    return modelled + sorted(others, key=total_cases, reverse=True)


def _needs_a_look(state: CountryState) -> bool:
    standing = state.standing
    consulted = standing.dispute or state.changed_by_expert or standing.overdue(now().date())
    return bool(to_check(state.run.estimate.concerns) or consulted or state.undecided)


def names(states: Iterable[CountryState]) -> list[str]:
    return sorted(name_of(state.imported) for state in states)


def some(states: Sequence[CountryState]) -> str:
    """The first few names, and how many follow."""
    first, rest = ", ".join(names(states)[:_MOST_NAMES]), len(states) - _MOST_NAMES
    return f"{first} {_('and {count} more', count=rest)}" if rest > 0 else first


def when(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"


def put_out_of_date(names: Sequence[str]) -> list[Message]:
    text = Message(
        "The region's prior has changed. These countries are now out of date: {names}. Their "
        "approved figures stay as they are.",
        names=tuple(names),
    )
    return [text] if names else []
