"""The warnings that a new version will have, for the dialog that makes it."""

from collections.abc import Callable, Sequence
from functools import cache

import streamlit as st

from core.checks.kinds import Level, gained, kind_names, kinds_after, to_check
from core.estimate import Estimate
from core.messages import Message
from dashboard.parts import show
from dashboard.parts.room import Room
from dashboard.parts.words import _, name_of
from data.store.records import Run
from data.workspace.state import CountryState

_AT_ONCE = 20


def render(before: Estimate, after: Estimate) -> None:
    """New warnings in full, and first. Of the others, what was found."""
    new = gained(before.concerns, after.concerns)
    kept = (concern.message for concern in to_check(after.concerns) if concern not in new)
    said = [*(Message("New: {text}", text=concern.in_words) for concern in new), *kept]
    show.notice("warning", *said, lead=_("The new version will have these warnings:"))
    quiet = [] if said else [_("The new version will have no warning to check.")]
    if notes := [concern for concern in after.concerns if concern.level is Level.NOTE]:
        quiet.append(_("Notes: {names}.", names=kind_names(notes)))
    if quiet:
        show.paragraph(*quiet, quiet=True)


def body(state: CountryState, preview: Callable[[], Run]) -> Callable[[], Room]:
    """For a dialog that has nothing else to draw."""
    once = cache(preview)

    def draw() -> Room:
        with show.estimating():
            after = once().estimate
        render(state.run.estimate, after)
        return st.container()

    return draw


def of_many(preview: Callable[[CountryState], Run]) -> Callable[[Sequence[CountryState]], None]:
    """Draws which of the countries will have a warning. A long list waits to be asked."""
    once = cache(preview)

    def draw(states: Sequence[CountryState]) -> None:
        if len(states) > _AT_ONCE and not st.toggle(_("Work out the warnings that they will have")):
            return
        with show.estimating():
            found = [
                (s, kinds_after(s.run.estimate.concerns, once(s).estimate.concerns)) for s in states
            ]
        said = [_("{group}: {part}", group=name_of(s.imported), part=t) for s, t in found if t]
        show.notice("warning", *said, lead=_("The new versions will have these warnings:"))
        if states and not said:
            show.paragraph(_("None will have a warning to check."), quiet=True)

    return draw
