"""Routing, the prior's fallbacks, and the countries that follow notifications."""

from dataclasses import replace
from math import nan

import numpy as np
import pandas as pd
import pytest

from core.cells import AGES, SEXES, distance, shares_of
from core.estimate import Measure, estimate, estimate_years
from core.inputs import Round
from core.plausibility import Kind
from core.regions import Regions
from core.routing import Reason
from core.settings import Approach, IntervalRule, Settings
from data.earlier_splits import earlier_splits
from data.practice import practice_round
from data.tables import conform
from tests.core.made_up import COUNTS, YEAR, alone, report, said, totals
from tests.core.who2025.made_up import LAST_YEAR, SETTINGS, YEARS, earlier, modelled, run

NOTIFIED = pytest.approx(shares_of(COUNTS))
TRUSTED = dict.fromkeys(YEARS, totals(source="standard_adjustment"))


@pytest.mark.parametrize(
    ("total", "last_source", "source", "method"),
    [
        (1000, "expert_opinion", "standard_adjustment", 2),
        (999, "expert_opinion", "expert_opinion", 1),
        (3550, "standard_adjustment", "expert_opinion", 1),
        (3550, "inventory_study", "expert_opinion", 1),
        (3550, "uhc_index", "expert_opinion", 1),
        (3550, "uhc_index_and_surveys", "expert_opinion", 2),
    ],
)
def test_this_years_count_and_last_years_source_choose_the_method(
    total, last_source, source, method
):
    result = run(
        totals={YEAR - 1: totals(source=last_source), YEAR: totals(source=source)},
        notifications=modelled().notifications | {YEAR: report(total=total)},
    )
    assert result.incidence.method == method


def test_a_flag_follows_notifications_and_keeps_the_model_for_comparison():
    flagged = run(method3="notifications").incidence
    assert (flagged.method, flagged.shares) == (3, NOTIFIED)
    assert np.array_equal(flagged.modelled, run().incidence.shares)


def test_a_failed_fit_follows_notifications_with_a_warning():
    result = run(totals=dict.fromkeys(YEARS, totals(300)))
    assert (result.incidence.reason, result.incidence.shares) == (Reason.FIT_FAILED, NOTIFIED)
    assert Kind.FIT_FAILED in {concern.kind for concern in result.concerns}


def test_an_earlier_years_notifications_move_this_years_split():
    raised = COUNTS * np.array([[1] * 7 + [4]]).T
    result = run(notifications=modelled().notifications | {YEAR - 2: report(raised)})
    assert (result.incidence.shares[-1] > 1.2 * run().incidence.shares[-1]).all()


def test_one_year_alone_is_the_same_as_in_the_series():
    one = modelled()
    series = estimate_years(alone(one), one, SETTINGS, YEARS)
    assert np.array_equal(series[1].cells(), run(YEARS[1]).cells())


def test_simulated_intervals_leave_the_estimate_alone():
    result = run(settings=Settings.chosen(Approach.WHO_2025, IntervalRule.SIMULATED))
    assert np.array_equal(result.cells(), run().cells())
    for split in result.splits.values():
        assert all(0 < row.lo < row.best < row.hi for row in split.every_row(result.intervals))


def published(*years):
    """The practice round with one country's splits, whose cells hold their year."""
    tables = practice_round()
    iso3 = tables.table("countries")["iso3"].iloc[0]
    rows = [
        (iso3, year, "inc", age, sex, year, 0, 2 * year)
        for year in years
        for age in AGES
        for sex in SEXES
    ]
    names = ["iso3", "year", "measure", "age_group", "sex", "best", "lo", "hi"]
    frame = conform("published", pd.DataFrame(rows, columns=names))
    tables = replace(tables, tables={**tables.tables, "published": frame}, practice=False)
    return earlier_splits(tables, Measure.INCIDENCE).get(iso3)


def test_the_rounds_own_published_split_never_enters_the_prior():
    split = published(YEAR - 2, YEAR - 1, YEAR, YEAR + 1)
    assert (split.year, split.notes) == (YEAR - 1, ())
    assert (split.best == YEAR - 1).all()
    assert published(YEAR) is None


def test_an_older_split_stands_in_with_a_note():
    result = run(earlier_cases=published(YEAR - 4, YEAR - 3, YEAR))
    assert f"that of {YEAR - 3} stands in" in said(result.notes)


def test_without_any_split_the_papers_approach_stands_in_with_a_note():
    result = run(earlier_cases=None)
    assert result.incidence.approach is Approach.DODD_2021
    assert "the paper's approach is used" in said(result.notes)
    assert np.array_equal(result.cells(), run(settings=Settings()).cells())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"earlier_cases": earlier(spread=nan)}, "take a usual width"),
        ({"earlier_cases": earlier(spread=0)}, "take a usual width"),
        ({"notifications": {year: report() for year in YEARS[:-1]}}, "no complete set of age"),
        ({"year": YEARS[0], "notifications": {y: report() for y in YEARS[1:]}}, "before the first"),
    ],
)
def test_the_models_fallbacks_leave_a_note(changes, words):
    result = run(**changes)
    assert words in said(result.notes)
    assert distance(result.incidence.shares, LAST_YEAR) < 0.1


def test_a_year_without_cases_by_age_takes_the_next_years_shares_else_the_last():
    reports = {YEAR - 3: report(COUNTS[::-1]), YEAR - 1: report()}
    for year in (YEAR - 2, YEAR):
        result = run(year, totals=TRUSTED, notifications=reports)
        assert result.incidence.shares == NOTIFIED
        assert f"the pattern of {YEAR - 1} is used" in said(result.notes)


def test_a_country_without_any_takes_its_regions_weighted_by_incidence():
    one = modelled(totals=TRUSTED, notifications={YEAR: {"c_newinc": 3550}})
    large = modelled(iso3="XLA", totals={YEAR: totals(18000)})
    small = modelled(iso3="XSM", notifications={YEAR: report(COUNTS[::-1])})
    regions = Regions(Round("three", YEAR, "", {c.iso3: c for c in (one, large, small)}))
    shares = estimate(regions, one, SETTINGS).incidence.shares
    assert shares == pytest.approx(shares_of(3 * COUNTS + COUNTS[::-1]))


@pytest.mark.parametrize(("children", "replaced"), [(0.8, True), (0.95, False)])
def test_a_dip_in_children_in_2020_and_2021_is_bridged(children, replaced):
    dipped = COUNTS * np.array([[children] * 2 + [1] * 6]).T
    reports = {y: report(dipped if y in (2020, 2021) else COUNTS) for y in range(2018, YEAR + 1)}
    result = run(2021, totals=dict.fromkeys(reports, TRUSTED[YEAR]), notifications=reports)
    assert result.incidence.shares == pytest.approx(shares_of(COUNTS if replaced else dipped))
    assert ("fell in 2020 and 2021" in said(result.notes)) == replaced
