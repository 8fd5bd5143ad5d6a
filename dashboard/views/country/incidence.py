"""The pyramid, which method applies and why, and the choice between Methods 2 and 3."""

from dataclasses import replace

import streamlit as st

from core.cells import distance
from core.edits.fields import METHOD_3, RULE_NAMES
from core.estimate import Estimate, Measure
from core.messages import Message
from core.plausibility import Kind, acceptance_in_words, notification_remarks
from core.review import Step
from core.settings import Method3Rule
from dashboard.charts.pyramid import Pyramid, pyramid_chart
from dashboard.parts import ask, labels, pickers, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from data.workspace.desk import Desk
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState) -> None:
    estimate = state.run.estimate
    population = visit.desk.inputs(state).population_near(estimate.year)
    controls = st.container(horizontal=True, gap="medium", vertical_alignment="center")
    comparing = estimate.incidence.sampled is not None and controls.toggle(
        _("Compare Methods 2 and 3"),
        key=f"comparing_{state.iso3}_{state.run.id}",
        help=_("See both side by side, and flag Method 2 if it is implausible."),
    )
    if comparing:
        _comparison(visit, state)
        return
    with controls:
        rates = pickers.rates(disabled=population is None)
        fine = st.toggle(
            _("5-year bands"),
            help=_("Divides ages 5 to 24. It is for counts only."),
            disabled=rates,
        )
        pyramid = _pyramid(visit, state, fine and not rates)
    if rates and population:
        pyramid = pyramid.as_rates(population[1])

    left, right = st.columns([3, 2], gap="medium")
    with left:
        show.chart(pyramid_chart(pyramid, spoken()), "pyramid")
        show.paragraph(
            _(
                "Percentages are detection: notified ÷ estimated. Lines are 95% intervals. An "
                "undershoot is an estimate below notifications."
            ),
            quiet=True,
        )
    with right:
        _explanation(visit, state)
        pickers.summary(
            estimate.splits[Measure.INCIDENCE].rows(state.run.settings.intervals), _("Cases")
        )
        show.notes(
            [*estimate.incidence.notes, *(estimate.fine_age_notes if fine else ()), *estimate.notes]
        )


def _pyramid(visit: Visit, state: CountryState, fine: bool) -> Pyramid:
    estimate, rule = state.run.estimate, state.run.settings.intervals
    if fine:
        report = visit.desk.inputs(state).notifications.get(
            estimate.incidence.notified.year or 0, {}
        )
        return Pyramid.in_fine_ages(estimate, rule, report)
    pyramid = Pyramid.of(estimate, rule)
    for published in visit.desk.references(state):
        if published.year == estimate.year and Measure.INCIDENCE in published.cells:
            if st.toggle(say(published.label), key="published", persist_state="session"):
                marks = published.cells[Measure.INCIDENCE]
                return replace(pyramid, marks=marks, marks_name=say(published.label))
            break
    return pyramid


def _explanation(visit: Visit, state: CountryState) -> None:
    estimate = state.run.estimate
    incidence = estimate.incidence
    show.heading(incidence.in_words)
    sentences: list[Message | str] = [incidence.route.explanation]
    warned = any(concern.kind is Kind.LOW_ACCEPTANCE for concern in estimate.concerns)
    if incidence.method == 2 and incidence.sampled and not warned:
        sentences.append(acceptance_in_words(incidence.sampled))
    if incidence.method == 3:
        moments = visit.desk.timeline(state)
        flags = [m.event for m in moments if any(change.key == METHOD_3 for change in m.changes)]
        flag = [event for event in flags if event.step is not Step.SCENARIO][-1]
        sentences = [_("Flagged by {who}: {reason}", who=flag.who, reason=flag.why)]
    remarks = notification_remarks(visit.desk.inputs(state), estimate.year, incidence.notified)
    show.paragraph(*sentences)
    show.notice("info", *remarks)
    show.notice("warning", *(concern.message for concern in estimate.concerns))


def _comparison(visit: Visit, state: CountryState) -> None:
    flagged, rules = state.run.edits.get(METHOD_3), list(Method3Rule)
    with st.container(horizontal=True, vertical_alignment="center"):
        rule = st.radio(
            _("Rule for Method 3"),
            rules,
            index=rules.index(Method3Rule(str(flagged))) if flagged else 0,
            format_func=lambda rule: say(RULE_NAMES[rule]),
            horizontal=True,
            width="stretch",
            label_visibility="collapsed",
        )
        if not visit.closed:
            _flag_buttons(state, rule, flagged)
    results = [visit.desk.preview(state, {METHOD_3: flag}).estimate for flag in (None, rule.value)]
    shown = [Pyramid.of(result, state.run.settings.intervals) for result in results]
    widest = max(pyramid.widest for pyramid in shown)
    for column, result, pyramid in zip(st.columns(2), results, shown, strict=True):
        with column:
            _one_method(result, pyramid, widest, state)
    moved = distance(*(result.cells() for result in results))
    show.paragraph(_("Between the two, {moved:percent} of cases change age or sex.", moved=moved))


def _one_method(result: Estimate, pyramid: Pyramid, widest: float, state: CountryState) -> None:
    method = result.incidence.method
    name = labels.method_name(method)
    in_use = method == state.run.estimate.incidence.method
    show.heading(_("{method}, in use", method=name) if in_use else name)
    show.chart(pyramid_chart(pyramid, spoken(), widest, height=390), f"method_{method}")
    show.notice("warning", *(concern.message for concern in result.concerns))


def _flag_buttons(state: CountryState, rule: Method3Rule, flagged: object) -> None:
    def flag(desk: Desk, reason: str) -> list[Message]:
        desk.flag(state, reason, rule)
        return [Message("Flagged: Method 3 now applies.")]

    def withdraw(desk: Desk, reason: str) -> list[Message]:
        desk.withdraw_flag(state, reason)
        return [Message("The flag is withdrawn: Method 2 applies again.")]

    if flagged != rule.value:
        about = (_("Say why Method 2 is implausible. Method 3 applies at once."), RULE_NAMES[rule])
        ask.button(ask.Question(_("Flag: use Method 3"), about, flag, ask.reason()), type="primary")
    if flagged:
        ask.button(ask.Question(_("Withdraw the flag"), [], withdraw, ask.reason()))
