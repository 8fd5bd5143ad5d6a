"""What holds for any evidence, on any country, under each of the three methods."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.batch import estimate_all
from core.cells import FINE_BANDS
from core.estimate import Measure, estimate, estimate_years
from core.evidence.given import with_evidence
from core.evidence.quantities import NOTIFIED_SHARES, QUANTITY_NAMES
from core.inputs import Moments
from core.notifications import by_age_and_sex
from core.regions import Regions
from core.settings import Approach, Fatality, Settings
from data.practice import YEAR
from tests.core.made_up import practice

WHO = Settings.chosen(Approach.WHO_2025)
YEARS = (YEAR - 4, YEAR)
WITH_CASES = [
    iso3 for iso3, one in practice().round.countries.items() if one.totals[YEAR].incidence.best > 0
]

countries = st.tuples(st.sampled_from(WITH_CASES), st.sampled_from(["", "notifications"]))
quantities = st.sampled_from(list(QUANTITY_NAMES))
shares, spreads = st.floats(0.01, 0.99), st.floats(0, 0.9)
surveys = st.sampled_from(["", "survey", "surveys_elsewhere"])


def piece(quantity, share, spread):
    if quantity == "sex_ratio":
        return Moments(ratio := share / (1.1 - share) + 0.05, spread * ratio)
    return Moments(share, spread * share * (1 - share))


evidence = st.dictionaries(quantities, st.tuples(shares, spreads), min_size=1).map(
    lambda found: {quantity: piece(quantity, *pair) for quantity, pair in found.items()}
)


def run(which, prior, survey="", years=(YEAR,)):
    iso3, flag = which
    country = practice().round.country(iso3)
    country = replace(country, method3=flag, supplied_prior=prior, survey_use=survey)
    return estimate_years(practice(), country, WHO, years)


@cache
def plain(which):
    return run(which, {}, years=YEARS)


def fine_cases(found):
    split = found.splits[Measure.INCIDENCE]
    return split.total.best * split.fine_shares


def counts_and_cases(found):
    """Every count that was notified, beside the cases that should cover it."""
    report = practice().round.country(found.iso3).notifications.get(found.year, {})
    notified, cells = found.incidence.notified, found.cells()
    counts = (notified.cells, by_age_and_sex(report, FINE_BANDS[1:5]), notified.adults[None])
    cases = (cells, fine_cases(found)[1:5], cells[2:].sum(axis=0)[None])
    return np.nan_to_num(np.concatenate(counts)), np.concatenate(cases)


@given(countries, evidence, surveys)
def test_totals_stay_and_no_cell_goes_under_its_notifications(which, prior, survey):
    for before, after in zip(plain(which), run(which, prior, survey, YEARS), strict=True):
        for split in after.splits.values():
            assert split.shares.min() >= 0
            assert split.cells.sum() == pytest.approx(split.total.best, rel=1e-9)
        (counts, was), (_, now) = counts_and_cases(before), counts_and_cases(after)
        assert (now >= np.minimum(counts, was) * (1 - 1e-12)).all()
        assert (now >= counts)[was > counts * (1 + 1e-9)].all()


@settings(max_examples=40)
@given(countries, quantities, shares, spreads, spreads)
def test_sharper_evidence_never_moves_the_share_less(which, quantity, share, one, other):
    before = plain(which)[-1].incidence.shares
    part = {"child_share": np.s_[:2], "notified_children": np.s_[:2], "under5_share": np.s_[0]}
    cells = part.get(quantity, np.s_[2:, 0])
    sharp, vague = (
        run(which, {quantity: piece(quantity, share, spread)})[0].incidence.shares[cells].sum()
        - before[cells].sum()
        for spread in sorted((one, other))
    )
    assert abs(sharp) >= abs(vague) - 1e-9
    assert sharp * vague >= -1e-12


@settings(max_examples=40)
@given(countries, st.sets(quantities, min_size=1), spreads)
def test_evidence_equal_to_the_estimate_moves_nothing(which, chosen, spread):
    asked = run(which, dict.fromkeys(chosen, Moments(0.5, 0.1)))[0].incidence.evidence
    own = {one.quantity: one.was[0] for one in asked if one.was and one.was[0] > 0}
    prior = {
        quantity: Moments(value, 0.1 * spread * value)
        for quantity, value in own.items()
        if value < 1 or quantity in ("sex_ratio", *NOTIFIED_SHARES)
    }
    for before, after in zip(plain(which), run(which, prior, years=YEARS), strict=True):
        assert fine_cases(after) == pytest.approx(fine_cases(before), rel=1e-6, abs=1e-6)


@settings(max_examples=20)
@given(countries, evidence, surveys, st.randoms())
def test_order_does_not_matter(which, prior, survey, random):
    shuffled = dict(random.sample(list(prior.items()), len(prior)))
    first, second = (run(which, own, survey)[0] for own in (prior, shuffled))
    assert np.array_equal(fine_cases(first), fine_cases(second))


@cache
def neighbours(regions):
    return estimate_all(regions, replace(WHO, fatality=Fatality.BY_AGE), ["XAB", "XAD", "XBB"])


@settings(max_examples=4)
@given(evidence, surveys.filter(bool))
def test_no_other_country_moves(prior, survey):
    others = set(WITH_CASES) - {one.iso3 for one in neighbours(practice())}
    given = dict.fromkeys(others, prior | {survey: Moments(1)})
    regions = Regions(with_evidence(practice().round, given))
    assert estimate(regions, regions.round.country("XAA"), WHO).incidence.evidence
    for before, after in zip(neighbours(practice()), neighbours(regions), strict=True):
        for measure in before.splits:
            assert np.array_equal(before.cells(measure), after.cells(measure))
