"""A country's inputs as a file: the template to fill in, and the upload."""

import streamlit as st

from core.messages import Message
from dashboard.parts import downloads, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, spoken
from dashboard.views.country.draft import Draft
from data.country_file import changes_in_file, template_of
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState, draft: Draft) -> None:
    country, year, language = visit.desk.inputs(state), visit.round.year, spoken()
    show.paragraph(
        _("Fill in the template, or upload your own table of notifications by age and sex.")
    )
    downloads.button(
        visit,
        _("Download the template"),
        lambda desk: template_of(desk.inputs(state), visit.round, language),
        f"{visit.round.name}-{state.iso3}-inputs.xlsx",
    )
    upload = st.file_uploader(_("Upload a file"), key=f"upload_{draft.widgets}")
    if upload is not None:
        with show.problems():
            changes, notes = changes_in_file(country, year, upload.name, upload.getvalue())
            draft.fill(changes)
            show.flash(Message("Entries read from the file: {count}.", count=len(changes)), *notes)
            st.rerun()
