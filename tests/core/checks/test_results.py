from dataclasses import replace

import numpy as np
import pytest

from core.cells import CHILDREN, SHAPE, distance, shares_of
from core.checks.children import of_childrens_share
from core.checks.deaths import untreated_bound
from core.checks.kinds import Kind, Level, to_check
from core.checks.outside import judge, least_plausible_first
from core.corrections import corrections_to, with_todays_checks
from core.estimate import Measure, estimate
from core.inputs import EarlierSplit, VitalYear
from core.rounding import significant
from core.settings import Fatality
from tests.core.made_up import COUNTS, YEAR, alone, report, said, totals
from tests.core.who2025.made_up import LAST_YEAR, SETTINGS, YEARS, earlier, modelled, run

BY_AGE = replace(SETTINGS, fatality=Fatality.BY_AGE)
ZIGZAG = LAST_YEAR * np.array([[1, 1, 1, 1, 1.5, 0.6, 1, 1], [1, 1, 1, 1, 0.6, 1.5, 1, 1]]).T
FOLLOWING = {
    "totals": dict.fromkeys(YEARS, totals(source="inventory_study")),
    "earlier_cases": earlier(6000 * shares_of(COUNTS)),
    "earlier_deaths": EarlierSplit(YEAR - 1, np.full(SHAPE, 40.0), np.full(SHAPE, 10.0)),
}
"""Children had a quarter of last year's deaths."""
REGISTERED = np.array([[0, 0, 5, 10, 15, 20, 30, 40.0]] * 2).T
REGISTER = {YEAR: VitalYear(REGISTERED, np.zeros(SHAPE), np.full(SHAPE, 1000.0))}


def kinds(result):
    return {concern.kind for concern in to_check(result.concerns)}


def test_whos_rule_passes_the_untreated_bound_and_by_age_does_not():
    flat, by_age = run(**FOLLOWING), run(settings=BY_AGE, **FOLLOWING)
    assert Kind.UNTREATED_BOUND in kinds(flat)
    assert not kinds(by_age)
    died = by_age.cells(Measure.DEATHS_HIV_NEGATIVE)[CHILDREN].sum()
    assert 0 < died < untreated_bound(by_age.cells())
    assert run(fatality="by-age", **FOLLOWING).all_deaths == pytest.approx(by_age.all_deaths)


def test_by_age_takes_a_register_as_it_is():
    flat, by_age = (
        run(settings=settings, vital_registration=REGISTER, **FOLLOWING)
        for settings in (SETTINGS, BY_AGE)
    )
    assert Kind.REGISTER_OVERRIDDEN in kinds(flat)
    assert by_age.deaths.hiv_negative == pytest.approx(shares_of(REGISTERED))
    assert not kinds(by_age)


def test_by_age_under_earlier_rules_is_as_it_was_and_out_of_date():
    one = modelled(**FOLLOWING)
    old, flat = (estimate(alone(one), one, replace(s, rules=2)) for s in (BY_AGE, SETTINGS))
    assert old.all_deaths[CHILDREN].sum() == pytest.approx(flat.all_deaths[CHILDREN].sum())
    assert "registers as they are" in said(corrections_to(alone(one), one, old, 2, Fatality.BY_AGE))
    assert not corrections_to(alone(one), one, flat, 2)


def test_a_stored_run_gets_the_warnings_that_it_lacked():
    result = run(**FOLLOWING)
    again = with_todays_checks(modelled(**FOLLOWING), replace(result, concerns=()))
    assert again.concerns == result.concerns != ()


def test_childrens_share_is_compared_under_any_method():
    assert Kind.CHILD_SHARE in kinds(run(totals=FOLLOWING["totals"]))
    assert Kind.CHILD_SHARE in kinds(run(method3="notifications"))
    assert Kind.CHILD_SHARE not in kinds(run())
    more = report(COUNTS * np.array([[3, 3, 1, 1, 1, 1, 1, 1]]).T)
    assert Kind.CHILD_SHARE in kinds(run(notifications={YEAR - 1: report(), YEAR: more}))


