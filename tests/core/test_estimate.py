from dataclasses import replace
from math import isnan, nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from core.batch import estimate_all
from core.cells import ADULTS, CHILDREN, SHAPE, shares_of
from core.diagnosis import diagnose
from core.estimate import Measure, estimate
from core.inputs import REGIONS, Interval, Risks, Totals, VitalYear
from core.messages import UserError
from core.plausibility import Kind, acceptance_in_words, review_ranks
from core.regions import Regions
from core.settings import IntervalRule, Settings
from core.uncertainty import grid
from tests.core.made_up import COUNTS, YEAR, alone, bounded, country, practice, report, said, totals

count = st.sampled_from([nan, 0.0, 1.0, 7.0, 90.0, 2500.0, 1e5])
cells = arrays(float, SHAPE, elements=count)
interval = count.map(bounded) | count.map(Interval)
others = st.sampled_from(["total", "m014", "f014", "m15plus", "f15plus", "mu", "m59", "m1014"])
reports = st.builds(
    lambda known, rest: report(known, **rest), cells, st.dictionaries(others, count)
)
sources = st.sampled_from(["", "model", "standard_adjustment", "prevalence_survey"])
share = st.sampled_from([nan, 0.0, 0.02, 1.0])


def by_year(values):
    return st.dictionaries(st.sampled_from([YEAR, YEAR - 1]), values)


any_totals = st.builds(Totals, interval, count, interval, interval, sources)
countries = st.builds(
    country,
    region=st.sampled_from(REGIONS),
    totals=st.fixed_dictionaries({YEAR: any_totals}, optional={YEAR - 1: any_totals}),
    notifications=by_year(reports),
    population=by_year(cells.map(lambda people: 100 * people)),
    risks=st.builds(Risks, interval, share, share.map(bounded), share),
    hiv=st.none() | cells,
    vr_quality=st.sampled_from(["", "high"]),
    vital_registration=by_year(st.builds(VitalYear, cells, cells, cells)),
    method3=st.sampled_from(["", "notifications", "adults"]),
)


@settings(max_examples=150)
@given(countries, st.booleans(), st.sampled_from(IntervalRule))
def test_whatever_the_inputs_cells_and_variances_add_up(one, lone, rule):
    result = estimate(alone(one) if lone else practice(), one, Settings(intervals=rule))
    assert (Measure.INCIDENCE in result.splits) == one.totals[YEAR].incidence.known
    for split in result.splits.values():
        rows = split.rows(rule, fine=True)
        assert all(row.best >= 0 for row in rows)
        assert grid(rows).sum() == pytest.approx(split.total.best)
        if isnan(split.total.sd):
            continue
        if rule is IntervalRule.SIMULATED:
            assert all(0 <= row.lo <= row.best <= row.hi < np.inf for row in rows)
        else:
            assert (grid(rows, "sd") ** 2).sum() == pytest.approx(split.total.sd**2)
    assert "nan" not in said([*result.notes, *(c.message for c in result.concerns)]).split()


def run(**changes):
    return estimate(practice(), country(**changes), Settings())


def kinds(**changes):
    return {concern.kind for concern in run(**changes).concerns}


@pytest.mark.parametrize(
    ("changes", "method"),
    [({"totals": {YEAR: totals(4000, "inventory_study")}}, 1), ({"method3": "notifications"}, 3)],
)
def test_methods_1_and_3_follow_notifications(changes, method):
    incidence = run(**changes).incidence
    assert incidence.method == method
    assert incidence.shares == pytest.approx(COUNTS / COUNTS.sum())


def test_method_2_covers_notifications_and_a_flag_keeps_it_for_comparison():
    result = run()
    assert result.incidence.method == 2
    assert (result.cells() > COUNTS).all()
    assert (run(method3="adults").incidence.sampled.shares == result.incidence.shares).all()


