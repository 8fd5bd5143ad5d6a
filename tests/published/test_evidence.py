import numpy as np
import pytest

from core.cells import ADULTS, undershoot
from core.estimate import Measure, estimate
from core.evidence import elsewhere, parts
from tests.published import evidence, who

pytestmark = pytest.mark.usefixtures("real_data")


def test_childrens_share_follows_evidence_as_far_as_notifications_allow():
    stopped = []
    for country in evidence.with_children():
        way, found = evidence.raised_by_half(country)
        (outcome,), notified = found.incidence.evidence, found.incidence.notified.cells
        before = found.incidence.before_evidence
        if before is not None:
            short = undershoot(before * found.cells().sum(), notified)
            assert (undershoot(found.cells(), notified) <= short + 1e-6).all(), country.iso3
        if outcome.stopped:
            stopped.append(country.iso3)
            assert "stops at them" in " ".join(map(str, found.notes))
            counted = found.incidence.notified.counted_broadly(found.year)[1].sum()
            assert not found.cells()[ADULTS].sum() > 1.01 * counted, country.iso3
        else:
            assert 0.8 <= way <= 1, country.iso3
    assert "IND" in stopped and "KEN" not in stopped


def test_the_errors_in_use_are_those_of_the_surveys_that_were_left_out():
    assert len(evidence.left_out()) == 29
    for margin, part in (("Age", parts.ADULT_BANDS), ("Sex", parts.MEN)):
        assert round(evidence.adults_error(evidence.OURS, margin), 1) == part.error
        assert round(evidence.adults_error(evidence.ITS_YEAR, margin), 1) == elsewhere.ERROR


def test_intervals_hold_the_age_shares_of_surveys_that_were_left_out():
    assert evidence.coverage("Age", with_error=False) < 0.88 <= evidence.coverage("Age") <= 0.98


def test_surveys_elsewhere_foresee_a_survey_better_than_either_approach():
    others = (evidence.OURS, "The paper's estimate")
    by_age = evidence.mean_distance(evidence.ELSEWHERE, "Age")
    assert by_age <= 0.11 < min(evidence.mean_distance(name, "Age") for name in others)
    assert evidence.mean_distance(evidence.ITS_YEAR, "Age") <= 0.11


def test_childrens_interval_is_wider_than_the_totals():
    assert evidence.median_width() >= 1.3


def test_boys_under_five_are_about_as_uncertain_as_girls():
    ratios = []
    for country in evidence.modelled()[::6]:
        found = estimate(who.regions(evidence.LATEST), country, evidence.SIMULATED)
        boys, girls = found.splits[Measure.INCIDENCE].rows(found.intervals)[:2]
        ratios.append(boys.sd / boys.best / (girls.sd / girls.best))
        assert all(split.simulated.min() >= 0 for split in found.splits.values())
    assert np.median(ratios) > 0.9
