"""Small pyramids of a region, or of the high-burden countries."""

from core.inputs import REGION_NAMES, REGIONS
from dashboard.charts.panels import Panel, pyramids
from dashboard.parts import labels, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken

_HIGH_BURDEN = "high-burden"


def render(visit: Visit) -> None:
    states = visit.desk.all_countries(visit.round.name)
    show.title(_("Gallery"))
    groups = {_HIGH_BURDEN: _("High-burden countries")} | {r: say(REGION_NAMES[r]) for r in REGIONS}
    group = place.wanted("group") if place.wanted("group") in groups else _HIGH_BURDEN
    place.select(_("Countries"), "group", list(groups), group, groups.__getitem__, width=380)
    members = [
        state
        for state in sorted(
            filter(labels.has_estimate, states), key=labels.total_cases, reverse=True
        )
        if (state.imported.high_burden if group == _HIGH_BURDEN else state.imported.region == group)
    ]
    if not members:
        show.notice("info", _("This round has no country in that group. Choose another."))
        return
    show.paragraph(
        _(
            "Outlines are estimates, filled bars are notifications, and hatching marks "
            "undershoots. "
            "Each pyramid has its own scale. Click its bars to open the country."
        ),
        quiet=True,
    )
    panels = [
        Panel(
            state.iso3,
            name_of(state.imported),
            "▲ " * bool(labels.warning_names(state))
            + labels.method_name(state.run.estimate.incidence.method),
            state.run.estimate.cells(),
            state.run.estimate.incidence.notified.cells,
        )
        for state in members
    ]
    columns = 2 if show.narrow() else 5
    if iso3 := show.chart(pyramids(panels, spoken(), columns), "gallery", clickable=True):
        place.jump_to_country(iso3)
