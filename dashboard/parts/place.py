"""Where the visitor is: page, round, country and view. The URL holds it, so a link can too.

Pages are a query parameter and not paths: Streamlit drops the query between paths, and a
browser that opens one directly logs failed requests while it looks for the server.

Streamlit's `bind="query-params"` would put a widget's label in the URL ("India", in the visitor's
language, for IND), leave out the default, and give the Back button no step for a choice.
"""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import streamlit as st

from dashboard.parts.words import spoken


def _place() -> dict[str, str]:
    place: dict[str, str] = st.session_state.setdefault("place", {})
    return place


def read_url() -> None:
    """Follow a URL that the visitor brought: a link, or the browser's Back button."""
    url = st.query_params.to_dict()
    clicked = st.session_state.pop("clicked", False)
    if not clicked and url != st.session_state.get("url"):
        st.session_state["url"] = url
        _place().update({"page": "", "invitation": ""} | url)
    st.session_state["shown"] = {}


def write_url() -> None:
    """Once per drawing, so that one step of the visitor's is one step in the browser's history."""
    url = {name: _place()[name] for name in st.session_state["shown"] if _place().get(name)}
    if url != st.session_state["url"]:
        st.query_params.from_dict(url)
        st.session_state["url"] = url


def wanted(name: str) -> str:
    return _place().get(name, "")


def stay() -> None:
    """Ignore the URL that came with this click: a quick one still carries the previous URL."""
    st.session_state["clicked"] = True


def choose(**choices: str) -> None:
    stay()
    _place().update(choices)


def show_in_url(name: str, value: str) -> None:
    _place()[name] = st.session_state["shown"][name] = value


def bound(name: str, value: str, key: str = "") -> dict[str, Any]:
    """Arguments that make a widget show `value`, and keep its choice in the URL."""
    key = key or f"widget_{name}"
    show_in_url(name, value)
    # The browser holds a choice as its label, which means nothing once the language has changed.
    languages = st.session_state.setdefault("widget_languages", {})
    translated, languages[key] = languages.get(key) != spoken().code, spoken().code
    # Setting it needlessly would undo a click in flight.
    if translated or st.session_state.get(key) != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: choose(**{name: st.session_state.get(key) or value})}


def select(
    label: str,
    name: str,
    options: Sequence[str],
    value: str,
    text: Callable[[str], str],
    **more: Any,
) -> None:
    st.selectbox(label, options, format_func=text, **bound(name, value), **more)


def open_country(iso3: str) -> None:
    choose(page="country", country=iso3, view="incidence")


def jump_to_country(iso3: str) -> NoReturn:
    """For a click that is noticed while the page is being drawn."""
    open_country(iso3)
    st.rerun()
