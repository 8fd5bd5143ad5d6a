import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logit

from core.cells import ADULT_AGES, ADULTS, CHILDREN, distance
from core.corrections import corrections_to
from core.estimate import Measure, estimate, estimate_for_review
from core.evidence import elsewhere
from core.inputs import Interval, Moments, Survey
from core.messages import UserError
from core.regions import Regions
from core.settings import IntervalRule, Settings
from tests.core.made_up import COUNTS, YEAR, alone, practice, report, said, totals
from tests.core.who2025.made_up import SETTINGS, YEARS, modelled, run

SIMULATED = replace(SETTINGS, intervals=IntervalRule.SIMULATED)
SURVEY = Survey(
    YEAR - 3,
    "confirmed",
    {
        ("a", age): Interval(p, 0.9 * p, 1.1 * p)
        for p, age in zip(range(300, 900, 100), ADULT_AGES, strict=True)
    }
    | {("m", "15plus"): Interval(800, 750, 850), ("f", "15plus"): Interval(400, 370, 430)},
)
ROOMY = {"totals": dict.fromkeys(YEARS, totals(20_000))}


def children(found):
    return found.incidence.shares[CHILDREN].sum()


def given(**pieces):
    return {"supplied_prior": {name: Moments(*moments) for name, moments in pieces.items()}}


@pytest.mark.parametrize(
    ("changes", "method"),
    [
        ({}, 2),
        ({"method3": "notifications"}, 3),
        ({"totals": dict.fromkeys(YEARS, totals(source="inventory_study"))}, 1),
    ],
)
def test_a_share_is_the_average_of_two_logits_by_precision(changes, method):
    was, found = children(run(**changes)), run(**changes, **given(child_share=(0.2, 0.02)))
    weight = 0.4**2 / (0.4**2 + (0.02 / 0.16) ** 2)
    assert found.incidence.method == method
    averaged = expit(weight * logit(0.2) + (1 - weight) * logit(was))
    assert children(found) == pytest.approx(averaged, rel=0.02)
    (outcome,) = found.incidence.evidence
    assert (*outcome.was, *outcome.becomes) == pytest.approx((was, children(found)))
    assert re.search("9[12]% of the weight", said(found.notes)) and not outcome.stopped
    assert found.incidence.before_evidence[CHILDREN].sum() == was


