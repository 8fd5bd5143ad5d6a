"""The review queue: what most needs a look, with the means to send, flag or approve it."""

from collections.abc import Sequence
from math import ceil

import streamlit as st

from core.inputs import WORLD
from core.lacking import lacks
from core.messages import Message
from core.plausibility import evidence
from core.review import STATUS_NAMES, Status, Step, open_decisions
from dashboard.charts.pyramid import Pyramid
from dashboard.charts.thumbnail import thumbnail
from dashboard.consultation import bulk, filters, marks, sending
from dashboard.parts import ask, earlier_flags, labels, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, literal, name_of, say, spoken
from dashboard.views.country import decisions, flagging
from data.workspace.state import CountryState

_PER_PAGE = 10


def render(visit: Visit) -> None:
    states = visit.desk.all_countries(visit.round.name)
    queue = labels.in_queue_order(states)
    modelled = sum(state.run.estimate.incidence.modelled is not None for state in states)
    show.title(_("Review queue"))
    show.paragraph(
        _(
            "{queued} of the round's {total} countries are modelled. Those whose notifications "
            "disagree most with the model come first.",
            queued=modelled,
            total=len(states),
        ),
        _("Then come the others that need a look: {count}.", count=len(queue) - modelled),
        _("A filter searches all countries."),
    )
    rest = sorted(set(states) - set(queue), key=lambda s: (-labels.total_cases(s), s.iso3))
    ranks = {state: rank for rank, state in enumerate((*queue, *rest), start=1)}
    chosen = filters.choose(states)
    scope = [state for state in ranks if chosen.admit(state)]
    listed = list(scope) if chosen else [s for s in queue if s.status is not Status.APPROVED]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if st.toggle(
            _("Most cases first"), key="by_cases", persist_state="session", width="stretch"
        ):
            listed.sort(key=lambda state: -labels.total_cases(state))
        if not visit.closed:
            _actions(visit, scope, listed)
    if not listed and chosen:
        show.notice("info", _("No country matches these filters."))
    elif not listed:
        show.notice("success", _("Nothing waits here. Check Countries for the rest, then Export."))

    listing = st.container(gap="xsmall")
    pages, page = ceil(len(listed) / _PER_PAGE), 1
    if pages > 1:
        page = st.pagination(pages, key=f"queue_page_{hash(chosen)}", persist_state="session")
    world = sum(map(labels.total_cases, states)) or 1.0
    with listing:
        for state in listed[(page - 1) * _PER_PAGE : page * _PER_PAGE]:
            _row(visit, ranks[state], state, labels.total_cases(state) / world)
    counted = {state.iso3 for state in states if labels.has_estimate(state)}
    lack = lacks((state.imported for state in states), counted, visit.round.year).get(WORLD)
    if lack and listed:
        show.paragraph(lack.message(spoken().code), quiet=True)


def _actions(visit: Visit, scope: Sequence[CountryState], listed: Sequence[CountryState]) -> None:
    """On the ticked countries, under whichever filter. While none is, on all that pass them."""
    open_ = [state for state in listed if state.status is not Status.APPROVED]
    tickable = (state for state in visit.countries if state.status is not Status.APPROVED)
    if ticked := [state for state in tickable if st.session_state.get(_tick(state))]:
        if hidden := {state.iso3 for state in ticked} - {state.iso3 for state in listed}:
            show.paragraph(_("Ticked, but not in this list: {count}.", count=len(hidden)))
        st.button(_("Untick all"), type="tertiary", on_click=_untick)
        title = _("Send the ticked ({count})", count=len(ticked))
        ask.button(sending.question(visit, title, ticked, afterwards=_untick), key="send_ticked")
        ready = sum(state.needs_no_second_look for state in ticked)
        title = _("Approve the ticked ({ready} of {count})", ready=ready, count=len(ticked))
        why = _("A warning to check, a dispute or an expert's change needs its own approval.")
        question = bulk.approval(title, ticked, _untick)
        ask.button(question, key="approve_ticked", disabled=not ready, help=why)
        return
    if open_:
        ticks = dict.fromkeys(map(_tick, open_), True)
        title = _("Tick all ({count})", count=len(open_))
        st.button(title, type="tertiary", on_click=lambda: st.session_state.update(ticks))
    earlier_flags.button(visit)
    if stale := [s for s in scope if s.out_of_date and s.status is not Status.APPROVED]:
        ask.button(bulk.update(stale), key="update")
    ready = sum(state.needs_no_second_look for state in scope)
    title = _("Approve all without a warning ({count})", count=ready)
    ask.button(bulk.approval(title, scope), key="bulk", disabled=not ready)


def _tick(state: CountryState) -> str:
    return f"tick_{st.session_state.get('unticked', 0)}_{state.round}_{state.iso3}"


def _untick() -> None:
    """By new keys, since a box that is already drawn cannot be set."""
    st.session_state["unticked"] = st.session_state.get("unticked", 0) + 1


def _row(visit: Visit, rank: int, state: CountryState, share: float) -> None:
    estimate, name = state.run.estimate, name_of(state.imported)
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="small"):
        if not visit.closed and state.status is not Status.APPROVED:
            st.checkbox(
                literal(name),
                key=_tick(state),
                label_visibility="collapsed",
                persist_state="session",
            )
        if labels.has_estimate(state):
            pyramid = Pyramid.of(estimate, state.run.settings.intervals)
            description = _("{group}: {part}", group=name, part=_("Incidence by age and sex"))
            show.image(thumbnail(pyramid, spoken()), description)
        with st.container(gap=None, key=f"queue_text_{state.iso3}"):
            st.button(
                f"**{literal(f'{rank}. {name}')}**",
                key=f"open_{state.iso3}",
                type="tertiary",
                icon=":material/chevron_right:",
                icon_position="right",
                on_click=place.open_country,
                args=(state.iso3,),
            )
            facts = (
                labels.method_name(estimate.incidence.method),
                say(STATUS_NAMES[state.status]),
                *[say(labels.OUT_OF_DATE)] * state.out_of_date,
                *_size(state, share),
            )
            show.paragraph(" · ".join(facts), quiet=True)
            show.tags(marks.in_words(state))
            show.bullets(_reasons(state))
        if not visit.closed:
            with st.container(gap="xsmall", width=230):
                flagging.buttons(visit, state, compact=True)
                if Step.APPROVED in open_decisions(visit.person, state.iso3, state.status):
                    approval = decisions.question(visit, state, Step.APPROVED)
                    ask.button(approval, key=f"approve_{state.iso3}", width="stretch")


def _size(state: CountryState, share: float) -> list[str]:
    if not labels.has_estimate(state):
        return [_("No estimate")]
    return [
        _("{cases:count} cases", cases=labels.total_cases(state)),
        _("{share:percent} of world incidence", share=share),
    ]


def _reasons(state: CountryState) -> list[Message]:
    incidence = state.run.estimate.incidence
    reasons = labels.beside_pyramid(state.run.estimate)
    if incidence.method == 3:
        return [Message("Flagged: it now follows notifications."), *reasons]
    return reasons or list(filter(None, [evidence(incidence)]))
