"""The population pyramid of WHO's report: notifications filled, estimates outlined."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.cells import AGES, FEMALE, MALE, Floats, age_label, ratio, undershoot
from core.estimate import Estimate, Measure
from core.fine_ages import reported_younger_half
from core.inputs import Report
from core.messages import Language, Message
from core.plausibility import LEAST_PEOPLE
from core.settings import IntervalRule
from core.uncertainty import FINE_BANDS, Row, finer, grid
from dashboard.charts import style
from dashboard.charts.style import SIDES, Chart, Table, Trace

CASES = Message("Cases per year")
DEATHS = Message("Deaths per year")
RATES = Message("Per 100 000 people per year")


@dataclass(frozen=True, eq=False)
class Pyramid:
    """Arrays are ages by sex."""

    best: Floats
    lo: Floats
    hi: Floats
    notified: Floats | None = None
    marks: Floats | None = None
    """Other figures to compare with, drawn as diamonds."""
    marks_name: str = ""
    name: Message = Message("Estimated")
    unit: Message = CASES
    ages: tuple[str, ...] = AGES
    per_person: Floats | float = 1.0
    """What one person counts for in each cell."""

    @staticmethod
    def of_rows(rows: list[Row], ages: tuple[str, ...] = AGES, **more: Any) -> "Pyramid":
        best, lo, hi = (grid(rows, column, ages) for column in ("best", "lo", "hi"))
        return Pyramid(best, lo, hi, ages=ages, **more)

    @staticmethod
    def of(
        estimate: Estimate, rule: IntervalRule, measure: Measure = Measure.INCIDENCE
    ) -> "Pyramid":
        rows = estimate.splits[measure].rows(rule)
        if measure is Measure.INCIDENCE:
            return Pyramid.of_rows(rows, notified=estimate.incidence.notified.cells)
        return Pyramid.of_rows(rows, unit=DEATHS)

    @staticmethod
    def in_fine_ages(estimate: Estimate, rule: IntervalRule, report: Report) -> "Pyramid":
        """Notifications stay unknown in bands that the country does not report."""
        rows = estimate.splits[Measure.INCIDENCE].rows(rule, fine=True)
        notified = finer(estimate.incidence.notified.cells, reported_younger_half(report))
        return Pyramid.of_rows(rows, FINE_BANDS, notified=notified)

    def as_rates(self, population: Floats) -> "Pyramid":
        scale = ratio(np.full_like(population, 1e5), population)
        scaled: dict[str, Any] = {
            name: values * scale
            for name in ("best", "lo", "hi", "notified", "marks")
            if (values := getattr(self, name)) is not None
        }
        return replace(self, unit=RATES, per_person=scale, **scaled)

    @property
    def short(self) -> Floats:
        """Undershoots of at least one person."""
        if self.notified is None:
            return np.zeros_like(self.best)
        gaps = undershoot(self.best, self.notified)
        return np.where(gaps >= LEAST_PEOPLE * self.per_person, gaps, 0)

    @property
    def detection(self) -> Floats | None:
        return None if self.notified is None else ratio(self.notified, self.best)

    @property
    def widest(self) -> float:
        shown = [v for v in (self.best, self.hi, self.notified, self.marks) if v is not None]
        return float(np.nanmax(shown, initial=0)) or 1.0


def pyramid_chart(
    pyramid: Pyramid, language: Language, widest: float = 0, height: int = 430
) -> Chart:
    """Give two pyramids the same `widest` to put them on one scale."""
    widest = widest or pyramid.widest
    reach = widest * (1.05 if pyramid.notified is None else 1.25)
    labels = [age_label(age) for age in pyramid.ages]
    traces = [trace for sex in SIDES for trace in _side(pyramid, sex, labels, language)]
    titles = [
        style.note(
            language.say(style.SEX_NAMES[sex]),
            side * reach / 2,
            1,
            yref="paper",
            yanchor="bottom",
            font={"color": style.LINES[sex], "weight": "bold"},
        )
        for sex, side in SIDES.items()
    ]
    figure = style.figure(
        [*traces, *_legend(pyramid, language)],
        language,
        height,
        annotations=titles,
        bargap=0.14,
        xaxis={"range": [-reach, reach], "title": {"text": language.say(pyramid.unit)}}
        | style.ticks(widest, language.count, mirrored=True),
        xaxis2={"overlaying": "x", "range": [-1, 1], "visible": False, "fixedrange": True},
        yaxis={
            "tickvals": list(range(len(labels))),
            "ticktext": labels,
            "range": [-0.55, len(labels) - 0.45],
            "showgrid": False,
            "zeroline": False,
        },
    )
    description = language.text("{quantity}, by age and sex", quantity=pyramid.unit)
    further = reach * (1 if pyramid.notified is None else 1.22)
    axis = {"range": [-further, further]} | style.ticks(widest, language.count, True, steps=2)
    if len(axis["tickvals"]) > 3:
        axis |= {name: axis[name][::2] for name in ("tickvals", "ticktext")}
    return Chart(figure, _table(pyramid, labels, language), description, {"xaxis": axis})


def _side(pyramid: Pyramid, sex: int, labels: list[str], language: Language) -> list[Trace]:
    side, rows = SIDES[sex], list(range(len(labels)))
    best, lo, hi, short = (v[:, sex] for v in (pyramid.best, pyramid.lo, pyramid.hi, pyramid.short))
    common = {"y": rows, "showlegend": False, "hoverinfo": "skip"}
    bar = common | {"type": "bar", "orientation": "h"}
    traces = []
    if pyramid.notified is not None and (detection := pyramid.detection) is not None:
        traces += [
            bar | {"x": side * pyramid.notified[:, sex], "marker": {"color": style.FILLS[sex]}},
            bar | {"x": side * short, "base": side * best, "marker": _HATCHED},
            common
            | {
                "type": "scatter",
                "mode": "text",
                "xaxis": "x2",
                "x": [side] * len(rows),
                "text": [
                    "▲ " * bool(gap) + language.percent(share)
                    for share, gap in zip(detection[:, sex], short, strict=True)
                ],
                "textposition": "middle left" if side > 0 else "middle right",
                "textfont": {"color": [style.ALERT if gap else style.GREY for gap in short]},
            },
        ]
    outward, inward = hi - best, best - lo
    traces.append(
        bar
        | style.hover(_hover_texts(pyramid, sex, labels, language))
        | {
            "x": side * best,
            "marker": {
                "color": style.FILLS[sex] if pyramid.notified is None else style.CLEAR,
                "line": {"color": style.LINES[sex], "width": 2},
            },
            "error_x": {
                "array": outward if side > 0 else inward,
                "arrayminus": inward if side > 0 else outward,
                "color": style.GREY,
                "thickness": 1,
                "width": 3,
            },
        }
    )
    if pyramid.marks is not None:
        diamonds = {"type": "scatter", "mode": "markers", "marker": _DIAMOND}
        traces.append(common | diamonds | {"x": side * pyramid.marks[:, sex]})
    return traces


_HATCHED = {
    "color": "white",
    "pattern": {"shape": "/", "fgcolor": style.ALERT, "size": 6, "solidity": 0.45},
}
_DIAMOND = {
    "symbol": "diamond",
    "size": 10,
    "color": style.INK,
    "line": {"color": "white", "width": 1},
}


def _legend(pyramid: Pyramid, language: Language) -> list[Trace]:
    """Keys in neutral colours, since each stands for both sexes."""
    key = {"type": "bar", "x": [None], "y": [None], "orientation": "h"}
    outline = {"color": style.CLEAR, "line": {"color": style.INK, "width": 2}}
    keys: list[Trace] = []
    if pyramid.notified is not None or pyramid.marks is not None:
        keys.append(key | {"name": style.plain(language.say(pyramid.name)), "marker": outline})
    if pyramid.notified is not None:
        keys.append(key | {"name": language.text("Notified"), "marker": {"color": "#b6bcc6"}})
    if pyramid.short.any():
        keys.append(key | {"name": language.text("▲ Undershoot"), "marker": _HATCHED})
    if pyramid.marks is not None:
        marks = {"type": "scatter", "mode": "markers", "marker": _DIAMOND, "x": [None], "y": [None]}
        keys.append(marks | {"name": style.plain(pyramid.marks_name)})
    return keys


def _columns(pyramid: Pyramid, sex: int, language: Language) -> dict[str, list[str]]:
    estimates = zip(pyramid.best[:, sex], pyramid.lo[:, sex], pyramid.hi[:, sex], strict=True)
    columns = {language.say(pyramid.name): [style.with_bounds(language, *e) for e in estimates]}
    if pyramid.notified is not None and (detection := pyramid.detection) is not None:
        columns[language.text("Notified")] = list(map(language.count, pyramid.notified[:, sex]))
        columns[language.text("Detection")] = list(map(language.percent, detection[:, sex]))
    if pyramid.marks is not None:
        columns[pyramid.marks_name] = list(map(language.count, pyramid.marks[:, sex]))
    return columns


def _hover_texts(pyramid: Pyramid, sex: int, labels: list[str], language: Language) -> list[str]:
    columns = _columns(pyramid, sex, language)
    return [
        "\n".join([label, *(f"{name}: {values[row]}" for name, values in columns.items())])
        for row, label in enumerate(labels)
    ]


def _table(pyramid: Pyramid, labels: list[str], language: Language) -> Table:
    columns = {
        style.column_name(language, sex, name): values
        for sex in (FEMALE, MALE)
        for name, values in _columns(pyramid, sex, language).items()
    }
    rows = list(zip(labels, *columns.values(), strict=True))
    return Table([language.text("Age"), *columns], rows[::-1])
