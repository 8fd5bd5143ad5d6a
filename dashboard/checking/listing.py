"""A country's warnings beside the figures that they are about."""

from collections.abc import Callable, Collection, Sequence

import streamlit as st

from core.checks.kinds import LEVEL_NAMES, OF_DEATHS, Concern, Kind, Level, to_check
from dashboard.checking import remedies
from dashboard.parts import ask, labels, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _
from data.workspace.state import CountryState

Remedy = Callable[[Visit, CountryState, Collection[Kind]], ask.Question | None]


def of_all(visit: Visit, state: CountryState) -> None:
    """For the first view, which must not hide a warning about deaths."""
    _render(visit, state, state.run.estimate.concerns, (remedies.for_cases, remedies.for_deaths))


def of_deaths(visit: Visit, state: CountryState) -> None:
    concerns = [one for one in state.run.estimate.concerns if one.kind in OF_DEATHS]
    _render(visit, state, concerns, (remedies.for_deaths,))


def _render(
    visit: Visit, state: CountryState, concerns: Sequence[Concern], offers: Sequence[Remedy]
) -> None:
    checks, kinds = to_check(concerns), {concern.kind for concern in concerns}
    questions = [question for offer in offers if (question := offer(visit, state, kinds))]
    show.notice("warning", *map(labels.found, checks))
    if not (concerns or questions):
        return
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        if concerns:
            notes = sum(concern.level is Level.NOTE for concern in concerns)
            parts = [_("Likely causes, and what to do")] * bool(checks)
            parts += [_("Notes ({count})", count=notes)] * bool(notes)
            with st.popover(" · ".join(parts), type="tertiary"):
                show.bullets(
                    _("{group}: {part}", group=LEVEL_NAMES[one.level], part=one.in_words)
                    for one in concerns
                )
        for question in questions:
            ask.button(question, key=f"remedy_{question.title}")
