"""Taking figures out of exports: withholding countries, and withdrawing an approval."""

from collections.abc import Sequence

import streamlit as st

from core.messages import Message
from core.review import Right
from dashboard.parts import ask, show, ticks
from dashboard.parts.room import Room
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of
from data.readers.findings import listed
from data.workspace.desk import Desk
from data.workspace.state import CountryState
from data.workspace.withholding import few_cases

_MEANING = Message(
    "A withheld country is in no public file. It still counts in regional and world totals."
)


def suggestion(state: CountryState, ever: bool = False) -> Message | None:
    if state.standing.withheld or not (few := few_cases(state, ever)):
        return None
    return Message(
        "Cases notified in {year}: {cases:exact}. WHO publishes no split under 10.",
        year=few[0],
        cases=few[1],
    )


def buttons(visit: Visit, state: CountryState, key: str) -> None:
    """A reviewer's, for one country."""
    if visit.closed or not visit.person.may(Right.REVIEW):
        return
    if state.standing.approval:
        ask.button(_withdrawal(state), key=f"withdraw_{key}")
    ask.button(question(state), key=f"withhold_{key}")


def question(state: CountryState) -> ask.Question:
    withhold = not state.standing.withheld

    def act(desk: Desk, reason: str) -> list[Message]:
        desk.set_withheld([state], withhold, reason)
        done = Message("The country is withheld from publication.")
        return [done if withhold else Message("The country is no longer withheld.")]

    title = _("Withhold from publication") if withhold else _("Stop withholding")
    return ask.Question(title, [name_of(state.imported), _MEANING], act, ask.reason())


def before_export(visit: Visit) -> None:
    """What an export leaves out or rests on, and who might be withheld too."""

    def names(states: Sequence[CountryState]) -> tuple[str, ...]:
        return tuple(sorted(name_of(state.imported) for state in states))

    if withheld := names([state for state in visit.countries if state.standing.withheld]):
        text = _(
            "Withheld from publication, but counted in regional and world totals: {countries}.",
            countries=withheld,
        )
        show.notice("info", text)
    if older := [s for s in visit.countries if s.standing.approved_on_older_inputs]:
        text = _(
            "Approved on older inputs than the round now has: {countries}.",
            countries=listed(list(names(older))),
        )
        show.notice("warning", text)
    acts = visit.person.may(Right.REVIEW) and not visit.closed
    if acts and (suggested := [state for state in visit.countries if suggestion(state, True)]):
        ask.button(_all_suggested(suggested), key="withhold_suggested")


def _all_suggested(states: Sequence[CountryState]) -> ask.Question:
    chosen: list[CountryState] = []

    def body() -> Room:
        chosen[:] = ticks.ticked(
            states,
            lambda state: list(filter(None, [suggestion(state, True)])),
            lambda state: bool(few_cases(state)),
        )
        return st.container()

    def act(desk: Desk, reason: str) -> list[Message]:
        desk.set_withheld(chosen, True, reason)
        return [Message("Countries withheld: {count}.", count=len(chosen))]

    title = _("Suggested for withholding ({count})", count=len(states))
    about: list[Message | str] = [
        _(
            "WHO leaves out a country that notified under 10 cases in any year since 2000. Those "
            "whose latest total is under 10 are ticked already."
        ),
        _MEANING,
    ]
    return ask.Question(title, about, act, ask.reason(), body=body)


def _withdrawal(state: CountryState) -> ask.Question:
    def act(desk: Desk, reason: str) -> list[Message]:
        desk.withdraw_approval(state, reason)
        return [Message("The approval is withdrawn.")]

    about = [
        name_of(state.imported),
        _("The country leaves exports and their totals until a version is approved again."),
    ]
    return ask.Question(_("Withdraw the approval"), about, act, ask.reason())
