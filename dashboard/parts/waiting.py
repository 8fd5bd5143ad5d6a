"""One line on a person's first page, which says what waits for them."""

import streamlit as st

from core.messages import Message
from core.review import Right
from dashboard.parts import place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, literal, name_of, say
from data.workspace.own_work import Waits

# Each heading, and the tab of the country page that deals with it.
_KINDS = {
    Waits.SENT: (Message("Sent to your country"), "incidence"),
    Waits.DISPUTED: (Message("Disputed"), "history"),
    Waits.CHANGED: (Message("Changed by the country"), "incidence"),
    Waits.ANSWERED: (Message("Dispute answered"), "history"),
    Waits.TO_CHOOSE: (Message("Edits to choose for"), "incidence"),
    Waits.COMMENTED: (Message("New comments"), "history"),
    Waits.MOVED: (Message("Moved by new data"), "history"),
    Waits.UNSAVED: (Message("Unsaved entries"), "edit"),
}
_NEWS = (Waits.COMMENTED, Waits.MOVED, Waits.ANSWERED)
_IN_THE_TASK = (Waits.SENT, Waits.DISPUTED, Waits.ANSWERED)
_SELF_EVIDENT = ("edit", "history")
"""These tabs settle what leads to them only after this line is drawn, so it would be stale."""


def render(visit: Visit) -> None:
    if visit.person.may(Right.ADMINISTER):
        report = visit.desk.backup_report()
        if report and report.failure:
            show.notice("error", _("Backups are failing. {cause}", cause=report.failure))
    found = {} if visit.closed else visit.desk.waiting(visit.round.name)
    if len(visit.person.countries) == 1:  # whose first page says these already
        found = {kind: codes for kind, codes in found.items() if kind not in _IN_THE_TASK}
    if len(visit.countries) == 1 and (view := place.wanted("view")) in _SELF_EVIDENT:
        found = {kind: codes for kind, codes in found.items() if _KINDS[kind][1] != view}
    if not found:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="waiting"):
        with st.container(width="content"):
            show.notice("info", _("Waiting for you"))
        for kind, codes in found.items():
            _kind(visit, kind, codes)
        news = {iso3 for kind in _NEWS for iso3 in found.get(kind, ())}
        if len(news) > 1 and st.button(_("Mark as read"), type="tertiary", on_click=place.stay):
            visit.desk.mark_seen([state for state in visit.countries if state.iso3 in news])
            st.rerun()


def _kind(visit: Visit, kind: Waits, codes: list[str]) -> None:
    (title, view), key = _KINDS[kind], f"waiting_{kind.name}"

    def open_country(iso3: str) -> None:
        place.choose(page="country", country=iso3, view=view)

    if len(visit.countries) == 1:
        st.button(say(title), key, on_click=open_country, args=(codes[0],))
        return
    names = {s.iso3: name_of(s.imported) for s in visit.countries if s.iso3 in codes}
    st.menu_button(
        _("{text} ({count})", text=title, count=len(names)),
        sorted(names, key=names.__getitem__),
        key=key,
        format_func=lambda iso3: literal(names[iso3]),
        on_click=lambda: open_country(st.session_state[key]),
    )
