"""Why this estimate: its explanation, and what a sampled prior was fitted to."""

from dataclasses import astuple

import streamlit as st

from core.cells import AGES, age_label
from core.diagnosis import Diagnosis
from core.inputs import REGION_NAMES, REGIONS, WORLD
from core.meta_analysis import LogitNormal
from core.priors.adults import SurveyAdults
from dashboard.charts.intervals import Line, interval_chart
from dashboard.charts.style import Table, share_with_bounds
from dashboard.charts.survey_fit import survey_chart
from dashboard.parts import pickers, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from dashboard.views.country import explanation
from data.workspace.state import CountryState


def render(visit: Visit, state: CountryState) -> None:
    parts = {
        "prior": _("Prior and result"),
        "surveys": _("Adult ages"),
        "boys": _("Boys and girls"),
    }
    part = pickers.view("part", parts) if state.run.estimate.incidence.sampled else "prior"
    if part == "prior" or (found := diagnosis(visit, state)) is None:
        explanation.render(visit, state)
        return
    names = {other.iso3: name_of(other.imported) for other in visit.countries}
    (_surveys if part == "surveys" else _boys)(state, found, names)


def diagnosis(visit: Visit, state: CountryState) -> Diagnosis | None:
    with st.spinner(_("Fitting the regional priors…")):
        return visit.desk.diagnosis(state)


def _surveys(state: CountryState, found: Diagnosis, names: dict[str, str]) -> None:
    if found.surveys is None or not isinstance(found.prior.adults, SurveyAdults):
        show.notice("info", _("No survey shapes this prior. One can be entered under Edit."))
        show.notes(found.prior.notes)
        return
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show.chart(survey_chart(found.surveys, state.iso3, names, spoken()), "surveys")
    with right:
        show.paragraph(
            _(
                "A country's own survey is pulled towards its region's, the more so the "
                "less precise "
                "it is. A country without one takes the region's pattern, with a wider band."
            )
        )
        rows = [
            [
                _("Male:female ratio of adult rates"),
                spoken().ratio(found.prior.adults.sex_ratio.mean),
            ],
            [_("R̂ (near 1 when the fit has settled)"), spoken().ratio(found.surveys.r_hat)],
            [_("Effective draws"), spoken().count(found.surveys.effective_draws)],
        ]
        show.table(Table([_("Survey model"), _("Value")], rows), _("Survey model"))


def _boys(state: CountryState, found: Diagnosis, names: dict[str, str]) -> None:
    region, language = state.imported.region, spoken()
    left, right = st.columns(2, gap="medium")
    with left:
        fit = found.boys[
            st.radio(
                _("Age"), (0, 1), format_func=lambda band: age_label(AGES[band]), horizontal=True
            )
        ]
        studies = [study for study in fit.studies if study.region == region]
        lines = [Line(say(REGION_NAMES[region]), fit.predictive(region).interval, True)]
        lines += [
            Line(names[study.iso3], study.interval, study.iso3 == state.iso3)
            for study in sorted(studies, key=lambda study: -study.size)
        ]
        guide = lines[0].value.best
        chart = interval_chart(lines, _("Share of boys"), language.percent, language, guide, 22)
        show.chart(chart, "forest")
    with right:
        show.paragraph(
            _(
                "The share of boys among notified children is pooled by region. The prior "
                "takes the "
                "region's 95% prediction interval."
            )
        )
        rows = [
            [say(REGION_NAMES[group]), *(_share(fit.predictive(group)) for fit in found.boys)]
            for group in (*REGIONS, WORLD)
        ]
        show.table(Table([_("Share of boys"), *map(age_label, AGES[:2])], rows), _("Share of boys"))


def _share(predictive: LogitNormal) -> str:
    return share_with_bounds(spoken(), *astuple(predictive.interval))
