"""Which method splits a country's incidence, and why."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from math import inf, isnan

from core.inputs import Country
from core.messages import Message
from core.notifications import notified_total
from core.parameters import GOOD_DETECTION, REPLACED_SOURCES, SMALL_EPIDEMIC, TRUSTED_SOURCES


class Reason(StrEnum):
    SMALL = "fewer than 1000 cases notified"
    STANDARD_ADJUSTMENT = "standard adjustment and detection above 85%"
    INVENTORY_STUDY = "inventory study and detection above 85%"
    LOW_DETECTION = "detection of 85% or less"
    OTHER_SOURCE = "incidence not from a standard adjustment or inventory study"
    NO_NOTIFICATIONS = "no notified total"
    FLAGGED = "Method 2 judged implausible"
    TRUSTED_LAST_YEAR = "last year's incidence from a standard adjustment or inventory study"
    ALL_YEARS = "modelled with all its years"
    FIT_FAILED = "the model could not be fitted"


_METHOD_1 = (
    Reason.SMALL,
    Reason.STANDARD_ADJUSTMENT,
    Reason.INVENTORY_STUDY,
    Reason.TRUSTED_LAST_YEAR,
    Reason.FIT_FAILED,
)
_NEAR_COUNT = 0.05  # ours: what a small edit is, as a part of the notified total
_NEAR_DETECTION = 0.02

SOURCE_NAMES = {
    "standard_adjustment": Message("a standard adjustment of notifications"),
    "inventory_study": Message("an inventory study"),
    "prevalence_survey": Message("a prevalence survey"),
    "expert_opinion": Message("expert opinion"),
    "model": Message("a dynamic model"),
    "uhc_index": Message("the index of universal health coverage"),
    "uhc_index_and_surveys": Message("the index of universal health coverage and regional surveys"),
    "": Message("an unknown source"),
}


@dataclass(frozen=True)
class Route:
    """The rule's verdict: Method 1 or 2. Only a person chooses Method 3."""

    reason: Reason
    explanation: Message
    notes: tuple[Message, ...] = ()
    near_switch: tuple[Message, ...] = ()
    """Where a small edit would change the verdict. It is stored among the warnings."""

    @property
    def method(self) -> int:
        return 1 if self.reason in _METHOD_1 else 2

    @property
    def in_words(self) -> tuple[Message, ...]:
        """The explanation may quote another year's figures, which the notes own up to."""
        return (*self.notes, self.explanation)


BySource = Callable[[Country, int, int, float], Route]
"""The verdict on a large epidemic, from the year, and the year and size of its notified total."""


def choose_route(country: Country, year: int, by_source: BySource | None = None) -> Route:
    """The rule of 1000 cases, then the paper's rule for larger epidemics unless given another."""
    latest = _latest_total(country, year)
    if latest is None:
        notes = [Message("No notified total is known, so estimated incidence chooses the method.")]
        if not country.totals_in(year).incidence.best >= SMALL_EPIDEMIC:
            text = Message("No notified total is known, and fewer than 1000 cases are estimated.")
            return Route(Reason.SMALL, text, tuple(notes))
        return Route(Reason.NO_NOTIFICATIONS, Message("No notified total is known."), tuple(notes))

    used, notified = latest
    notes = []
    if used != year:
        notes.append(
            Message(
                "{year} has no notified total, so that of {used} chooses the method.",
                year=year,
                used=used,
            )
        )
    large = (by_source or _by_detection)(country, year, used, notified)
    near: tuple[Message, ...] = ()
    if large.method == 2 and abs(notified / SMALL_EPIDEMIC - 1) <= _NEAR_COUNT:
        near = (
            Message(
                "{notified:exact} cases were notified, close to the threshold of 1000 from "
                "which a country is modelled. A small edit would switch the method.",
                notified=notified,
            ),
        )
    if notified < SMALL_EPIDEMIC:
        text = Message(
            "Fewer than 1000 cases were notified ({notified:exact}): too few for a model to do "
            "better than the notifications.",
            notified=notified,
        )
        return Route(Reason.SMALL, text, tuple(notes), near)
    return replace(large, notes=(*notes, *large.notes), near_switch=near + large.near_switch)


def _by_detection(country: Country, year: int, used: int, notified: float) -> Route:
    notes: list[Message] = []
    source = routing_source(country, year, notes)
    then, now = (country.totals_in(known).incidence.best for known in (used, year))
    incidence = now if isnan(then) else then
    detection = notified / incidence if incidence != 0 else inf
    name = SOURCE_NAMES[source]
    if source not in TRUSTED_SOURCES:
        reason = Reason.OTHER_SOURCE
        text = Message(
            "Incidence comes from {source}, so notifications may not show who falls ill. "
            "{detection:percent} of estimated cases were notified.",
            source=name,
            detection=detection,
        )
    elif detection > GOOD_DETECTION:
        reason = Reason[source.upper()]
        text = Message(
            "Incidence comes from {source}, and {detection:percent} of estimated cases were "
            "notified: more than 85%.",
            source=name,
            detection=detection,
        )
    else:
        reason = Reason.LOW_DETECTION
        text = Message(
            "Only {detection:percent} of estimated cases were notified. Notifications alone are "
            "followed above 85%.",
            detection=detection,
        )
    near = Message(
        "Detection is {detection:exact}%, close to the 85% above which notifications are followed. "
        "A small edit would switch the method.",
        detection=round(100 * detection, 1),
    )
    close = source in TRUSTED_SOURCES and abs(detection / GOOD_DETECTION - 1) <= _NEAR_DETECTION
    return Route(reason, text, tuple(notes), (near,) if close else ())


def _latest_total(country: Country, year: int) -> tuple[int, float] | None:
    for known in sorted(country.notifications, reverse=True):
        if known <= year and not isnan(total := notified_total(country.notifications[known])):
            return known, total
    return None


def routing_source(country: Country, year: int, notes: list[Message]) -> str:
    """The source that chooses the method. A newer kind counts as the one that it replaced."""
    source = _source(country, year, notes)
    if source not in REPLACED_SOURCES:
        return source
    notes.append(
        Message(
            "Incidence comes from {source}. In choosing the method it counts as {replaced}, "
            "which it replaced.",
            source=SOURCE_NAMES[source],
            replaced=SOURCE_NAMES[REPLACED_SOURCES[source]],
        )
    )
    return REPLACED_SOURCES[source]


def _source(country: Country, year: int, notes: list[Message]) -> str:
    """The estimation source, looking past the dynamic models of the COVID-19 years."""
    source = country.totals_in(year).incidence_source
    if source == "model":
        others = {
            known: totals.incidence_source
            for known, totals in country.totals.items()
            if totals.incidence_source not in ("model", "")
        }
        if others:
            used = max((known for known in others if known < year), default=min(others))
            notes.append(
                Message(
                    "Incidence for {year} is modelled, so the source of {used} chooses the method.",
                    year=year,
                    used=used,
                )
            )
            return others[used]
    if source in ("model", ""):
        notes.append(
            Message("The estimation source is unknown, so only the 1000-case rule applies.")
        )
    return source
