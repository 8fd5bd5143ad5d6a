"""Children's cases in each region, by every model and by the round's own estimate."""

from collections.abc import Iterator
from dataclasses import astuple, replace

import streamlit as st

from core.estimate import Measure
from core.inputs import REGION_NAMES, Interval
from core.lacking import lacks
from core.messages import Message
from core.models.names import MODEL_NAMES, Model
from core.models.papers.side_by_side import (
    COMPARED_AGES,
    ESTIMATE,
    LEAST_PUBLISHED,
    NOTIFIED,
    PUBLISHED,
    YOUNG_ADOLESCENTS,
    Gap,
    SideBySide,
    Sum,
)
from core.review import Status
from dashboard.charts import style
from dashboard.charts.dots import Axis, Series, dot_chart
from dashboard.charts.pyramid import CASES
from dashboard.parts import downloads, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.papers import shared
from data.exports.packing import zipped
from data.exports.paper_files import side_by_side_files
from data.practice import PRACTICE_NOTICE
from data.workspace.desk import Desk


def render(visit: Visit) -> None:
    name = visit.round.name
    compared = visit.desk.children_by_region(name)
    waiting = [m for m in Model if m not in compared.runs and m not in compared.refused]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        ages = [age for age in COMPARED_AGES if any(s.age_group == age for s in compared.sums)]
        age = shared.pick_age(ages or COMPARED_AGES[:1], "compared_age")
        relative = st.toggle(_("As a share of this round's estimate"), key="papers_relative")
        asked = bool(waiting) and st.button(
            _("Add the models"),
            type="primary",
            help=_("It takes about a minute, once for the round."),
            on_click=place.stay,
        )
    with st.container():
        # A click on another control ends this drawing; the next one takes up the waiting.
        key = f"papers_asked_{name}"
        if waiting and (asked or st.session_state.get(key)):
            st.session_state[key] = True
            for model in waiting:
                shared.run(visit, model)
            del st.session_state[key]
            st.rerun()
    if age in compared.gaps and compared.gaps[age].published > 0:
        show.paragraph(_in_words(compared.gaps[age]))
    _figure([s for s in compared.sums if s.age_group == age], relative)
    notes = _reading_notes(visit.desk, name, compared, [age])
    show.paragraph(_("Lines are 95% intervals."), *notes, quiet=True)
    show.notice("info", *_refusals(compared))

    def build(desk: Desk) -> bytes:
        now = desk.children_by_region(name)
        notes = [*_reading_notes(desk, name, now, list(COMPARED_AGES)), *_refusals(now)]
        return zipped(side_by_side_files(now, [PRACTICE_NOTICE] * visit.round.practice + notes))

    downloads.button(
        visit, _("Download these results (CSV)"), build, f"{name}-children-by-region.zip"
    )


def _in_words(gap: Gap) -> Message:
    difference = gap.estimate / gap.published - 1
    side = (
        Message("{share:percent} below", share=-difference)
        if difference < 0
        else Message("{share:percent} above", share=difference)
    )
    return Message(
        "This round's estimate is {estimate:count}, which is {difference} the {published:count} "
        "published for {year}. Countries that have both: {countries}.",
        estimate=gap.estimate,
        difference=side,
        published=gap.published,
        year=gap.year,
        countries=gap.countries,
    )


def _figure(sums: list[Sum], relative: bool) -> None:
    def of(source: str) -> dict[str, Interval]:
        return {s.group: s.cases for s in sums if s.source == source}

    if not sums:
        show.notice("info", _("No country in this round has such a total."))
        return
    year = next((s.year for s in sums if s.source == PUBLISHED), 0)
    series = [
        Series.notified(_("Notified"), {group: n.best for group, n in of(NOTIFIED).items()}),
        Series(_("This round's estimate"), of(ESTIMATE), style.ALERT, "diamond"),
        Series(_("Published figures for {year}", year=year), of(PUBLISHED), style.INK, "star"),
        *(Series.nth(at, say(MODEL_NAMES[model]), of(model)) for at, model in enumerate(Model)),
    ]
    axis = Axis(_("{quantity} (logarithmic scale)", quantity=CASES), spoken().count, True)
    if relative:
        axis = Axis(_("As a share of this round's estimate"), spoken().percent, guide=1)
        series = [_relative(one, of(ESTIMATE)) for one in series]
    rows = {s.group: say(REGION_NAMES[s.group]) for s in sums}
    show.chart(dot_chart(rows, _("Area"), series, axis, spoken()), "children_by_region")


def _relative(series: Series, own: dict[str, Interval]) -> Series:
    shares = {
        group: Interval(*(end / own[group].best for end in astuple(cases)))
        for group, cases in series.values.items()
        if group in own and own[group].best > 0
    }
    return replace(series, values=shares)


def _reading_notes(
    desk: Desk, name: str, compared: SideBySide, ages: list[str]
) -> Iterator[Message]:
    states = desk.all_countries(name)
    drafts = sum(state.status is not Status.APPROVED for state in states)
    yield Message(
        "The estimate is the sum of current versions. Countries not yet approved: {drafts}.",
        drafts=drafts,
    )
    counted = {state.iso3 for state in states if Measure.INCIDENCE in state.run.estimate.splits}
    for lack in lacks((s.imported for s in states), counted, states[0].run.estimate.year).values():
        yield lack.message()
    yield Message("Notifications are those of the countries that reported these ages.")
    if not any(age in compared.gaps for age in ages):
        yield Message("The round has no published figures for these ages.")
    else:
        yield Message(
            "Published figures are shown where they cover {least:percent} of an area's cases.",
            least=LEAST_PUBLISHED,
        )
    if compared.runs:
        yield shared.IMPORTED_INPUTS
    if Model.HOUSEHOLD in compared.runs and ages != [YOUNG_ADOLESCENTS]:
        yield Message("The household model counts only children who are infected at home.")
    if Model.ADOLESCENTS in compared.runs:
        yield Message(
            "The adolescent model appears at ages 10–14, where every figure covers only its "
            "{count} countries.",
            count=len(compared.runs[Model.ADOLESCENTS].countries),
        )


def _refusals(compared: SideBySide) -> list[Message]:
    return [shared.about(m, why) for m, reasons in compared.refused.items() for why in reasons]
