"""All countries: the round's progress, and a table to search."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

import pandas as pd
import streamlit as st

from core.messages import Message
from core.review import STATUS_NAMES, Right, Status, Step
from dashboard.parts import ask, labels, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say
from data.workspace.desk import Desk
from data.workspace.state import CountryState


def render(visit: Visit) -> None:
    show.title(_("Countries"))
    _progress(visit.countries)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        query = st.text_input(
            _("Search"), placeholder=_("Name, code, region, method, status or warning"), live=True
        )
        warned = st.toggle(_("Only those with a warning"))
    rows = {
        state: _row(state) for state in visit.countries if labels.warning_names(state) or not warned
    }
    found = [state for state, row in rows.items() if _matches(query, state, row)]
    found.sort(key=lambda state: _folded(name_of(state.imported)))
    if not found:
        show.notice("info", _("No country matches. Clear the search to see them all."))
        return
    _table(found, [rows[state] for state in found])
    with st.container(horizontal=True, vertical_alignment="center"):
        count = _(
            "Showing {shown} of {total} countries.", shown=len(found), total=len(visit.countries)
        )
        show.paragraph(count, _("Click a name to open it."), quiet=True)
        if visit.person.may(Right.REVIEW) and not visit.closed:
            _send([state for state in found if state.status is Status.DRAFT])


def _progress(states: Sequence[CountryState]) -> None:
    counts = Counter(state.status for state in states)
    meanings = {
        Status.DRAFT: _("Nobody has decided on the current version."),
        Status.WITH_COUNTRY: _("Sent to the country's experts, who have not yet answered."),
        Status.ENDORSED: _("The country agrees with the current version."),
        Status.DISPUTED: _("The country disagrees. Its reason is in the history."),
        Status.APPROVED: _("Approved for export."),
    }
    with st.container(horizontal=True):
        for status in Status:
            st.metric(say(STATUS_NAMES[status]), counts[status], help=meanings[status])


def _row(state: CountryState) -> dict[str, str]:
    return {
        _("Country"): name_of(state.imported),
        _("Code"): state.iso3,
        _("Region"): state.imported.region,
        _("Method"): labels.method_name(state.run.estimate.incidence.method),
        _("Status"): say(STATUS_NAMES[state.status]),
        _("Warnings"): ", ".join(labels.warning_names(state)),
    }


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _matches(query: str, state: CountryState, row: dict[str, str]) -> bool:
    return any(
        _folded(query.strip()) in _folded(text) for text in (state.imported.name, *row.values())
    )


def _table(states: Sequence[CountryState], rows: Sequence[dict[str, str]]) -> None:
    def clicked() -> None:
        place.open_country(states[st.session_state["country_click"].row].iso3)

    st.dataframe(
        pd.DataFrame(rows),
        hide_index=True,
        height=min(35 * len(rows) + 38, 423),
        alt=_("Each country's method, status and warnings"),
        column_config={
            _("Country"): st.column_config.ButtonColumn(
                type="tertiary", alignment="left", width=250, on_click=clicked, key="country_click"
            ),
            _("Warnings"): st.column_config.TextColumn(width=400),
        },
    )


def _send(drafts: Sequence[CountryState]) -> None:
    def send(desk: Desk, note: str) -> list[Message]:
        desk.decide_all(drafts, Step.SENT, note)
        return [Message("Drafts sent to their countries: {count}.", count=len(drafts))]

    names = [name_of(state.imported) for state in drafts]
    title = _("Send these drafts to their countries ({count})", count=len(drafts))
    ask.button(
        ask.Question(title, [], send, ask.reason(needed=False), names.copy),
        key="send_all",
        disabled=not drafts,
    )
