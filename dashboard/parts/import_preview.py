"""What an import would change, shown before anything is applied."""

import streamlit as st

from dashboard.charts.style import Table
from dashboard.parts import show
from dashboard.parts.words import _
from data.importing.plan import ImportPlan

_SHOWN_CHANGES = 200


def show_plan(plan: ImportPlan) -> None:
    show.heading(_("What would change"))
    show.bullets(plan.changes.summary)
    show.notice("warning", *plan.warnings)
    show.notes(note for note in plan.notes if note not in plan.warnings)
    for change in plan.changes.tables:
        if len(change.values):
            label = _("Changed values in {table}", table=change.table)
            with st.expander(label):
                shown = change.values.head(_SHOWN_CHANGES)
                rows = shown.astype(object).where(shown.notna(), "").astype(str).to_numpy().tolist()
                show.table(Table(list(shown.columns), rows), label)
                show.paragraph(
                    _("Showing {shown} of {total}.", shown=len(shown), total=len(change.values)),
                    quiet=True,
                )
