"""What is wanted of a country's expert, by when, and the three ways to reply."""

import streamlit as st

from core.review import Status, Step, open_decisions
from dashboard.consultation import disputes, marks
from dashboard.parts import ask, place, show
from dashboard.parts.room import Room
from dashboard.parts.visit import Visit
from dashboard.parts.words import _
from dashboard.views.country import decisions
from data.store.database import now
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState) -> None:
    with st.container(gap="xxsmall", key="task"):
        lead, *more = _wanted(state, visit.closed)
        show.statement(lead, more, [*_request(state), *disputes.last_answer(state)])
        if not visit.closed and (state.status is not Status.APPROVED or state.standing.dispute):
            with st.container(horizontal=True, gap="small"):
                _choices(visit, state)


def _wanted(state: CountryState, closed: bool) -> list[str]:
    """The first is the main thing."""
    standing = state.standing
    request, endorsement = standing.request, standing.endorsement
    if standing.dispute:
        said = [_("Your country disagrees, and waits for a reviewer's answer.")]
        said += disputes.in_words(state)
    elif state.status is Status.APPROVED:
        said = [_("This estimate is approved. No reply is wanted.")]
    elif state.status is Status.ENDORSED:
        said = [_("Your country has agreed with this estimate. Nothing more is wanted.")]
    elif closed:
        said = [_("The round is closed, so no reply is wanted.")]
    else:
        said = [_("Do you agree with this estimate of TB by age and sex?")]
        if endorsement and endorsement.run != state.run.id:
            said.append(_("It has changed since your country agreed."))
        elif request is None:
            said.append(_("It is a draft that has not been sent yet, but you may reply."))
    replied = state.status in (Status.APPROVED, Status.ENDORSED, Status.DISPUTED)
    if request and request.reply_by and not (replied or closed):
        day = marks.day(request.reply_by)
        if request.reply_by >= now().date():
            said[0] += " " + _("Please reply by {date}.", date=day)
        elif state.status is Status.WITH_COUNTRY:
            said[0] += " " + _("Your reply was due on {date}.", date=day)
    if standing.unreviewed:
        said.append(_("Your changes are saved, and a reviewer will see them."))
    return said


def _request(state: CountryState) -> list[str]:
    if (request := state.standing.request) is None:
        return []
    contact = _("Contact: {contact}", contact=request.contact or request.who)
    if request.why and state.status not in (Status.APPROVED, Status.ENDORSED):
        return [_("“{message}” {contact}", message=request.why, contact=contact)]
    return [contact]


def _choices(visit: Visit, state: CountryState) -> None:
    steps = open_decisions(visit.person, state.iso3, state.status)
    if Step.ENDORSED in steps:
        with _choice("agree"):
            question = decisions.question(visit, state, Step.ENDORSED, _("Agree"))
            ask.button(question, key=Step.ENDORSED.value)
            show.paragraph(_("Endorses this version for your country."), quiet=True)
    if state.status is not Status.APPROVED:
        with _choice("correct"):
            st.button(_("Correct our data"), on_click=place.choose, kwargs={"view": "edit"})
            show.paragraph(_("Try other inputs. A reviewer sees what you save."), quiet=True)
    with _choice("disagree"):
        if state.standing.dispute:
            ask.button(disputes.withdrawing(state), key="withdraw_dispute")
            show.paragraph(_("Ends it, without agreeing."), quiet=True)
        else:
            question = decisions.question(visit, state, Step.DISPUTED, _("Disagree"))
            ask.button(question, key=Step.DISPUTED.value)
            show.paragraph(_("Say why. The dispute stays open until it is answered."), quiet=True)


def _choice(name: str) -> Room:
    return st.container(
        horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall", key=f"reply_{name}"
    )
