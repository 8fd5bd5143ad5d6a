"""A country's inputs as a file: the template to fill in, and the upload."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from core.edits.fields import HALVES, by_year, field_of
from dashboard.charts.style import Table
from dashboard.parts import downloads, file_reading, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.country.draft import Draft
from data.country_file import Upload, read_upload, template_of
from data.readers.reading.corrections import Corrections
from data.workspace.desk import Desk
from data.workspace.state import CountryState


@dataclass
class _Brought:
    """The last upload. It is held only in this session's memory, to be read again."""

    files: Corrections[Upload]
    draft: Draft
    before: dict[str, str]
    """What was typed before it came."""
    filled: tuple[str, ...] = ()
    widgets: str = ""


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
    brought: _Brought | None = st.session_state.get("upload_read")
    if upload is not None:
        name, content, series = upload.name, upload.getvalue(), _series(draft)
        others = [other.imported for other in visit.countries]
        files = Corrections(
            lambda each: read_upload(country, year, name, content, series, others, each.get(name))
        )
        with show.problems():
            files.start(partial(visit.desk.remembered_reading, state.iso3))
            _fill(_Brought(files, draft, dict(draft.typed)))
    elif brought and brought.widgets == draft.widgets:
        read = brought.files.result
        if file_reading.render(brought.files, read.warnings if read else ()):
            _fill(brought)
        if read:
            _preview(read, draft)


def remember_reading(desk: Desk, draft: Draft) -> None:
    """Saving a file's entries confirms how it was read. The file itself is then let go."""
    brought: _Brought | None = st.session_state.get("upload_read")
    if brought and brought.draft is draft:
        if (read := brought.files.result) and read.changes.keys() & draft.typed.keys():
            desk.remember_readings(draft.seen.iso3, brought.files.to_remember())
        del st.session_state["upload_read"]


def _fill(brought: _Brought) -> None:
    """The entries of an earlier reading are taken back first."""
    draft, read = brought.draft, brought.files.result
    for key in brought.filled:
        draft.typed.pop(key, None)
    draft.typed |= {key: text for key, text in brought.before.items() if key in brought.filled}
    draft.preview, brought.filled = None, tuple(read.changes if read else ())
    draft.fill(read.changes if read else {})
    brought.widgets = draft.widgets
    st.session_state["upload_read"] = brought
    st.rerun()


def _series(draft: Draft) -> list[int] | None:
    """The earlier years that can be edited; None unless the round's approach fits them all."""
    if not HALVES.keys() <= draft.original.keys():
        return None
    return [year for year in by_year(draft.original) if year]


def _preview(read: Upload, draft: Draft) -> None:
    show.heading(_("What was understood"))
    show.paragraph(_("Entries read from the file: {count}.", count=len(read.changes)))
    show.bullets((*read.totals, *read.notes))
    rows = [
        [say(field.label), *(say(field.describe(e)) for e in (draft.original[key], entry))]
        for key, entry in read.changes.items()
        for field in [field_of(key)]
    ]
    if rows:
        header = [_("Entry"), _("Now"), _("In the file")]
        show.table(Table(header, rows), _("What was understood"))
