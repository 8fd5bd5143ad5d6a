"""Who changed what, from what, when and why; and the comment thread."""

from dataclasses import replace

import streamlit as st

from core.messages import Message
from core.review import STATUS_NAMES, STEP_NAMES, Role, Step
from dashboard.consultation import marks
from dashboard.parts import ask, earlier_flags, labels, place, show, withholding
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say
from dashboard.views.country import decisions
from data.workspace.state import CountryState, Moment

_RECENT = 25
_MANY = 40


def render(visit: Visit, state: CountryState) -> None:
    moments = visit.desk.timeline(state)[::-1]
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        if visit.person.role is not Role.EXPERT:  # who has the button beside the title
            ask.button(decisions.commenting(state), disabled=visit.closed)
        withholding.buttons(visit, state, "history")
        if st.toggle(_("Comments only")):
            moments = [moment for moment in moments if moment.event.step is Step.COMMENTED]
        if len(moments) > _RECENT and not st.toggle(_("Show all {count}", count=len(moments))):
            moments = moments[:_RECENT]
        if any(len(moment.changes) > _MANY for moment in moments):
            st.toggle(_("Show every change"), key="every_change")
    if not moments:
        show.notice("info", _("No comments yet. Add one to start the thread."))
    cards = [_card(state, moment) for moment in moments]
    if flag := visit.desk.earlier_flags(state.round).get(state.iso3):
        name = _("In round {name}", name=flag.round)
        cards.append(show.Card(name, labels.when(flag.event.at), earlier_flags.in_words(flag)))
    show.cards(cards)
    _last_year(visit, state)
    visit.desk.mark_seen([state])


def _last_year(visit: Visit, state: CountryState) -> None:
    if (then := visit.desk.last_year(state)) is None:
        return
    disputes = [
        Message(
            "Dispute left open, by {who} on {time}: {reason}",
            who=event.who,
            time=labels.when(event.at),
            reason=event.why,
        )
        for event in then.standing.open_disputes
    ]
    name = _("Last year, in round {name}", name=then.round)
    show.cards([show.Card(name, STATUS_NAMES[then.standing.status], items=then.left)])
    show.notice("warning", *disputes)
    title = _("Open the history of {year}", year=then.year)
    st.button(title, on_click=place.choose, kwargs={"round": then.round})


def _card(state: CountryState, moment: Moment) -> show.Card:
    event = moment.event
    facts = [event.who, labels.when(event.at)]
    if event.run:
        facts.append(_("Version {number}", number=state.version(event.run)))
    if event.reply_by:
        facts.append(_("Reply by {date}", date=marks.day(event.reply_by)))
    if event.contact:
        facts.append(_("Contact: {contact}", contact=event.contact))
    if moment.revision and state.revision > 1:
        facts.append(_("Revision {number} of the inputs", number=moment.revision))
    hidden = 0 if st.session_state.get("every_change") else max(len(moment.changes) - _MANY, 0)
    said = replace(moment, changes=moment.changes[: len(moment.changes) - hidden]).in_words
    if event.step is Step.REFRESHED and not said:
        said = [Message("They changed only inputs that cannot be edited here.")]
    if hidden:
        said.insert(_MANY, Message("and {count} more", count=hidden))
    name = " · ".join(filter(None, (say(STEP_NAMES[event.step]), event.scenario)))
    return show.Card(name, " · ".join(facts), event.why, said)
