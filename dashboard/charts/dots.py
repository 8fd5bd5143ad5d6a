"""Several estimates on each row, told apart by colour and shape."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, floor, isnan, log10
from textwrap import wrap
from typing import Any, Final

from core.inputs import Interval
from core.messages import UNKNOWN, Language
from dashboard.charts import style
from dashboard.charts.style import Chart, Table, Trace

SYMBOLS: Final = ("circle", "square", "triangle-up", "triangle-down", "cross", "x", "star")
_ROW_FILLED: Final = 0.72


@dataclass(frozen=True)
class Series:
    name: str
    values: Mapping[str, Interval]
    """By the key of the row."""
    colour: str
    symbol: str

    @staticmethod
    def nth(index: int, name: str, values: Mapping[str, Interval]) -> "Series":
        return Series(name, values, style.SERIES[index], SYMBOLS[index])

    @staticmethod
    def notified(name: str, counts: Mapping[str, float]) -> "Series":
        known = {key: Interval(count) for key, count in counts.items() if not isnan(count)}
        return Series(name, known, style.INK, "circle-open")


@dataclass(frozen=True)
class Axis:
    title: str
    number: Callable[[float], str]
    logarithmic: bool = False
    guide: float | None = None
    from_zero: bool = True

    def text(self, value: Interval | None) -> str:
        if value is None:
            return UNKNOWN
        best, lo, hi = map(self.number, (value.best, value.lo, value.hi))
        return best if isnan(value.lo) else f"{best} ({lo}–{hi})"


def dot_chart(
    rows: Mapping[str, str], heading: str, series: Sequence[Series], axis: Axis, language: Language
) -> Chart:
    """`rows` has each row's label by its key, from top to bottom."""
    series = [one for one in series if one.values.keys() & rows.keys()]
    traces = [
        _trace(one, rows, axis, _ROW_FILLED * ((index + 0.5) / len(series) - 0.5))
        for index, one in enumerate(series)
    ]
    shown = [one.values[key] for one in series for key in rows if key in one.values]
    ends = [end for value in shown for end in (value.best, value.lo, value.hi) if end > 0]
    if axis.logarithmic:
        scale = log_axis(ends, axis.number)
    else:
        largest = max([*ends, axis.guide or 0]) or 1
        scale = {"range": [0, largest * 1.05]} | style.ticks(largest, axis.number)
        if not axis.from_zero:
            scale["range"][0] = 0.9 * min([*ends, axis.guide or largest])
    shapes: list[dict[str, Any]] = [
        {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": row - 0.5, "y1": row + 0.5}
        | {"fillcolor": "#f1f4f8", "line": {"width": 0}, "layer": "below"}
        for row in range(0, len(rows), 2)
    ]
    if axis.guide is not None:
        shapes.append(
            {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": axis.guide, "x1": axis.guide}
            | {"line": {"dash": "dot", "width": 1}}
        )
    figure = style.figure(
        traces,
        language,
        max(32, 9 * len(series)) * len(rows) + 90 + 8 * len(series),
        shapes=shapes,
        # Above, where a tall chart begins. An axis's own title would be cut off on a phone.
        legend={"orientation": "h", "title": {"text": wrapped(axis.title, 44), "side": "top"}}
        | {"xref": "container", "yref": "container", "x": 0, "y": 1, "yanchor": "top"},
        xaxis={"side": "top"} | scale,
        yaxis={
            "tickvals": list(range(len(rows))),
            "ticktext": [wrapped(label) for label in rows.values()],
            "tickfont": {"size": 13},
            "range": [len(rows) - 0.5, -0.5],
            "zeroline": False,
            "showgrid": False,
        },
    )
    texts = [[name, *(axis.text(one.values.get(k)) for one in series)] for k, name in rows.items()]
    return Chart(figure, Table([heading, *(one.name for one in series)], texts), axis.title)


def wrapped(label: str, width: int = 21) -> str:
    """On two lines at most, which leaves a phone room for the plot."""
    return "<br>".join(map(style.plain, wrap(label, width, max_lines=2, placeholder="…")))


def log_axis(values: Sequence[float], number: Callable[[float], str]) -> dict[str, Any]:
    """Around positive values. Plotly would stretch it to a bound that is next to zero."""
    high = log10(max(values, default=1)) + 0.1
    low = min(max(log10(min(values, default=1)), high - 7), high - 1.1) - 0.1
    powers = range(ceil(low), floor(high) + 1)
    marks = [10.0**power for power in powers[:: 1 + len(powers) // 5]]
    return {"type": "log", "range": [low, high], "tickvals": marks} | {
        "ticktext": [number(mark) for mark in marks]
    }


def _trace(series: Series, rows: Mapping[str, str], axis: Axis, offset: float) -> Trace:
    found = [
        (at, label, series.values[key])
        for at, (key, label) in enumerate(rows.items())
        if key in series.values
    ]
    values = [value for _, _, value in found]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": style.plain(series.name),
        "showlegend": True,
        "x": [value.best for value in values],
        "y": [at + offset for at, _, _ in found],
        "error_x": {
            "array": [value.hi - value.best for value in values],
            "arrayminus": [value.best - value.lo for value in values],
            "color": series.colour,
            "thickness": 1.2,
            "width": 0,
        },
        "marker": {"symbol": series.symbol, "size": 9, "color": series.colour},
    } | style.hover([f"{label}\n{series.name}\n{axis.text(value)}" for _, label, value in found])
