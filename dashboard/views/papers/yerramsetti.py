"""Tables 1 and 3, and Figures 1 and 2, of Yerramsetti et al. 2022."""

from collections.abc import Callable, Mapping
from dataclasses import astuple

import streamlit as st

from core.cells import age_label
from core.inputs import REGION_NAMES, REGIONS, WORLD
from core.messages import UNKNOWN, Language
from core.models.contacts import BELOW_THE_PAPER
from core.models.inputs import CHILD_AGES
from core.models.opinions import RISK_FACTOR_NAMES, Model, ModelRun, RiskFactor
from core.models.papers import exhibits
from core.models.papers.exhibits import Result, results
from core.models.tallies import Quantity
from dashboard.charts.against_notified import country_scatter, detection_trends, regional_trends
from dashboard.charts.style import Table, share_with_bounds, with_bounds
from dashboard.parts import show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.papers import shared

_GROUPS = (*REGIONS, WORLD)


def render(visit: Visit) -> None:
    run = shared.run(visit, Model.CONTACTS)
    if run is None:
        return
    title = _("Table 1. Children's cases by region")
    show.heading(title)
    found = results(exhibits.YERRAMSETTI_TABLE_1, run)
    _table(title, {age_label(a): shared.where(found, age_group=a) for a in CHILD_AGES}, with_bounds)
    show.paragraph(
        _("Means with 95% intervals."), shared.coverage(run), BELOW_THE_PAPER, quiet=True
    )
    if run.calibration:
        show.paragraph(*run.calibration.notes, quiet=True)
    age = shared.pick_age((CHILD_AGES[2], *CHILD_AGES[:2]), "yerramsetti_age")
    _table_3(run, age)
    _figure_1(run, age)
    _figure_2(run, age)
    shared.footer(visit, "yerramsetti-2022", [run])


def _table(
    title: str,
    columns: Mapping[str, Mapping[str, Result]],
    text: Callable[[Language, float, float, float], str],
) -> None:
    rows = [
        [
            say(REGION_NAMES[group]),
            *(
                text(spoken(), *astuple(found[group].figure.interval))
                if group in found
                else UNKNOWN
                for found in columns.values()
            ),
        ]
        for group in _GROUPS
        if any(group in found for found in columns.values())
    ]
    show.table(Table([_("Area"), *columns], rows), title)


def _table_3(run: ModelRun, age: str) -> None:
    title, exhibit = _("Table 3. Cases due to each risk factor"), exhibits.YERRAMSETTI_TABLE_3
    show.heading(title)
    shares = st.toggle(_("Share of cases due to it"), key="papers_fractions")
    quantity = Quantity.ATTRIBUTABLE_FRACTION if shares else Quantity.ATTRIBUTABLE_CASES
    found = results(exhibit, run)
    columns = {
        say(RISK_FACTOR_NAMES[RiskFactor(factor)]): shared.where(
            found, quantity=quantity, scenario=factor, age_group=age
        )
        for factor in exhibit.scenarios
    }
    _table(title, columns, share_with_bounds if shares else with_bounds)


def _figure_1(run: ModelRun, age: str) -> None:
    found = [r for r in results(exhibits.YERRAMSETTI_FIGURE_1, run) if r.figure.age_group == age]
    found.sort(key=lambda result: result.figure.year)

    def years(quantity: Quantity, groups: tuple[str, ...]) -> dict[str, list[Result]]:
        own = [result for result in found if result.figure.quantity is quantity]
        return {g: series for g in groups if (series := [r for r in own if r.area == g])}

    show.heading(_("Figure 1. Trends and detection by region"))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show.chart(regional_trends(years(Quantity.INCIDENCE, REGIONS), spoken()), "child_trends")
    with right:
        detected = years(Quantity.DETECTION_RATIO, _GROUPS)
        show.chart(detection_trends(detected, spoken()), "child_detection")
    show.paragraph(
        _(
            "Where a country notifies more than the model gives, the model is raised to match. "
            "The share notified covers only the countries that reported these ages in that year."
        ),
        quiet=True,
    )


def _figure_2(run: ModelRun, age: str) -> None:
    show.heading(_("Figure 2. Countries against their notifications"))
    found = shared.where(results(exhibits.YERRAMSETTI_FIGURE_2, run), age_group=age)
    largest = sorted(found.values(), key=lambda result: -result.figure.interval.best)
    countries = [(run.round.country(result.area), result) for result in largest]
    show.chart(country_scatter(countries, spoken()), "child_scatter")
    show.paragraph(
        _("The further a country is above the dotted line, the fewer of its cases are notified."),
        _("A country that notified no children of these ages has its count only in the table."),
        quiet=True,
    )
