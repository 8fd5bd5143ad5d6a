"""The dialog in which every recorded action is confirmed, with its reason."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from core.messages import Message
from dashboard.parts import identity, show
from dashboard.parts.words import _
from data.workspace.desk import Desk


@dataclass(frozen=True)
class Question:
    title: str
    about: Sequence[Message | str]
    act: Callable[[Desk, str], Sequence[Message]]
    """Takes the typed text, and gives what to tell the person afterwards."""
    prompt: str = ""
    """The label of the text box; none is shown without one."""


def reason(needed: bool = True) -> str:
    return _("Reason") if needed else _("Note (optional)")


def button(question: Question, **options: Any) -> None:
    """The question is fixed as the button is drawn, so it acts on the version then on screen."""
    st.button(
        question.title, on_click=st.session_state.update, kwargs={"question": question}, **options
    )


def pending() -> None:
    if question := st.session_state.pop("question", None):
        st.dialog(question.title, width="medium", on_dismiss="rerun")(_dialog)(question)


def _dialog(question: Question) -> None:
    for text in question.about:
        show.paragraph(text)
    with st.form("question_form", border=False), show.problems():
        nameless = not identity.desk().person().name
        name = st.text_input(_("Your name")) if nameless else ""
        typed = st.text_area(question.prompt, height=90) if question.prompt else ""
        if st.form_submit_button(_("Confirm"), type="primary"):
            if nameless:
                identity.set_name(name)
            show.flash(*question.act(identity.desk(), typed))
            st.rerun()
