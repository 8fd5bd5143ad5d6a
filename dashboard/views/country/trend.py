"""Every year from 2013."""

import streamlit as st

from core.checks.series import impossible
from core.estimate import Estimate
from core.messages import Message
from dashboard.charts.pyramid import Pyramid
from dashboard.charts.trend import by_age, trend_chart
from dashboard.parts import labels, pickers, pyramids, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState) -> None:
    country = visit.desk.inputs(state)
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        measure = pickers.measure()
        rates = pickers.rates(disabled=country.population_near(visit.round.year) is None)
        intervals = pyramids.intervals()
    estimates = [estimate for estimate in _years(visit, state) if measure in estimate.splits]
    if len(estimates) < 2:
        show.notice("info", _("A trend needs totals for two years or more. Import earlier years."))
        return
    by_year = {}
    for estimate in estimates:
        pyramid = Pyramid.of(estimate, state.run.settings.intervals, measure)
        population = country.population_near(estimate.year)
        by_year[estimate.year] = (
            pyramid.as_rates(population[1]) if rates and population else pyramid
        )
    unit, language = by_year[estimates[0].year].unit, spoken()
    show.paragraph(f"{say(unit)}.", _("Each panel has its own scale."), quiet=True)
    chart = trend_chart(
        list(by_year),
        by_age(list(by_year.values()), language),
        _("{quantity}, by age and sex", quantity=unit),
        language,
        columns=2 if show.narrow() else 4,
        intervals=intervals,
    )
    show.chart(chart, "trend")

    years_by_method: dict[int, list[int]] = {}
    for estimate in estimates:
        years_by_method.setdefault(estimate.incidence.method, []).append(estimate.year)
    show.bullets(
        _("{group}: {part}", group=labels.method_name(method), part=tuple(years))
        for method, years in sorted(years_by_method.items())
    )
    if state.run.estimate.incidence.approach.whole_series:
        text = _("An approval covers all of these years. Earlier years can be changed under Edit.")
    else:
        text = _(
            "Each year is split on its own, so a change of method shows as a jump. A flag and an "
            "edited prior apply to all years; other edits only to the round's year."
        )
    show.paragraph(text, quiet=True)
    show.notice(
        "warning",
        *(
            Message("{group}: {part}", group=estimate.year, part=concern.message)
            for estimate in estimates[:-1]
            for concern in impossible(estimate.undershoot, estimate.concerns)
        ),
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
        with st.spinner(_("Estimating the earlier years…"), show_time=True):
            estimates = visit.desk.trend(state)
        st.session_state["kept_trend"] = state.run.id, estimates
    return list(estimates)