def test_the_adults_rule_samples_only_children():
    cases = run(method3="adults").cells()
    assert shares_of(cases[ADULTS]) == pytest.approx(shares_of(COUNTS[ADULTS] / 1))
    assert cases[CHILDREN].sum() > 1.2 * 6000 / 3550 * COUNTS[CHILDREN].sum()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"population": {}}, "No population is given"),
        ({"population": {YEAR - 2: np.full(SHAPE, 1e5)}}, f"that of {YEAR - 2} is used"),
        ({"totals": {YEAR: totals(3000)}}, "closest 1%"),
        ({"totals": {YEAR: totals(0)}}, "nothing to sample"),
        ({"totals": {YEAR: totals(deaths_hiv_pos=Interval())}}, "no total is given"),
        ({"totals": {YEAR: totals(deaths_hiv_pos=Interval(9))}}, "no bounds"),
        ({"notifications": {YEAR: report(COUNTS // 9)}, "method3": "adults"}, "flag has no effect"),
        ({"region": "EUR", "notifications": {YEAR: report(COUNTS * [1, 0])}}, "One sex has no"),
    ],
)
def test_fallbacks_leave_a_note(changes, words):
    assert words in said(run(**changes).notes)


def test_finer_ages_are_the_countrys_own_only_under_method_1():
    halves = {"59": 1, "1014": 3, "1519": 9, "2024": 1}
    fine = report(**{sex + band: n for sex in "mf" for band, n in halves.items()})
    own = run(notifications={YEAR: fine}, totals={YEAR: totals(4000, "inventory_study")})
    assert own.splits[Measure.INCIDENCE].younger_half.tolist() == [[0.25, 0.25], [0.9, 0.9]]
    assert own.fine_age_notes == ()
    regional = run(notifications={YEAR: fine})
    assert regional.splits[Measure.INCIDENCE].younger_half == pytest.approx(0.42, abs=0.02)
    assert "region's" in said(regional.fine_age_notes)
    assert "halved" in said(estimate(alone(country()), country(), Settings()).fine_age_notes)


def test_each_warning_has_its_cause():
    def notifying(counts):
        return kinds(notifications={YEAR: report(counts)})

    young = COUNTS * np.array([1, 1, 2, 2, 0.3, 0.3, 0.3, 0.3])[:, None]
    assert kinds() == set()
    assert Kind.SEX_RATIO in notifying(COUNTS * [0.3, 1])
    assert {Kind.LOW_ACCEPTANCE, Kind.UNDERSHOOT} <= notifying(COUNTS * [0.3, 3])
    assert Kind.YOUNG_ADULTS in notifying(young / 2)
    assert Kind.OVER_DETECTION in notifying(2 * COUNTS)
    assert Kind.OVER_DETECTION in kinds(notifications={YEAR: {"c_newinc": 7000}})
    assert kinds(totals={YEAR - 1: totals(4000), YEAR: totals()}) == {Kind.JUMP}
    assert kinds(notifications={YEAR - 1: report(young), YEAR: report()}) == {Kind.JUMP}
    assert kinds(totals={YEAR: totals(deaths_hiv_neg=bounded(9000))}) == {Kind.DEATHS_EXCEED_CASES}
    under_45 = np.where(np.arange(8)[:, None] < 5, COUNTS / 2, nan)
    assert Kind.UNDERSHOOT not in kinds(notifications={YEAR: report(under_45)})
    assert Kind.UNDERSHOOT in kinds(notifications={YEAR: report(under_45, mu=4700, total=5765)})
    assert Kind.PARTIAL_SPLIT in kinds(notifications={YEAR: report(COUNTS / 4, total=3550)})
    assert kinds(totals={}) == {Kind.NO_TOTAL}


def test_cases_of_unknown_age_bound_the_blank_cells_of_their_sex():
    under_45 = np.where(np.arange(8)[:, None] < 5, COUNTS / 2, nan)
    free, bound = (
        run(notifications={YEAR: report(under_45, **more)}) for more in ({}, {"mu": 2500})
    )
    assert free.cells()[5:, 0].sum() < 2500 < bound.cells()[5:, 0].sum()
    assert "unknown age: 2\N{NO-BREAK SPACE}500" in said(bound.notes)


@pytest.mark.parametrize(
    ("notified", "incidence", "words"),
    [(3550, 4150, "85%"), (3550, 4200, "85%"), (990, 2000, "1000"), (1020, 2000, "1000")],
)
def test_a_result_near_a_switch_of_method_is_warned_of(notified, incidence, words):
    counts = np.round(COUNTS * notified / COUNTS.sum())
    own = {YEAR: totals(incidence, "inventory_study")}
    found = run(notifications={YEAR: report(counts, total=notified)}, totals=own).concerns
    assert words in said(c.message for c in found if c.kind is Kind.NEAR_SWITCH)


@pytest.mark.parametrize(
    ("acceptance", "words"),
    [
        (0.42, "42 in 100 "),
        (3.2e-4, "Only 3 in 10\xa0000 "),
        (9.8e-5, "Only 1 in 10\xa0000 "),
        (9e-7, "Fewer than 1 in a million"),
    ],
)
def test_acceptance_in_words(acceptance, words):
    sampled = replace(run().incidence.sampled, acceptance=acceptance)
    assert str(acceptance_in_words(sampled)).startswith(words)


def test_the_queue_starts_with_the_least_acceptance_and_keeps_flagged_countries():
    results = {
        "easy": run(totals={YEAR: totals(12_000)}),
        "small": run(notifications={YEAR: report(COUNTS // 9)}),
        "flagged": run(totals={YEAR: totals(4200)}, method3="notifications"),
        "middling": run(),
    }
    ranks = review_ranks({name: result.incidence for name, result in results.items()})
    assert ranks == {"flagged": 1, "middling": 2, "easy": 3}


def test_the_diagnosis_shows_the_prior_and_can_hide_other_countries():
    diagnosis = diagnose(practice(), country(), run())
    assert diagnosis.mean.sum() == pytest.approx(6000)
    assert ((diagnosis.lo < diagnosis.mean) & (diagnosis.mean < diagnosis.hi)).all()
    limited = diagnosis.limited_to(lambda iso3: iso3 == "XAA")
    assert list(limited.surveys.surveyed) == [s.iso3 for s in limited.boys[0].studies] == ["XAA"]


def test_a_country_alone_equals_that_country_in_a_full_run():
    everyone = {e.iso3: e for e in estimate_all(practice(), Settings(), method3=["XEA"])}
    for iso3 in ("XFB", "XFC", "XEC"):
        (lone,) = estimate_all(Regions(practice().round), Settings(), [iso3])
        for measure in Measure:
            assert (lone.cells(measure) == everyone[iso3].cells(measure)).all()


def test_other_years_say_what_they_borrow_and_impossible_ones_are_refused():
    trend = estimate_all(practice(), Settings(), ["XBA"], "all")
    assert [one.year for one in trend] == list(range(2013, YEAR + 1))
    assert "the round's year" in said(trend[0].notes)
    assert "the round's year" not in said(trend[-1].notes)
    with pytest.raises(UserError, match="from 2013 to 2023"):
        estimate_all(practice(), Settings(), year=2012)
