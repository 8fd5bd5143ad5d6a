"""Short descriptions of a country's state that several pages show."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from core.checks.agreement import review_ranks
from core.checks.cases import SLIGHT_UNDERSHOOT
from core.checks.kinds import LEVEL_NAMES, Concern, Kind, Level, kind_names, to_check
from core.estimate import Estimate, Measure
from core.messages import Message
from core.review import Person
from dashboard.parts.words import _, name_of, say
from data.store.database import now
from data.workspace.state import CountryState

OUT_OF_DATE = Message("out of date")
_OF_THE_MODEL = (Kind.LOW_ACCEPTANCE, Kind.SEX_RATIO, Kind.YOUNG_ADULTS, Kind.CHANGE)
_MOST_NAMES = 12


def called(person: Person) -> str:
    return person.login if person.name == person.login else person.signature


def method_name(method: int) -> str:
    return _("Method {number}", number=method)


def warning_names(state: CountryState) -> list[str]:
    """Those to check, then the notes, marked as such."""
    concerns = state.run.estimate.concerns
    checks = kind_names(to_check(concerns))
    notes = (
        Message("{kind} (note)", kind=name) for name in kind_names(concerns) if name not in checks
    )
    return [say(name) for name in (*checks, *[OUT_OF_DATE] * state.out_of_date, *notes)]


def beside_pyramid(estimate: Estimate) -> list[Message]:
    """The warnings, for where a pyramid marks the cells of an undershoot."""
    return [
        Message("{group}: {part}", group=LEVEL_NAMES[Level.NOTE], part=found(concern))
        if concern.level is Level.NOTE
        else found(concern)
        for concern in estimate.concerns
    ]


def found(concern: Concern) -> Message:
    """What was found, for where a pyramid marks the cells of an undershoot."""
    if concern.kind is Kind.UNDERSHOOT and (short := concern.message.values.get("short")):
        return Message("Notifications exceed incidence at ▲, by {short:count} cases.", short=short)
    return concern.message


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
