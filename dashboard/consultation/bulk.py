"""A reviewer's actions on many countries at once."""

from collections import Counter
from collections.abc import Callable, Sequence

import streamlit as st

from core.messages import Message
from core.review import STATUS_NAMES, Status, Step
from dashboard.consultation import sending
from dashboard.parts import ask, foreseen, identity, labels, show
from dashboard.parts.room import Room
from dashboard.parts.words import _
from data.workspace.desk import Desk
from data.workspace.state import CountryState


def approval(
    title: str, states: Sequence[CountryState], afterwards: Callable[[], None] = lambda: None
) -> ask.Question:
    """Of those that need no second look. It names the others, or counts them."""
    ready = [state for state in states if state.needs_no_second_look]

    def approve(desk: Desk, note: str) -> list[Message]:
        desk.decide_all(ready, Step.APPROVED, note)
        afterwards()
        return [Message("Countries approved: {count}.", count=len(ready))]

    statuses = Counter(state.status for state in ready)
    about = [_("These countries have no warning to check, no open dispute and no expert's change:")]
    about += [
        _("{group}: {part}", group=STATUS_NAMES[status], part=count)
        for status, count in statuses.items()
    ]
    if Status.WITH_COUNTRY in statuses:
        about.append(_("Those that are with the country have not answered yet."))
    left = [s for s in states if not (s.needs_no_second_look or s.status is Status.APPROVED)]
    if left:
        text = _("Left for approval on their own pages: {countries}.", countries=labels.some(left))
        about.append(text)

    def body() -> Room:
        show.notice("warning", *sending.cut_short(ready))
        return st.container()

    return ask.Question(title, about, approve, ask.reason(False), lambda: labels.names(ready), body)


def update(stale: Sequence[CountryState]) -> ask.Question:
    def act(desk: Desk, _note: str) -> list[Message]:
        done = desk.bring_all_up_to_date(stale)
        said = [Message("Countries brought up to date: {count}.", count=len(done))]
        if left := tuple(labels.names([state for state in stale if state not in done])):
            text = Message(
                "Left alone, since they were approved or changed meanwhile: {countries}.",
                countries=left,
            )
            said.append(text)
        return said

    about = _(
        "Each gets a new version, from the same edits and flag. Approved countries are left alone."
    )
    title = _("Bring all up to date ({count})", count=len(stale))
    warnings = foreseen.of_many(lambda state: identity.desk().preview(state, {}))

    def body() -> Room:
        warnings(stale)
        return st.container()

    return ask.Question(title, [about], act, details=lambda: labels.names(stale), body=body)
