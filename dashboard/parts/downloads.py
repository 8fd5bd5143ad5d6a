"""Buttons that download a file, which is built on the click."""

from collections.abc import Callable

import streamlit as st

from dashboard.parts.visit import Visit
from dashboard.server.downloads import File, Offer
from data.workspace.desk import Desk

_KEPT = 100


def button(
    visit: Visit,
    label: str,
    build: Callable[[Desk], bytes],
    file_name: str,
    *,
    primary: bool = False,
    help: str | None = None,
) -> None:
    """`build` reads through the desk that it is given, which checks the person's rights.

    It runs outside the page, so it takes the language as a value and does not call `_`.
    """
    offers: dict[tuple[str, str], Offer] = st.session_state.setdefault("downloads", {})
    file = File(file_name, build, visit.person)
    key = label, file_name
    offer = offers[key] = offers.pop(key) if key in offers else Offer(file)  # the latest stay
    offer.file = file
    if len(offers) > _KEPT:
        del offers[next(iter(offers))]
    # page.js takes this button's click, and finds the address in its key.
    st.button(label, f"download_{offer.code}", help, type="primary" if primary else "secondary")
