"""The pyramid, which method applies and why, and the way to flag it."""

from dataclasses import replace

import streamlit as st

from core.edits.fields import METHOD_3
from core.estimate import Measure
from core.messages import Message
from core.plausibility import Kind, evidence, notification_remarks
from core.review import Step
from dashboard.charts.pyramid import Pyramid, pyramid_chart
from dashboard.parts import labels, pickers, pyramids, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.country import flagging
from data.workspace.reading import Reference
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState) -> None:
    estimate, settings = state.run.estimate, state.run.settings
    country = visit.desk.inputs(state)
    population = country.population_near(estimate.year)
    report = country.notifications.get(estimate.incidence.notified.year or 0, {})
    left, right = st.columns([3, 2], gap="medium")
    with left:
        with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
            rates = pickers.rates(disabled=population is None)
            bands = st.container(width="content")
            published = _published(visit, state)
        with bands:
            fine = pyramids.five_year_bands(disabled=rates or published is not None)
        if fine:
            pyramid = Pyramid.in_fine_ages(estimate, settings.intervals, report)
        else:
            pyramid = Pyramid.of(estimate, settings.intervals)
        if published:
            marks = published.cells[Measure.INCIDENCE]
            pyramid = replace(pyramid, marks=marks, marks_name=say(published.label))
        if rates and population:
            pyramid = pyramid.as_rates(population[1])
        show.chart(pyramid_chart(pyramid, spoken()), "pyramid")
        show.paragraph(
            _(
                "Percentages are detection: notified ÷ estimated. Lines are 95% intervals. An "
                "undershoot is an estimate below notifications."
            ),
            quiet=True,
        )
    with right:
        if estimate.incidence.modelled is not None:
            with st.container(horizontal=True, gap="xsmall"):
                flagging.buttons(visit, state)
        _explanation(visit, state)
        pickers.summary(estimate.splits[Measure.INCIDENCE].rows(settings.intervals), _("Cases"))
        show.notes(
            [*estimate.incidence.notes, *(estimate.fine_age_notes if fine else ()), *estimate.notes]
        )


def _published(visit: Visit, state: CountryState) -> Reference | None:
    """WHO's figures for the same year, if there are any and they are switched on."""
    for published in visit.desk.references(state):
        if published.year == state.run.estimate.year and Measure.INCIDENCE in published.cells:
            on = st.toggle(say(published.label), key="published", persist_state="session")
            return published if on else None
    return None


def _explanation(visit: Visit, state: CountryState) -> None:
    estimate = state.run.estimate
    incidence = estimate.incidence
    show.heading(incidence.in_words)
    sentences: list[Message | str] = [incidence.route.explanation]
    warned = any(concern.kind is Kind.LOW_ACCEPTANCE for concern in estimate.concerns)
    if incidence.method == 2 and not warned and (agreement := evidence(incidence)):
        sentences.append(agreement)
    if incidence.method == 3:
        moments = visit.desk.timeline(state)
        flags = [m.event for m in moments if any(change.key == METHOD_3 for change in m.changes)]
        flag = [event for event in flags if event.step is not Step.SCENARIO][-1]
        sentences = [_("Flagged by {who}: {reason}", who=flag.who, reason=flag.why)]
    remarks = notification_remarks(visit.desk.inputs(state), estimate.year, incidence.notified)
    show.paragraph(*sentences)
    show.notice("info", *remarks)
    show.notice("warning", *labels.beside_pyramid(estimate))
