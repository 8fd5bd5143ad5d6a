"""What a refresh would do to a round, and the button that applies it."""

import streamlit as st

from core.messages import Message
from core.review import STATUS_NAMES
from dashboard.charts.style import Table
from dashboard.parts import ask, place, round_files, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from data.tables import RoundTables
from data.workspace.desk import Desk
from data.workspace.refresh.moves import Move
from data.workspace.refresh.plan import RefreshPlan


def show_refresh(visit: Visit, tables: RoundTables) -> None:
    """The plan is made once for these tables, and then follows the work that goes on."""
    kept: tuple[RoundTables, RefreshPlan] | None = st.session_state.get("kept_refresh")
    with (bar := st.empty()):
        if kept is None or kept[0] is not tables:
            progress = round_files.progress_bar(_("Estimating each country…"))
            plan = visit.desk.plan_refresh(visit.round.name, tables, progress)
        else:
            with st.spinner(_("Estimating each country…")):
                plan = visit.desk.plan_again(kept[1])
    bar.empty()
    st.session_state["kept_refresh"] = tables, plan

    def apply(desk: Desk, note: str) -> list[Message]:
        applied = desk.refresh(plan, note, round_files.progress_bar(_("Storing the estimates…")))
        round_files.remember_reading(desk, tables)
        for kept in ("kept_refresh", "kept_plan", "kept_fetch"):
            st.session_state.pop(kept, None)
        place.choose(task="round")
        return [applied.done]

    show.heading(_("What a refresh would do"))
    show.bullets((*plan.summary, *plan.notes))
    if moves := (*plan.versions, *plan.outdated):
        show.table(_table(moves), _("What a refresh would do"), prose=(1, 2, 6))
        text = _("The percentage is of cases or of deaths, whichever move more.")
        show.paragraph(text, quiet=True)
    about = [*plan.summary, Message("Your note goes into the history of each country that moves.")]
    question = ask.Question(_("Refresh the round"), about, apply, ask.reason(needed=False))
    ask.button(question, type="primary", disabled=visit.closed or not plan)


def _table(moves: tuple[Move, ...]) -> Table:
    def order(move: Move) -> tuple[bool, bool, float]:
        before, after = move.cases
        change = abs(after / before - 1) if before > 0 and after >= 0 else 1
        return not (move.parts and move.run.undecided), not move.consequences, -change - move.shift

    language = spoken()
    rows = [
        [
            name_of(move.country),
            say(STATUS_NAMES[move.state.status]) if move.state else "",
            _("{text}", text=move.cause),
            *map(language.count, move.cases),
            language.percent(move.shown_shift),
            " ".join(map(say, move.consequences)),
        ]
        for move in sorted(moves, key=order)
    ]
    header = [_("Country"), _("Status"), _("What changes"), _("Cases before"), _("Cases after")]
    return Table([*header, _("Change age or sex"), _("Decisions affected")], rows)