def test_evidence_counts_for_more_against_a_split_that_follows_few_cases():
    def way(counts):
        same = {"notifications": dict.fromkeys(YEARS, report(counts)), "method3": "notifications"}
        found = run(**same, **given(under5_share=(0.6, 0.1)), **ROOMY).incidence.evidence[0]
        return (found.becomes[0] - found.was[0]) / (0.6 - found.was[0])

    assert way(COUNTS) < 0.6 < way(COUNTS // 10)


def test_it_stops_at_the_notifications_and_says_so():
    found = run(**given(child_share=(0.7, 0.01)))
    assert found.cells()[ADULTS] == pytest.approx(COUNTS[ADULTS])
    assert (found.cells() >= COUNTS).all()
    assert found.incidence.evidence[0].stopped and "stops at them" in said(found.notes)


def test_adults_who_are_notified_as_one_band_stay_covered():
    cells = np.where(np.arange(8)[:, None] < 2, COUNTS, np.nan)
    reports = dict.fromkeys(YEARS, report(cells, total=3550, m15plus=2200, f15plus=1230))
    found = run(notifications=reports, **given(sex_ratio=(15, 0.1)))
    assert found.cells()[ADULTS, 1].sum() == pytest.approx(1230)


def test_earlier_years_take_the_same_multipliers_and_deaths_follow():
    before, after = (
        [run(year, **extra) for year in (YEAR - 2, YEAR)]
        for extra in ({}, given(child_share=(0.2, 0.02)))
    )
    then, now = (
        logit(children(b)) - logit(children(a)) for a, b in zip(before, after, strict=True)
    )
    assert then == pytest.approx(now)
    assert after[1].all_deaths[CHILDREN].sum() > before[1].all_deaths[CHILDREN].sum()


def test_evidence_can_give_cases_to_a_group_that_notified_none():
    few = np.where(np.arange(8)[:, None] < 2, 0, COUNTS // 10)
    reports = dict.fromkeys(YEARS, report(COUNTS // 10)) | {YEAR: report(few)}
    small = {"notifications": reports, "totals": dict.fromkeys(YEARS, totals(600))}
    evidence = given(child_share=(0.05, 0.001))
    assert children(run(**small, **evidence)) == pytest.approx(0.05, rel=0.02)
    assert children(run(YEAR - 1, **small, **evidence)) < 0.1


@pytest.mark.parametrize(
    ("quantity", "cells"),
    [
        ("notified_children", np.s_[:2]),
        ("notified_men", np.s_[2:, 0]),
        ("notified_women", np.s_[2:, 1]),
    ],
)
def test_a_sharp_inventory_study_gives_its_group_that_coverage(quantity, cells):
    found = run(**given(**{quantity: (0.58, 0.0001)}))
    assert COUNTS[cells].sum() / found.cells()[cells].sum() == pytest.approx(0.58, abs=1e-3)
    assert found.incidence.evidence[0].becomes[0] == pytest.approx(0.58, abs=1e-3)


def test_an_inventory_study_is_read_with_the_cases_of_its_own_year():
    reports = dict.fromkeys(YEARS, report()) | {YEAR - 2: report(COUNTS // 2)}
    for year, notified in ((YEAR - 2, 60), (YEAR - 9, 120)):
        study = {"notified_children": Moments(0.2, 0.0001, year=year)}
        found = run(notifications=reports, supplied_prior=study)
        assert found.cells()[CHILDREN].sum() == pytest.approx(notified / 0.2, rel=1e-3)
    assert f"since {YEAR - 9} has no counts" in said(found.notes)


def test_a_study_that_finds_more_cases_than_the_total_goes_as_far_as_it_can():
    found = run(**given(notified_men=(0.2, 0.005)))
    assert found.cells()[ADULTS, 1] == pytest.approx(COUNTS[ADULTS, 1])
    assert found.incidence.evidence[0].stopped


def test_a_survey_counts_only_if_it_is_chosen():
    assert np.array_equal(run(surveys=(SURVEY,), **ROOMY).cells(), run(**ROOMY).cells())
    found = run(surveys=(SURVEY,), survey_use="survey", **ROOMY)
    people, adults = modelled().population[YEAR][ADULTS], found.cells()[ADULTS]
    assert distance(adults.sum(axis=1), np.arange(300, 900, 100) * people.sum(axis=1)) < 0.01
    men, women = adults.sum(axis=0) / people.sum(axis=0)
    assert men / women == pytest.approx(2, abs=0.03)
    assert children(found) == pytest.approx(children(run(**ROOMY)))
    assert "It is not used. The country has no survey" in said(run(survey_use="survey").notes)


def test_surveys_elsewhere_leave_out_the_countrys_own_and_need_enough_others():
    country = practice().round.country("XAA")
    found = elsewhere.predict(practice(), country)
    surveyed = sum(bool(one.surveys) for one in practice().round.countries.values())
    assert country.surveys and 5 <= found.by_age.surveys < surveyed
    adopted = estimate(practice(), replace(country, survey_use="surveys_elsewhere"), SETTINGS)
    was = adopted.incidence.before_evidence
    gaps = [distance(cells[ADULTS].sum(axis=1), found.ages) for cells in (adopted.cells(), was)]
    assert gaps[0] < gaps[1] and "which is not incidence" in said(adopted.notes)
    assert all("prevalence" in str(one.title) for one in adopted.incidence.evidence)
    with pytest.raises(UserError, match="the surveys of 5 other countries"):
        elsewhere.predict(alone(modelled()), modelled())


def test_surveys_elsewhere_are_paired_with_the_notifications_of_their_time():
    round_, country = practice().round, practice().round.country("XAA")
    later = {
        iso3: replace(one, notifications={**one.notifications, round_.year: report(COUNTS)})
        for iso3, one in round_.countries.items()
        if iso3 != "XAD"  # which has no other year by age
    }
    changed = Regions(replace(round_, countries={**round_.countries, **later}))
    was, now = (elsewhere.predict(regions, country).ages for regions in (practice(), changed))
    assert np.array_equal(was, now)


@pytest.mark.parametrize(
    "changes",
    [
        given(notified_children=(0.3, 0.01)),
        given(notified_men=(0.5, 0.01)),
        {"survey_use": "surveys_elsewhere"},
    ],
)
def test_under_the_papers_approach_evidence_shapes_the_prior(changes):
    country = replace(practice().round.country("XAA"), **changes)
    outcome = estimate_for_review(practice(), country, Settings()).incidence.evidence[0]
    gaps = [np.abs(np.subtract(own, outcome.asked)).sum() for own in (outcome.becomes, outcome.was)]
    assert gaps[0] < gaps[1]
    flagged = estimate_for_review(practice(), replace(country, method3="notifications"), Settings())
    assert "It is not used. Under the paper's approach" in said(flagged.notes)


def width(found, age="0-14", measure=Measure.INCIDENCE):
    row = found.splits[measure].both_sexes(age, IntervalRule.SIMULATED)
    return row.sd / row.best


def test_simulated_intervals_hold_the_error_and_sharp_evidence_takes_it_away():
    old, new = (run(settings=replace(SIMULATED, rules=rules)) for rules in (2, 3))
    assert np.array_equal(old.cells(), new.cells())
    for measure in Measure:
        assert width(new, measure=measure) > 1.3 * width(old, measure=measure)
    sure = run(settings=SIMULATED, **given(child_share=(children(new), 0.001)))
    assert width(sure) < 1.1 * width(old)


@pytest.mark.parametrize("source", ["inventory_study", "model"])
def test_adults_at_their_floors_take_no_cases_from_children(source):
    tight = {"totals": dict.fromkeys(YEARS, totals(4000, source))}
    sure = given(child_share=(children(run(**tight)), 1e-4))
    old, new = (
        run(settings=replace(SIMULATED, rules=rules), **tight, **sure)
        .splits[Measure.INCIDENCE]
        .both_sexes("0-14", IntervalRule.SIMULATED)
        for rules in (2, 3)
    )
    assert (new.lo, new.hi) == pytest.approx((old.lo, old.hi), rel=0.015)


def test_the_error_fades_where_all_cases_are_notified():
    known = {"totals": dict.fromkeys(YEARS, totals(3550, "inventory_study"))}
    old, new = (run(settings=replace(SIMULATED, rules=rules), **known) for rules in (2, 3))
    assert width(new) == pytest.approx(width(old), rel=1e-3)


def test_runs_of_earlier_rules_ignore_evidence_and_are_out_of_date():
    country, old = modelled(**given(child_share=(0.2, 0.02))), replace(SETTINGS, rules=2)
    stored = estimate(alone(country), country, old)
    assert np.array_equal(stored.cells(), run().cells())
    assert "evidence" in said(corrections_to(alone(country), country, stored, 2))
    simulated = run(settings=replace(SIMULATED, rules=2))
    assert "Simulated" in said(corrections_to(alone(modelled()), modelled(), simulated, 2))
    assert not corrections_to(alone(modelled()), modelled(), run(settings=old), 2)
