"""Downloads. The file is built on the click, so it holds what is approved at that moment."""

from typing import Any

import streamlit as st

from core.choices import INTERVALS
from core.review import Right
from dashboard.parts import downloads, show, withholding
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from dashboard.server.downloads import report_progress
from data.exports.catalogue import (
    FORMAT_HELP,
    FORMAT_NAMES,
    RECORDS,
    WITH_ALL_YEARS,
    Format,
    export,
    file_name,
)


def render(visit: Visit) -> None:
    show.title(_("Export"))
    withholding.before_export(visit)
    reviewer = visit.person.may(Right.REVIEW)
    formats = [format_ for format_ in Format if reviewer or format_ not in RECORDS]
    left, right = st.columns(2, gap="large")
    format_ = left.radio(
        _("Format"),
        formats,
        format_func=lambda option: say(FORMAT_NAMES[option]),
        captions=[say(FORMAT_HELP[option]) for option in formats],
    )
    with right:
        drafts = st.toggle(
            _("Include drafts"), help=_("Current versions, approved or not, marked as drafts.")
        )
        public = not drafts and format_ not in RECORDS and _for_publication()
        ready = {s.iso3: name_of(s.imported) for s in visit.countries if drafts or s.approved}
        withheld = {state.iso3 for state in visit.countries if state.standing.withheld}
        if ready and not (format_ in RECORDS or (format_ is Format.BRIEFS and drafts)):
            ready = {iso3: name for iso3, name in ready.items() if iso3 not in withheld}
            if not ready:
                return
        if not ready:
            show.notice(
                "info",
                _("Nothing is approved yet. Until a reviewer approves a country, include drafts."),
            )
            return
        choices: dict[str, Any] = {"drafts": drafts, "language": spoken(), "public": public}
        figures: dict[str, Any] = {}
        if format_ not in RECORDS:
            codes = sorted(ready, key=ready.__getitem__)
            only = st.multiselect(
                _("Countries"), codes, format_func=ready.__getitem__, placeholder=_("All")
            )
            choices["only"] = tuple(
                only or (codes if len(codes) == 1 and format_ is Format.BRIEFS else ())
            )
        if format_ is not Format.BUNDLE:
            figures = _figures(visit, format_)
        # Among a reviewer's draft briefs, a withheld country's comes only if it is named.
        left_out = withheld if reviewer and format_ not in RECORDS else set()
        count = len(choices.get("only") or ready.keys() - left_out)
        show.paragraph(
            _(
                "The file holds {count} of {total} countries.",
                count=count,
                total=len(visit.countries),
            )
        )
        desk, name = visit.desk, visit.round.name
        file = file_name(desk, name, format_, **choices)
        downloads.button(
            visit,
            _("Download"),
            lambda desk: (
                export(desk, name, format_, **choices, **figures, progress=report_progress).content
            ),
            file,
            primary=True,
        )


def _for_publication() -> bool:
    # Kept while hidden, or the next download would hold logins again.
    on = st.toggle(_("For publication"), key="for_publication", persist_state="session")
    if on:
        text = _("Leaves out logins, comments, reasons, working warnings and file names.")
    else:
        text = _("Otherwise workbooks and PDFs hold logins, comments and warnings, for the record.")
    show.paragraph(text, quiet=True)
    return on


def _figures(visit: Visit, format_: Format) -> dict[str, Any]:
    settings, rules = visit.round.settings, list(INTERVALS)
    rule = st.selectbox(
        _("Intervals"), rules, rules.index(settings.intervals), lambda r: say(INTERVALS[r].name)
    )
    show.paragraph(INTERVALS[rule].about, quiet=True)
    if not settings.approach.whole_series:
        return {
            "intervals": rule,
            "fine_ages": format_ is not Format.COVERAGE_CSV and st.toggle(_("5-year bands")),
        }
    return {"intervals": rule, "all_years": format_ in WITH_ALL_YEARS and st.toggle(_("All years"))}
