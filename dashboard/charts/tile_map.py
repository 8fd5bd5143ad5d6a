"""A map without borders: one tile per country, in blocks by WHO region, north at the top."""

from collections.abc import Mapping, Sequence
from math import isnan
from typing import Final

from core.inputs import REGION_NAMES, REGIONS, Country
from core.messages import Language
from dashboard.charts import style
from dashboard.charts.style import Chart, Table

# Three strips from west to east: each one's left edge, its width in tiles, and its regions.
_STRIPS: Final = ((0, 5, ("AMR",)), (6, 11, ("EUR", "AFR")), (18, 8, ("EMR", "SEA", "WPR")))
_STACKED: Final = ((0, 9, REGIONS),)
_LOOKS: Final = (("#cfe6f3", style.INK, ""), ("#005a8f", "white", ""), ("#f2c566", style.INK, "/"))


def tile_map(
    countries: Sequence[Country],
    classes: Mapping[str, str],
    legend: Sequence[str],
    surveyed: set[str],
    language: Language,
    narrow: bool = False,
) -> Chart:
    """`classes` gives each country's entry in `legend`, which has three."""
    places, titles = _layout(countries, _STACKED if narrow else _STRIPS, language)
    traces = []
    for name, (fill, ink, hatching) in zip(legend, _LOOKS, strict=True):
        members = [country for country in countries if classes[country.iso3] == name]
        traces.append(
            {
                "type": "bar",
                "name": name,
                "x": [places[country.iso3][0] for country in members],
                "base": [places[country.iso3][1] for country in members],
                "y": [0.92] * len(members),
                "width": 0.94,
                "text": [c.iso3 + "•" * (c.iso3 in surveyed) for c in members],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "textfont": {"color": ink, "size": 12},
                "customdata": [[country.iso3] for country in members],
                "marker": {
                    "color": fill,
                    "pattern": {"shape": hatching, "fillmode": "overlay", "fgcolor": "white"},
                },
            }
            | style.hover([f"{country.name_in(language.code)}\n{name}" for country in members])
        )
    lowest = min(y for _, y in places.values())
    figure = style.figure(
        traces,
        language,
        int(36 * (2 - lowest)) + 60,
        annotations=titles,
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
        xaxis={"visible": False, "range": [-0.6, 8.6 if narrow else 25.6]},
        yaxis={"visible": False, "range": [lowest - 0.1, 1]},
    )
    rows = sorted([country.name_in(language.code), classes[country.iso3]] for country in countries)
    table = Table([language.text("Country"), language.text("Method")], rows)
    return Chart(figure, table, language.text("Method by country"))


def _layout(
    countries: Sequence[Country],
    strips: Sequence[tuple[int, int, Sequence[str]]],
    language: Language,
) -> tuple[dict[str, tuple[int, int]], list[dict[str, object]]]:
    places, titles = {}, []
    for left, width, regions in strips:
        top = 0
        for region in regions:
            members = [country for country in countries if country.region == region]
            members.sort(key=lambda c: 90 if isnan(c.latitude) else -c.latitude)
            if members:
                title = language.say(REGION_NAMES[region])
                titles.append(style.note(title, left - 0.5, top + 0.4, xanchor="left"))
                for index, country in enumerate(members):
                    places[country.iso3] = left + index % width, top - 1 - index // width
                top = places[members[-1].iso3][1] - 1
    return places, titles
