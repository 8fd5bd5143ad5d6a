"""Estimates over the years: a small panel for each age band."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from core.cells import AGES, FEMALE, MALE, Floats, age_label
from core.messages import Language
from dashboard.charts import style
from dashboard.charts.pyramid import Pyramid
from dashboard.charts.style import Chart, Table, Trace

_DOMAINS = ([0, 0.39], [0.61, 1])
_HEIGHT = 210
_SYMBOLS = {FEMALE: "circle", MALE: "square"}
_DASHES = {FEMALE: "solid", MALE: "dash"}


def trend_chart(by_year: Mapping[int, Pyramid], bands: Sequence[int], language: Language) -> Chart:
    """Two bands. Lines are estimates, shading their intervals, and marks notifications."""
    years, pyramids = list(by_year), list(by_year.values())
    blank = np.full_like(pyramids[0].best, np.nan)
    # Axes: figure, year, age, sex.
    figures = np.array(
        [(p.best, p.lo, p.hi, blank if p.notified is None else p.notified) for p in pyramids]
    ).swapaxes(0, 1)
    traces, titles, axes = [], [], dict[str, Any]()
    for n, across, band in zip(("", "2"), _DOMAINS, bands, strict=True):
        fixed = {"fixedrange": True, "automargin": True}
        top = float(np.nanmax(figures[:, :, band], initial=0)) or 1.0
        axes[f"xaxis{n}"] = fixed | {"domain": across, "anchor": f"y{n}", "tickangle": 0}
        axes[f"xaxis{n}"] |= {"tickvals": years[:: -max(len(years) // 2 - 1, 1)]}
        axes[f"yaxis{n}"] = fixed | {"anchor": f"x{n}", "range": [0, 1.05 * top]}
        axes[f"yaxis{n}"] |= style.ticks(top, language.count, steps=4)
        titles.append(style.note(age_label(AGES[band]), sum(across) / 2, 1, **_TITLE))
        for sex in (FEMALE, MALE):
            own = _sex(years, figures[:, :, band, sex], sex, band, language)
            traces += [trace | {"xaxis": f"x{n}", "yaxis": f"y{n}"} for trace in own]
    notified = not np.isnan(figures[3]).all()
    figure = style.figure(
        [*traces, *_legend(notified, language)],
        language,
        _HEIGHT,
        annotations=titles,
        **axes,
    )
    description = language.text("{quantity}, by age and sex", quantity=pyramids[0].unit)
    return Chart(figure, _table(years, figures, bands, language), description)


_TITLE: dict[str, Any] = {
    "xref": "paper",
    "yref": "paper",
    "xanchor": "center",
    "yanchor": "bottom",
    "font": {"weight": "bold"},
}


def _sex(years: list[int], figures: Floats, sex: int, band: int, language: Language) -> list[Trace]:
    best, lo, hi, notified = figures
    name = style.column_name(language, sex, age_label(AGES[band]))
    texts = [
        f"{name}\n{year}: {style.with_bounds(language, *values[:3])}"
        + f"\n{language.text('Notified')}: {language.count(values[3])}" * bool(values[3] >= 0)
        for year, values in zip(years, figures.T, strict=True)
    ]
    common = {"type": "scatter", "x": years, "showlegend": False, "hoverinfo": "skip"}
    outline = np.r_[np.where(np.isnan(hi), best, hi), np.where(np.isnan(lo), best, lo)[::-1]]
    shading = {"fill": "toself", "fillcolor": style.FILLS[sex], "opacity": 0.3, "mode": "none"}
    return [
        common | shading | {"x": years + years[::-1], "y": outline},
        common | {"mode": "lines", "y": best, "line": _line(sex)} | style.hover(texts),
        common | {"mode": "markers", "y": notified, "marker": _marker(sex)},
    ]


def _line(sex: int) -> dict[str, Any]:
    return {"color": style.LINES[sex], "dash": _DASHES[sex], "width": 2}


def _marker(sex: int) -> dict[str, Any]:
    return {"symbol": _SYMBOLS[sex], "size": 6, "color": style.LINES[sex]}


def _legend(notified: bool, language: Language) -> list[Trace]:
    return [
        {
            "type": "scatter",
            "x": [None],
            "y": [None],
            "mode": "lines+markers" if notified else "lines",
            "name": language.say(style.SEX_NAMES[sex]),
            "line": _line(sex),
            "marker": _marker(sex),
        }
        for sex in (FEMALE, MALE)
    ]


def _table(years: list[int], figures: Floats, bands: Sequence[int], language: Language) -> Table:
    rows = []
    for sex in (FEMALE, MALE):
        for band in bands:
            own = figures[:, :, band, sex]
            name = style.column_name(language, sex, age_label(AGES[band]))
            rows.append([name, *(style.with_bounds(language, *year) for year in own[:3].T)])
            if not np.isnan(own[3]).all():
                rows.append([f"{name}, {language.text('Notified')}", *map(language.count, own[3])])
    return Table([language.text("Age"), *map(str, years)], rows)
