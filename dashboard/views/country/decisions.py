"""The buttons that send, endorse, dispute, approve or reopen a country."""

import streamlit as st

from core.messages import Message
from core.review import DECISIONS, Step, open_decisions
from dashboard.parts import ask, labels
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say
from dashboard.views.country.draft import has_unsaved
from data.workspace.desk import Desk
from data.workspace.state import CountryState

# Each decision's button, what its dialog explains, and what is said afterwards.
_DECISIONS = {
    Step.SENT: (
        Message("Send to country"),
        Message("The country's experts will see that an answer is wanted."),
        Message("Sent to the country."),
    ),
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


def buttons(visit: Visit, state: CountryState) -> None:
    steps = open_decisions(visit.person, state.iso3, state.status)
    main: list[Step] = [step for step in steps if step in (Step.APPROVED, Step.REOPENED)]
    # Someone with every right has four buttons, which would not fit on one line.
    if main and len(steps) > 2:
        with st.popover(_("More")):
            for step in steps:
                if step not in main:
                    ask.button(question(state, step), key=step.value, width="stretch")
        steps = main
    for step in steps:
        primary = step in (Step.APPROVED, Step.ENDORSED) and not labels.calls_for_flag(state)
        ask.button(
            question(state, step), key=step.value, type="primary" if primary else "secondary"
        )


def question(state: CountryState, step: Step) -> ask.Question:
    title, meaning, done = _DECISIONS[step]

    def decide(desk: Desk, reason: str) -> list[Message]:
        desk.decide(state, step, reason)
        return [done]

    estimate = state.run.estimate
    about: list[Message | str] = [
        _(
            "{country}, version {number}: Method {method}, {cases:count} cases.",
            country=name_of(state.imported),
            number=state.version(),
            method=estimate.incidence.method,
            cases=labels.total_cases(state),
        ),
        meaning,
    ]
    if step is Step.APPROVED and (warnings := labels.warning_names(state)):
        about.append(_("It has warnings: {names}.", names=tuple(warnings)))
    if step is Step.APPROVED and state.undecided:
        about.append(_("New data differ from some of its edits. To approve is to keep the edits."))
    if step is Step.ENDORSED and state.revision > 1:
        about.append(
            _("This version is of revision {number} of the inputs.", number=state.run.revision)
        )
    if has_unsaved(state):
        about.append(_("Your unsaved entries under Edit are not part of this version."))
    return ask.Question(say(title), about, decide, ask.reason(DECISIONS[step].needs_reason))
