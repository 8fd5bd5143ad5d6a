import numpy as np
import pytest

from core.cells import distance
from core.estimate import Measure, estimate
from core.plausibility import Kind
from core.settings import Settings
from tests.published import ours, who
from tests.support import real_round

pytestmark = pytest.mark.usefixtures("real_data")


def test_childrens_share_of_deaths_moves_smoothly_and_stays_under_a_half():
    # Every tenth pair of steps: `make validate` takes them all.
    pairs = np.column_stack([ours.STEPS[:-1:10], ours.STEPS[1::10]]).ravel()
    found = ours.child_shares_as_totals_move(2023, pairs)
    assert {"MNG", "SYR"} <= found.keys()
    for iso3, shares in found.items():
        assert shares.max() <= 0.5, iso3
        assert np.abs(shares[::2] - shares[1::2]).max() <= 0.02, iso3
    assert Kind.CHILD_DEATHS in [concern.kind for concern in who.ours(2023)["MNG"].concerns]


def test_fatality_by_age_foresees_a_register_that_it_has_not_seen():
    flat, by_age = np.median(list(ours.distances_from_left_out_registers(2023).values()), axis=0)
    assert by_age <= 0.14 < 0.28 < flat


def test_simulated_bounds_are_positive_and_keep_the_estimate_and_the_total():
    assert ours.share_of_sound_rows(2023) >= 0.99
    flagged = who.moved_to_method_3(2023)
    for iso3, found in ours.simulated(2023).items():
        total = found.splits[Measure.INCIDENCE].total
        assert ours.incidence_rows(found)[-1][3:5] == pytest.approx((total.lo, total.hi), rel=0.01)
        assert iso3 in flagged or np.array_equal(found.cells(), who.ours(2023)[iso3].cells())


def test_under_method_2_childrens_intervals_are_relatively_wider_than_adults():
    widths = ours.relative_widths(2023)
    assert len(widths) > 80
    assert [iso3 for iso3, (children, adults) in widths.items() if children <= adults] == []


def test_simulated_bounds_agree_with_plain_rejection():
    gaps = ours.gaps_from_plain_rejection(2023, least_acceptance=0.5)
    assert len(gaps) >= 3
    assert max(gaps.values()) <= 0.03


def test_cases_of_unknown_age_move_uganda_alone():
    moved = {}
    for iso3, now in ours.simulated(2023).items():
        if now.incidence.sampled and np.isnan(now.incidence.notified.cells).any():
            then = estimate(who.regions(2023), real_round(2023).countries[iso3], Settings(rules=1))
            if distance(then.cells(), now.cells()):
                moved[iso3] = now.cells()[5:].sum() / then.cells()[5:].sum()
    assert list(moved) == ["UGA"]
    assert moved["UGA"] > 1.4
