from dataclasses import replace

import numpy as np
import pytest

import tbsplit
from core.inputs import Interval
from core.messages import ENGLISH
from dashboard.charts import style
from dashboard.charts.intervals import Line, interval_chart
from dashboard.charts.panels import Panel, pyramids
from dashboard.charts.pyramid import Pyramid, pyramid_chart
from dashboard.charts.tile_map import tile_map
from tests.core.made_up import COUNTS, country
from tests.published.who2025 import every_year

MARKUP = '<a href="https://example.org">x</a><br><b>'
BEST = 2.0 * COUNTS


def pyramid(**changes):
    return replace(Pyramid(BEST, 0.5 * BEST, 2 * BEST, 1.0 * COUNTS), **changes)


def test_the_axis_is_symmetric_with_positive_labels():
    axis = pyramid_chart(pyramid(), ENGLISH).figure.layout.xaxis
    assert axis.range[0] == -axis.range[1] < -BEST.max()
    assert list(axis.ticktext) == list(axis.ticktext)[::-1]


def test_intervals_come_on_request_and_an_arrow_ends_those_that_are_cut_off():
    plain, drawn = (pyramid_chart(pyramid(), ENGLISH, intervals=on).figure for on in (False, True))
    assert not any(trace.error_x.color for trace in plain.data)
    assert plain.layout.xaxis.range == drawn.layout.xaxis.range
    women, men = (trace for trace in drawn.data if trace.error_x.color)
    ends = np.column_stack([men.x + men.error_x.array, women.error_x.arrayminus - women.x])
    cut = ~np.isclose(ends, 2 * BEST)
    assert 0 < cut.sum() < cut.size and BEST.max() < ends.max() < drawn.layout.xaxis.range[1]
    left, right, _key = (t for t in drawn.data if "arrow" in str(t.marker))
    assert [list(right.y), list(left.y)] == [list(np.flatnonzero(side)) for side in cut.T]
    np.testing.assert_allclose(women.x + women.error_x.array, -0.5 * BEST[:, 1])


def test_the_widest_bar_takes_most_of_its_half_in_every_real_country(real_data):
    large = [e for e in every_year() if e.year == 2024 and e.cells().sum() >= 1000]
    assert len(large) > 100
    for one in large:
        chart = pyramid_chart(Pyramid.of(one, one.intervals), ENGLISH)
        widest = np.nanmax([one.cells(), one.incidence.notified.counted(one.year)])
        for reach in (chart.on_phone["xaxis"]["range"], tbsplit.pyramid(one).layout.xaxis.range):
            assert 0.6 <= widest / reach[1] < 1, one.iso3


def test_borrowed_counts_are_never_called_notified_nor_given_a_percentage():
    shown = pyramid(notified=np.full_like(BEST, np.nan), stand_ins=3.0 * COUNTS)
    chart = pyramid_chart(shown, ENGLISH)
    assert [t.name for t in chart.figure.data if t.name] == ["Estimated", "Borrowed or filled in"]
    assert {text for trace in chart.figure.data for text in trace.text or ()} == set()
    assert chart.table.rows[0][2:5] == ("–", "–", "450")


def test_an_undershoot_is_marked_by_more_than_colour_in_counts_and_rates():
    notified = 1.0 * COUNTS
    notified[2, 1] = 1.5 * BEST[2, 1]
    counts = pyramid(notified=notified)
    for shown in (counts, counts.as_rates(np.full_like(BEST, 1e8))):
        labels = [text for t in pyramid_chart(shown, ENGLISH).figure.data for text in t.text or ()]
        assert [text for text in labels if "▲" in text] == ["▲ 150%"]


def test_a_slight_undershoot_is_not_rounded_to_a_hundred_percent():
    best, notified = 100 * BEST, 100 * BEST
    notified[2, 1] *= 1.002
    chart = pyramid_chart(pyramid(best=best, notified=notified), ENGLISH)
    assert {text for t in chart.figure.data for text in t.text or ()} == {"100%", "▲ >100%"}
    assert chart.table.rows[5][3] == ">100%"


def test_a_detection_that_is_the_same_everywhere_is_left_to_the_table():
    chart = pyramid_chart(pyramid(), ENGLISH)
    assert not any(trace.text for trace in chart.figure.data)
    assert {row[3] for row in chart.table.rows} == {"50%"}


def test_the_table_has_the_oldest_first_and_a_dash_for_unknown():
    table = pyramid_chart(pyramid(notified=np.full_like(BEST, np.nan)), ENGLISH).table
    assert table.rows[0][:4] == ("65+", "300 (150–600)", "–", "–")


def test_small_pyramids_have_ages_and_a_triangle_only_at_an_undershoot():
    notified = 1.0 * COUNTS
    notified[2, 1] = 1.5 * BEST[2, 1]
    panels = [Panel("XZZ", "", "", BEST, counts) for counts in (1.0 * COUNTS, notified)]
    texts = [
        text for trace in pyramids(panels, ENGLISH, 2).figure.data for text in trace.text or ()
    ]
    assert (texts.count("65+"), texts.count("▲")) == (2, 1)


def test_each_country_has_a_tile_of_its_own():
    many = [country(iso3=f"X{n:02}", region=("EUR", "AFR", "WPR")[n % 3]) for n in range(90)]
    classes = {one.iso3: "ab"[n % 2] for n, one in enumerate(many)}
    drawn = tile_map(many, classes, "abc", set(), ENGLISH).figure
    assert len({place for t in drawn.data for place in zip(t.x, t.base, strict=True)}) == 90


@pytest.mark.parametrize(
    "draw",
    [
        lambda: pyramids([Panel("XZZ", MARKUP, MARKUP, BEST)], ENGLISH, 1),
        lambda: pyramid_chart(pyramid(marks=BEST, marks_name=MARKUP), ENGLISH),
        lambda: interval_chart([Line(MARKUP, Interval(1, 0, 2))], "", ENGLISH.count, ENGLISH),
        lambda: tile_map([country(name=MARKUP)], {"XZZ": "a"}, "abc", set(), ENGLISH),
    ],
)
def test_markup_in_a_name_stays_text_in_labels(draw):
    drawn = str(draw().figure.to_dict())
    assert "&lt;a href" in drawn
    assert "<a href" not in drawn


@pytest.mark.parametrize("largest", [0, 0.003, 1, 47, 2.8e6])
def test_ticks_are_few_and_distinct_at_any_scale(largest):
    labels = style.ticks(largest, ENGLISH.count)["ticktext"]
    assert 1 <= len(labels) == len(set(labels)) <= 6
