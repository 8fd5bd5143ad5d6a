"""Deaths by age and sex, and the case fatality that they imply."""

import streamlit as st

from core.cells import AGES, FEMALE, FINE_BANDS, MALE, age_label, ratio
from core.edits.fields import FATALITY
from core.estimate import MEASURE_NAMES, Estimate, Measure
from core.mortality.deaths import ROUTE_NAMES
from core.settings import Fatality
from core.uncertainty import Split
from dashboard.charts.pyramid import DEATHS, Pyramid, pyramid_chart
from dashboard.charts.style import SEX_NAMES, Table
from dashboard.checking import listing
from dashboard.parts import pickers, pyramids, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.country import choices
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState) -> None:
    """Laid out like the cases, so that the switch between them moves nothing else."""
    estimate = state.run.estimate
    by_age = Fatality.BY_AGE in (state.run.settings.fatality, state.run.edits.get(FATALITY))
    left, right = (column.container(gap="xsmall") for column in st.columns(2, gap="medium"))
    with left:
        measure = pickers.death_measure()
    with right:
        listing.of_deaths(visit, state)
        _route(estimate, measure, by_age)
    split = estimate.splits.get(measure)
    with left:
        if split is None:
            show.notice("info", _("The total of these deaths is missing. Enter it under Edit."))
            return
        if split.total.best == 0:
            text = _("No such deaths are estimated. A total can be entered under Edit.")
            show.notice("info", text)
            return
        _pyramid(visit, state, split)
        show.notes(estimate.deaths.notes)
    with right:
        rows = split.rows(state.run.settings.intervals)
        pickers.summary(rows, say(MEASURE_NAMES[measure]), split.total)
        if Measure.INCIDENCE in estimate.splits:
            _case_fatality(estimate)
        if by_age:
            with st.expander(_("Case fatality by age")):
                choices.gradient(visit, state, state.run.settings)


def _pyramid(visit: Visit, state: CountryState, split: Split) -> None:
    population = visit.desk.inputs(state).population_near(state.run.estimate.year)
    above = st.container(gap=None)
    with st.container(horizontal=True, gap="small", vertical_alignment="center"):
        intervals = pyramids.intervals()
        rates = pickers.rates(disabled=population is None)
        fine = split.younger_half is not None and pyramids.five_year_bands(disabled=rates)
    rows = split.rows(state.run.settings.intervals, fine)
    pyramid = Pyramid.of_rows(rows, FINE_BANDS if fine else AGES, unit=DEATHS)
    shown = pyramid.as_rates(population[1]) if rates and population else pyramid
    with above:
        show.chart(pyramid_chart(shown, spoken(), height=340, intervals=intervals), "death_pyramid")


def _route(estimate: Estimate, measure: Measure, by_age: bool) -> None:
    if measure is Measure.DEATHS_HIV_NEGATIVE:
        route = _("{route}.", route=ROUTE_NAMES[estimate.deaths.route])
        show.paragraph(route, estimate.deaths.explanation)
    else:
        show.paragraph(
            _(
                "Registers do not show these deaths as tuberculosis, so they come from case "
                "fatality."
            )
        )
    if estimate.incidence.approach.whole_series and not by_age:
        text = _(
            "This is WHO's rule. Its split of deaths by age is unvalidated: no country's published "
            "split is at hand to check it against."
        )
        show.paragraph(text, quiet=True)


def _case_fatality(estimate: Estimate) -> None:
    fatality = ratio(estimate.all_deaths, estimate.cells())
    rows = [
        [age_label(age), *("▲ " * bool(share > 1) + spoken().percent(share) for share in shares)]
        for age, shares in zip(AGES, fatality[:, [FEMALE, MALE]], strict=True)
    ]
    title = _("Implied case fatality")
    show.table(Table([title, say(SEX_NAMES[FEMALE]), say(SEX_NAMES[MALE])], rows[::-1]), title)
    show.paragraph(_("All deaths, with or without HIV, divided by estimated cases."), quiet=True)
