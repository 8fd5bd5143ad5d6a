"""Why this estimate, where all years are fitted together: the start, and what moved it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import streamlit as st

from core.messages import Message
from core.plausibility import cell_name, evidence
from core.who2025.influence import Influence, Push
from dashboard.charts.pyramid import Pyramid, pyramid_chart
from dashboard.charts.style import Table
from dashboard.parts import show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from data.workspace.state import CountryState

_LISTED = 5
_NAMED = 3
_SLIGHT = 0.01


def render(visit: Visit, state: CountryState, found: Influence) -> None:
    estimate = state.run.estimate
    incidence, total = estimate.incidence, estimate.cells().sum()
    report = visit.desk.inputs(state).notifications.get(incidence.notified.year or 0, {})
    blank = np.full_like(found.result, np.nan)
    pyramid = replace(
        Pyramid.in_fine_ages(estimate, state.run.settings.intervals, report),
        best=total * found.result,
        lo=blank,
        hi=blank,
        name=Message("Result"),
        marks=total * found.start,
        marks_name=_("Last year's split"),
    )
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show.chart(pyramid_chart(pyramid, spoken()), "prior")
        show.paragraph(_("Last year's split is scaled to this year's total."), quiet=True)
    with right:
        if incidence.method == 3:
            show.notice("info", _("This is the model's result, which the flag sets aside."))
        source = _("{group}: {part}", group=_("Last year's split"), part=found.source)
        show.bullets(filter(None, [source, evidence(incidence)]))
        _pushes(found)
        if incidence.fitted:
            text = _(
                "Years {first} to {last} are fitted together. Numerical error: {error:percent} of "
                "cases.",
                first=found.years[0],
                last=found.years[-1],
                error=incidence.fitted.error,
            )
            show.paragraph(text, quiet=True)
        show.notes(incidence.notes)


def _pushes(found: Influence) -> None:
    show.heading(_("What moved it"))
    strong = [push for push in found.pushes[:_LISTED] if push.share >= _SLIGHT]
    if not strong:
        show.paragraph(_("No year's notifications press on last year's split."))
        return
    show.paragraph(
        _(
            "Notifications push a band up as they near its incidence. Years that push most: "
            "{years}. Bands that are pushed most: {bands}.",
            years=_leading([str(push.year) for push in found.pushes], found.pushes),
            bands=_leading([_band(push) for push in found.pushes], found.pushes),
        )
    )
    rows = [
        [
            f"{push.year}, {_band(push)}",
            "▲ " * (push.detection > 1) + spoken().percent(push.detection),
            spoken().percent(push.share),
        ]
        for push in strong
    ]
    header = [_("Year and band"), _("Detection"), _("Push")]
    show.table(Table(header, rows), _("What moved it"))
    show.paragraph(_("Detection here is what last year's split would give."), quiet=True)


def _band(push: Push) -> str:
    return say(cell_name(push.age, push.sex))


def _leading(names: Sequence[str], pushes: Sequence[Push]) -> tuple[str, ...]:
    sums: dict[str, float] = defaultdict(float)
    for name, push in zip(names, pushes, strict=True):
        sums[name] += push.share
    first = sorted(sums, key=sums.__getitem__, reverse=True)[:_NAMED]
    return tuple(f"{name} ({spoken().percent(sums[name])})" for name in first)
