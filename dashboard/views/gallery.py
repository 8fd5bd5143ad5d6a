"""Small pyramids of a region, or of the high-burden countries."""

import numpy as np

from core.checks.kinds import to_check
from core.inputs import REGION_NAMES, REGIONS
from dashboard.charts.panels import Panel, pyramids
from dashboard.parts import labels, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from data.workspace.state import CountryState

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
            "Females are on the left. Outlines are estimates, filled bars are notifications, and "
            "▲ marks an undershoot. Each pyramid has its own scale. Click its bars to open the "
            "country."
        ),
        quiet=True,
    )
    panels = list(map(_panel, members))
    columns = 2 if show.narrow() else 5
    if iso3 := show.chart(pyramids(panels, spoken(), columns), "gallery", clickable=True):
        place.jump_to_country(iso3)


def _panel(state: CountryState) -> Panel:
    estimate = state.run.estimate
    notified = estimate.incidence.notified.counted(estimate.year)
    facts = [labels.method_name(estimate.incidence.method)]
    if np.isnan(notified).any():
        facts.append(_("counts lacking"))
    elif to_check(estimate.concerns):
        facts.append(_("to check"))
    name = name_of(state.imported)
    return Panel(state.iso3, name, " · ".join(facts), estimate.cells(), notified)
