"""The population pyramid of WHO's report: notifications filled, estimates outlined."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.cells import AGES, FEMALE, MALE, Floats, age_label, ratio, undershoot
from core.checks.cell_names import LEAST_PEOPLE
from core.estimate import Estimate, Measure
from core.fine_ages import reported_younger_half
from core.inputs import Report
from core.messages import Language, Message
from core.settings import IntervalRule
from core.uncertainty import FINE_BANDS, Row, finer, grid
from dashboard.charts import style
from dashboard.charts.style import SIDES, Chart, Table, Trace

CASES = Message("Cases per year")
DEATHS = Message("Deaths per year")
RATES = Message("Per 100 000 people per year")
STAND_INS = Message("Borrowed or filled in")

# As multiples of the widest bar: where intervals are cut off, and where the axis ends.
_CUT = 1.06
_REACH, _REACH_WITH_LABELS, _REACH_ON_PHONE = 1.12, 1.3, 1.36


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
    stand_ins: Floats | None = None
    """Counts that were borrowed or filled in, in cells where `notified` is unknown."""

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
            notified, year = estimate.incidence.notified, estimate.year
            counted, stand_ins = notified.counted(year), notified.stand_ins(year)
            return Pyramid.of_rows(rows, notified=counted, stand_ins=stand_ins)
        return Pyramid.of_rows(rows, unit=DEATHS)

    @staticmethod
    def in_fine_ages(estimate: Estimate, rule: IntervalRule, report: Report) -> "Pyramid":
        """Notifications stay unknown in bands that the country does not report."""
        rows = estimate.splits[Measure.INCIDENCE].rows(rule, fine=True)
        notified, year = estimate.incidence.notified, estimate.year
        counted, stand_ins = (
            finer(cells, reported_younger_half(report))
            for cells in (notified.counted(year), notified.stand_ins(year))
        )
        return Pyramid.of_rows(rows, FINE_BANDS, notified=counted, stand_ins=stand_ins)

    def as_rates(self, population: Floats) -> "Pyramid":
        scale = ratio(np.full_like(population, 1e5), population)
        scaled: dict[str, Any] = {
            name: values * scale
            for name in ("best", "lo", "hi", "notified", "marks", "stand_ins")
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
    def labelled(self) -> bool:
        """Whether to write detection beside the bars. One figure all the way down says nothing."""
        if (detection := self.detection) is None:
            return False
        known = detection[np.isfinite(detection)]
        return bool(self.short.any()) or not np.allclose(known, known[:1])

    @property
    def borrowed(self) -> Floats | None:
        """The stand-ins, if there are any to draw."""
        return self.stand_ins if self.stand_ins is not None and (self.stand_ins > 0).any() else None

    @property
    def widest(self) -> float:
        """The bars set the scale. Intervals can be many times as wide, and would hide them."""
        shown = [v for v in (self.best, self.notified, self.stand_ins, self.marks) if v is not None]
        return float(np.nanmax(shown, initial=0)) or 1.0


def pyramid_chart(
    pyramid: Pyramid,
    language: Language,
    widest: float = 0,
    height: int = 430,
    intervals: bool = False,
) -> Chart:
    """Give two pyramids the same `widest` to put them on one scale. The table has the intervals."""
    widest, labelled = widest or pyramid.widest, pyramid.labelled
    reach = widest * (_REACH_WITH_LABELS if labelled else _REACH)
    cut = widest * _CUT if intervals else None
    labels = [age_label(age) for age in pyramid.ages]
    traces = [trace for sex in SIDES for trace in _side(pyramid, sex, labels, language, cut)]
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
        [*traces, *_legend(pyramid, language, cut)],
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
    further = widest * _REACH_ON_PHONE if labelled else reach
    axis = {"range": [-further, further]} | style.ticks(widest, language.count, True, steps=2)
    if len(axis["tickvals"]) > 3:
        axis |= {name: axis[name][::2] for name in ("tickvals", "ticktext")}
    return Chart(figure, _table(pyramid, labels, language), description, {"xaxis": axis})


def _side(
    pyramid: Pyramid, sex: int, labels: list[str], language: Language, cut: float | None
) -> list[Trace]:
    side, rows = SIDES[sex], list(range(len(labels)))
    best, lo, hi, short = (v[:, sex] for v in (pyramid.best, pyramid.lo, pyramid.hi, pyramid.short))
    common = {"y": rows, "showlegend": False, "hoverinfo": "skip"}
    bar = common | {"type": "bar", "orientation": "h"}
    traces = []
    if pyramid.notified is not None:
        traces += [
            bar | {"x": side * pyramid.notified[:, sex], "marker": {"color": style.FILLS[sex]}},
            bar | {"x": side * short, "base": side * best, "marker": _HATCHED},
        ]
    if pyramid.labelled:
        traces.append(
            common
            | {
                "type": "scatter",
                "mode": "text",
                "xaxis": "x2",
                "x": [side] * len(rows),
                "text": [
                    "▲ " * bool(gap) + share
                    for share, gap in zip(_detection(pyramid, sex, language), short, strict=True)
                ],
                "textposition": "middle left" if side > 0 else "middle right",
                "textfont": {"color": [style.ALERT if gap else style.GREY for gap in short]},
            }
        )
    if (borrowed := pyramid.borrowed) is not None:
        traces.append(bar | {"x": side * borrowed[:, sex], "marker": _DOTTED})
    estimates = (
        bar
        | style.hover(_hover_texts(pyramid, sex, labels, language))
        | {
            "x": side * best,
            "marker": {
                "color": style.FILLS[sex] if pyramid.notified is None else style.CLEAR,
                "line": {"color": style.LINES[sex], "width": 2},
            },
        }
    )
    traces.append(estimates)
    if cut is not None:
        outward, inward = np.minimum(hi, cut) - best, best - lo
        estimates["error_x"] = {
            "array": outward if side > 0 else inward,
            "arrayminus": inward if side > 0 else outward,
            "color": style.GREY,
            "thickness": 1,
            "width": 0,
        }
        beyond = np.flatnonzero(hi > cut)
        ends = {"x": [side * cut] * len(beyond), "y": beyond}
        traces.append(common | _arrows("right" if side > 0 else "left") | ends)
    if pyramid.marks is not None:
        diamonds = {"type": "scatter", "mode": "markers", "marker": _DIAMOND}
        traces.append(common | diamonds | {"x": side * pyramid.marks[:, sex]})
    return traces


def _detection(pyramid: Pyramid, sex: int, language: Language) -> list[str]:
    """A slight undershoot must not be rounded away."""
    if (detection := pyramid.detection) is None:
        return []
    texts = map(language.percent, detection[:, sex])
    return [
        ">" * bool(gap and text == language.percent(1)) + text
        for text, gap in zip(texts, pyramid.short[:, sex], strict=True)
    ]


_HATCHED = {
    "color": "white",
    "pattern": {"shape": "/", "fgcolor": style.ALERT, "size": 6, "solidity": 0.45},
}
_DOTTED = {
    "color": "white",
    "pattern": {"shape": ".", "fgcolor": style.GREY, "size": 5, "solidity": 0.25},
}
_DIAMOND = {
    "symbol": "diamond",
    "size": 10,
    "color": style.INK,
    "line": {"color": "white", "width": 1},
}


def _arrows(direction: str) -> Trace:
    marker = {"symbol": f"arrow-{direction}", "size": 9, "color": style.GREY}
    return {"type": "scatter", "mode": "markers", "marker": marker}


def _legend(pyramid: Pyramid, language: Language, cut: float | None) -> list[Trace]:
    """Keys in neutral colours, since each stands for both sexes."""
    key = {"type": "bar", "x": [None], "y": [None], "orientation": "h"}
    outline = {"color": style.CLEAR, "line": {"color": style.INK, "width": 2}}
    keys: list[Trace] = []
    if pyramid.notified is not None or pyramid.marks is not None:
        keys.append(key | {"name": style.plain(language.say(pyramid.name)), "marker": outline})
    if pyramid.notified is not None and not np.isnan(pyramid.notified).all():
        keys.append(key | {"name": language.text("Notified"), "marker": {"color": "#b6bcc6"}})
    if pyramid.borrowed is not None:
        keys.append(key | {"name": language.say(STAND_INS), "marker": _DOTTED})
    if pyramid.short.any():
        keys.append(key | {"name": language.text("▲ Undershoot"), "marker": _HATCHED})
    if pyramid.marks is not None:
        marks = {"type": "scatter", "mode": "markers", "marker": _DIAMOND, "x": [None], "y": [None]}
        keys.append(marks | {"name": style.plain(pyramid.marks_name)})
    if cut is not None and (pyramid.hi > cut).any():
        name = language.say(style.CUT_OFF)
        keys.append(_arrows("right") | {"x": [None], "y": [None], "name": name, "showlegend": True})
    return keys


def _columns(pyramid: Pyramid, sex: int, language: Language) -> dict[str, list[str]]:
    estimates = zip(pyramid.best[:, sex], pyramid.lo[:, sex], pyramid.hi[:, sex], strict=True)
    columns = {language.say(pyramid.name): [style.with_bounds(language, *e) for e in estimates]}
    if pyramid.notified is not None:
        columns[language.text("Notified")] = list(map(language.count, pyramid.notified[:, sex]))
        columns[language.text("Detection")] = _detection(pyramid, sex, language)
    if (borrowed := pyramid.borrowed) is not None:
        columns[language.say(STAND_INS)] = list(map(language.count, borrowed[:, sex]))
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
