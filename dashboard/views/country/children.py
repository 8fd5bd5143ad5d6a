"""Children and adolescents: independent models beside the current estimate."""

from dataclasses import astuple

import streamlit as st

from core.cells import BOTH_SEXES, CHILDREN, age_label
from core.estimate import Measure
from core.fine_ages import reported_halves
from core.inputs import Interval
from core.messages import Message, UserError
from core.models.opinions import CONTROLS, MODEL_NAMES, RISK_FACTOR_NAMES, Model, Opinion, WhatIf
from dashboard.charts.intervals import Line, interval_chart
from dashboard.charts.pyramid import CASES
from dashboard.charts.style import Table, share_with_bounds
from dashboard.parts import place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from data.workspace.state import CountryState

_AGES = ("0-14", "0-4", "5-14", "10-14", "15-19")


def render(visit: Visit, state: CountryState) -> None:
    opinions: dict[Model, Opinion] = {}
    lacking: list[Message] = []
    with st.spinner(_("Fitting the models, once for the round…")):
        for model in Model:
            try:
                opinions[model] = visit.desk.opinion(state, model)
            except UserError as error:
                lacking += [_about(model, message) for message in error.messages]
    left, right = st.columns([3, 2], gap="medium")
    age = left.radio(_("Age"), _AGES, format_func=age_label, horizontal=True)
    covering = {model: one for model, one in opinions.items() if (age, BOTH_SEXES) in one.estimates}
    with right:
        tried = _what_if(visit, state, covering) if covering else None
    with left:
        lines = _own_lines(visit, state, age)
        for model, opinion in covering.items():
            lines.append(Line(say(MODEL_NAMES[model]), opinion.estimates[age, BOTH_SEXES]))
            if tried and tried[0] is model:
                lines.append(Line(_("↳ what if"), tried[1].estimates[age, BOTH_SEXES]))
        show.chart(
            interval_chart(lines, say(CASES), spoken().count, spoken(), row_height=38), "models"
        )
        if lacking:
            with st.expander(
                _("Models that lack inputs ({count})", count=len(Model) - len(opinions)),
                not opinions,
            ):
                show.bullets(lacking)
            show.paragraph(
                _("An administrator can add them, by refreshing the round with WHO's data."),
                quiet=True,
            )
        show.notes(
            _about(model, note) for model, opinion in opinions.items() for note in opinion.notes
        )
        if not visit.closed:
            where = {"view": "edit", "inputs": "opinions"}
            st.button(_("Adopt a model as evidence"), on_click=place.choose, kwargs=where)


def _about(model: Model, message: Message) -> Message:
    return Message("{group}: {part}", group=MODEL_NAMES[model], part=message)


def _own_lines(visit: Visit, state: CountryState, age: str) -> list[Line]:
    estimate = state.run.estimate
    split, notified = estimate.splits[Measure.INCIDENCE], estimate.incidence.notified
    report = visit.desk.inputs(state).notifications.get(estimate.year, {})
    halves = reported_halves(report).sum(axis=-1)
    bands = notified.counted(estimate.year)[CHILDREN].sum(axis=1)
    children = notified.counted_broadly(estimate.year)[0].sum()
    counts = dict(zip(_AGES, (children, *bands, halves[0, 1], halves[1, 0]), strict=True))
    current = split.both_sexes(age, state.run.settings.intervals)
    return [Line(_("Notified"), Interval(counts[age])), Line(_("Current estimate"), current, True)]


def _what_if(
    visit: Visit, state: CountryState, opinions: dict[Model, Opinion]
) -> tuple[Model, Opinion] | None:
    """The controls and attributable fractions of one model. Gives its result if one was moved."""
    models = list(opinions)
    first = models.index(Model.CONTACTS) if Model.CONTACTS in models else 0
    model = st.selectbox(_("What if, in this model"), models, first, lambda m: say(MODEL_NAMES[m]))
    own = visit.desk.risk_factors(state, model).given
    moved = {}
    with st.grid(2):
        for control, name in CONTROLS[model].items():
            start = float(f"{100 * own[control]:.3g}")
            value = st.number_input(
                _("{quantity} (%)", quantity=name),
                0.0,
                100.0,
                start,
                step=5.0 if start >= 20 else 0.5,
                format="%g",
                key=f"what_if_{state.round}_{state.iso3}_{model}_{control}",
            )
            if value != start:
                moved[control.value] = value / 100
    opinion = visit.desk.opinion(state, model, WhatIf(**moved)) if moved else opinions[model]
    rows = [
        [say(RISK_FACTOR_NAMES[factor]), share_with_bounds(spoken(), *astuple(fraction))]
        for factor, fraction in opinion.attributable.items()
    ]
    if rows:
        title = _("Share of cases due to it")
        show.table(Table([_("Risk factor"), title], rows), title)
    show.paragraph(_("A what-if changes no estimate, and is not saved."), quiet=True)
    return (model, opinion) if moved else None
