import numpy as np
from numpy.testing import assert_allclose

from core.cells import SHAPE
from core.comparison import decompose

BEFORE, AFTER = np.random.default_rng(1).uniform(0, 1000, (2, *SHAPE))


def test_the_parts_add_up_and_do_not_depend_on_the_order():
    forth, back = decompose(BEFORE, AFTER), decompose(AFTER, BEFORE)
    assert_allclose(forth.from_total + forth.from_split, AFTER - BEFORE)
    assert_allclose(forth.from_split.sum(), 0, atol=1e-9)
    assert_allclose(forth.from_split, -back.from_split)


def test_a_change_of_one_kind_is_put_down_to_that_kind():
    assert_allclose(decompose(BEFORE, 3 * BEFORE).from_split, 0, atol=1e-9)
    assert_allclose(decompose(BEFORE, BEFORE[::-1]).from_total, 0, atol=1e-9)


def test_a_change_from_or_to_no_cases_is_all_from_the_total():
    none = np.zeros(SHAPE)
    for before, after in ((none, AFTER), (BEFORE, none), (none, none)):
        parts = decompose(before, after)
        assert_allclose(parts.from_total, after - before)
        assert not parts.from_split.any()
