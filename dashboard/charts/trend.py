"""Estimates and notifications over the years: one figure, with a small panel for each group."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np

from core.cells import AGES, FEMALE, MALE, Floats, age_label
from core.messages import Language
from dashboard.charts import style
from dashboard.charts.pyramid import Pyramid
from dashboard.charts.style import Chart, Table, Trace

_ROW_HEIGHT = 180
_HEADROOM = 1.15
_LOOKS = {
    FEMALE: (style.LINES[FEMALE], style.FILLS[FEMALE], "solid", "circle"),
    MALE: (style.LINES[MALE], style.FILLS[MALE], "dash", "square"),
    None: (style.LINES[MALE], style.FILLS[MALE], "solid", "circle"),
}
_TITLE: dict[str, Any] = {
    "xref": "paper",
    "yref": "paper",
    "xanchor": "center",
    "yanchor": "bottom",
    "font": {"weight": "bold"},
}


@dataclass(frozen=True, eq=False)
class Course:
    """One line of a panel."""

    name: str
    figures: Floats
    """Best, lo, hi and notified down; years across."""
    sex: int | None = None


def by_age(pyramids: Sequence[Pyramid], language: Language) -> dict[str, list[Course]]:
    """A panel for each age band, from each year's pyramid."""
    blank = np.full_like(pyramids[0].best, np.nan)
    figures = np.array(
        [(p.best, p.lo, p.hi, blank if p.notified is None else p.notified) for p in pyramids]
    ).swapaxes(0, 1)
    return {
        label: [
            Course(style.column_name(language, sex, label), figures[:, :, band, sex], sex)
            for sex in (FEMALE, MALE)
        ]
        for band, label in enumerate(map(age_label, AGES))
    }


def trend_chart(
    years: Sequence[int],
    panels: Mapping[str, Sequence[Course]],
    description: str,
    language: Language,
    columns: int = 4,
    intervals: bool = False,
) -> Chart:
    """Lines are estimates and marks are notifications. They set each panel's scale."""
    years, rows = list(years), ceil(len(panels) / columns)
    traces, titles, axes, cut = [], [], dict[str, Any](), False
    for index, (title, courses) in enumerate(panels.items()):
        n, (row, column) = str(index + 1) if index else "", divmod(index, columns)
        # The gap between two panels holds the labels of the second one's axis.
        gap = 0.36 if columns > 2 else 0.42
        across = [(column + edge) / (columns - gap) for edge in (0, 1 - gap)]
        down = [1 - (row + edge) / (rows - 0.33) for edge in (0.67, 0)]
        largest = float(np.nanmax([one.figures[[0, 3]] for one in courses], initial=0)) or 1.0
        top = _HEADROOM * largest
        fixed = {"fixedrange": True, "automargin": True}
        axes[f"xaxis{n}"] = fixed | {"domain": np.clip(across, 0, 1), "anchor": f"y{n}"}
        axes[f"xaxis{n}"] |= {"tickvals": [years[0], years[-1]], "tickangle": 0, "tickformat": "d"}
        axes[f"yaxis{n}"] = fixed | {"domain": np.clip(down, 0, 1), "anchor": f"x{n}"}
        axes[f"yaxis{n}"] |= {"range": [0, 1.04 * top]} | style.ticks(top, language.count, steps=4)
        titles.append(style.note(title, sum(across) / 2, down[1], **_TITLE))
        for one in courses:
            own = [*_interval(years, one, top) * intervals, *_course(years, one, language)]
            traces += [trace | {"xaxis": f"x{n}", "yaxis": f"y{n}"} for trace in own]
            cut |= intervals and bool((one.figures[2] > top).any())
    everything = [one for courses in panels.values() for one in courses]
    figure = style.figure(
        [*traces, *_legend(everything, cut, language)],
        language,
        _ROW_HEIGHT * rows + 60,
        annotations=titles,
        **axes,
    )
    return Chart(figure, _table(years, everything, language), description)


_UNLISTED = {"type": "scatter", "showlegend": False, "hoverinfo": "skip"}
_ARROWS = {"mode": "markers", "marker": {"symbol": "arrow-up", "size": 6, "color": style.GREY}}


def _interval(years: list[int], course: Course, top: float) -> list[Trace]:
    best, lo, hi, _ = course.figures
    upper, lower = np.minimum(np.fmax(hi, best), top), np.fmin(lo, best)
    shading = {"fill": "toself", "fillcolor": _LOOKS[course.sex][1], "opacity": 0.3, "mode": "none"}
    return [
        _UNLISTED | shading | {"x": years + years[::-1], "y": np.r_[upper, lower[::-1]]},
        _UNLISTED | _ARROWS | {"x": years, "y": np.where(hi > top, top, np.nan)},
    ]


def _course(years: list[int], course: Course, language: Language) -> list[Trace]:
    texts = [
        f"{course.name}\n{year}: {style.with_bounds(language, *values[:3])}"
        + f"\n{language.text('Notified')}: {language.count(values[3])}" * bool(values[3] >= 0)
        for year, values in zip(years, course.figures.T, strict=True)
    ]
    line, marks = _looks(course.sex)
    return [
        _UNLISTED | line | {"x": years, "y": course.figures[0]} | style.hover(texts),
        _UNLISTED | marks | {"x": years, "y": course.figures[3]},
    ]


def _looks(sex: int | None) -> tuple[Trace, Trace]:
    colour, _, dash, symbol = _LOOKS[sex]
    return (
        {"mode": "lines", "line": {"color": colour, "dash": dash, "width": 2}},
        {"mode": "markers", "marker": {"symbol": symbol, "size": 6, "color": colour}},
    )


def _legend(courses: Sequence[Course], cut: bool, language: Language) -> list[Trace]:
    names = [language.text("Estimated")]
    if any((one.figures[3] >= 0).any() for one in courses):
        names.append(language.text("Notified"))
    keys = [
        look | {"name": name if sex is None else style.column_name(language, sex, name)}
        for sex in dict.fromkeys(one.sex for one in courses)
        for name, look in zip(names, _looks(sex), strict=False)
    ]
    keys += [_ARROWS | {"name": language.say(style.CUT_OFF)}] * cut
    return [key | {"type": "scatter", "x": [None], "y": [None]} for key in keys]


def _table(years: list[int], courses: Sequence[Course], language: Language) -> Table:
    rows = []
    for one in sorted(courses, key=lambda one: one.sex != FEMALE):
        rows.append([one.name, *(style.with_bounds(language, *year) for year in one.figures[:3].T)])
        if (one.figures[3] >= 0).any():
            name = f"{one.name}, {language.text('Notified')}"
            rows.append([name, *map(language.count, one.figures[3])])
    return Table([language.text("Group"), *map(str, years)], rows)
