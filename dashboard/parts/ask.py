"""The dialog in which every recorded action is confirmed, with its reason."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from core.messages import Message
from dashboard.parts import identity, place, show
from dashboard.parts.room import Room
from dashboard.parts.words import _
from data.workspace.desk import Desk

_FEW = 8


@dataclass(frozen=True)
class Question:
    title: str
    about: Sequence[Message | str]
    act: Callable[[Desk, str], Sequence[Message]]
    """Takes the typed text, and gives what to tell the person afterwards."""
    prompt: str = ""
    """The label of the text box; none is shown without one."""
    details: Callable[[], Sequence[Message | str]] = tuple
    """What exactly will be acted on, as of when the dialog is drawn."""
    body: Callable[[], Room | None] = st.container
    """Draws any choices, and gives the place for the form; None while there is nothing to do."""
    wide: bool = False
    fields: Callable[[], None] = lambda: None
    """Draws more of the form, above the text box."""


def reason(needed: bool = True) -> str:
    return _("Reason") if needed else _("Note (optional)")


def button(question: Question, **options: Any) -> None:
    """The question is fixed as the button is drawn, so it acts on the version then on screen."""
    st.button(question.title, on_click=_open, args=(question,), **options)


def pending() -> None:
    """The dialog stays through redrawings of the page behind it, until answered or dismissed."""
    if question := st.session_state.get("question"):
        width: Any = "large" if question.wide else "medium"
        st.dialog(question.title, width=width, on_dismiss=_close)(_dialog)(question)


def _open(question: Question) -> None:
    place.stay()
    st.session_state["question"] = question


def _close() -> None:
    st.session_state.pop("question", None)


def _dialog(question: Question) -> None:
    for text in question.about:
        show.paragraph(text)
    if details := question.details():
        with st.expander(_("Details ({count})", count=len(details)), len(details) <= _FEW):
            show.bullets(details)
    with show.problems():
        if room := question.body():
            _form(question, room)


def _form(question: Question, room: Room) -> None:
    with room, st.form("question_form", border=False), show.problems():
        nameless = not identity.desk().person().name
        name = st.text_input(_("Your name")) if nameless else ""
        question.fields()
        typed = st.text_area(question.prompt, height=90) if question.prompt else ""
        if st.form_submit_button(_("Confirm"), type="primary"):
            if nameless:
                identity.set_name(name)
            with st.spinner(_("{action}: working…", action=question.title), show_time=True):
                show.flash(*question.act(identity.desk(), typed))
            _close()
            st.rerun()
