"""The country page: which country, where it stands, the decisions open to this person."""

import streamlit as st

from core.review import STATUS_NAMES, Right, Role, Status
from dashboard.parts import labels, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, spoken
from dashboard.views.country import decisions, draft, standing, tabs, task


def render(visit: Visit) -> None:
    names = {state.iso3: name_of(state.imported) for state in visit.countries}
    iso3, expert = place.wanted("country").upper(), visit.person.role is Role.EXPERT
    queue = [
        state.iso3
        for state in labels.in_queue_order(visit.countries)
        if state.status is not Status.APPROVED or state.iso3 == iso3
    ]
    # A link to a country that is not here deserves an answer; one left from another round does not.
    linked = st.query_params.get("round", visit.round.name) == visit.round.name
    if iso3 not in names and not (linked and "country" in st.query_params):
        asked = (s.iso3 for s in visit.countries if s.status is Status.WITH_COUNTRY and expert)
        iso3 = next(iter([*asked, *queue, *names]))
    if iso3 not in names:
        options = sorted(names, key=names.__getitem__)
        chosen = st.selectbox(
            _("Country"),
            options,
            None,
            names.__getitem__,
            width=380,
            placeholder=_("Choose a country"),
        )
        if chosen:
            place.jump_to_country(chosen)
    place.show_in_url("country", iso3)
    state = visit.desk.country(visit.round.name, iso3)
    st.session_state["image_name"] = f"{visit.round.name}-{iso3}"
    draft.restore(visit.desk, state, spoken())

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        method = labels.method_name(state.run.estimate.incidence.method)
        withheld = [_("Withheld")] * bool(state.standing.withheld)
        show.title(
            names[iso3], str(visit.round.year), method, STATUS_NAMES[state.status], *withheld
        )
        actions = st.container(horizontal=True, gap="xsmall", width="content")
    with actions:  # one group, so that a long name moves all of it to the next line
        if len(names) > 1:
            options = sorted(names, key=names.__getitem__)
            place.select(
                _("Country"),
                "country",
                options,
                iso3,
                names.__getitem__,
                label_visibility="collapsed",
                width=210,
            )
        if visit.person.may(Right.REVIEW):
            _queue_steps(queue, iso3)
        decisions.buttons(visit, state)
    if expert:
        task.render(visit, state)
    view = tabs.chosen()
    with st.container(gap="xsmall", key="standing"):
        standing.render(visit, state)
    if view.needs_estimate and not labels.has_estimate(state):
        show.notice("warning", _("This country has no total incidence. Enter one under Edit."))
    else:
        view.render(visit, state)
    draft.store_all(visit.desk)


def _queue_steps(queue: list[str], iso3: str) -> None:
    rank = queue.index(iso3) if iso3 in queue else -1
    for label, target in ((_("Previous"), rank - 1), (_("Next"), rank + 1)):
        possible = 0 <= target < len(queue)
        st.button(
            label,
            help=_("Move through the review queue."),
            disabled=not possible,
            on_click=place.choose,
            kwargs={"country": queue[target] if possible else iso3},
        )
