"""The pyramid, who is missed, which method applies, and the way to flag it."""

from dataclasses import replace

import streamlit as st

from core.checks.agreement import evidence
from core.checks.inputs import notification_remarks
from core.checks.kinds import Kind, to_check
from core.edits.fields import METHOD_3
from core.estimate import Measure
from core.messages import Message
from core.missed.words import about_peers
from core.review import STEP_NAMES, Right, Step
from dashboard.charts.pyramid import Pyramid, pyramid_chart
from dashboard.checking import listing
from dashboard.parts import missed, pickers, pyramids, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.country import flagging
from data.workspace.reading import Reference
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState) -> None:
    """An expert's first screen has who is missed beside the pyramid; a reviewer's, the doubts."""
    estimate = state.run.estimate
    left, right = st.columns(2, gap="medium")
    with left.container(gap="xsmall"):
        fine = _pyramid(visit, state)
    with right.container(gap="xsmall"):
        reviewer = visit.person.may(Right.REVIEW)
        if reviewer:
            _doubts(visit, state)
        with st.spinner(_("Estimating the earlier years…")):
            findings = visit.desk.who_is_missed(state)
        missed.figures(findings)
        warned = bool(to_check(estimate.concerns))
        if not reviewer and warned:  # the small print would push a warning off the first screen
            _doubts(visit, state)
        missed.small_print(findings, *about_peers(findings.peers, state.imported.region))
        if not (reviewer or warned):
            _doubts(visit, state)
    left, right = st.columns(2, gap="medium")
    with left.container(gap="xsmall"):
        split = estimate.splits[Measure.INCIDENCE]
        pickers.summary(split.rows(state.run.settings.intervals), _("Cases"), split.total)
    with right.container(gap="xsmall"):
        _method(visit, state)
        show.notes(
            [*estimate.incidence.notes, *(estimate.fine_age_notes if fine else ()), *estimate.notes]
        )


def _pyramid(visit: Visit, state: CountryState) -> bool:
    """Says whether it is in 5-year bands. Its switches are below it, to leave it room."""
    estimate, rule = state.run.estimate, state.run.settings.intervals
    country, notified = visit.desk.inputs(state), estimate.incidence.notified
    population = country.population_near(estimate.year)
    above = st.container(gap=None)
    with st.container(horizontal=True, gap="small", vertical_alignment="center"):
        intervals = pyramids.intervals()
        rates = pickers.rates(disabled=population is None)
        bands = st.container(width="content")
        published = _published(visit, state)
    with bands:
        fine = pyramids.five_year_bands(disabled=rates or published is not None)
    if fine:
        report = country.notifications.get(notified.year or 0, {})
        pyramid = Pyramid.in_fine_ages(estimate, rule, report)
    else:
        pyramid = Pyramid.of(estimate, rule)
    if published:
        marks = published.cells[Measure.INCIDENCE]
        pyramid = replace(pyramid, marks=marks, marks_name=say(published.label))
    if rates and population:
        pyramid = pyramid.as_rates(population[1])
    with above:
        show.chart(pyramid_chart(pyramid, spoken(), height=360, intervals=intervals), "pyramid")
    show.notice("info", *notification_remarks(country, estimate.year, notified))
    if pyramid.labelled:
        text = _(
            "Percentages are detection, or coverage: notified ÷ estimated. An undershoot is an "
            "estimate below notifications."
        )
        show.paragraph(text, quiet=True)
    return fine


def _published(visit: Visit, state: CountryState) -> Reference | None:
    """WHO's figures for the same year, if there are any and they are switched on."""
    for published in visit.desk.references(state):
        if published.year == state.run.estimate.year and Measure.INCIDENCE in published.cells:
            on = st.toggle(say(published.label), key="published", persist_state="session")
            return published if on else None
    return None


def _doubts(visit: Visit, state: CountryState) -> None:
    listing.of_all(visit, state)
    if state.run.estimate.incidence.modelled is not None:
        with st.container(horizontal=True, gap="xsmall"):
            flagging.buttons(visit, state)


def _method(visit: Visit, state: CountryState) -> None:
    estimate = state.run.estimate
    incidence = estimate.incidence
    show.heading(incidence.in_words)
    sentences: list[Message | str] = [*incidence.route.in_words]
    warned = any(concern.kind is Kind.LOW_ACCEPTANCE for concern in estimate.concerns)
    if incidence.method == 2 and not warned and (agreement := evidence(incidence)):
        sentences.append(agreement)
    if incidence.method == 3:
        moments = visit.desk.timeline(state)
        flags = [m.event for m in moments if any(change.key == METHOD_3 for change in m.changes)]
        flag = [event for event in flags if event.step is not Step.SCENARIO][-1]
        if flag.step is Step.FLAG_CARRIED:  # whoever carried it did not raise it
            sentences = [_("{group}: {part}", group=STEP_NAMES[flag.step], part=flag.why)]
        else:
            sentences = [_("Flagged by {who}: {reason}", who=flag.who, reason=flag.why)]
    show.paragraph(*sentences)
