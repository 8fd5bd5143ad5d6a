"""Many small pyramids. They share one pair of axes, which draws far faster."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from textwrap import shorten
from typing import Any

import numpy as np

from core.cells import AGES, FEMALE, MALE, Cells, age_label, shares_of, undershoot
from core.checks.cell_names import LEAST_PEOPLE
from core.messages import Language
from dashboard.charts import style
from dashboard.charts.style import SIDES, Chart, Table, Trace

_PITCH = 11.0  # eight bands, then room for a title
_HALF_WIDTH = 0.33
_MIDDLE = 0.58  # of a panel, whose ages stand at its left
_ROW_HEIGHT = 190
_LETTERS = {1: 60, 2: 25, 3: 50, 4: 37, 5: 30}
"""In a title, by the number of columns. Two are for a phone."""


@dataclass(frozen=True, eq=False)
class Panel:
    code: str
    title: str
    subtitle: str
    cells: Cells
    notified: Cells | None = None


def pyramids(panels: Sequence[Panel], language: Language, columns: int, title: str = "") -> Chart:
    """Each on its own scale. A click on one gives its code."""
    x, y = _origins(len(panels), columns)
    cells = np.array([panel.cells for panel in panels])
    notified = np.nan_to_num([0 * p.cells if p.notified is None else p.notified for p in panels])
    short = undershoot(cells, notified)
    short[short < LEAST_PEOPLE] = 0
    scale = _HALF_WIDTH / np.maximum(np.maximum(cells, notified).max(axis=(1, 2)), 1e-9)[:, None]
    levels = (y[:, None] + np.arange(len(AGES)) + 0.5).ravel()
    text = {"type": "scatter", "mode": "text", "hoverinfo": "skip"}
    ages = {
        "x": np.repeat(x - _HALF_WIDTH - 0.06, len(AGES)),
        "y": levels,
        "text": list(map(age_label, AGES)) * len(panels),
        "textposition": "middle left",
        "textfont": {"size": 11, "color": style.GREY},
    }
    traces: list[Trace] = [text | ages]
    for sex, side in SIDES.items():
        bar: Trace = {
            "type": "bar",
            "orientation": "h",
            "y": levels,
            "base": np.repeat(x, len(AGES)),
            "width": 0.86,
            "customdata": [[panel.code] for panel in panels for _ in AGES],
        } | style.hover([line for panel in panels for line in _hover(panel, sex, language)])
        estimated, reported, gaps = (
            side * (v[..., sex] * scale).ravel() for v in (cells, notified, short)
        )
        outline = {"color": style.CLEAR, "line": {"color": style.LINES[sex], "width": 1}}
        hatched = {
            "color": "white",
            "pattern": {"shape": "/", "fgcolor": style.ALERT, "size": 4, "solidity": 0.5},
        }
        traces += [
            bar | {"x": reported, "marker": {"color": style.FILLS[sex]}},
            bar | {"x": gaps, "base": bar["base"] + estimated, "marker": hatched},
            bar | {"x": estimated, "marker": outline},
            text
            | {"x": (bar["base"] + reported + side * 0.03)[gaps != 0], "y": levels[gaps != 0]}
            | {"text": ["▲"] * np.count_nonzero(gaps)}
            | {"textfont": {"size": 10, "color": style.ALERT}},
        ]
    title = title or language.text("Incidence by age and sex")
    return Chart(_figure(traces, panels, language, columns), _table(panels, language), title)


def _origins(count: int, columns: int) -> tuple[Any, Any]:
    rows, places = np.divmod(np.arange(count), columns)
    return places + _MIDDLE, -_PITCH * (rows + 1.0)


def _figure(traces: list[Trace], panels: Sequence[Panel], language: Language, columns: int) -> Any:
    rows = ceil(len(panels) / columns)
    titles = [
        style.note(shorten(text, _LETTERS[columns], placeholder="…"), x, y + lift, font=font)
        for panel, x, y in zip(panels, *_origins(len(panels), columns), strict=True)
        for text, lift, font in (
            (panel.title, 9.8, {"weight": "bold"}),
            (panel.subtitle, 8.7, {"color": style.GREY}),
        )
        if text
    ]
    return style.figure(
        [{"showlegend": False} | trace for trace in traces],
        language,
        rows * _ROW_HEIGHT + 50,
        annotations=titles,
        xaxis={"range": [0, columns], "visible": False},
        yaxis={"range": [-_PITCH * rows - 0.2, -0.3], "visible": False},
    )


def _hover(panel: Panel, sex: int, language: Language) -> list[str]:
    shares = shares_of(panel.cells)[:, sex]
    return [
        f"{panel.title}\n{style.column_name(language, sex, age_label(age))}\n"
        f"{language.count(count)} ({language.percent(share)})"
        for age, count, share in zip(AGES, panel.cells[:, sex], shares, strict=True)
    ]


def _table(panels: Sequence[Panel], language: Language) -> Table:
    rows = [
        [
            language.text("{group}: {part}", group=panel.title, part=style.SEX_NAMES[sex]),
            *map(language.count, panel.cells[:, sex]),
        ]
        for panel in panels
        for sex in (FEMALE, MALE)
    ]
    return Table([language.text("Age"), *map(age_label, AGES)], rows)
