"""A model's cases against notifications: over the years by region, and country by country."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from math import ceil
from typing import Any

from core.inputs import REGION_NAMES, REGIONS, WORLD, Country
from core.messages import UNKNOWN, Language
from core.models.papers.exhibits import Result
from dashboard.charts import style
from dashboard.charts.dots import SYMBOLS, log_axis, wrapped
from dashboard.charts.style import Chart, Table, Trace, with_bounds

Years = Mapping[str, Sequence[Result]]
"""Each group's results, in the order of their years."""
_STYLES = {group: (style.SERIES[at], SYMBOLS[at]) for at, group in enumerate((*REGIONS, WORLD))}


def regional_trends(groups: Years, language: Language) -> Chart:
    """A panel for each group, on its own scale."""
    modelled, notified = language.text("Model"), language.text("Notified")
    traces: list[Trace] = []
    axes: dict[str, Any] = {}
    titles, cells, rows = [], {}, ceil(len(groups) / 2)
    for index, (group, found) in enumerate(groups.items()):
        name, years = language.say(REGION_NAMES[group]), [r.figure.year for r in found]
        best, lo, hi = map(list, zip(*(astuple(r.figure.interval) for r in found), strict=True))
        cases = [with_bounds(language, *astuple(r.figure.interval)) for r in found]
        counts = [language.count(r.notified) for r in found]
        n, (row, column) = str(index + 1) if index else "", divmod(index, 2)
        panel = {"type": "scatter", "xaxis": f"x{n}", "yaxis": f"y{n}", "x": years}
        lines = panel | {"mode": "lines+markers", "showlegend": not index, "marker": {"size": 4}}
        traces += [
            panel
            | {"x": years + years[::-1], "y": hi + lo[::-1], "mode": "none", "fill": "toself"}
            | {"fillcolor": "rgba(0,114,178,0.18)", "showlegend": False, "hoverinfo": "skip"},
            lines
            | {"y": best, "name": modelled, "line": {"color": style.SERIES[0]}}
            | style.hover([f"{name}, {y}\n{t}" for y, t in zip(years, cases, strict=True)]),
            lines
            | {"y": [r.notified for r in found], "name": notified}
            | {"line": {"color": style.INK, "dash": "dash"}}
            | style.hover([f"{name}, {y}\n{t}" for y, t in zip(years, counts, strict=True)]),
        ]
        across, top = [0.6 * column, 0.6 * column + 0.4], 1 - (row + 0.16) / rows
        fixed = {"fixedrange": True, "automargin": True}
        ends = {"tickvals": [years[0], years[-1]], "tickformat": "d"}
        axes[f"xaxis{n}"] = fixed | ends | {"domain": across, "anchor": f"y{n}"}
        axes[f"yaxis{n}"] = (
            fixed
            | {"domain": [top - 0.62 / rows, top], "anchor": f"x{n}", "rangemode": "tozero"}
            | style.ticks(max(hi), language.count)
        )
        place = {"xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "bottom"}
        title = style.note("", across[1], top, font={"weight": "bold"}, align="right", **place)
        titles.append(title | {"text": wrapped(name)})
        for source, texts in ((modelled, cases), (notified, counts)):
            label = language.text("{group}: {part}", group=name, part=source)
            cells[label] = dict(zip(years, texts, strict=True))
    figure = style.figure(traces, language, 170 * rows + 70, annotations=titles, **axes)
    return Chart(figure, _by_year(cells, language), language.text("Cases and notifications"))


def detection_trends(groups: Years, language: Language) -> Chart:
    title, traces, cells = language.text("Share of cases notified"), [], {}
    for group, found in groups.items():
        name, (colour, symbol) = language.say(REGION_NAMES[group]), _STYLES[group]
        cells[name] = {
            r.figure.year: style.share_with_bounds(language, *astuple(r.figure.interval))
            for r in found
        }
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": name,
                "x": list(cells[name]),
                "y": [r.figure.interval.best for r in found],
                "line": {"color": colour, "width": 4 if group == WORLD else 1.5},
                "marker": {"symbol": symbol, "size": 8},
            }
            | style.hover([f"{name}, {year}\n{text}" for year, text in cells[name].items()])
        )
    table = _by_year(cells, language)
    figure = style.figure(
        traces,
        language,
        580,
        xaxis={"tickvals": [int(year) for year in table.header[:0:-2]], "tickformat": "d"},
        yaxis={"title": {"text": title}, "range": [0, 1.05]} | style.ticks(1, language.percent),
    )
    return Chart(figure, table, title)


def country_scatter(countries: Sequence[tuple[Country, Result]], language: Language) -> Chart:
    """On logarithmic axes, so a country that notified none is only in the table."""
    modelled, notified = language.text("Model"), language.text("Notified")
    texts = {
        country.iso3: [
            country.name_in(language.code),
            with_bounds(language, *astuple(result.figure.interval)),
            language.count(result.notified),
        ]
        for country, result in countries
    }
    drawn = [(country, result) for country, result in countries if result.notified > 0]
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": language.say(REGION_NAMES[region]),
            "x": [result.notified for _, result in own],
            "y": [result.figure.interval.best for _, result in own],
            "marker": {"color": colour, "symbol": symbol, "size": 9, "opacity": 0.85},
        }
        | style.hover(
            [
                f"{name}\n{modelled}: {cases}\n{notified}: {count}"
                for name, cases, count in (texts[country.iso3] for country, _ in own)
            ]
        )
        for region, (colour, symbol) in _STYLES.items()
        if (own := [pair for pair in drawn if pair[0].region == region])
    ]
    scale = log_axis(
        [n for _, r in drawn for n in (r.notified, r.figure.interval.best) if n > 0], language.count
    )
    corners = {"xref": "paper", "yref": "paper", "x0": 0, "y0": 0, "x1": 1, "y1": 1}
    figure = style.figure(
        traces,
        language,
        520,
        shapes=[{"type": "line", "line": {"dash": "dot", "width": 1}} | corners],
        xaxis={"title": {"text": notified}} | scale,
        yaxis={"title": {"text": modelled}} | scale,
    )
    table = Table([language.text("Country"), modelled, notified], list(texts.values()))
    return Chart(figure, table, language.text("Cases and notifications"))


def _by_year(cells: Mapping[str, Mapping[int, str]], language: Language) -> Table:
    years = sorted({year for row in cells.values() for year in row})
    rows = [[name, *(row.get(year, UNKNOWN) for year in years)] for name, row in cells.items()]
    return Table([language.text("Area"), *map(str, years)], rows)
