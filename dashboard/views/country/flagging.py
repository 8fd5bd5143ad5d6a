"""The choice between Methods 2 and 3, with what each would give."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import streamlit as st

from core.cells import ADULTS, CHILDREN, FEMALE, MALE, distance, ratio
from core.edits.fields import METHOD_3, RULE_NAMES
from core.estimate import Estimate
from core.messages import Message
from core.settings import Method3Rule
from dashboard.charts.pyramid import Pyramid
from dashboard.charts.style import Table
from dashboard.parts import ask, foreseen, labels, pyramids, show
from dashboard.parts.room import Room
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from data.workspace.desk import Desk
from data.workspace.state import CountryState

Outcomes = Mapping[Method3Rule | None, Estimate]
_SHORT_NAMES = {
    None: Message("Method 2"),
    Method3Rule.NOTIFICATIONS: Message("Method 3, all ages"),
    Method3Rule.ADULTS: Message("Method 3, adults"),
}


def buttons(visit: Visit, state: CountryState, compact: bool = False) -> None:
    """Nothing, unless the country is modelled. `compact` is for a row of a list."""
    if state.run.estimate.incidence.modelled is None:
        return

    def withdraw(desk: Desk, reason: str) -> list[Message]:
        desk.withdraw_flag(state, reason)
        return [Message("The flag is withdrawn: Method 2 applies again.")]

    flagged = state.run.estimate.incidence.method == 3
    width = "stretch" if compact else "content"
    options: dict[str, Any] = {"key": f"flag_{state.iso3}", "width": width}
    if not (flagged or visit.closed):
        primary = labels.calls_for_flag(state)
        options |= {"type": "primary" if primary else "secondary", "icon": ":material/flag:"}
        ask.button(_comparison(visit, state, _("Flag: switch to Method 3")), **options)
    elif visit.closed or not compact:
        ask.button(_comparison(visit, state, _("Compare Methods 2 and 3")), **options)
    if flagged and not visit.closed:
        about = [name_of(state.imported)]
        body = foreseen.body(state, lambda: visit.desk.preview(state, {METHOD_3: None}))
        question = ask.Question(_("Withdraw the flag"), about, withdraw, ask.reason(), body=body)
        ask.button(question, key=f"unflag_{state.iso3}", width=width)


def _comparison(visit: Visit, state: CountryState, title: str) -> ask.Question:
    rules = state.run.estimate.incidence.approach.method3_rules
    flag = state.run.edits.get(METHOD_3)
    in_use = next((rule for rule in rules if rule == flag), rules[0]) if flag else None
    widget = f"rule_{state.iso3}_{state.run.id}"

    @cache
    def outcomes() -> Outcomes:
        with show.estimating():
            return {
                rule: visit.desk.preview(state, {METHOD_3: rule and rule.value}).estimate
                for rule in (None, *rules)
            }

    def body() -> Room | None:
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            show.heading(name_of(state.imported))
            rule = in_use or rules[0]
            if len(rules) > 1:
                rule = st.radio(
                    _("Rule for Method 3"),
                    rules,
                    rules.index(rule),
                    lambda rule: say(RULE_NAMES[rule]),
                    widget,
                    horizontal=True,
                    label_visibility="collapsed",
                )
        _pyramids(state, outcomes(), rule, in_use)
        left, right = st.columns([3, 2], gap="medium")
        offered = not (visit.closed or rule is in_use)
        with left.container(gap="xsmall"):
            if offered:  # first, so that they are level with Confirm
                foreseen.render(state.run.estimate, outcomes()[rule])
            show.table(_differences(outcomes()), _("Compare Methods 2 and 3"))
            moved = distance(outcomes()[None].cells(), outcomes()[rule].cells())
            text = _("Between the two, {moved:percent} of cases change age or sex.", moved=moved)
            show.paragraph(text, quiet=True)
        return right if offered else None

    def act(desk: Desk, reason: str) -> list[Message]:
        desk.flag(state, reason, st.session_state.get(widget, rules[0]))
        country = name_of(state.imported)
        return [Message("{country} is flagged: Method 3 now applies.", country=country)]

    meaning = _(
        "To flag is to switch to Method 3 at once: the split then follows notifications, and "
        "not the model. The flag can be withdrawn."
    )
    about = [meaning] * (in_use is None and not visit.closed)
    return ask.Question(title, about, act, _("Why is Method 2 implausible?"), body=body, wide=True)


def _pyramids(
    state: CountryState, outcomes: Outcomes, rule: Method3Rule, in_use: Method3Rule | None
) -> None:
    titled = []
    for shown in (None, rule):
        name = labels.method_name(outcomes[shown].incidence.method)
        title = _("{method}, in use", method=name) if shown is in_use else name
        titled.append((title, Pyramid.of(outcomes[shown], state.run.settings.intervals)))
    pyramids.side_by_side(titled, height=270)


def _differences(outcomes: Outcomes) -> Table:
    language, rows = spoken(), []
    for rule, estimate in outcomes.items():
        cases, deaths = estimate.cells(), estimate.all_deaths
        groups = cases[CHILDREN], cases[ADULTS, FEMALE], cases[ADULTS, MALE], deaths[CHILDREN]
        detection = ratio(estimate.incidence.notified.counted(estimate.year), cases)
        worst = np.fmax.reduce(detection.ravel())
        rows.append(
            [
                say(_SHORT_NAMES[rule]),
                *(language.count(group.sum()) for group in groups),
                "▲ " * bool(worst > 1) + language.percent(worst),
            ]
        )
    names = _("Children"), _("Women"), _("Men"), _("Children's deaths"), _("Highest detection")
    return Table([_("Method"), *names], rows)
