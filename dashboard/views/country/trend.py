"""Every year from 2013."""

import numpy as np
import streamlit as st

from core.cells import ratio
from core.estimate import Estimate, Measure
from core.messages import Message
from dashboard.charts.pyramid import CASES, DEATHS, RATES
from dashboard.charts.trend import trend_chart
from dashboard.parts import labels, pickers, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, spoken
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState) -> None:
    country = visit.desk.inputs(state)
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        measure = pickers.measure()
        rates = pickers.rates(disabled=country.population_near(visit.round.year) is None)
    estimates = [estimate for estimate in _years(visit, state) if measure in estimate.splits]
    if len(estimates) < 2:
        show.notice("info", _("A trend needs totals for two years or more. Import earlier years."))
        return
    by_year = {estimate.year: estimate.cells(measure) for estimate in estimates}
    unit = CASES if measure is Measure.INCIDENCE else DEATHS
    if rates:
        unit = RATES
        for year, cells in by_year.items():
            _used, people = country.population_near(year) or (year, np.zeros_like(cells))
            by_year[year] = 1e5 * ratio(cells, people)
    show.chart(trend_chart(by_year, unit, spoken()), "trend")

    years_by_method: dict[int, list[int]] = {}
    for estimate in estimates:
        years_by_method.setdefault(estimate.incidence.method, []).append(estimate.year)
    show.bullets(
        _("{group}: {part}", group=labels.method_name(method), part=tuple(years))
        for method, years in sorted(years_by_method.items())
    )
    show.paragraph(
        _(
            "Each year is split on its own, so a change of method shows as a jump. A flag and an "
            "edited prior apply to all years; other edits only to the round's year."
        ),
        quiet=True,
    )
    show.notes(
        Message("{group}: {part}", group=estimate.year, part=note)
        for estimate in estimates[:-1]
        for note in estimate.notes
        if note not in estimates[-1].notes
    )


def _years(visit: Visit, state: CountryState) -> list[Estimate]:
    """A run never changes, so its years are kept while the switches above are tried."""
    run, estimates = st.session_state.get("kept_trend", (None, []))
    if run != state.run.id:
        estimates = visit.desk.trend(state)
        st.session_state["kept_trend"] = state.run.id, estimates
    return list(estimates)
