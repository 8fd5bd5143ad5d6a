"""Where the split started, the cells that moved most, and what moved them."""

from dataclasses import replace

import streamlit as st

from core.checks.agreement import evidence
from core.estimate import Estimate
from core.why.moves import Explanation
from dashboard.charts.pyramid import Pyramid, pyramid_chart
from dashboard.charts.style import Table
from dashboard.parts import show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from data.workspace.explaining import explain
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState) -> None:
    estimate = state.run.estimate
    with show.estimating():
        found = explain(visit.desk, state)
    words, picture = st.columns(2, gap="medium")
    with words.container(gap="xsmall"):
        show.heading(_("Where it starts"))
        show.paragraph(*estimate.incidence.route.in_words, *found.origin)
        _moves(found)
        if outcomes := estimate.incidence.evidence:
            show.heading(_("What the evidence did"))
            show.bullets(outcome.in_words for outcome in outcomes)
    with picture.container(gap="xsmall"):
        pyramid = Pyramid.of(estimate, state.run.settings.intervals)
        name = say(found.start_name) if found.start_name else ""
        pyramid = replace(pyramid, marks=found.start, marks_name=name)
        show.chart(pyramid_chart(pyramid, spoken(), height=380), "prior")
        if name:
            show.paragraph(_("The diamonds are scaled to this year's total."), quiet=True)
        _computing(estimate, state.run.settings.seed)
        show.notes(estimate.incidence.notes)


def _moves(found: Explanation) -> None:
    if found.start_name is None:
        return
    show.heading(_("What moved most"))
    if not found.moves:
        show.paragraph(_("No cell moved by as much as a case."))
        return
    text = _(
        "Against the diamonds ({name}), {moved:percent} of cases change age or sex.",
        name=found.start_name,
        moved=round(found.moved, 4),
    )
    show.paragraph(text)
    for move in found.moves:
        name = say(move.name)
        lead = _("{group}: {part}", group=name[:1].upper() + name[1:], part=move.in_words)
        show.statement(lead, [move.cause], [])


def _computing(estimate: Estimate, seed: int) -> None:
    incidence, language = estimate.incidence, spoken()
    if (result := incidence.sampled or incidence.fitted) is None:
        return
    rows = [[_("Numerical error, as a share of cases"), language.percent(result.error)]]
    if sampled := incidence.sampled:
        acceptance = f"{sampled.acceptance:.2g} ± {sampled.acceptance_error:.1g}"
        acceptance = acceptance.replace(".", language.decimal_mark)
        averaged = _("Closest 1%") if sampled.closest_only else _("All that cover")
        rows += [
            [
                _("Acceptance probability"),
                acceptance if sampled.acceptance else _("Too small to measure"),
            ],
            [_("Splits averaged"), averaged],
            [_("Draws"), language.count(sampled.draws)],
            [_("Effective draws"), language.count(sampled.effective_draws)],
        ]
    with st.expander(_("How Method 2 was computed")):
        if agreement := evidence(incidence):
            show.paragraph(agreement)
        show.table(Table([_("Sampler"), _("Value")], [*rows, [_("Seed"), str(seed)]]), _("Sampler"))
