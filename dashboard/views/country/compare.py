"""Any two of a country's versions, scenarios and earlier figures, or of the round's choices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from core.cells import BROAD_AGES, FEMALE, MALE, Cells, distance
from core.comparison import decompose
from core.edits.fields import changes_between
from core.estimate import Measure
from core.messages import Message
from core.review import STEP_NAMES, Step
from dashboard.charts.pyramid import CASES, DEATHS, Pyramid, pyramid_chart
from dashboard.charts.style import Table
from dashboard.parts import ask, foreseen, labels, pickers, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.country import choices
from data.store.records import Run
from data.workspace.desk import Desk
from data.workspace.state import CountryState


@dataclass(frozen=True, eq=False)
class Option:
    label: str
    cells: dict[Measure, Cells]
    run: Run | None = None
    scenario: bool = False


def render(visit: Visit, state: CountryState) -> None:
    subjects = {
        "versions": (_("Versions"), _versions),
        "approaches": (_("Approaches"), choices.approaches),
        "intervals": (_("Intervals"), choices.intervals),
        "fatality": (_("Case fatality"), choices.fatality),
    }
    chosen = pickers.view("of", {name: title for name, (title, _draw) in subjects.items()})
    subjects[chosen][1](visit, state)


def _versions(visit: Visit, state: CountryState) -> None:
    options = _options(visit, state)
    if len(options) < 2:
        show.notice(
            "info",
            _(
                "There is only one version so far. Under Edit, try a change and save it as "
                "a scenario."
            ),
        )
        return
    # A scenario is where the current version would go; anything else is where it came from.
    order = (0, 1) if list(options.values())[1].scenario else (1, 0)
    first, second = (
        options[
            column.selectbox(
                label,
                list(options),
                index,
                lambda key: options[key].label,
                key=f"{side}_{state.iso3}_{state.standing.runs[-1]}",
            )
        ]
        for column, label, index, side in zip(
            st.columns(2), (_("From"), _("To")), order, ("from", "to"), strict=True
        )
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        measure = pickers.measure()
        st.space("stretch")
        for option in dict.fromkeys((first, second)):
            _adopt_button(visit, state, option)
    if measure not in first.cells or measure not in second.cells:
        show.notice("info", _("One of the two lacks this measure. Choose another."))
        return

    before, after = first.cells[measure], second.cells[measure]
    left, right = st.columns([3, 2], gap="medium")
    with left:
        blank = np.full_like(after, np.nan)
        unit = CASES if measure is Measure.INCIDENCE else DEATHS
        pyramid = Pyramid(after, blank, blank, None, before, _("From"), Message("To"), unit)
        show.chart(pyramid_chart(pyramid, spoken(), height=380), "comparison")
    with right:
        _decomposition(before, after)
        if first.run and second.run:
            _inputs(visit, state, first.run, second.run)


def _options(visit: Visit, state: CountryState) -> dict[str, Option]:
    """The current version first, then the others from the newest, then earlier figures."""
    options = {}
    versions = sorted(visit.desk.versions(state), key=lambda v: (v[1].id != state.run.id, -v[1].id))
    for event, run in versions:
        scenario = event.step is Step.SCENARIO
        parts = [
            _("Scenario: {name}", name=event.scenario) if scenario else say(STEP_NAMES[event.step]),
            _("Version {number}", number=state.version(run.id)),
            *[_("current")] * (run.id == state.run.id),
            *[_("approved")] * (state.approved is not None and run.id == state.approved.id),
        ]
        cells = {measure: split.cells for measure, split in run.estimate.splits.items()}
        options[str(run.id)] = Option(" · ".join(parts), cells, run, scenario)
    for reference in visit.desk.references(state):
        options[str(reference.label)] = Option(say(reference.label), reference.cells)
    return options


def _decomposition(before: Cells, after: Cells) -> None:
    parts = decompose(before, after)
    groups: dict[str, Any] = {
        _("All"): np.s_[:],
        _("Children"): np.s_[BROAD_AGES["0-14"]],
        _("Women"): np.s_[BROAD_AGES["15plus"], FEMALE],
        _("Men"): np.s_[BROAD_AGES["15plus"], MALE],
    }
    rows = [
        [
            name,
            *(
                _signed(cells[where].sum())
                for cells in (after - before, parts.from_total, parts.from_split)
            ),
        ]
        for name, where in groups.items()
    ]
    header = [_("Group"), _("Change"), _("Due to the total"), _("Due to the split")]
    show.table(Table(header, rows), _("Change"))
    show.paragraph(
        _(
            "The total goes from {before:count} to {after:count}, and {moved:percent} of it "
            "changes "
            "age or sex.",
            before=before.sum(),
            after=after.sum(),
            moved=round(distance(before, after), 4),
        )
    )


def _signed(change: float) -> str:
    change = round(change, 2)
    return "+" * bool(change > 0) + spoken().count(change)


def _inputs(visit: Visit, state: CountryState, first: Run, second: Run) -> None:
    show.heading(_("Inputs"))
    changes = changes_between(*(visit.desk.entries(state, run) for run in (first, second)))
    if changes:
        show.bullets(change.in_words for change in changes)
    else:
        show.paragraph(_("The country's own inputs are the same in both."))


def _adopt_button(visit: Visit, state: CountryState, option: Option) -> None:
    run = option.run
    if run is None or run.edits == state.run.edits or visit.closed:
        return

    def adopt(desk: Desk, reason: str) -> list[Message]:
        names = desk.adopt(state, run.id, reason)
        return [Message("Saved as a new version."), *labels.put_out_of_date(names)]

    if option.scenario:
        title = _("Adopt version {number}", number=state.version(run.id))
    else:
        title = _("Restore version {number}", number=state.version(run.id))
    about = [option.label, _("Its inputs become the current ones. Nothing is deleted.")]
    body = foreseen.body(state, lambda: visit.desk.preview_adoption(state, run.id))
    ask.button(ask.Question(title, about, adopt, ask.reason(), body=body))
