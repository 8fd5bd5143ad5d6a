from dataclasses import replace

import numpy as np
import pytest

from core.cells import ADULTS, AGES, CHILDREN, FEMALE, MALE, SEXES, shares_of
from core.checks.cases import concerns
from core.checks.inputs import faults_in
from core.checks.kinds import ADVICE, KIND_NAMES, Kind, Level
from core.corrections import corrections_to
from core.edits.carry import Ground
from core.edits.revise import revise
from core.estimate import estimate
from core.false_zeros import without_false_zeros
from core.settings import Settings
from tests.core.made_up import COUNTS, YEAR, country, practice, report, said, totals

TOTAL = float(COUNTS.sum())
FOLLOWING = {YEAR: totals(4000, "inventory_study"), YEAR - 1: totals(4000, "inventory_study")}


def reporting(this_year, *earlier):
    reports = (this_year, *(earlier or [report()]))
    return country(totals=FOLLOWING, notifications={YEAR - n: r for n, r in enumerate(reports)})


def with_cells(where, value, counts=COUNTS):
    cells = counts.astype(float)
    cells[where] = value
    return cells


def run(one, **settings):
    return estimate(practice(), one, Settings(**settings))


def test_every_kind_has_a_name_and_advice():
    assert set(KIND_NAMES) == set(ADVICE) == set(Kind)


def test_swapped_sexes_are_named_as_that_and_not_as_a_jump():
    (found,) = run(reporting(report(COUNTS[:, ::-1]))).concerns
    assert (found.kind, found.level) == (Kind.SWAPPED_SEXES, Level.CHECK)
    assert "swapped" in str(found.message)
    assert "Ask the country" in str(found.in_words)


def test_a_swap_is_judged_against_several_years():
    swapped, usual = report(COUNTS[:, ::-1]), [report()] * 3
    assert not faults_in(reporting(report(), swapped, *usual), YEAR)
    assert faults_in(reporting(swapped, swapped, *usual), YEAR)


def test_chance_looks_like_no_fault():
    rng = np.random.default_rng(1)
    for size in (10, 30, 100, 300, 1000) * 40:
        years = (report(rng.poisson(size * shares_of(COUNTS))) for _ in range(4))
        assert not faults_in(reporting(*years), YEAR)


@pytest.mark.parametrize(
    ("where", "named"),
    [
        (np.s_[:, MALE], "all males"),
        (np.s_[5:], "males 45+, females 45+"),
        (np.s_[CHILDREN], "males 0–14, females 0–14"),
        (np.s_[2:4, FEMALE], "females 15–34"),
    ],
)
def test_zeros_that_the_total_contradicts_are_blanks(where, named):
    zeros = with_cells(where, 0)
    sums = dict(zip(("m15plus", "f15plus"), zeros[ADULTS].sum(axis=0), strict=True))
    sums |= dict(zip(("m014", "f014"), zeros[CHILDREN].sum(axis=0), strict=True))
    result = run(reporting(report(zeros, total=TOTAL, **sums)))
    blanks = run(reporting(report(with_cells(where, np.nan), total=TOTAL)))
    assert result.cells() == pytest.approx(blanks.cells())
    assert result.incidence.shares[where].sum() == pytest.approx(COUNTS[where].sum() / TOTAL)
    assert np.isnan(result.incidence.notified.counted(YEAR)[where]).all()
    assert result.concerns[0].kind is Kind.FALSE_ZEROS
    assert f"zero in {named}, although" in str(result.concerns[0].message)


@pytest.mark.parametrize("where", [np.s_[:, MALE], np.s_[5:], np.s_[2:4, FEMALE]])
@pytest.mark.parametrize("summed", [None, "zeros", "truth"])
def test_filling_such_zeros_does_not_count_their_cases_twice(where, summed):
    zeros = with_cells(where, 0)
    adults = (zeros if summed == "zeros" else COUNTS)[ADULTS].sum(axis=0)
    sums = dict(zip(("m15plus", "f15plus"), adults, strict=True)) if summed else {}
    one = reporting(report(zeros, total=TOTAL, **sums))
    (first, count), *rest = (
        (f"notified.{SEXES[j]}.{AGES[i]}", COUNTS[i, j]) for i, j in np.argwhere(zeros == 0)
    )
    edits = revise(one, YEAR, revise(one, YEAR, {}, {first: count}), dict(rest))
    ground = Ground(one, YEAR, False)
    entries = ground.entries({}) | edits
    assert entries["notified.total"] == TOTAL
    assert entries["notified.f.15plus"] in (None, COUNTS[ADULTS, FEMALE].sum())
    assert ground.with_sums(ground.own(edits)) == edits
    assert revise(one, YEAR, edits, {first: count + 7})["notified.total"] == TOTAL + 7


