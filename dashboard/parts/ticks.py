"""A list of countries to tick, for an action on several."""

from collections.abc import Callable, Sequence

import streamlit as st

from core.messages import Message
from dashboard.parts import show
from dashboard.parts.words import literal, name_of, say
from data.workspace.state import CountryState

_FEW = 4


def ticked(
    states: Sequence[CountryState],
    about: Callable[[CountryState], Sequence[Message]],
    at_first: Callable[[CountryState], bool] = lambda _state: True,
) -> list[CountryState]:
    chosen = []
    with st.container(height=300 if len(states) > _FEW else "content", gap="xxsmall"):
        for state in sorted(states, key=lambda state: name_of(state.imported)):
            if st.checkbox(literal(name_of(state.imported)), at_first(state), f"tick_{state.iso3}"):
                chosen.append(state)
            show.paragraph("\n".join(map(say, about(state))), quiet=True)
    return chosen
