"""A country's inputs as a file: the template to fill in, and the upload."""

import streamlit as st

from core.edits.fields import HALVES, by_year, field_of
from dashboard.charts.style import Table
from dashboard.parts import downloads, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.country.draft import Draft
from data.country_file import Upload, read_upload, template_of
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
            others = (other.imported for other in visit.countries)
            read = read_upload(
                country, year, upload.name, upload.getvalue(), _series(draft), others
            )
            draft.fill(read.changes)
            st.session_state["upload_read"] = draft.widgets, read
            st.rerun()
    elif (kept := st.session_state.get("upload_read")) and kept[0] == draft.widgets:
        _preview(kept[1], draft)


def _series(draft: Draft) -> list[int] | None:
    """The earlier years that can be edited; None unless the round's approach fits them all."""
    if not HALVES.keys() <= draft.original.keys():
        return None
    return [year for year in by_year(draft.original) if year]


def _preview(read: Upload, draft: Draft) -> None:
    show.heading(_("What was understood"))
    show.paragraph(_("Entries read from the file: {count}.", count=len(read.changes)))
    show.notice("warning", *read.warnings)
    show.bullets((*read.totals, *read.notes))
    rows = [
        [say(field.label), *(say(field.describe(e)) for e in (draft.original[key], entry))]
        for key, entry in read.changes.items()
        for field in [field_of(key)]
    ]
    if rows:
        header = [_("Entry"), _("Now"), _("In the file")]
        show.table(Table(header, rows), _("What was understood"))
