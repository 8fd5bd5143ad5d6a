"""Missed cases add up, are never made of borrowed counts, and show no other country."""

from dataclasses import replace
from math import isnan

import numpy as np
import pytest

from core.cells import AGES, SEXES
from core.estimate import estimate
from core.messages import ENGLISH
from core.missed.coverage import CHILDREN, EVERYONE, GROUPS, MEN, PARTS, coverage_of
from core.missed.peers import peers_of
from core.missed.sums import sum_over_years
from core.missed.words import Findings
from core.regions import Regions
from core.settings import Approach, IntervalRule, Settings
from data.practice import YEAR
from tests.core.made_up import COUNTS, country, practice, report, said, totals
from tests.support import real_round

RULE = IntervalRule.PROPORTIONAL


def coverage(year=YEAR, **changes):
    one = country(**changes)
    return coverage_of(one, estimate(practice(), one, Settings(), year), RULE)


def scaled(factor, year=YEAR):
    total = totals(4000 * factor, "standard_adjustment")
    return coverage(year, totals={year: total}, notifications={year: report(COUNTS * factor)})


@pytest.mark.parametrize("year", [None, 2024])
def test_missed_cases_add_up_or_are_blank_in_every_country(request, year):
    if year:
        request.getfixturevalue("real_data")
    regions = Regions(real_round(year)) if year else practice()
    whole = blank = 0
    for one in regions.round.countries.values():
        result = estimate(regions, one, Settings.chosen(Approach.WHO_2025))
        found = coverage_of(one, result, result.intervals)
        missed = {group: found.gap(group).missed.best for group in GROUPS}
        cells = np.array([[missed[age, sex] for sex in SEXES] for age in AGES])
        if result.incidence.notified.year != result.year and found.gap(EVERYONE).notified != 0:
            assert np.isnan(cells).all(), one.iso3
            blank += 1
        if found.tells(*PARTS):
            assert sum(missed[group] for group in PARTS) == pytest.approx(missed[EVERYONE])
        if not np.isnan(cells).any():
            sums = cells[:2].sum(), cells[2:, 0].sum(), cells.sum()
            assert sums == pytest.approx([missed[g] for g in (CHILDREN, MEN, EVERYONE)], abs=1e-6)
            whole += 1
    assert whole > (150 if year else 10) and blank > 0


def test_last_years_counts_tell_nothing_of_this_years_groups():
    found = coverage(notifications={YEAR - 1: report(), YEAR: {"c_newinc": 4000.0}})
    assert found.gap(EVERYONE).missed.best == pytest.approx(2000)
    assert all(isnan(found.gap(group).missed.best) for group in GROUPS if group != EVERYONE)


def test_a_split_that_follows_notifications_says_so_and_shows_no_gaps():
    findings = Findings(scaled(1))
    assert "equal in all groups by construction" in said(findings.sentences)
    assert [(line.name, line.missed[0]) for line in findings.lines(ENGLISH)] == [("All", "450")]


def test_a_trend_adds_up_the_same_countries_in_every_year():
    both = {year: scaled(20, year) for year in (YEAR - 1, YEAR)}
    found = sum_over_years({"XAA": both, "XAB": {YEAR: scaled(1)}}, RULE)
    assert list(found.members) == ["XAA"]
    assert [one.best(EVERYONE) for one in found.years.values()] == pytest.approx([80_000] * 2)


def test_a_region_leaves_out_a_country_that_would_show_through():
    region = {f"XA{letter}": scaled(1) for letter in "ABCD"} | {"XAE": scaled(20)}
    found = peers_of("XAA", region, size=5)
    assert (found.countries, found.too_large) == (4, 1)
    assert peers_of("XAA", region, size=5, seen=["XAB"]) is None


def test_a_gap_that_exceeds_the_whole_is_explained():
    one = country()
    result = estimate(practice(), one, Settings())
    counts = np.round(result.cells() * [1.1, 0.5])
    over = country(notifications={YEAR: report(counts)})
    cases = replace(
        result.incidence, notified=estimate(practice(), over, Settings()).incidence.notified
    )
    findings = Findings(coverage_of(over, replace(result, incidence=cases), RULE))
    assert "more were notified than estimated among men." in said(findings.sentences)
    assert "exceeds the total" not in said(Findings(coverage()).sentences)
