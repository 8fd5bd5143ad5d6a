"""The grids and boxes of the Edit view. Each shows the draft, and writes back to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from core.cells import AGES, FINE_AGES, FINE_BANDS, SEXES, age_label
from core.edits import fields
from core.edits.fields import dated, field_of, key
from core.estimate import MEASURE_NAMES, Measure
from core.evidence.quantities import NO_SURVEY, OWN_SURVEY, SURVEY_NAMES
from core.messages import Message, Value
from core.notifications import AGE_UNKNOWN
from dashboard.charts.style import SEX_NAMES
from dashboard.parts import show
from dashboard.parts.words import _, say
from dashboard.views.country import evidence
from dashboard.views.country.draft import Draft


@dataclass(frozen=True)
class Section:
    title: Message
    render: Callable[[Draft], None]


def _grid(
    draft: Draft,
    title: str,
    rows: Mapping[str, Value],
    columns: Mapping[str, Message],
    field: Callable[[str, str], str],
) -> None:
    """Cells hold text, so that a pasted `1 234` is read and a bad value can be named."""
    frame = pd.DataFrame(
        {column: [draft.text(field(row, column)) for row in rows] for column in columns},
        index=pd.Index([_("{text}", text=label) for label in rows.values()], name=title),
    )
    edited = st.data_editor(
        frame,
        key=f"grid_{field(next(iter(rows)), next(iter(columns)))}_{len(rows)}_{draft.widgets}",
        disabled=["_index"],
        placeholder="",
        height="content",
        row_height=30,
        alt=title,
        column_config={
            column: st.column_config.TextColumn(say(name), alignment="right")
            for column, name in columns.items()
        },
    )
    keys = []
    for column in columns:
        for row, text in zip(rows, edited[column], strict=True):
            keys.append(field(row, column))
            draft.type_in(keys[-1], text if isinstance(text, str) else "")
    problems = draft.read()[1]
    show.notice("error", *(named(name, problems[name]) for name in keys if name in problems))


def named(name: str, problem: Message) -> Message:
    return Message("{group}: {part}", group=field_of(name).label, part=problem)


def _by_age_and_sex(draft: Draft, table: str, ages: tuple[str, ...] = AGES) -> None:
    rows = {age: _("Age unknown") if age == AGE_UNKNOWN else age_label(age) for age in ages}
    columns = {sex: SEX_NAMES[index] for index, sex in enumerate(SEXES)}
    _grid(draft, _("Age"), rows, columns, lambda age, sex: key(table, sex, age))


def _box(
    draft: Draft,
    name: str,
    explanation: str | None = None,
    blank: str = "",
    without: tuple[str, ...] = (),
) -> None:
    field, widget = field_of(name), f"box_{name}_{draft.widgets}"
    if field.choices is None:
        text = st.text_input(say(field.label), draft.text(name), key=widget, help=explanation)
    else:
        names = {"": blank} | {value: say(label) for value, label in field.choices.items()}
        names = {k: v for k, v in names.items() if k not in without or k == draft.text(name)}
        index = list(names).index(draft.text(name))
        text = st.selectbox(
            say(field.label), list(names), index, names.__getitem__, widget, explanation
        )
    draft.type_in(name, text)
    if problem := draft.read()[1].get(name):
        show.notice("error", problem)


def _year(draft: Draft) -> int | None:
    """The earlier year that is chosen, where such years can be edited."""
    last = draft.seen.run.estimate.year
    earlier = sorted(filter(None, fields.by_year(draft.original)), reverse=True)
    if not earlier:
        return None
    widget = f"year_{draft.seen.round}_{draft.seen.iso3}"
    year = st.selectbox(
        _("Year"),
        [last, *earlier],
        key=widget,
        persist_state="session",
        label_visibility="collapsed",
        width=120,
    )
    return None if year == last else year


def _in_five_year_bands(draft: Draft, year: int | None) -> bool:
    reported = any(draft.original[dated(year, name)] is not None for name in fields.HALVES)
    return st.toggle(_("5-year bands"), reported, key=f"bands_{draft.seen.iso3}_{year}")


def _notifications(draft: Draft) -> None:
    year, fine = None, False
    if fields.HALVES.keys() <= draft.original.keys():
        with st.container(horizontal=True, vertical_alignment="center"):
            year = _year(draft)
            fine = _in_five_year_bands(draft, year)
    table, estimate = dated(year, "notified"), draft.seen.run.estimate
    notified = estimate.incidence.notified
    if year is None and notified.year and notified.year != estimate.year:
        text = _(
            "{year} has no counts by age, so the pyramid uses those of {used}. Any count entered "
            "here replaces all of them.",
            year=estimate.year,
            used=notified.year,
        )
        show.notice("info", text)
        counts = {
            key("notified", SEXES[sex], AGES[age]): round(count)
            for (age, sex), count in np.ndenumerate(notified.cells)
            if not np.isnan(count)
        }
        st.button(_("Start from the counts in the pyramid"), on_click=draft.fill, args=(counts,))
    _by_age_and_sex(draft, table, FINE_BANDS if fine else AGES)
    show.paragraph(
        _(
            "Click a cell and type, or paste a block from a spreadsheet. A blank is "
            "unknown, not zero."
        ),
        quiet=True,
    )
    _box(
        draft,
        dated(year, fields.NOTIFIED_TOTAL),
        _("Unless you change it, the saved total moves with the cells."),
    )
    with st.expander(_("Cases without a full age split")):
        _by_age_and_sex(draft, table, (*(FINE_AGES if fine else ()), *fields.NOTIFIED_SUMS))


def _totals(draft: Draft) -> None:
    year = _year(draft)
    rows = {measure.value: MEASURE_NAMES[measure] for measure in Measure}
    _grid(
        draft,
        _("People per year"),
        rows,
        fields.BOUND_NAMES,
        lambda row, bound: dated(year, key("total", row, bound)),
    )
    _box(draft, dated(year, fields.INCIDENCE_WITH_HIV))
    explanation = _("This is one of the things that decide between Methods 1 and 2.")
    _box(draft, dated(year, fields.SOURCE), explanation, blank=_("an unknown source"))


def _population(draft: Draft) -> None:
    _by_age_and_sex(draft, "population")


def _survey(draft: Draft) -> None:
    pooled = draft.seen.run.estimate.incidence.approach.uses_surveys
    # Under the paper's approach, the country's survey is in the prior whatever is chosen.
    usual = SURVEY_NAMES[OWN_SURVEY] if pooled else Message("This one, only if it is changed here")
    why = _("The split that the model starts from usually holds the round's survey already.")
    without = (OWN_SURVEY, NO_SURVEY) * pooled
    _box(draft, fields.SURVEY_USE, None if pooled else why, say(usual), without)
    rows = {key(*row): fields.row_name(*row) for row in fields.SURVEY_ROWS}
    _grid(
        draft,
        _("Prevalence per 100 000"),
        rows,
        fields.BOUND_NAMES,
        lambda row, bound: key("survey", row, bound),
    )
    _box(draft, fields.SURVEY_YEAR)
    _box(draft, fields.SURVEY_SOURCE, _("The study or report. It is published with the estimate."))
    if pooled:
        text = _("A survey also shapes the prior of the other countries in the region.")
        show.paragraph(text, quiet=True)


def _deaths(draft: Draft) -> None:
    _box(draft, fields.MORTALITY_ROUTE, blank=_("As the rule decides"))
    column = st.selectbox(
        _("Vital registration, latest year"),
        list(fields.VITAL_NAMES),
        format_func=lambda name: say(fields.VITAL_NAMES[name]),
    )
    _by_age_and_sex(draft, key("vital", column))


SECTIONS = {
    "notifications": Section(Message("Notifications"), _notifications),
    "totals": Section(Message("Totals"), _totals),
    "population": Section(Message("Population"), _population),
    "prior": Section(Message("Evidence"), evidence.form),
    "survey": Section(Message("Survey"), _survey),
    "deaths": Section(Message("Deaths"), _deaths),
}
