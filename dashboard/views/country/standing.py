"""What must be known of a country before its figures are read, in as few lines as possible."""

from functools import cache
from textwrap import shorten

import streamlit as st

from core.edits.fields import field_of
from core.messages import Message
from core.review import Right, Status
from dashboard.consultation import changes, disputes, marks
from dashboard.consultation.marks import Mark
from dashboard.parts import ask, earlier_flags, foreseen, labels, show, withholding
from dashboard.parts.room import Room
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, literal, name_of, say
from data.workspace.desk import Desk
from data.workspace.earlier_flags import can_be_flagged
from data.workspace.state import CountryState

_ONE_LINE = 110


def render(visit: Visit, state: CountryState) -> None:
    if visit.person.may(Right.REVIEW):
        _from_the_country(visit, state)
    approval = _approval(state)
    if state.undecided:
        text = _("New data differ from edits: {count}.", count=len(state.undecided))
        _line(visit, "warning", [text, *approval], _choice(visit, state))
        approval = []
    if state.out_of_date:
        cause = " ".join([_("Out of date."), *map(say, state.stale_because)])
        _line(visit, "warning", [cause, *approval], _update(visit, state, cause))
    elif approval:
        _line(visit, "info", approval)
    if state.status is not Status.APPROVED:
        _suggestions(visit, state)


def _from_the_country(visit: Visit, state: CountryState) -> None:
    """An expert has the same in their task."""
    if state.standing.dispute:
        _line(visit, "warning", disputes.in_words(state), disputes.answering(state))
    found = [mark for mark in marks.marks_of(state) if mark is not Mark.DISPUTED]
    said = [say(mark.value) for mark in found]
    request = state.standing.request
    if state.status is Status.WITH_COUNTRY and request and request.reply_by:
        said.append(_("Reply by {date}", date=marks.day(request.reply_by)))
    if said:
        waits = state.standing.unreviewed or (found and state.status is not Status.APPROVED)
        with st.container(horizontal=True, vertical_alignment="center"):
            show.notice("warning" if waits else "info", " · ".join(said))
            if state.run.edits or state.changed_by_expert:
                ask.button(_changes(visit, state), key="changes")


def _changes(visit: Visit, state: CountryState) -> ask.Question:
    return ask.Question(
        _("See the changes"),
        [name_of(state.imported)],
        lambda _desk, _text: (),
        body=lambda: changes.render(visit.desk, state),
        wide=True,
    )


def _line(
    visit: Visit, tone: show.Tone, texts: list[str], question: ask.Question | None = None
) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        show.notice(tone, " ".join(texts))
        if question:
            ask.button(question, disabled=visit.closed, key=f"standing_{question.title}")


def _approval(state: CountryState) -> list[str]:
    approval, older = state.standing.approval, state.standing.approved_on_older_inputs
    if approval is None:
        return []
    if approval.run == state.run.id:
        return [_("The approval stands, on older inputs.")] * older
    number = state.version(approval.run)
    if older:
        return [_("Exports keep version {number}, approved on older inputs.", number=number)]
    text = _(
        "This version is not approved. Exports keep version {number}, approved by {who}.",
        number=number,
        who=approval.who,
    )
    return [text]


def _suggestions(visit: Visit, state: CountryState) -> None:
    reviewer = visit.person.may(Right.REVIEW)
    if reviewer and (few := withholding.suggestion(state)):
        _line(visit, "info", [say(few)], withholding.question(state))
    flags = visit.desk.earlier_flags(state.round) if can_be_flagged(state) else {}
    if state.iso3 in flags:
        text = shorten(say(earlier_flags.in_words(flags[state.iso3])), _ONE_LINE, placeholder="…")
        carry = earlier_flags.question(visit, _("Carry over"), [state], flags)
        _line(visit, "info", [text], carry if reviewer else None)


def _update(visit: Visit, state: CountryState, cause: str) -> ask.Question:
    def update(desk: Desk, _note: str) -> list[Message]:
        desk.bring_up_to_date(state)
        return [Message("Brought up to date, as a new version.")]

    body = foreseen.body(state, lambda: visit.desk.preview(state, {}))
    return ask.Question(_("Bring up to date"), [cause], update, body=body)


def _choice(visit: Visit, state: CountryState) -> ask.Question:
    take_new: dict[str, bool | None] = {}
    outcome = cache(lambda taken: visit.desk.preview_choice(state, taken))

    def body() -> Room | None:
        edited, imported = visit.desk.entries(state), visit.desk.entries(state, imported=True)
        for name, was in state.undecided.items():
            field = field_of(name)
            options = {
                False: _("Keep the edit: {value}", value=field.describe(edited.get(name))),
                True: _("Take the new data: {value}", value=field.describe(imported.get(name))),
            }
            take_new[name] = st.radio(
                literal(_("{field} (was {value})", field=field.label, value=field.describe(was))),
                list(options),
                None,
                {option: literal(text) for option, text in options.items()}.__getitem__,
                f"choose_{state.run.id}_{name}",
                horizontal=True,
            )
        if None in take_new.values():
            return None
        taken = tuple(name for name, new in take_new.items() if new)
        with show.estimating():
            after = outcome(taken).estimate
        foreseen.render(state.run.estimate, after)
        return st.container()

    def choose(desk: Desk, note: str) -> list[Message]:
        names = desk.choose(state, [name for name, new in take_new.items() if new], note)
        return [Message("Saved as a new version."), *labels.put_out_of_date(names)]

    about = [_("New data have changed the values under these edits. Choose for each.")]
    return ask.Question(_("Choose"), about, choose, ask.reason(needed=False), body=body)
