"""How a version differs from the imported inputs, by whom and why, and what that does."""

from collections.abc import Sequence
from itertools import pairwise
from math import isnan
from typing import Final

import numpy as np

from core.cells import AGES, BOTH_SEXES, FINE_AGES, SEXES, Cells
from core.edits.fields import BOUND_NAMES, VITAL_NAMES, Change, Entry, changes_between, key, undated
from core.edits.totals import changed_totals, is_total
from core.estimate import Estimate
from core.messages import UNKNOWN, Message, Value
from core.notifications import AGE_UNKNOWN
from core.review import CHANGES, NEW_VERSION, STEP_NAMES, Step
from dashboard.charts.style import Table
from dashboard.parts import labels, show
from dashboard.parts.words import _, say, spoken
from data.exports.wording import age_name, sex_name
from data.workspace.desk import Desk
from data.workspace.state import CountryState

_ALL: Final = "all"
_ROWS: Final = (
    *(row for age in AGES for row in (age, *FINE_AGES.get(age, ()))),
    *("0-14", "15plus", AGE_UNKNOWN, _ALL),
)
_GROUPS: Final = {
    "notified": Message("Notified"),
    "population": Message("Population"),
    "survey": Message("Survey"),
    **VITAL_NAMES,
    **BOUND_NAMES,
}
_SIDES: Final = (*reversed(SEXES), BOTH_SEXES)

Column = dict[str, str]
"""Text by age."""


def render(desk: Desk, state: CountryState) -> None:
    made = [
        moment.event
        for moment in desk.timeline(state)
        if moment.event.step in NEW_VERSION - {Step.COMPUTED, Step.REFRESHED, Step.UPDATED}
        if moment.event.step in CHANGES or moment.changes
    ]
    if not (made or state.run.edits):
        return
    changes = changes_between(desk.entries(state, imported=True), desk.entries(state))
    show.notice("error", *changed_totals(changes, state.run.estimate.year))
    show.heading(_("Changes from the imported inputs"))
    show.bullets(
        _(
            "{step}, by {who} on {time}: {reason}",
            step=STEP_NAMES[event.step],
            who=event.who,
            time=labels.when(event.at),
            reason=event.why or UNKNOWN,
        )
        for event in made
    )
    if not state.run.edits:
        show.paragraph(_("These were undone. The inputs are as they were imported."))
        return
    outcomes = state.run.estimate.incidence.evidence
    for outcome in outcomes:
        show.notice("warning" if outcome.stopped else "info", outcome.in_words)
    told = tuple(key("prior", outcome.quantity, "") for outcome in outcomes)
    rest = (c for c in changes if not (_place(c.key) or is_total(c.key) or c.key.startswith(told)))
    if others := [change.in_words for change in rest]:
        show.paragraph(" · ".join(map(say, others)), quiet=True)
    with show.estimating():
        before = desk.as_imported(state).estimate
    table = by_age_and_sex(changes, before, state.run.estimate)
    show.table(table, _("Changes from the imported inputs"))


def by_age_and_sex(changes: Sequence[Change], before: Estimate, after: Estimate) -> Table:
    """The inputs that changed, then the cases, and the deaths if they moved."""
    inputs: dict[str, dict[str, Column]] = {}
    for change in changes:
        if place := _place(change.key):
            group, sex, age = place
            text = f"{_entry(change.before)} → {_entry(change.after)}"
            inputs.setdefault(group, {}).setdefault(sex, {})[age] = text
    results = {_("Estimated cases"): _result(before.cells(), after.cells())}
    if not np.allclose(before.all_deaths, after.all_deaths, atol=0.5):
        results[_("Estimated deaths")] = _result(before.all_deaths, after.all_deaths)
    columns = {
        _("{group}: {part}", group=group, part=sex_name(sex)): sexes[sex]
        for group, sexes in (inputs | results).items()
        for sex in _SIDES
        if sex in sexes
    }
    rows = [
        [_row_name(age), *(column.get(age, "") for column in columns.values())]
        for age in _ROWS
        if any(age in column for column in columns.values())
    ]
    return Table([_("Age"), *columns], rows)


def _place(name: str) -> tuple[str, str, str] | None:
    """The heading, sex and age of a field that has them, such as `vital.tb_deaths.m.0-4`."""
    year, plain = undated(name)
    parts = plain.split(".")
    for at, (sex, age) in enumerate(pairwise(parts)):
        if sex in _SIDES and age in _ROWS:
            named = (_GROUPS[part] for part in (*parts[:at], *parts[at + 2 :]) if part in _GROUPS)
            words: tuple[Value, ...] = (*named, *([year] if year else []))
            return (_("{text}", text=words), sex, age) if words else None
    return None


def _entry(entry: Entry) -> str:
    return _("blank") if entry is None else spoken().exact(round(float(entry), 2))


def _result(before: Cells, after: Cells) -> dict[str, Column]:
    def moved(old: float, new: float) -> str:
        language = spoken()
        then, now = language.count(old), language.count(new)
        if then == now:
            return now
        rise = round(new / old - 1, 3) if old > 0 and not isnan(new) else 0
        return f"{then} → {now}" + (
            f" ({'+' * int(rise > 0)}{language.percent(rise)})" if rise else ""
        )

    return {
        sex: dict(zip((*AGES, _ALL), map(moved, (*old, old.sum()), (*new, new.sum())), strict=True))
        for sex, old, new in zip(SEXES, before.T, after.T, strict=True)
    }


def _row_name(age: str) -> str:
    if age == AGE_UNKNOWN:
        return _("Age unknown")
    return _("{text}", text=age_name(age))
