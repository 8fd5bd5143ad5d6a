"""The country page's views, and the five tabs and the menu that lead to them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

import streamlit as st

from core.messages import Message
from dashboard.parts import pickers, place
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say
from dashboard.views.country import children, compare, deaths, edit, history, incidence, trend, why
from data.workspace.state import CountryState


@dataclass(frozen=True)
class View:
    title: Message
    render: Callable[[Visit, CountryState], None]
    needs_estimate: bool = True


VIEWS: Final = {
    "incidence": View(Message("Incidence"), incidence.render),
    "deaths": View(Message("Deaths"), deaths.render, needs_estimate=False),
    "trend": View(Message("Trend"), trend.render),
    "why": View(Message("Why this estimate"), why.render),
    "edit": View(Message("Edit"), edit.render, needs_estimate=False),
    "history": View(Message("History"), history.render, needs_estimate=False),
    "compare": View(Message("Compare"), compare.render),
    "children": View(Message("Children and adolescents"), children.render),
}
"""By their name in the address, which links depend on."""
_PYRAMIDS: Final = ("incidence", "deaths")
"""They share the first tab."""
_TABS: Final = ("trend", "why", "edit", "history")
_IN_THE_MENU: Final = tuple(name for name in VIEWS if name not in (*_PYRAMIDS, *_TABS))


def chosen() -> View:
    """A view from the menu has a tab for as long as it is open."""
    wanted = place.wanted("view")
    titles = {wanted if wanted in _PYRAMIDS else _PYRAMIDS[0]: _("Estimate")}
    titles |= {name: _title(name) for name in VIEWS if name in _TABS}
    titles |= {name: _title(name) for name in _IN_THE_MENU if name == wanted}
    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="tabs"):
        name = pickers.view("view", titles)
        st.menu_button(
            _("More views"),
            _IN_THE_MENU,
            key="more_views",
            type="tertiary",
            format_func=_title,
            on_click=lambda: place.choose(view=st.session_state["more_views"]),
        )
        if name in _PYRAMIDS:
            st.space("stretch")
            st.radio(
                _("Measure"),
                _PYRAMIDS,
                format_func=_title,
                horizontal=True,
                label_visibility="collapsed",
                **place.bound("view", name, key="widget_pyramid"),
            )
    return VIEWS[name]


def _title(name: str) -> str:
    return say(VIEWS[name].title)
