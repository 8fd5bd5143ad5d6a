"""Who is missed in a region or the world, and how that has changed."""

from collections.abc import Collection, Sequence
from dataclasses import astuple

import numpy as np
import streamlit as st

from core.inputs import WORLD
from core.lacking import lacks
from core.messages import Message
from core.missed.coverage import EVERYONE, PARTS, Even, Group
from core.missed.sums import Sum, sum_by_group, sum_over_years
from core.missed.words import GROUP_NAMES, TITLE, Findings, about_sum
from dashboard.charts.pyramid import CASES
from dashboard.charts.style import Table
from dashboard.charts.trend import Course, trend_chart
from dashboard.parts import missed, show
from dashboard.parts.room import Room
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from data.workspace.state import CountryState


def render(visit: Visit, states: Sequence[CountryState], area: str, beside: Room) -> None:
    """The year's findings go `beside` the pyramid, and their trend below it."""
    year, rule = visit.round.year, visit.round.settings.intervals
    everyone = visit.desk.coverage_by_country(visit.round.name, since=year - 1)
    inside = {s.iso3: everyone[s.iso3] for s in states if area in (WORLD, s.imported.region)}

    def lacking(members: Collection[str], group: str = area) -> list[Message]:
        lack = lacks((state.imported for state in states), members, year).get(group)
        return [lack.message(spoken().code)] if lack else []

    with beside, st.container(gap="xsmall"):
        if found := sum_by_group(inside, year, rule):
            world = None if area == WORLD else sum_by_group(everyone, year, rule)
            findings = Findings(
                found.years[year],
                found.years.get(year - 1),
                world=world.years[year] if world else None,
            )
            made_of = [*about_sum(found, len(inside)), *lacking(found.members)]
            missed.render(findings, *made_of, *(lacking(world.members, WORLD) if world else ()))
        else:
            show.heading(TITLE)
            show.paragraph(
                _("Counts by age and sex are lacking, so it is not known who is missed.")
            )
    with st.spinner(_("Adding up the earlier years…")):
        everyone = visit.desk.coverage_by_country(visit.round.name)
        trend = sum_over_years({iso3: everyone[iso3] for iso3 in inside}, rule)
    if trend:
        show.heading(_("Trend"))
        same = _(
            "The gap between line and marks is who is missed. Every year adds up the same "
            "{count} of {size} countries.",
            count=len(trend.members),
            size=len(inside),
        )
        show.paragraph(f"{say(CASES)}.", same, *lacking(trend.members), quiet=True)
        _trend(trend)


def _trend(trend: Sum) -> None:
    years, language = trend.years.values(), spoken()
    by_group = all(one.tells(*PARTS) and one.even is Even.NOWHERE for one in years)
    groups: dict[str, Group] = {say(GROUP_NAMES[g]): g for g in (EVERYONE, *PARTS * by_group)}
    panels, rows = {}, []
    for name, group in groups.items():
        gaps = [one.gap(group) for one in years]
        figures = np.array([(*astuple(gap.cases), gap.notified) for gap in gaps]).T
        panels[name] = [Course(name, figures)]
        rows.append([name, *(language.percent(gap.coverage.best) for gap in gaps)])
    columns = min(len(panels), 2 if show.narrow() else 4)
    chart = trend_chart(list(trend.years), panels, say(CASES), language, columns, intervals=True)
    show.chart(chart, "world_trend")
    show.table(Table([_("Coverage"), *map(str, trend.years)], rows), _("Coverage"))
