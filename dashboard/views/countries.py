"""All countries: the round's progress, and a table to search."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from math import nan
from typing import Any

import pandas as pd
import streamlit as st

from core.cells import CHILDREN
from core.messages import UNKNOWN
from core.notifications import notified_total
from core.review import STATUS_NAMES, Right, Status, Step
from dashboard.consultation import marks, sending
from dashboard.parts import ask, downloads, labels, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from data.exports.packing import defused
from data.workspace.state import CountryState

Row = dict[str, str | float]


def render(visit: Visit) -> None:
    show.title(_("Countries"))
    _progress(visit.countries)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        query = st.text_input(
            _("Search"), placeholder=_("Name, code, region, method, status or warning"), live=True
        )
        warned = st.toggle(_("Only those with a warning"))
    rows = {
        state: _row(visit, state)
        for state in visit.countries
        if labels.warning_names(state) or not warned
    }
    found = [state for state, row in rows.items() if _matches(query, state, row)]
    found.sort(key=lambda state: _folded(name_of(state.imported)))
    if not found:
        show.notice("info", _("No country matches. Clear the search to see them all."))
        return
    _table(found, [rows[state] for state in found])
    with st.container(horizontal=True, vertical_alignment="center"):
        count = _(
            "Showing {shown} of {total} countries.", shown=len(found), total=len(visit.countries)
        )
        show.paragraph(count, _("Click a name to open it, or a heading to sort."), quiet=True)
        tags = "_PRACTICE" * visit.round.practice + "_DRAFT"
        shown = [rows[state] for state in found]
        file = f"tbsplit{tags}_countries-{visit.round.year}.csv"
        downloads.button(visit, _("Download"), lambda _desk: _csv(shown), file)
        if visit.person.may(Right.REVIEW) and not visit.closed:
            _send(visit, [state for state in found if state.status is Status.DRAFT])


def _progress(states: Sequence[CountryState]) -> None:
    counts = Counter(state.status for state in states)
    meanings = {
        Status.DRAFT: _("Nobody has decided on the current version."),
        Status.WITH_COUNTRY: _("Sent to the country's experts, who have not yet answered."),
        Status.ENDORSED: _("The country agrees with the current version."),
        Status.DISPUTED: _("The country disagrees, and no reviewer has answered."),
        Status.APPROVED: _("Approved for export."),
    }
    with st.container(horizontal=True):
        for status in Status:
            st.metric(say(STATUS_NAMES[status]), counts[status], help=meanings[status])


def _row(visit: Visit, state: CountryState) -> Row:
    estimate, latest = state.run.estimate, state.standing.latest
    country = visit.desk.inputs(state) if state.run.edits else state.imported
    cases = estimate.cells()
    total, by_person = cases.sum(), latest.step is not Step.COMPUTED
    return {
        _("Country"): name_of(state.imported),
        _("Code"): state.iso3,
        _("Region"): state.imported.region,
        _("Cases"): total,
        _("Detection"): _share(notified_total(country.notifications.get(estimate.year, {})), total),
        _("Children"): _share(cases[CHILDREN].sum(), total),
        _("Method"): labels.method_name(estimate.incidence.method),
        _("Status"): say(STATUS_NAMES[state.status]),
        _("Last acted on by"): latest.who if by_person else "",
        _("Warnings"): ", ".join(labels.warning_names(state)),
        _("Consultation"): ", ".join(marks.in_words(state)),
        _("Withheld"): _("Withheld") if state.standing.withheld else "",
    }


def _share(part: float, whole: float) -> float:
    return part / whole if whole > 0 else nan


def _csv(rows: Sequence[Row]) -> bytes:
    """Unrounded, with shares as fractions."""
    frame = pd.DataFrame(rows).map(
        lambda value: defused(value) if isinstance(value, str) else value
    )
    return frame.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _matches(query: str, state: CountryState, row: Row) -> bool:
    texts = (state.imported.name, *(value for value in row.values() if isinstance(value, str)))
    return any(_folded(query.strip()) in _folded(text) for text in texts)


def _table(states: Sequence[CountryState], rows: Sequence[Row]) -> None:
    def clicked() -> None:
        place.open_country(states[st.session_state["country_click"].row].iso3)

    language = spoken()
    # Sorting goes by the numbers, and the text follows WHO's rounding in the reader's language.
    styles: dict[Any, Any] = {_("Cases"): language.count}
    styles |= dict.fromkeys((_("Detection"), _("Children")), language.percent)
    # The download keeps its order of columns. Here, what needs a reviewer is not scrolled away.
    order = list(rows[0])
    order.remove(_("Consultation"))
    if any(row[_("Consultation")] for row in rows):
        order.insert(1, _("Consultation"))
    st.dataframe(
        pd.DataFrame(rows).style.format(styles),
        placeholder=UNKNOWN,
        hide_index=True,
        column_order=order,
        height=min(35 * len(rows) + 38, 423),
        alt=_("Each country's method, status and warnings"),
        column_config={
            _("Country"): st.column_config.ButtonColumn(
                type="tertiary", alignment="left", width=190, on_click=clicked, key="country_click"
            ),
            _("Cases"): st.column_config.Column(width=85),
            _("Warnings"): st.column_config.TextColumn(width=400),
        },
    )


def _send(visit: Visit, drafts: Sequence[CountryState]) -> None:
    title = _("Send these drafts to their countries ({count})", count=len(drafts))
    ask.button(sending.question(visit, title, drafts), key="send_all", disabled=not drafts)
