"""What all charts share: colours, layout, axes, and the pairing of a figure with its table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from math import floor, log10
from typing import Any, Final

import plotly.graph_objects as go

from core.cells import FEMALE, MALE
from core.messages import Language, Message

# Okabe and Ito's palette, which colour-blind readers can tell apart.
FILLS: Final = {MALE: "#7fb8d8", FEMALE: "#f2c566"}
LINES: Final = {MALE: "#005a8f", FEMALE: "#8a5a00"}
SERIES: Final = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#d55e00",
    "#56b4e9",
    "#000000",
    "#777777",
)
ALERT: Final = "#b02a00"
INK: Final = "#1a1f27"
GREY: Final = "#5d6673"
CLEAR: Final = "rgba(0,0,0,0)"

SEX_NAMES: Final = {MALE: Message("Males"), FEMALE: Message("Females")}
SIDES: Final = {FEMALE: -1, MALE: 1}
"""Females left and males right, as in WHO's report."""
CUT_OFF: Final = Message("Interval goes further")

Trace = dict[str, Any]


@dataclass(frozen=True)
class Table:
    """Text for reading. The first cell of each row names the row."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    pictures: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """By row and column, the address of an image that repeats the cell's figure."""


@dataclass(frozen=True)
class Chart:
    figure: go.Figure
    table: Table
    description: str
    on_phone: dict[str, Any] = field(default_factory=dict)
    """Changes to the layout for a narrow screen."""


def plain(text: str) -> str:
    """Plotly reads a little HTML in labels; people's text must not be read so."""
    return escape(text, quote=False)


def figure(traces: Sequence[Trace], language: Language, height: int, **layout: Any) -> go.Figure:
    """Traces are plain dicts: checking them through Plotly's classes would triple the time."""
    base = {
        "height": height,
        "template": {},
        "margin": {"l": 8, "r": 8, "t": 34, "b": 8},
        "font": {"family": "Source Sans, sans-serif", "size": 14, "color": INK},
        "separators": language.decimal_mark + language.group_mark,
        "legend": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
        "barmode": "overlay",
        "hovermode": "closest",
        "dragmode": False,
    }
    for name in ("xaxis", "yaxis"):
        layout[name] = {"automargin": True, "fixedrange": True} | layout.get(name, {})
    layout["yaxis"] |= {"ticklabelstandoff": 12}
    return go.Figure({"data": list(traces), "layout": base | layout}, _validate=False)


def ticks(
    largest: float, label: Callable[[float], str], mirrored: bool = False, steps: float = 0
) -> dict[str, Any]:
    """A few round ticks from zero. Mirrored ones run both ways, with positive labels."""
    rough = largest / (steps or (2.8 if mirrored else 5)) if largest > 0 else 1
    unit = 10 ** floor(log10(rough))
    step = next(multiple * unit for multiple in (1, 2, 2.5, 5, 10) if multiple * unit >= rough)
    count = int(largest / step)
    values = [step * index for index in range(-count if mirrored else 0, count + 1)]
    return {"tickvals": values, "ticktext": [label(abs(value)) for value in values], "tickangle": 0}


def note(text: str, x: float, y: float, **options: Any) -> dict[str, Any]:
    return {"text": plain(text), "x": x, "y": y, "showarrow": False} | options


def hover(texts: Sequence[str]) -> dict[str, Any]:
    return {"hovertext": [plain(text).replace("\n", "<br>") for text in texts], "hoverinfo": "text"}


def with_bounds(language: Language, best: float, lo: float, hi: float) -> str:
    if lo != lo:
        return language.count(best)
    return f"{language.count(best)} ({language.count(lo)}–{language.count(hi)})"


def share_with_bounds(language: Language, best: float, lo: float, hi: float) -> str:
    return f"{language.percent(best)} ({language.count(100 * lo)}–{language.percent(hi)})"


def column_name(language: Language, sex: int, quantity: str) -> str:
    return language.text("{group}: {part}", group=SEX_NAMES[sex], part=quantity)
