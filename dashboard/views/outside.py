"""Someone else's split of the round's year: the countries where it looks wrong, and why."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import streamlit as st

from core.checks.kinds import LEVEL_NAMES, Level
from core.checks.outside import Outside
from core.messages import Message
from dashboard.charts.pyramid import Pyramid
from dashboard.charts.style import Table
from dashboard.parts import downloads, labels, place, pyramids, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from data.results import judged_frame
from data.workspace.desk import Desk
from data.workspace.state import CountryState


def render(visit: Visit) -> None:
    judged = visit.desk.outside_split(visit.round.name)
    show.title(_("Check another split"), str(visit.round.year))
    if not judged:
        text = _(
            "This round holds no other split of {year}. An administrator can import one under "
            "Rounds and data: WHO's download by age and sex, or the tables that WHO's scripts "
            "write. It is only compared, and moves no estimate.",
            year=visit.round.year,
        )
        show.notice("info", text)
        return
    states = {state.iso3: state for state in visit.countries}
    doubted = [one for one in judged if one.level]
    show.paragraph(
        _(
            "The imported split has {total} countries, and looks wrong in {count}. The least "
            "plausible come first. No cause is confirmed.",
            total=len(judged),
            count=sum(one.level is Level.CHECK for one in judged),
        )
    )
    ranked = {one.iso3: one for one in judged}
    names = {c: f"{n}. {name_of(states[c].imported)}" for n, c in enumerate(ranked, start=1)}
    iso3 = place.wanted("checked") if place.wanted("checked") in ranked else judged[0].iso3
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        place.select(_("Country"), "checked", list(ranked), iso3, names.__getitem__, width=380)
        st.button(_("Open its page"), on_click=place.open_country, args=(iso3,))
        tags = "_PRACTICE" * visit.round.practice + "_DRAFT"
        file = f"tbsplit{tags}_outside_split-{visit.round.year}.csv"
        downloads.button(visit, _("Download"), lambda desk: _csv(desk, visit.round.name), file)
    one = ranked[iso3]
    show.notice("warning" if one.level is Level.CHECK else "info", one.message)
    _pyramids(one, states[iso3])
    if doubted:
        show.table(_table(doubted, names), _("Check another split"), prose=(1, 4))


def _pyramids(one: Outside, state: CountryState) -> None:
    estimate, blank = state.run.estimate, np.full_like(one.cells, np.nan)
    notified = estimate.incidence.notified.counted(estimate.year)
    theirs = Pyramid(one.cells, blank, blank, notified, name=Message("Imported"))
    titled = [(_("The imported split"), theirs)]
    if labels.has_estimate(state):
        ours = Pyramid.of(estimate, state.run.settings.intervals)
        titled = [(titled[0][0], replace(theirs, stand_ins=ours.stand_ins))]
        titled.append((_("Our estimate"), ours))
    pyramids.side_by_side(titled, height=340)


def _table(doubted: Sequence[Outside], names: dict[str, str]) -> Table:
    percent = spoken().percent
    rows = [
        [
            names[one.iso3],
            say(LEVEL_NAMES[one.level or Level.NOTE]),
            percent(one.distance),
            percent(one.undershoot),
            say(one.message),
        ]
        for one in doubted
    ]
    header = [_("Country"), _("Level"), _("Differs from ours"), _("Undershoot"), _("Reason")]
    return Table(header, rows)


def _csv(desk: Desk, round_name: str) -> bytes:
    frame = judged_frame(desk.outside_split(round_name))
    return frame.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")
