"""Sending drafts to their countries, with what is wanted, by when, and whom to ask."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import Any, Final

import streamlit as st

from core.messages import Message
from core.review import Status
from dashboard.parts import ask, labels, show
from dashboard.parts.room import Room
from dashboard.parts.visit import Visit
from dashboard.parts.words import _
from data.store.database import now
from data.workspace.desk import Desk
from data.workspace.state import CountryState

_TIME_TO_REPLY: Final = timedelta(weeks=4)
_ISO_DATE: Final = "YYYY-MM-DD"


def question(
    visit: Visit,
    title: str,
    states: Sequence[CountryState],
    about: Sequence[Message | str] = (),
    afterwards: Callable[[], None] = lambda: None,
) -> ask.Question:
    chosen: dict[str, Any] = {}

    def unserved(desk: Desk) -> list[Message]:
        names = tuple(labels.names(desk.without_expert(states)))
        text = Message(
            "Nobody will see the draft until an administrator invites an expert for: {countries}.",
            countries=names,
        )
        return [text] if names else []

    def body() -> Room:
        replied = [s for s in states if s.status in (Status.ENDORSED, Status.DISPUTED)]
        again = Message(
            "These have replied already, and will be asked again: {countries}.",
            countries=tuple(labels.names(replied)),
        )
        show.notice("warning", *[again] * bool(replied), *unserved(visit.desk))
        return st.container()

    def fields() -> None:
        today = now().date()
        requests = (s.standing.request for s in visit.countries if s.standing.request)
        last = max(requests, key=lambda event: event.id, default=None)
        due = last.reply_by if last and last.reply_by and last.reply_by > today else None
        contact = (last and last.contact) or labels.called(visit.person)
        with st.container(horizontal=True):
            chosen["reply_by"] = st.date_input(
                _("Reply by"), due or today + _TIME_TO_REPLY, today, format=_ISO_DATE, width=160
            )
            chosen["contact"] = st.text_input(_("Contact"), contact)

    def send(desk: Desk, message: str) -> list[Message]:
        desk.send(states, message, **chosen)
        afterwards()
        done = Message("Drafts sent to their countries: {count}.", count=len(states))
        return [Message("Sent to the country.") if len(states) == 1 else done, *unserved(desk)]

    meaning = _("The experts see this on their first screen. tbsplit sends no e-mail.")
    return ask.Question(
        title,
        [*about, meaning],
        send,
        _("Message to the country"),
        lambda: labels.names(states) if len(states) > 1 or not about else (),
        body,
        fields=fields,
    )


def cut_short(states: Sequence[CountryState]) -> list[str]:
    """For whoever is about to approve countries before the date that they were given."""
    early = [
        state
        for state in states
        if state.status is Status.WITH_COUNTRY and (request := state.standing.request)
        if request.reply_by and request.reply_by >= now().date()
    ]
    text = _(
        "These still have time to reply, and cannot dispute once approved: {countries}.",
        countries=labels.some(early),
    )
    return [text] if early else []
