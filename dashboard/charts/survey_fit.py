"""The hierarchical model beside its surveys: Figure 1 of Dodd 2021."""

from collections.abc import Mapping

import numpy as np

from core.cells import ADULT_AGES, Floats, age_label
from core.inputs import WIDTH_IN_SD
from core.messages import Language
from core.priors.hierarchy import RegionFit
from dashboard.charts import style
from dashboard.charts.style import Chart, Table


def survey_chart(fit: RegionFit, iso3: str, names: Mapping[str, str], language: Language) -> Chart:
    ages = [age_label(age) for age in ADULT_AGES]
    used = fit.for_country(iso3)
    columns = {language.text("Used in the prior"): _ratios(used.mean, used.sd)}
    ((fitted, (best, lo, hi)),) = columns.items()
    line = {"type": "scatter", "mode": "lines", "x": ages}
    band = line | {"line": {"width": 0}, "hoverinfo": "skip", "showlegend": False}
    traces = [band | {"y": lo}, band | {"y": hi, "fill": "tonexty", "fillcolor": "#cfe6f3"}]
    others = [pattern for pattern in fit.patterns if pattern.iso3 != iso3]
    for pattern in others:
        traces.append(
            line
            | {
                "y": _ratios(np.array(pattern.log_ratios), np.sqrt(pattern.variances))[0],
                "line": {"color": "#9aa3af", "width": 1},
                "name": language.text("Other surveys in the region"),
                "legendgroup": "others",
                "showlegend": pattern is others[0],
            }
            | style.hover([f"{names.get(pattern.iso3, pattern.iso3)} {pattern.year}"] * len(ages))
        )
    traces.append(
        line
        | {"y": best, "name": fitted, "line": {"color": style.SERIES[0], "width": 3}}
        | style.hover(list(map(language.ratio, best)))
    )
    for own in (pattern for pattern in fit.patterns if pattern.iso3 == iso3):
        name = language.text("Survey of {year}", year=own.year)
        best, lo, hi = columns[name] = _ratios(np.array(own.log_ratios), np.sqrt(own.variances))
        bars = {"array": hi - best, "arrayminus": best - lo, "color": style.INK, "thickness": 1.5}
        points = {"mode": "markers", "marker": {"color": style.INK, "size": 9}, "error_y": bars}
        traces.append(
            line | points | {"y": best, "name": name} | style.hover(list(map(language.ratio, best)))
        )

    title = language.text("Prevalence relative to ages 15–24")
    marks = [0.25, 0.5, 1, 2, 4, 8, 16]
    figure = style.figure(
        traces,
        language,
        400,
        xaxis={"type": "category"},
        yaxis={
            "type": "log",
            "title": {"text": title},
            "tickvals": marks,
            "ticktext": list(map(language.count, marks)),
        },
    )
    rows = [
        [age, *(style.with_bounds(language, *values[:, band]) for values in columns.values())]
        for band, age in enumerate(ages)
    ]
    return Chart(figure, Table([language.text("Age"), *columns], rows), title)


def _ratios(log_mean: Floats, log_sd: Floats) -> Floats:
    """Best, lower and upper for all six bands; unknown where the survey has no measure."""
    reach = np.array([0, -1, 1])[:, None] * WIDTH_IN_SD / 2
    logs = log_mean + reach * np.where(np.isfinite(log_sd), log_sd, np.nan)
    ratios: Floats = np.exp(np.pad(logs, ((0, 0), (1, 0))))
    return ratios
