"""What is wanted of a country's expert, by when, and the three ways to reply."""

import streamlit as st

from core.review import CHANGES, Status, Step, open_decisions
from dashboard.consultation import disputes, marks
from dashboard.parts import ask, labels, place, show
from dashboard.parts.room import Room
from dashboard.parts.visit import Visit
from dashboard.parts.words import _
from dashboard.views.country import decisions
from data.store.database import now
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState) -> None:
    with st.container(gap="xxsmall", key="task"):
        (lead, *more), lines = in_words(state, visit.closed)
        show.statement(lead, more, lines)
        if not visit.closed and (state.status is not Status.APPROVED or state.standing.dispute):
            with st.container(horizontal=True, gap="small"):
                _choices(visit, state)


def in_words(state: CountryState, closed: bool) -> tuple[list[str], list[str]]:
    """Our sentences, the main one first; then what people wrote, which may be long."""
    request, asks = state.standing.request, not closed and _asks(state)
    said = [_question(state) if asks else _settled(state, closed), *_since(state, closed)]
    written = [*disputes.in_words(state), *disputes.last_answer(state)]
    if request:
        said.append(_("Contact: {contact}", contact=request.contact or request.who))
        if asks and request.why:
            written.append(_("Message: “{message}”", message=request.why))
    elif asks and not (state.standing.disputes or state.standing.endorsement):
        said.append(_("It is a draft that has not been sent yet, but you may reply."))
    return said, written


def _asks(state: CountryState) -> bool:
    """A dispute is a reply only to its own version, and until the draft is sent again."""
    if state.status is Status.DISPUTED and (dispute := state.standing.dispute):
        return dispute.run != state.run.id
    return state.status in (Status.DRAFT, Status.WITH_COUNTRY)


def _question(state: CountryState) -> str:
    said, request = (
        [_("Do you agree with this estimate of TB by age and sex?")],
        state.standing.request,
    )
    if not labels.has_estimate(state):
        said = [_("There is no total incidence to split yet. Can you give one?")]
    if request and request.reply_by:
        day = marks.day(request.reply_by)
        if request.reply_by >= now().date():
            said.append(_("Please reply by {date}.", date=day))
        elif state.status is Status.WITH_COUNTRY:
            said.append(_("Your reply was due on {date}, and is still wanted.", date=day))
    return " ".join(said)


def _settled(state: CountryState, closed: bool) -> str:
    if state.standing.dispute and not closed:
        return _("Your country disagrees, and waits for a reviewer's answer.")
    if state.status is Status.APPROVED:
        return _("This estimate is approved. No reply is wanted.")
    if closed:
        return _("The round is closed, so no reply is wanted.")
    return _("Your country has agreed with this estimate. Nothing more is wanted.")


def _since(state: CountryState, closed: bool) -> list[str]:
    """What has become of the country's last reply, and of its changes."""
    standing, said = state.standing, []
    dispute, endorsement = standing.dispute, standing.endorsement
    if dispute and dispute.run != state.run.id:
        said.append(_("It has changed since your country disagreed."))
    elif not dispute and endorsement and endorsement.run != state.run.id:
        said.append(_("It has changed since your country agreed."))
    if dispute and (closed or _asks(state)):
        said.append(_("The dispute is still open, without an answer."))
    endorsed = endorsement and endorsement.run == state.run.id
    changes = [event for event in standing.expert_changes if event.step in CHANGES]  # this year's
    saved = changes[-1].run if changes else None
    if saved == state.run.id and standing.unreviewed and not closed:
        said.append(_("Your changes are saved, and a reviewer will see them."))
    elif saved not in (None, state.run.id) and not (said or endorsed):
        said.append(_("It has changed since your country's last edit: see History."))
    return said


def _choices(visit: Visit, state: CountryState) -> None:
    steps = open_decisions(visit.person, state.iso3, state.status)
    if Step.ENDORSED in steps and labels.has_estimate(state):
        with _choice("agree"):
            question = decisions.question(visit, state, Step.ENDORSED, _("Agree"))
            ask.button(question, key=Step.ENDORSED.value)
            show.paragraph(_("Endorses this version for your country."), quiet=True)
    if state.status is not Status.APPROVED:
        with _choice("correct"):
            st.button(_("Correct our data"), on_click=place.choose, kwargs={"view": "edit"})
            show.paragraph(_("Try other inputs. A reviewer sees what you save."), quiet=True)
    if _asks(state) or state.status is Status.ENDORSED:
        with _choice("disagree"):
            question = decisions.question(visit, state, Step.DISPUTED, _("Disagree"))
            ask.button(question, key=Step.DISPUTED.value)
            show.paragraph(_("Say why. The dispute stays open until it is answered."), quiet=True)
    if state.standing.dispute:
        with _choice("withdraw"):
            ask.button(disputes.withdrawing(state), key="withdraw_dispute")
            show.paragraph(_("Ends it, without agreeing."), quiet=True)


def _choice(name: str) -> Room:
    return st.container(
        horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall", key=f"reply_{name}"
    )
