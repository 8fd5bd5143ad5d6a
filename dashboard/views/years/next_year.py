"""Start next year: its inputs, a preview of what carries over, and the button."""

from dataclasses import replace

import streamlit as st

from core.messages import Message
from dashboard.charts.style import Table
from dashboard.parts import ask, place, round_files, show
from dashboard.parts.import_preview import show_plan
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say
from data.practice_next_year import invented_next_year
from data.tables import RoundTables
from data.workspace.desk import Desk
from data.workspace.years.plan import YearPlan


def render(visit: Visit) -> None:
    info = visit.round
    show.paragraph(
        _(
            "Files for {year} become a new round with the settings of {name}, and its approved "
            "runs as the prior. Approved corrections and evidence, flags and withholding carry "
            "over. Nothing changes until you have seen the preview.",
            year=info.year + 1,
            name=info.name,
        )
    )
    other = _("Invented rows") if info.practice else _("Get WHO's latest data")
    sources = {True: _("Upload files"), False: other}
    upload = st.radio(_("Source"), list(sources), format_func=sources.__getitem__, horizontal=True)
    with show.problems():
        if upload:
            if plan := round_files.uploaded(visit, named=True):
                _preview(visit, plan.round, plan.warnings)
                if not plan.whole:
                    notes = tuple(note for note in plan.notes if note not in plan.warnings)
                    show_plan(replace(plan, notes=notes, warnings=()))
        elif info.practice:
            _preview(visit, _invented(visit))
        elif tables := round_files.fetched(visit, "latest"):
            _preview(visit, tables)


def _invented(visit: Visit) -> RoundTables:
    asked = visit.round.name, visit.countries[0].revision
    kept: tuple[object, RoundTables] | None = st.session_state.get("kept_fetch")
    if kept is None or kept[0] != asked:
        tables = invented_next_year(visit.desk.tables(visit.round.name))
        kept = st.session_state["kept_fetch"] = asked, tables
    return kept[1]


def _preview(visit: Visit, tables: RoundTables, of_files: tuple[Message, ...] = ()) -> None:
    """The plan is made once for these tables, and then follows the work that goes on."""
    kept: YearPlan | None = st.session_state.get("kept_year")
    with (bar := st.empty()):
        progress = round_files.progress_bar(_("Estimating each country…"))
        plan = visit.desk.plan_year(visit.round.name, tables, progress, kept)
    bar.empty()
    st.session_state["kept_year"] = plan

    def start(desk: Desk, _note: str) -> list[Message]:
        started = desk.start_year(plan, round_files.progress_bar(_("Storing the estimates…")))
        round_files.remember_reading(desk, tables)
        for name in ("kept_year", "kept_plan", "kept_fetch"):
            st.session_state.pop(name, None)
        place.choose(round=started.name, task="round")
        return [started.done]

    show.heading(_("What the new year would start with"))
    show.bullets(plan.summary)
    warnings = dict.fromkeys((*plan.warnings, *of_files))
    show.notice("warning", *warnings)
    rows = [
        [name_of(one.country), *(" ".join(map(say, said)) for said in (one.taken, one.left))]
        for one in plan.arrivals
        if one.taken or one.left
    ]
    if rows:
        table = Table([_("Country"), _("Carries over"), _("Stays behind")], sorted(rows))
        show.table(table, _("What the new year would start with"), prose=(1, 2))
    show.notes(plan.notes)
    about = [*plan.summary, *warnings]
    ask.button(ask.Question(_("Start next year"), about, start), type="primary")
