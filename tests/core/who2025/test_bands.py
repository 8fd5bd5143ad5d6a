from math import nan

import numpy as np
import pytest

from core.cells import AGES, FINE_BANDS
from core.who2025.bands import reported_bands
from tests.core.made_up import COUNTS, report

HALVES = {"m59": 15, "m1014": 25, "f59": 20, "f1014": 22}
HALVES |= {"m1519": 100, "m2024": 200, "f1519": 90, "f2024": 130}


def without(*bands, **others):
    cells = COUNTS.astype(float)
    cells[list(bands)] = nan
    return report(cells, **others)


@pytest.mark.parametrize(
    ("given", "ages", "weights"),
    [
        (report(**HALVES), FINE_BANDS, [1] * 10),
        (without(1, 2, **HALVES), FINE_BANDS, [1] * 10),
        (report(), AGES, [1, 2, 2, 1, 1, 1, 1, 1]),
        (without(0, 1, m014=60, f014=60), ("0-14", *AGES[2:]), [3, 2, 1, 1, 1, 1, 1]),
        (without(7, m15plus=2200, f15plus=1230), ("0-4", "5-14", "15plus"), [1, 2, 5]),
        (without(0, 7, m014=60, f014=60, m15plus=2200, f15plus=1230), ("0-14", "15plus"), [3, 5]),
    ],
)
def test_a_year_takes_its_finest_complete_bands(given, ages, weights):
    bands = reported_bands(given)
    assert bands.ages == ages
    assert bands.weights.tolist() == weights
    assert bands.membership.sum(axis=0).tolist() == [1] * 10
    assert bands.counts.sum(axis=0).tolist() == COUNTS.sum(axis=0).tolist()


def test_bands_must_be_complete_for_both_sexes():
    assert reported_bands(report(**HALVES | {"f2024": nan})).ages == AGES


def test_a_blank_band_is_the_sum_of_its_parts():
    bands = reported_bands(without(1, m59=15, m1014=25, f59=20, f1014=22))
    assert np.array_equal(bands.counts, COUNTS)


def test_zero_is_a_count_and_a_blank_is_not():
    assert reported_bands(report(0 * COUNTS)).ages == AGES
    assert reported_bands(without(7)) is None
    assert reported_bands({}) is None
