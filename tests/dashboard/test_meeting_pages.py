"""What the queue and World and regions say, without a browser."""

import base64
from dataclasses import replace
from xml.etree import ElementTree

from core.batch import estimate_all
from core.impossible_sums import impossible_sums
from core.messages import ENGLISH, Message
from core.settings import IntervalRule, Settings
from dashboard.charts.pyramid import Pyramid
from dashboard.charts.thumbnail import thumbnail
from dashboard.charts.trend import by_age, trend_chart
from dashboard.parts.labels import beside_pyramid
from tests.core.made_up import practice, said

RULE = IntervalRule.PROPORTIONAL


def test_an_undershoot_is_one_sentence_and_its_cells_are_marked():
    (short,) = estimate_all(practice(), Settings(), ["XEA"])
    assert "exceed incidence at ▲" in said(beside_pyramid(short))
    assert "females" not in said(beside_pyramid(short))
    pyramid = Pyramid.of(short, RULE)
    drawn = ElementTree.fromstring(base64.b64decode(thumbnail(pyramid, ENGLISH).partition(",")[2]))
    assert [part.text for part in drawn].count("▲") == (pyramid.short > 0).sum() > 0


def test_a_sum_with_more_notified_than_estimated_is_named_until_it_is_flagged():
    def found(flagged):
        members = estimate_all(practice(), Settings(), ["XEA"], method3=flagged)
        return said(impossible_sums(Message("World"), members))

    assert "World: more cases are notified than estimated in" in found([])
    assert found(["XEA"]) == ""


def test_a_trend_panel_has_each_sexs_interval_estimate_and_notifications():
    years = {
        e.year: Pyramid.of(e, RULE) for e in estimate_all(practice(), Settings(), ["XBA"], "all")
    }
    years[2013] = replace(years[2013], notified=None)
    panels = by_age(list(years.values()), ENGLISH)
    chart = trend_chart(list(years), panels, "", ENGLISH, intervals=True)
    shading, arrows, line, marks = [t for t in chart.figure.data if t.xaxis == "x3"][:4]
    assert list(line.y) == [pyramid.best[2, 1] for pyramid in years.values()]
    assert list(marks.y)[1:] == [pyramid.notified[2, 1] for pyramid in list(years.values())[1:]]
    for drawn, arrow, pyramid in zip(shading.y, arrows.y, years.values(), strict=False):
        assert drawn == pyramid.hi[2, 1] or drawn == arrow < pyramid.hi[2, 1]
    assert chart.figure.layout.yaxis3.range[1] < 1.25 * max(p.best[2].max() for p in years.values())
    assert len(chart.table.rows) == 32
