"""What another approach, interval rule or case fatality would make of the same inputs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from core.approaches import NOTHING_TO_START_FROM
from core.cells import ADULT_AGES, FEMALE, MALE, age_label, distance
from core.choices import APPROACHES, FATALITIES, INTERVALS, Choice
from core.estimate import MEASURE_NAMES, Estimate, Measure
from core.review import Right
from core.settings import Fatality, IntervalRule, Settings
from dashboard.charts.pyramid import Pyramid
from dashboard.charts.style import SEX_NAMES, Table
from dashboard.parts import labels, pickers, pyramids, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from data.workspace.state import CountryState


def approaches(visit: Visit, state: CountryState) -> None:
    own, measure = state.run.settings, pickers.measure()
    other = next(approach for approach in APPROACHES if approach is not own.approach)
    _both(visit, state, "approach", other, APPROACHES, measure)


def intervals(visit: Visit, state: CountryState) -> None:
    others = [rule for rule in INTERVALS if rule is not state.run.settings.intervals]
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        measure = pickers.measure()
        other = st.selectbox(
            _("Intervals"),
            others,
            others.index(IntervalRule.SIMULATED) if IntervalRule.SIMULATED in others else 0,
            lambda rule: say(INTERVALS[rule].name),
            label_visibility="collapsed",
            width=340,
        )
    _both(visit, state, "intervals", other, INTERVALS, measure)


def fatality(visit: Visit, state: CountryState) -> None:
    own = state.run.settings
    other = next(choice for choice in FATALITIES if choice is not own.fatality)
    _both(visit, state, "fatality", other, FATALITIES, Measure.DEATHS_HIV_NEGATIVE)
    gradient(visit, state, replace(own, fatality=Fatality.BY_AGE))


def gradient(visit: Visit, state: CountryState, settings: Settings) -> None:
    """The gradient of case fatality, and the countries that it comes from."""
    found = visit.desk.gradient(state, settings)
    show.paragraph(found.note)
    if not found.usable:
        return
    rows = [
        [say(SEX_NAMES[sex]), *map(spoken().ratio, found.factors[:, sex])] for sex in (FEMALE, MALE)
    ]
    title = _("Relative case fatality")
    show.table(Table([title, *map(age_label, ADULT_AGES)], rows), title)
    caution = _(
        "Few of these countries are poor or have much HIV, so the gradient may not "
        "suit such a country."
    )
    show.paragraph(caution, quiet=True)
    if not visit.person.may(Right.REVIEW):
        return
    names = {other.iso3: name_of(other.imported) for other in visit.countries}
    sources = tuple(sorted(names.get(iso3, iso3) for iso3 in found.registers))
    show.paragraph(_("From the registers of: {countries}.", countries=sources), quiet=True)


def _both(
    visit: Visit,
    state: CountryState,
    setting: str,
    other: Any,
    words: Mapping[Any, Choice],
    measure: Measure,
) -> None:
    own = state.run.settings
    if measure not in state.run.estimate.splits:
        show.notice("info", _("No such deaths are estimated. A total can be entered under Edit."))
        return
    sides = own, replace(own, **{setting: other})
    results = state.run.estimate, _under(visit, state, sides[1])
    if setting == "approach" and results[0].incidence.approach is results[1].incidence.approach:
        show.notice("info", NOTHING_TO_START_FROM)
        return
    choices = [words[getattr(settings, setting)] for settings in sides]
    titles = _("{method}, in use", method=choices[0].name), say(choices[1].name)
    shown = [Pyramid.of(r, s.intervals, measure) for r, s in zip(results, sides, strict=True)]
    titled = list(zip(titles, shown, strict=True))
    columns = pyramids.side_by_side(titled, height=330, intervals=setting == "intervals")
    for column, settings, result, choice in zip(columns, sides, results, choices, strict=True):
        with column:
            method = labels.method_name(result.incidence.method)
            show.paragraph(choice.about, *[f"{method}."] * (setting == "approach"), quiet=True)
            rows = result.splits[measure].rows(settings.intervals)
            pickers.summary(rows, say(MEASURE_NAMES[measure]))
    if setting != "intervals":
        moved = round(distance(*(result.cells(measure) for result in results)), 4)
        show.paragraph(
            _("Between the two, {moved:percent} of the total changes age or sex.", moved=moved)
        )


def _under(visit: Visit, state: CountryState, settings: Settings) -> Estimate:
    """Kept while the measure is switched, since a run never changes."""
    asked = state.run.id, settings
    kept: tuple[object, Estimate] | None = st.session_state.get("kept_choice")
    if kept is None or kept[0] != asked:
        with show.estimating():
            kept = st.session_state["kept_choice"] = asked, visit.desk.under(state, settings)
    return kept[1]