def test_children_count_against_adults_so_that_a_large_share_can_move_too():
    many, more = (COUNTS * np.array([[n, n, 1, 1, 1, 1, 1, 1]]).T for n in (4, 9))
    assert shares_of(more)[CHILDREN].sum() < 2 * shares_of(many)[CHILDREN].sum()
    one = modelled(notifications={YEAR - 1: report(many), YEAR: report(more)}, earlier_cases=None)
    (found,) = of_childrens_share(one, YEAR, run().incidence)
    assert found.level is Level.CHECK


def test_a_reviewer_can_leave_a_failed_fit_behind():
    failed = replace(earlier(ZIGZAG), before=replace(earlier(), year=YEAR - 2))
    assert Kind.FAILED_PRIOR in kinds(run(earlier_cases=failed))
    before, paper = (run(earlier_cases=failed, restart=choice) for choice in ("before", "paper"))
    assert Kind.FAILED_PRIOR not in kinds(before) | kinds(paper) | kinds(run())
    assert before.cells() == pytest.approx(run().cells())
    assert f"starts from the split of {YEAR - 2}" in said(before.notes)
    assert paper.incidence.fitted
    assert paper.cells() == pytest.approx(run(restart="paper").cells())
    assert distance(paper.cells(), before.cells()) > 0.01


def test_a_start_that_is_not_there_is_no_silent_fallback():
    result = run(restart="before")
    assert result.cells() == pytest.approx(run().cells())
    assert "cannot be had" in said(result.notes)


def test_an_outside_split_is_judged_with_room_for_rounding_and_chance():
    one, ours = modelled(), run().cells()
    exact = replace(one, notifications={YEAR: report(COUNTS * 10.0 + 44)})
    theirs = np.vectorize(lambda count: significant(count, 2))(COUNTS * 10.0 + 44)
    assert judge(exact, YEAR, theirs, theirs).level is None
    tiny = replace(one, notifications={YEAR: report(np.round(COUNTS / 150))})
    assert judge(tiny, YEAR, np.round(ZIGZAG / 200), ours / 200).level is None

    splits = {"sound": ours, "zigzag": ZIGZAG, "swapped": ours[:, ::-1], "empty": 0 * ours}
    judged = {name: judge(replace(one, iso3=name), YEAR, s, ours) for name, s in splits.items()}
    assert least_plausible_first(judged.values())[-1].iso3 == "sound"
    assert [found.level for found in judged.values()] == [None, *[Level.CHECK] * 3]
    assert "looks like a failed fit" in str(judged["zigzag"].message)
    assert "below notifications" in str(judged["swapped"].message)


def test_a_split_that_late_notifications_explain_ranks_after_one_that_nothing_does():
    moved = COUNTS[::-1] + COUNTS
    late = replace(modelled(), notifications={YEAR - 1: report(2 * COUNTS), YEAR: report(moved)})
    unexplained = replace(late, iso3="ZZZ", notifications={YEAR: report(moved)})
    judged = (judge(one, YEAR, 2.0 * COUNTS, 1.0 * moved) for one in (late, unexplained))
    first, second = least_plausible_first(judged)
    assert (first.iso3, second.level) == ("ZZZ", Level.CHECK)
    assert f"looks like the notifications of {YEAR - 1}" in str(second.message)


def test_a_large_split_just_over_the_limit_from_ours_needs_a_look():
    ours = 8000 * shares_of(COUNTS)
    theirs = 0.895 * ours
    theirs[0] += 0.105 * 8000 / 2 + ours[0] / 10
    found = judge(modelled(notifications={}), YEAR, np.round(theirs), ours)
    assert 0.1 < found.distance < 0.11
    assert found.level is Level.CHECK


def test_only_a_zigzag_in_the_same_direction_in_the_notifications_excuses_one():
    split = 10 * ZIGZAG
    same, opposite = (modelled(notifications={YEAR: report(c)}) for c in (ZIGZAG, ZIGZAG[:, ::-1]))
    assert judge(same, YEAR, split, split).level is None
    assert "failed fit" in str(judge(opposite, YEAR, split, split).message)


def test_a_tiny_split_that_follows_counts_with_blanks_is_no_failed_fit():
    split = np.array([[0, 0, 12, 4, 10, 6, 5, 3.0], [0, 0, 0, 7, 2, 3, 3, 1]]).T
    tiny = replace(modelled(), notifications={YEAR: report(np.where(split, split, np.nan))})
    assert judge(tiny, YEAR, split, split).level is None
