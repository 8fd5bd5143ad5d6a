"""Every round of the store: which is current, and which are put away."""

import streamlit as st

from core.messages import Message
from dashboard import hosting
from dashboard.parts import ask, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _
from data.store.records import RoundInfo
from data.workspace.desk import Desk
from data.workspace.years.choosing import Landing


def render(visit: Visit) -> None:
    landing = visit.desk.landing(hosting.current().first_round)
    text = _("Everyone lands in {round}.", round=landing.current)
    if not landing.chosen:
        text += " " + _("Nobody has chosen it yet, so that can change as rounds are added.")
    show.paragraph(text)
    for info in sorted(
        visit.desk.rounds(), key=lambda one: (one.name in landing.put_away, -one.year)
    ):
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            _row(info, landing)


def banner(visit: Visit, landing: Landing, administrator: bool) -> None:
    """For whoever a link or the list has brought to another round than the current one."""
    name, current = visit.round.name, landing.current
    put_away = name in landing.put_away
    if name == current or not (landing.chosen or put_away or administrator):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        text = _("The current round is {current}, not this one.", current=current)
        show.notice("warning", f"{_('This round has been put away.')} {text}" if put_away else text)
        st.button(_("Open the current round"), on_click=place.choose, kwargs={"round": current})


def _row(info: RoundInfo, landing: Landing) -> None:
    name, put_away = info.name, info.name in landing.put_away
    current = name == landing.current
    facts = (name, str(info.year), _("current") * current, _("put away") * put_away)
    with st.container(width="stretch"):
        show.paragraph(" · ".join(filter(None, facts)), quiet=put_away)

    def make_current(desk: Desk, _note: str) -> list[Message]:
        desk.make_current(name)
        place.choose(round=name)
        return [Message("Everyone lands in {round}.", round=name)]

    def move(desk: Desk, _note: str) -> list[Message]:
        desk.set_put_away(name, not put_away, hosting.current().first_round)
        return []

    st.button(
        _("Open"),
        key=f"open_{name}",
        on_click=place.choose,
        kwargs={"round": name, "task": "round"},
    )
    about = [_("Everyone who signs in will land in {round}, also after a restart.", round=name)]
    question = ask.Question(_("Make current"), about, make_current)
    ask.button(question, key=f"current_{name}", disabled=current and landing.chosen)
    if put_away:
        question = ask.Question(_("Bring back"), [_("{round} is listed again.", round=name)], move)
    else:
        text = _("{round} leaves the lists. Nothing is deleted, and links still work.", round=name)
        question = ask.Question(_("Put away"), [text], move)
    ask.button(question, key=f"away_{name}", disabled=current)
