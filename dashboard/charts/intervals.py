"""Estimates with their intervals, one per line: forest plots and comparisons of models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isnan
from textwrap import wrap

from core.inputs import Interval
from core.messages import Language
from dashboard.charts import style
from dashboard.charts.style import Chart, Table

_LETTERS = 22


@dataclass(frozen=True)
class Line:
    label: str
    value: Interval
    emphasised: bool = False


def interval_chart(
    lines: Sequence[Line],
    unit: str,
    number: Callable[[float], str],
    language: Language,
    guide: float | None = None,
    row_height: int = 30,
) -> Chart:
    """From top to bottom, with an optional dotted guide."""
    texts = [
        number(v.best) if isnan(v.lo) else f"{number(v.best)} ({number(v.lo)}–{number(v.hi)})"
        for v in (line.value for line in lines)
    ]
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": [line.value.best for line in lines],
        "y": list(range(len(lines))),
        "error_x": {
            "array": [line.value.hi - line.value.best for line in lines],
            "arrayminus": [line.value.best - line.value.lo for line in lines],
            "color": style.GREY,
            "thickness": 1.5,
            "width": 0,
        },
        "marker": {
            "symbol": ["diamond" if line.emphasised else "circle" for line in lines],
            "size": [13 if line.emphasised else 9 for line in lines],
            "color": [style.ALERT if line.emphasised else style.SERIES[0] for line in lines],
        },
    } | style.hover([f"{line.label}\n{text}" for line, text in zip(lines, texts, strict=True)])
    ends = (end for line in lines for end in (line.value.best, line.value.hi))
    largest = max((end for end in ends if not isnan(end)), default=0) or 1
    dotted = {
        "type": "line",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"dash": "dot", "width": 1},
    }
    figure = style.figure(
        [trace],
        language,
        row_height * len(lines) + 110,
        shapes=[] if guide is None else [dotted | {"x0": guide, "x1": guide}],
        xaxis={"title": {"text": style.plain(unit)}, "range": [0, largest * 1.05]}
        | style.ticks(largest, number),
        yaxis={
            "tickvals": list(range(len(lines))),
            "ticktext": [style.plain(line.label) for line in lines],
            "range": [len(lines) - 0.5, -0.5],
            "zeroline": False,
        },
    )
    rows = [[line.label, text] for line, text in zip(lines, texts, strict=True)]
    # Two lines fit only where the rows are tall.
    wrapped = [
        "<br>".join(
            map(
                style.plain,
                wrap(line.label, _LETTERS, max_lines=1 + (row_height >= 30), placeholder="…"),
            )
        )
        for line in lines
    ]
    on_phone = {"xaxis": style.ticks(largest, number, steps=3), "yaxis": {"ticktext": wrapped}}
    return Chart(figure, Table([language.text("Source"), unit], rows), unit, on_phone)
