"""Estimates over the years, by age and sex."""

from collections.abc import Mapping

import numpy as np

from core.cells import AGES, FEMALE, MALE, Cells, age_label
from core.messages import Language, Message
from dashboard.charts import style
from dashboard.charts.style import Chart, Table

_SYMBOLS = ("circle", "square", "diamond", "cross", "x", "triangle-up", "triangle-down", "star")


def trend_chart(by_year: Mapping[int, Cells], unit: Message, language: Language) -> Chart:
    years, cells = list(by_year), np.array(list(by_year.values()))
    panels = {FEMALE: ("x", [0, 0.48]), MALE: ("x2", [0.52, 1])}
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "xaxis": axis,
            "x": years,
            "y": cells[:, band, sex],
            "name": age_label(age),
            "legendgroup": age,
            "showlegend": sex == FEMALE,
            "line": {"color": style.SERIES[band]},
            "marker": {"symbol": _SYMBOLS[band], "size": 8},
        }
        | style.hover(
            [
                f"{style.column_name(language, sex, age_label(age))}\n{year}: {language.count(n)}"
                for year, n in zip(years, cells[:, band, sex], strict=True)
            ]
        )
        for sex, (axis, _) in panels.items()
        for band, age in enumerate(AGES)
    ]
    titles = [
        style.note(
            language.say(style.SEX_NAMES[sex]),
            sum(domain) / 2,
            1,
            xref="paper",
            yref="paper",
            xanchor="center",
            yanchor="bottom",
            font={"color": style.LINES[sex], "weight": "bold"},
        )
        for sex, (_, domain) in panels.items()
    ]
    axis = {"tickvals": years[::-2], "fixedrange": True, "automargin": True}
    figure = style.figure(
        traces,
        language,
        420,
        annotations=titles,
        xaxis=axis | {"domain": panels[FEMALE][1]},
        xaxis2=axis | {"domain": panels[MALE][1]},
        yaxis={"title": {"text": language.say(unit)}, "rangemode": "tozero"}
        | style.ticks(float(np.nanmax(cells, initial=0)), language.count),
    )
    rows = [
        [
            style.column_name(language, sex, age_label(age)),
            *map(language.count, cells[:, band, sex]),
        ]
        for sex in panels
        for band, age in enumerate(AGES)
    ]
    table = Table([language.text("Age"), *map(str, years)], rows)
    return Chart(figure, table, language.text("{quantity}, by age and sex", quantity=unit))
