"""Small controls and summaries that several pages share."""

from collections.abc import Mapping

import streamlit as st

from core.cells import BOTH_SEXES
from core.estimate import MEASURE_NAMES, Measure
from core.inputs import Interval
from core.uncertainty import Row
from dashboard.charts.style import Table, with_bounds
from dashboard.parts import place, show
from dashboard.parts.words import _, say, spoken


def view(name: str, titles: Mapping[str, str]) -> str:
    """A row of tabs that the URL remembers. Only the open one is computed."""
    chosen = place.wanted(name) if place.wanted(name) in titles else next(iter(titles))
    st.segmented_control(
        _("View"),
        list(titles),
        format_func=titles.__getitem__,
        required=True,
        wrap=True,
        label_visibility="collapsed",
        **place.bound(name, chosen),
    )
    return chosen


def measure(options: tuple[Measure, ...] = tuple(Measure)) -> Measure:
    return st.radio(
        _("Measure"),
        options,
        format_func=lambda option: say(MEASURE_NAMES[option]),
        horizontal=True,
        label_visibility="collapsed",
    )


def death_measure() -> Measure:
    return measure((Measure.DEATHS_HIV_NEGATIVE, Measure.DEATHS_HIV_POSITIVE))


def rates(disabled: bool = False) -> bool:
    """Whether to show rates in place of counts."""
    on = st.toggle(
        _("Rates"),
        key="rates",
        help=_("Per 100 000 people of that age and sex. It needs the country's population."),
        disabled=disabled,
        persist_state="session",
    )
    return on and not disabled


def summary(rows: list[Row], title: str, total: Interval | None = None) -> None:
    """`total` is the national total as it was given."""
    found = {(row.age_group, row.sex): row for row in rows}
    lines = {
        _("All"): found["all", BOTH_SEXES],
        _("Children"): found["0-14", BOTH_SEXES],
        _("Women"): found["15plus", "f"],
        _("Men"): found["15plus", "m"],
    }
    texts = [[name, with_bounds(spoken(), row.best, row.lo, row.hi)] for name, row in lines.items()]
    show.table(Table([title, _("Estimate (95% interval)")], texts), title)
    if total and (given := with_bounds(spoken(), total.best, total.lo, total.hi)) != texts[0][1]:
        text = _(
            "Under Edit the total is {given}. This round's rule keeps only the width of that "
            "interval, and lays it evenly around the estimate as far as zero allows.",
            given=given,
        )
        show.paragraph(text, quiet=True)
