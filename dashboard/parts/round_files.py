"""Where a round's tables come from: an upload, or WHO's files."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import streamlit as st
from streamlit.typing import UploadedFile

from core.messages import Message, UserError
from dashboard.parts import file_reading, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _
from data.importing.plan import ImportPlan, plan_import
from data.importing.whole_round import MIXED
from data.readers.reading.corrections import Corrections
from data.tables import RoundTables
from data.workspace.desk import Desk


class _Kept(NamedTuple):
    asked: object
    uploads: list[str]
    country: str
    files: Corrections[ImportPlan]


def progress_bar(doing: str) -> Callable[[int, int], None]:
    bar = st.progress(0.0, doing)

    def advance(done: int, total: int) -> None:
        bar.progress(min(done / max(total, 1), 1.0), doing)

    return advance


def uploaded(visit: Visit, named: bool) -> ImportPlan | None:
    uploads = st.file_uploader(_("Files"), accept_multiple_files=True)
    names = {"": _("As the files say")} | {s.iso3: s.imported.name for s in visit.countries}
    marks = {"": _("As the files say"), ".": "1.5", ",": "1,5"}
    with st.container(horizontal=True):
        name = (
            st.text_input(_("Name of the new round"), placeholder=_("Chosen for you"))
            if named
            else ""
        )
        country = st.selectbox(_("Country"), list(names), format_func=names.__getitem__)
        mark = st.selectbox(_("Decimal mark"), list(marks), format_func=marks.__getitem__)
        encoding = st.text_input(
            _("Encoding"), placeholder=_("As the files say"), help="utf-8, cp1252, cp1251…"
        )
    if not uploads:
        return None
    return _plan(visit, uploads, name=name, country=country, decimal_mark=mark, encoding=encoding)


def _plan(visit: Visit, uploads: list[UploadedFile], **options: str) -> ImportPlan | None:
    ids, country = [upload.file_id for upload in uploads], options["country"]
    asked = (visit.round.name, _revision(visit), ids, options)
    kept: _Kept | None = st.session_state.get("kept_plan")
    if kept is None or kept.asked != asked:
        contents = [(upload.name, upload.getvalue()) for upload in uploads]
        given: dict[str, Any] = {name: value for name, value in options.items() if value}
        base = visit.desk.tables(visit.round.name)
        files = Corrections(lambda each: plan_import(base, contents, readings=each, **given))
        with st.spinner(_("Reading the files…")):
            files.start(partial(visit.desk.remembered_reading, country))
            if kept and kept.uploads == ids:  # another option changed, so the answers still hold
                for name, reading in kept.files.readings.items():
                    files.correct(name, reading)
        kept = st.session_state["kept_plan"] = _Kept(asked, ids, country, files)
    plan = kept.files.result
    if plan and plan.mixed:  # the base is only whichever round is open, so nobody asked for this
        raise UserError(MIXED)
    if file_reading.render(kept.files):
        st.rerun()
    return plan


def remember_reading(desk: Desk, tables: RoundTables) -> None:
    """Applying the tables that uploaded files gave confirms how they were read."""
    kept: _Kept | None = st.session_state.get("kept_plan")
    if kept and kept.files.result and kept.files.result.round is tables:
        desk.remember_readings(kept.country, kept.files.to_remember())


def fetched(visit: Visit, which: str) -> RoundTables | None:
    asked = (visit.round.name, _revision(visit), which)
    if st.button(_("Download and preview")):
        with (bar := st.empty()):
            st.session_state["kept_fetch"] = asked, download(which)
        bar.empty()
    kept: tuple[object, RoundTables] | None = st.session_state.get("kept_fetch")
    if kept is None or kept[0] != asked:
        return None
    show.notice("info", *year_reached(which, kept[1]))
    return kept[1]


def year_reached(which: str, tables: RoundTables) -> list[Message]:
    from data.fetch import current

    return current.year_reached(tables.year) if which == "latest" else []


def download(which: str) -> RoundTables:
    from data.fetch.rounds import fetch_round  # slow to import, and seldom needed

    return fetch_round(which, progress=progress_bar(_("Downloading WHO's files…")))


def _revision(visit: Visit) -> int:
    return visit.countries[0].revision
