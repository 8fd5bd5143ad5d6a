"""Pyramids as several views show them."""

from collections.abc import Sequence

import streamlit as st

from dashboard.charts.pyramid import Pyramid, pyramid_chart
from dashboard.parts import show
from dashboard.parts.room import Room
from dashboard.parts.words import _, spoken


def side_by_side(
    titled: Sequence[tuple[str, Pyramid]], height: int, intervals: bool = False
) -> list[Room]:
    """On one scale. Gives the columns, for whatever goes below each."""
    widest = max(pyramid.widest for _title, pyramid in titled)
    columns = st.columns(len(titled), gap="medium")
    for side, (column, (title, pyramid)) in enumerate(zip(columns, titled, strict=True)):
        with column.container(gap="xxsmall"):
            show.heading(title)
            show.chart(pyramid_chart(pyramid, spoken(), widest, height, intervals), f"side_{side}")
    return [*columns]


def five_year_bands(disabled: bool) -> bool:
    on = st.toggle(
        _("5-year bands"),
        help=_("Divides ages 5 to 24. It is for counts only."),
        disabled=disabled,
    )
    return on and not disabled


def intervals() -> bool:
    return st.toggle(
        _("Intervals"),
        key="intervals",
        help=_("Draws the 95% intervals, as far as they fit. The table always has them."),
        persist_state="session",
    )
