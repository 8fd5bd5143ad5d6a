"""Last year's flags, with their reasons, and carrying them over."""

from collections.abc import Mapping, Sequence

import streamlit as st

from core.edits.fields import METHOD_3, RULE_NAMES
from core.messages import Message
from core.review import Status
from dashboard.parts import ask, foreseen, show, ticks
from dashboard.parts.room import Room
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of
from data.store.records import Run
from data.workspace.desk import Desk
from data.workspace.earlier_flags import EarlierFlag, can_be_flagged
from data.workspace.state import CountryState


def in_words(flag: EarlierFlag) -> Message:
    return Message(
        "Flagged for {year} by {who}: {reason}",
        year=flag.year,
        who=flag.event.who,
        reason=flag.event.why,
    )


def button(visit: Visit) -> None:
    """For a reviewer, where any country was flagged."""
    if flags := visit.desk.earlier_flags(visit.round.name):
        states = [state for state in visit.countries if state.iso3 in flags]
        if any(can_be_flagged(state) and state.status is not Status.APPROVED for state in states):
            title = _("Last year's flags ({count})", count=len(states))
            ask.button(question(visit, title, states, flags), key="earlier_flags")


def question(
    visit: Visit, title: str, states: Sequence[CountryState], flags: Mapping[str, EarlierFlag]
) -> ask.Question:
    chosen: list[CountryState] = []
    rules = visit.round.settings.approach.method3_rules

    def about(state: CountryState) -> list[Message]:
        flag = flags[state.iso3]
        said = [
            in_words(flag),
            Message("The rule for Method 3: {rule}.", rule=RULE_NAMES[flag.rule]),
        ]
        if flag.rule not in rules:
            said.append(
                Message("This round lacks that rule, so all ages will follow notifications.")
            )
        return said

    def flagged(state: CountryState) -> Run:
        rule = flags[state.iso3].rule
        return visit.desk.preview(state, {METHOD_3: (rule if rule in rules else rules[0]).value})

    warnings = foreseen.of_many(flagged)

    def body() -> Room:
        open_ = [state for state in states if can_be_flagged(state)]
        chosen[:] = ticks.ticked(open_, about, lambda state: state.status is not Status.APPROVED)
        for state in states:
            if state not in open_:
                method = state.run.estimate.incidence.method
                now = _(
                    "{country} has Method {number} now.",
                    country=name_of(state.imported),
                    number=method,
                )
                show.paragraph(now, in_words(flags[state.iso3]), quiet=True)
        warnings(chosen)
        return st.container()

    def carry(desk: Desk, _note: str) -> list[Message]:
        desk.carry_flags(chosen)
        return [Message("Flags carried over: {count}.", count=len(chosen))]

    text = _("The ticked countries are flagged for Method 3 in this round, with the same reasons.")
    return ask.Question(title, [text], carry, body=body)