def test_the_total_does_not_depend_on_the_order_of_filling():
    one = reporting(report(with_cells(np.s_[:, MALE], 0), total=TOTAL))
    men = {f"notified.m.{age}": COUNTS[i, MALE] for i, age in enumerate(AGES)}
    cell, woman = "notified.m.25-34", "notified.f.65plus"

    def total(*saves):
        edits = {}
        for changes in saves:
            edits = revise(one, YEAR, edits, changes)
        return edits.get("notified.total", TOTAL)

    assert total({cell: 5}, men) == total({cell: 50_000}, men) == TOTAL
    assert total(men, dict.fromkeys(men, 0)) == TOTAL
    assert total({"notified.m.u": COUNTS[:, MALE].sum()}) == TOTAL
    assert total(men | {cell: men[cell] - 20, woman: COUNTS[-1, FEMALE] + 20}) == TOTAL
    assert total({"notified.total": TOTAL + 50}, men) == TOTAL + 50
    assert total(men, {"notified.total": TOTAL - 20}, {cell: men[cell] - 1}) == TOTAL - 21


def test_a_sum_over_false_zeros_is_not_doubled_by_its_bands():
    one = reporting(report(with_cells(np.s_[:, MALE], 0), total=TOTAL, m014=0, m15plus=0))
    men = {f"notified.m.{age}": COUNTS[i, MALE] for i, age in enumerate(AGES)}
    cell, adults = "notified.m.25-34", {"notified.m.15plus": COUNTS[ADULTS, MALE].sum()}
    for saves in ([adults, men], [men | {cell: 5000}, {cell: None}, men]):
        edits = {}
        for changes in saves:
            edits = revise(one, YEAR, edits, changes)
        assert adults.items() <= edits.items() and "notified.total" not in edits


def test_a_small_country_gets_its_missing_sex_too():
    few = np.round(COUNTS / 60)
    zeros = report(with_cells(np.s_[:, MALE], 0, few), total=few.sum())
    shares = run(reporting(zeros, report(few))).incidence.shares
    assert shares[:, MALE].sum() == pytest.approx(few[:, MALE].sum() / few.sum())


def test_zeros_stay_where_nothing_is_missing_or_far_too_much():
    zeros = with_cells(CHILDREN, 0)
    complete, partial = (reporting(report(zeros, total=n)) for n in (zeros.sum(), 2 * TOTAL))
    assert without_false_zeros(complete) is complete
    assert without_false_zeros(partial) is partial
    (found,) = (one for one in run(partial).concerns if one.kind is Kind.PARTIAL_SPLIT)
    assert "zero in males 0–14, females 0–14, but" in str(found.message)
    assert [fault.kind for fault in faults_in(partial, YEAR)] == [Kind.PARTIAL_SPLIT]


@pytest.mark.parametrize(("cases", "level"), [(3700, Level.NOTE), (3600, Level.CHECK)])
def test_detection_above_all_is_a_note_where_rounding_explains_it(cases, level):
    counts = np.round(3740 * shares_of(COUNTS))
    one = replace(reporting(report(counts)), totals={YEAR: totals(cases, "inventory_study")})
    (found,) = run(one).concerns
    assert (found.kind, found.level) == (Kind.OVER_DETECTION, level)


def test_a_run_of_earlier_rules_keeps_its_zeros_and_is_out_of_date():
    one = reporting(report(with_cells(np.s_[:, MALE], 0), total=TOTAL))
    old = run(one, rules=2)
    assert not old.cells()[:, MALE].any()
    assert "now count as blank" in said(corrections_to(practice(), one, old, 2))
    sound = reporting(report())
    assert not corrections_to(practice(), sound, run(sound, rules=2), 2)


@pytest.mark.parametrize("this_year", [{}, {"c_newinc": TOTAL}, {"c_newinc": 0.0}])
def test_a_large_country_without_the_years_counts_needs_a_look(this_year):
    result = run(reporting(this_year))
    assert (result.concerns[0].kind, result.concerns[0].level) == (Kind.NO_NOTIFICATIONS, "check")
    assert np.isnan(result.incidence.notified.counted(YEAR)).all()
    small = replace(reporting({}), totals={YEAR: totals(200)})
    assert [fault.level for fault in faults_in(small, YEAR)] == [Level.NOTE]


def test_borrowed_counts_are_never_said_to_exceed_the_estimate():
    result = run(replace(reporting({}), totals={YEAR: totals(2000)}))
    assert result.incidence.notified.stand_ins(YEAR).sum() > result.cells().sum()
    assert not {c.kind for c in result.concerns} & {Kind.OVER_DETECTION, Kind.UNDERSHOOT}
    assert result.undershoot == 0


def test_children_that_the_region_divided_are_counted_only_together():
    divided = report(with_cells(CHILDREN, np.nan), total=TOTAL, m014=60, f014=60)
    notified = run(reporting(divided)).incidence.notified
    assert np.isnan(notified.counted(YEAR)[CHILDREN]).all()
    assert np.nansum(notified.stand_ins(YEAR)) == 120
    assert notified.counted_broadly(YEAR).tolist() == [[60, 60], [2200, 1230]]


def test_the_regions_division_of_children_is_no_undershoot():
    divided = reporting(report(with_cells(CHILDREN, np.nan), total=TOTAL, m014=60, f014=60))
    incidence = run(divided).incidence

    def kinds(under_five, older):
        cases = 1.1 * COUNTS
        cases[CHILDREN] = [[under_five], [older]]
        cases[-1, MALE] += 4000 - cases.sum()
        found = concerns(divided, YEAR, replace(incidence, shares=cases / 4000), 0 * cases)
        return [concern.kind for concern in found]

    assert Kind.UNDERSHOOT not in kinds(1, 60)
    assert Kind.UNDERSHOOT in kinds(25, 25)
