from math import nan

import numpy as np
import pytest

from core.estimate import Measure
from core.inputs import EarlierSplit, Interval, Totals
from core.lacking import cases_before, gaps_told, in_every_year, lacks
from tests.core.made_up import YEAR, country, report, totals


def sized(iso3, cases, region="AFR"):
    return country(iso3=iso3, name=iso3, region=region, totals={YEAR - 1: totals(cases)})


def test_a_sum_says_what_it_lacks_only_above_one_percent():
    countries = [sized("XAA", 9000), sized("XAB", 95), sized("XEA", 905, "SEA")]
    found = lacks(countries, {"XAA", "XEA"}, YEAR)
    assert list(found) == ["AFR"]  # 0.95% of the world
    assert found["AFR"].share == pytest.approx(95 / 9095)
    assert str(lacks(countries, {"XEA"}, YEAR)["global"].message()) == (
        "World: this sum lacks XAA, XAB, with 91% of last year's cases (about 9\xa0100)."
    )


def test_countries_without_cases_are_counted_but_not_named():
    countries = [sized("XAA", 9000), sized("XAB", 1000), sized("XAC", 0), sized("XAD", 0)]
    assert "lacks XAB, and 2 more," in str(lacks(countries, {"XAA"}, YEAR)["AFR"].message())


def test_a_country_without_any_total_is_sized_by_what_else_is_known():
    blank = {YEAR - 1: Totals(), YEAR: Totals()}
    split = EarlierSplit(YEAR - 2, np.full((8, 2), 100.0), np.full((8, 2), nan))
    withdrawn = blank | {YEAR - 1: Totals(Interval(), withdrawn_incidence=1500)}
    assert cases_before(country(totals=withdrawn, earlier_cases=split), YEAR) == 1500
    assert cases_before(country(totals=blank, earlier_cases=split), YEAR) == 1600
    assert cases_before(country(totals=blank, notifications={YEAR: report()}), YEAR) == 3550
    assert cases_before(country(totals=blank, notifications={}), YEAR) == 0


def test_a_gap_is_told_once_although_islands_come_and_go():
    countries = [sized("XAA", 9000), sized("XAB", 1000), sized("XAC", 1), sized("XEA", 5, "SEA")]
    counted = {(YEAR, Measure.INCIDENCE): {"XAA", "XAC"}, (YEAR - 1, Measure.INCIDENCE): {"XAA"}}
    world, region = map(str, gaps_told(countries, counted))
    assert f"({YEAR - 1}–{YEAR}). World: this sum lacks XAB, XEA, with 10%" in world
    assert "African Region" in region


def test_a_trend_adds_up_only_those_in_every_year():
    assert in_every_year({2022: ["XAA", "XAB"], 2023: ["XAA", "XAC"]}) == {"XAA"}
