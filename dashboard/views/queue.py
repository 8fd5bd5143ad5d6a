"""The review queue: what most needs a look, with the means to flag or approve it."""

from collections import Counter
from collections.abc import Sequence
from math import ceil

import streamlit as st

from core.messages import Message
from core.plausibility import evidence
from core.review import STATUS_NAMES, Status, Step, open_decisions
from dashboard.charts.pyramid import Pyramid
from dashboard.charts.thumbnail import thumbnail
from dashboard.parts import ask, earlier_flags, labels, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, literal, name_of, say, spoken
from dashboard.views.country import decisions, flagging
from data.workspace.desk import Desk
from data.workspace.state import CountryState

_PER_PAGE = 10


def render(visit: Visit) -> None:
    states = visit.desk.all_countries(visit.round.name)
    queue = list(enumerate(labels.in_queue_order(states), start=1))
    modelled = sum(state.run.estimate.incidence.modelled is not None for state in states)
    show.title(_("Review queue"))
    show.paragraph(
        _(
            "{queued} of the round's {total} countries are modelled. Those whose notifications "
            "disagree most with the model come first.",
            queued=modelled,
            total=len(states),
        ),
        _("Then come the others that have a warning: {count}.", count=len(queue) - modelled),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.toggle(_("Most cases first"), key="by_cases", persist_state="session"):
            queue.sort(key=lambda entry: -labels.total_cases(entry[1]))
        if not st.toggle(_("Show approved countries too"), width="stretch"):
            queue = [(rank, state) for rank, state in queue if state.status is not Status.APPROVED]
        if not visit.closed:
            earlier_flags.button(visit)
            _bulk_update([s for s in states if s.out_of_date and s.status is not Status.APPROVED])
            _bulk_approval([state for state in states if state.needs_no_second_look])
    if not queue:
        show.notice("success", _("Nothing waits here. Check Countries for the rest, then Export."))
        return

    listing = st.container(gap="xsmall")
    page = (
        st.pagination(ceil(len(queue) / _PER_PAGE), key="queue_page", persist_state="session")
        if len(queue) > _PER_PAGE
        else 1
    )
    world = sum(map(labels.total_cases, states)) or 1.0
    with listing:
        for rank, state in queue[(page - 1) * _PER_PAGE : page * _PER_PAGE]:
            _row(visit, rank, state, labels.total_cases(state) / world)


def _row(visit: Visit, rank: int, state: CountryState, share: float) -> None:
    estimate, name = state.run.estimate, name_of(state.imported)
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="small"):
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
                _("{cases:count} cases", cases=labels.total_cases(state)),
                _("{share:percent} of world incidence", share=share),
            )
            show.paragraph(" · ".join(facts), quiet=True)
            show.bullets(_reasons(state))
        if not visit.closed:
            with st.container(gap="xsmall", width=160):
                flagging.buttons(visit, state, compact=True)
                if Step.APPROVED in open_decisions(visit.person, state.iso3, state.status):
                    approval = decisions.question(state, Step.APPROVED)
                    ask.button(approval, key=f"approve_{state.iso3}", width="stretch")


def _reasons(state: CountryState) -> list[Message]:
    incidence = state.run.estimate.incidence
    reasons = labels.beside_pyramid(state.run.estimate)
    if incidence.method == 3:
        return [Message("Flagged: it now follows notifications."), *reasons]
    return reasons or list(filter(None, [evidence(incidence)]))


def _bulk_approval(ready: Sequence[CountryState]) -> None:
    def approve(desk: Desk, note: str) -> list[Message]:
        desk.decide_all(ready, Step.APPROVED, note)
        return [Message("Countries approved: {count}.", count=len(ready))]

    statuses = Counter(state.status for state in ready)
    about = [_("These countries have no warning and no dispute:")] + [
        _("{group}: {part}", group=STATUS_NAMES[status], part=count)
        for status, count in statuses.items()
    ]
    if Status.WITH_COUNTRY in statuses:
        about.append(_("Those that are with the country have not answered yet."))
    title = _("Approve all without a warning ({count})", count=len(ready))
    ask.button(
        ask.Question(title, about, approve, ask.reason(needed=False), lambda: _names(ready)),
        key="bulk",
        disabled=not ready,
    )


def _bulk_update(stale: Sequence[CountryState]) -> None:
    def update(desk: Desk, _note: str) -> list[Message]:
        for state in stale:
            if desk.country(state.round, state.iso3).out_of_date:  # or a retry would be refused
                desk.bring_up_to_date(state)
        return [Message("Countries brought up to date: {count}.", count=len(stale))]

    if stale:
        title = _("Bring all up to date ({count})", count=len(stale))
        about = [
            _(
                "Each gets a new version, from the same edits and flag. Approved countries are "
                "left alone."
            )
        ]
        ask.button(ask.Question(title, about, update, details=lambda: _names(stale)), key="update")


def _names(states: Sequence[CountryState]) -> list[str]:
    return sorted(name_of(state.imported) for state in states)
