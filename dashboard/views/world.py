"""The world and its regions, live with the decisions made: Figures 2 and 3 of Dodd 2021."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from core.estimate import MEASURE_NAMES, Estimate, Measure, group_rows
from core.impossible_sums import impossible_sums, notified_in
from core.inputs import REGION_NAMES, REGIONS, WORLD
from core.lacking import lacks
from core.mortality.deaths import ROUTE_NAMES
from core.priors.surveys import age_survey
from core.review import Status
from dashboard.charts.panels import Panel, pyramids
from dashboard.charts.pyramid import CASES, DEATHS, Pyramid, pyramid_chart
from dashboard.charts.tile_map import tile_map
from dashboard.parts import labels, pickers, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from dashboard.views import world_missed
from data.workspace.state import CountryState

Groups = dict[str, list[Estimate]]
_NAMED = 3


def render(visit: Visit) -> None:
    states = visit.desk.all_countries(visit.round.name)
    show.title(_("World and regions"))
    views = {"incidence": _("Incidence"), "deaths": _("Deaths"), "methods": _("Methods")}
    view = pickers.view("figure", views)
    if view == "methods":
        _methods(states)
        return
    measure = Measure.INCIDENCE if view == "incidence" else pickers.death_measure()
    groups = {
        group: members
        for group in (WORLD, *REGIONS)
        if (members := _members(states, group, measure))
    }
    if not groups:
        show.notice("info", _("No country in this round has such a total."))
        return
    _standing(states, measure)
    _pyramids(visit, states, groups, measure)


def _members(states: Sequence[CountryState], group: str, measure: Measure) -> list[Estimate]:
    inside = (state.run.estimate for state in states if group in (WORLD, state.imported.region))
    return [estimate for estimate in inside if measure in estimate.splits]


def _standing(states: Sequence[CountryState], measure: Measure) -> None:
    """How far the sums can be trusted yet."""
    sizes = {
        s: s.run.estimate.cells(measure).sum() for s in states if measure in s.run.estimate.splits
    }
    waiting = sorted((s for s in sizes if s.status is not Status.APPROVED), key=lambda s: -sizes[s])
    texts = [_("Sums of current versions, all of them approved.")]
    if waiting:
        texts = [
            _(
                "{share:percent} of the total is still unreviewed. Countries not yet approved: "
                "{count}, led by {names}.",
                share=sum(sizes[state] for state in waiting) / (sum(sizes.values()) or 1.0),
                count=len(waiting),
                names=tuple(name_of(state.imported) for state in waiting[:_NAMED]),
            )
        ]
    if lacking := len(states) - len(sizes):
        texts.append(_("Countries without a total: {count}.", count=lacking))
    show.notice("info" if waiting else "success", " ".join(texts))
    year, counted = states[0].run.estimate.year, {state.iso3 for state in sizes}
    gaps = lacks((state.imported for state in states), counted, year).values()
    show.notice("warning", *(lack.message(spoken().code) for lack in gaps))
    found = [
        text
        for group in (WORLD, *REGIONS)
        if (members := _members(states, group, Measure.INCIDENCE))
        for text in impossible_sums(REGION_NAMES[group], members)
    ]
    if found:
        show.notice("warning", *found, lead=_("These sums are impossible. See the review queue."))


def _panel(group: str, members: list[Estimate], measure: Measure) -> Panel:
    cells = np.sum([estimate.cells(measure) for estimate in members], axis=0)
    name = say(REGION_NAMES[group])
    notified = notified_in(members) if measure is Measure.INCIDENCE else None
    return Panel(group, name, spoken().count(cells.sum()), cells, notified)


def _pyramids(
    visit: Visit, states: Sequence[CountryState], groups: Groups, measure: Measure
) -> None:
    group = place.wanted("area") if place.wanted("area") in groups else WORLD
    place.select(_("Area"), "area", list(groups), group, lambda g: say(REGION_NAMES[g]), width=380)
    rows = group_rows(groups[group], measure, visit.round.settings.intervals)
    name, cases = say(MEASURE_NAMES[measure]), measure is Measure.INCIDENCE
    left, right = st.columns(2, gap="medium")
    with left:
        notified = notified_in(groups[group]) if cases else None
        pyramid = Pyramid.of_rows(rows, notified=notified, unit=CASES if cases else DEATHS)
        show.chart(pyramid_chart(pyramid, spoken(), intervals=True), "world")
        if cases:
            text = _(
                "The filled bars lack notifications without an age and sex, or of other years."
            )
            show.paragraph(text, quiet=True)
    with left if cases else right:
        pickers.summary(rows, name)
    if cases:
        world_missed.render(visit, states, group, right)
    show.heading(_("Regions"))
    panels = [_panel(g, members, measure) for g, members in groups.items() if g != WORLD]
    title = _("{quantity}, by age and sex", quantity=name)
    show.chart(pyramids(panels, spoken(), 1 if show.narrow() else 3, title), "regions")


def _methods(states: Sequence[CountryState]) -> None:
    splits = {"incidence": _("Incidence"), "deaths": _("Deaths")}
    if (
        st.radio(_("Method for"), splits, format_func=splits.__getitem__, horizontal=True)
        == "deaths"
    ):
        legend = [say(name) for name in ROUTE_NAMES.values()]
        classes = {s.iso3: say(ROUTE_NAMES[s.run.estimate.deaths.route]) for s in states}
    else:
        legend = [labels.method_name(method) for method in (1, 2, 3)]
        classes = {s.iso3: labels.method_name(s.run.estimate.incidence.method) for s in states}
    countries = [state.imported for state in states]
    surveyed = {country.iso3 for country in countries if age_survey(country)}
    chart = tile_map(countries, classes, legend, surveyed, spoken(), show.narrow())
    if iso3 := show.chart(chart, "map", clickable=True):
        place.jump_to_country(iso3)
    show.paragraph(
        _(
            "A dot marks a prevalence survey. Tiles are grouped by WHO region. They draw no "
            "border, "
            "and imply no opinion on the legal status or frontiers of any country or territory."
        ),
        quiet=True,
    )
