"""Text in the visitor's language."""

import re

import streamlit as st

from core.inputs import Country
from core.messages import ENGLISH, Language, Message, Value


def spoken() -> Language:
    language: Language = st.session_state.get("spoken", ENGLISH)
    return language


def _(template: str, /, **values: Value) -> str:
    return spoken().text(template, **values)


def say(message: Message) -> str:
    return spoken().say(message)


def name_of(country: Country) -> str:
    return country.name_in(spoken().code)


def literal(text: str) -> str:
    """Text for a widget's label, which Streamlit reads as Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)
