"""What a reviewer can choose for one country, from the warning that calls for it."""

from collections.abc import Callable, Collection, Mapping
from functools import cache

import streamlit as st

from core.cells import CHILDREN
from core.checks.kinds import OF_THE_RULE_FOR_DEATHS, Kind
from core.choices import FATALITIES
from core.edits.fields import FATALITY, RESTART, Entry
from core.estimate import Estimate, Measure
from core.messages import Message
from core.review import Right
from core.settings import Fatality
from core.who2025.restart import RESTART_NAMES, restarts_for
from dashboard.charts.pyramid import Pyramid
from dashboard.parts import ask, foreseen, pyramids, show
from dashboard.parts.room import Room
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say
from data.workspace.desk import Desk
from data.workspace.state import CountryState

# Last year's split may be at fault in these too, without looking like a failed fit.
_OF_THE_START = (Kind.FAILED_PRIOR, Kind.CHANGE)


def for_deaths(visit: Visit, state: CountryState, kinds: Collection[Kind]) -> ask.Question | None:
    """Also the way back, once it is chosen."""
    settings = state.run.settings
    if not _may_choose(visit) or settings.fatality is Fatality.BY_AGE:
        return None
    if FATALITY in state.run.edits:
        options: dict[Entry, Message] = {None: FATALITIES[Fatality.FLAT].name}
        title, about = _("Return to the round's rule for deaths"), FATALITIES[Fatality.FLAT].about
    elif settings.approach.whole_series and any(kind in OF_THE_RULE_FOR_DEATHS for kind in kinds):
        options = {Fatality.BY_AGE.value: FATALITIES[Fatality.BY_AGE].name}
        title, about = _("Use case fatality by age"), FATALITIES[Fatality.BY_AGE].about
    else:
        return None
    return _question(visit, state, title, about, FATALITY, options, _deaths)


def for_cases(visit: Visit, state: CountryState, kinds: Collection[Kind]) -> ask.Question | None:
    chosen, incidence = state.run.edits.get(RESTART), state.run.estimate.incidence
    doubted = incidence.fitted and any(kind in _OF_THE_START for kind in kinds)
    if not (_may_choose(visit) and (chosen or doubted)):
        return None
    options: dict[Entry, Message] = {
        **{restart.value: RESTART_NAMES[restart] for restart in restarts_for(state.imported)},
        None: Message("The latest split"),
    }
    options.pop(chosen, None)
    about = Message("The model stays close to the split that it starts from, in every year.")
    return _question(visit, state, _("Start from another split"), about, RESTART, options, _cases)


def _may_choose(visit: Visit) -> bool:
    return visit.person.may(Right.REVIEW) and not visit.closed


def _question(
    visit: Visit,
    state: CountryState,
    title: str,
    about: Message,
    field: str,
    options: Mapping[Entry, Message],
    compare: Callable[[Estimate, Estimate, str], None],
) -> ask.Question:
    chosen = {field: next(iter(options))}

    @cache
    def outcome(entry: Entry) -> Estimate:
        return visit.desk.preview(state, {field: entry}).estimate

    def body() -> Room:
        if len(options) > 1:
            chosen[field] = st.radio(
                _("Start from"), list(options), 0, lambda one: say(options[one]), horizontal=True
            )
        with show.estimating():
            after = outcome(chosen[field])
        compare(state.run.estimate, after, say(options[chosen[field]]))
        left, right = st.columns([3, 2], gap="medium")
        with left.container(gap="xsmall"):
            foreseen.render(state.run.estimate, after)
        return right

    def save(desk: Desk, reason: str) -> list[Message]:
        desk.save(state, chosen, reason)
        return [Message("Saved as a new version.")]

    said = _("{group}: {part}", group=name_of(state.imported), part=about)
    return ask.Question(title, [said], save, ask.reason(), body=body, wide=True)


def _cases(before: Estimate, after: Estimate, name: str) -> None:
    _both(before, after, name, Measure.INCIDENCE)


def _deaths(before: Estimate, after: Estimate, name: str) -> None:
    _both(before, after, name, Measure.DEATHS_HIV_NEGATIVE)
    old, new = (round(one.all_deaths[CHILDREN].sum()) for one in (before, after))
    text = _(
        "The pyramids show HIV-negative deaths. Children's deaths, with or without HIV, go from "
        "{old:count} to {new:count}. The totals and the cases stay.",
        old=old,
        new=new,
    )
    show.paragraph(text)


def _both(before: Estimate, after: Estimate, name: str, measure: Measure) -> None:
    if measure in before.splits and measure in after.splits:
        sides = zip((_("Now"), name), (before, after), strict=True)
        titled = [(title, Pyramid.of(one, one.intervals, measure)) for title, one in sides]
        pyramids.side_by_side(titled, height=270)
