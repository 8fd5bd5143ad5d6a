"""The buttons beside a country's name: decisions, a comment, and its brief."""

import streamlit as st

from core.messages import Message
from core.review import DECISIONS, Right, Role, Status, Step, open_decisions
from dashboard.consultation import changes, disputes, sending
from dashboard.parts import ask, downloads, labels, show, withholding
from dashboard.parts.room import Room
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from dashboard.views.country.draft import has_unsaved
from data.exports.catalogue import Format, export, file_name
from data.workspace.desk import Desk
from data.workspace.state import CountryState

# Each decision's button, what its dialog explains, and what is said afterwards.
_DECISIONS = {
    Step.ENDORSED: (
        Message("Endorse"),
        Message("You agree with this version on behalf of the country."),
        Message("This version is endorsed."),
    ),
    Step.DISPUTED: (
        Message("Dispute"),
        Message("You disagree with this version on behalf of the country. Say why."),
        Message("This version is disputed."),
    ),
    Step.APPROVED: (
        Message("Approve"),
        Message("This version goes into exports, and stays there until another is approved."),
        Message("This version is approved."),
    ),
    Step.REOPENED: (
        Message("Reopen"),
        Message("It becomes a draft. The approved figures stay until another version is approved."),
        Message("Reopened as a draft."),
    ),
}
_MAIN = (Step.APPROVED, Step.REOPENED)


def buttons(visit: Visit, state: CountryState) -> None:
    """An expert's decisions are in their task."""
    if visit.person.role is Role.EXPERT:
        ask.button(commenting(state), key="comment", disabled=visit.closed)
        _brief(visit, state)
        return
    steps = [] if visit.closed else open_decisions(visit.person, state.iso3, state.status)
    # Someone with every right has four decisions, which would not fit on one line.
    shown = [step for step in steps if step in _MAIN or len(steps) <= 2]
    with st.popover(_("More")):
        for step in steps:
            if step not in shown:
                ask.button(question(visit, state, step), key=step.value)
        if not visit.closed:
            _less_usual(visit, state)
        _brief(visit, state)
    for step in shown:
        primary = step is Step.APPROVED and not labels.calls_for_flag(state)
        ask.button(
            question(visit, state, step), key=step.value, type="primary" if primary else "secondary"
        )


def commenting(state: CountryState) -> ask.Question:
    def comment(desk: Desk, text: str) -> list[Message]:
        desk.comment(state, text)
        return [Message("Your comment is recorded.")]

    about = [_("Reviewers and the country's experts see it. It cannot be changed later.")]
    return ask.Question(_("Add a comment"), about, comment, _("Comment"))


def question(visit: Visit, state: CountryState, step: Step, title: str = "") -> ask.Question:
    about: list[Message | str] = [_version(state)]
    if step is Step.SENT:
        return sending.question(visit, title or _("Send to country"), [state], about)
    usual_title, meaning, done = _DECISIONS[step]
    answers = step is Step.APPROVED and bool(state.standing.dispute)
    changed = step is Step.APPROVED and bool(state.run.edits or state.standing.expert_changes)

    def decide(desk: Desk, text: str) -> list[Message]:
        if answers:
            desk.answer_and_approve(state, text)
        else:
            desk.decide(state, step, text)
        return [done]

    def body() -> Room:
        if changed:
            changes.render(visit.desk, state)
        if answers:
            show.notice("warning", *disputes.in_words(state))
        return st.container()

    about += [meaning, *_cautions(state, step)]
    prompt = ask.reason(DECISIONS[step].needs_reason)
    if answers:
        prompt = _("Your answer to the dispute, which the country is shown")
    return ask.Question(title or say(usual_title), about, decide, prompt, body=body, wide=changed)


def _version(state: CountryState) -> str:
    return _(
        "{country}, version {number}: Method {method}, {cases:count} cases.",
        country=name_of(state.imported),
        number=state.version(),
        method=state.run.estimate.incidence.method,
        cases=state.run.estimate.cells().sum(),
    )


def _cautions(state: CountryState, step: Step) -> list[str]:
    said = []
    if step in (Step.APPROVED, Step.ENDORSED) and (warnings := labels.warning_names(state)):
        said.append(_("It has warnings: {names}.", names=tuple(warnings)))
    endorsement = state.standing.endorsement
    if step is Step.APPROVED and endorsement and endorsement.run != state.run.id:
        number = state.version(endorsement.run)
        said.append(_("The country endorsed version {number}, not this one.", number=number))
    if step is Step.APPROVED and state.status is Status.WITH_COUNTRY:
        said += sending.cut_short([state]) or [
            _("It was sent to the country, which has not replied.")
        ]
    if step is Step.APPROVED and state.undecided:
        said.append(_("New data differ from some of its edits. To approve is to keep the edits."))
    if step is Step.APPROVED and state.borrows_unreviewed:
        said.append(_("Its prior holds another country's edited survey, which is not approved."))
    if step is Step.ENDORSED and state.standing.dispute:
        said.append(_("This also ends the country's dispute."))
    if step is Step.ENDORSED and state.revision > 1:
        said.append(
            _("This version is of revision {number} of the inputs.", number=state.run.revision)
        )
    if has_unsaved(state):
        said.append(_("Your unsaved entries under Edit are not part of this version."))
    return said


def _less_usual(visit: Visit, state: CountryState) -> None:
    if state.status is Status.WITH_COUNTRY:
        ask.button(question(visit, state, Step.SENT, _("Send again")), key="send_again")
    if state.standing.dispute and visit.person.may(Right.SPEAK_FOR_COUNTRY, state.iso3):
        ask.button(disputes.withdrawing(state), key="withdraw_dispute")
    if state.status is Status.APPROVED:
        withholding.buttons(visit, state, "title")


def _brief(visit: Visit, state: CountryState) -> None:
    """Of the version on the screen. Only a draft brief may hold a withheld country."""
    approved = state.approved is not None and state.approved.id == state.run.id
    drafts = not approved or bool(state.standing.withheld)
    name, only, language = state.round, (state.iso3,), spoken()

    def build(desk: Desk) -> bytes:
        file = export(desk, name, Format.BRIEFS, drafts=drafts, only=only, language=language)
        return file.content

    file = file_name(visit.desk, name, Format.BRIEFS, drafts=drafts, only=only, language=language)
    downloads.button(visit, _("Download the brief"), build, file)
