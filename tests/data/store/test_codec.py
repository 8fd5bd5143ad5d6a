import json
from dataclasses import fields, is_dataclass

import numpy as np

from core.settings import IntervalRule, Sampler, Settings
from data.practice import PRACTICE, SKETCHES
from data.store import codec


def assert_same(first, second):
    """Field by field, so that a field which the codec forgets shows."""
    if is_dataclass(first):
        assert type(first) is type(second)
        for field in fields(first):
            assert_same(getattr(first, field.name), getattr(second, field.name))
    elif isinstance(first, dict):
        assert first.keys() == second.keys()
        for key in first:
            assert_same(first[key], second[key])
    elif isinstance(first, tuple):
        for pair in zip(first, second, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_array_equal(first, second)


def test_every_practice_result_reads_back_exactly(workspace):
    unknown = dict.fromkeys(f"total.inc.{bound}" for bound in ("best", "lo", "hi"))
    cases = [(iso3, {}) for iso3 in SKETCHES] + [("XEA", {"method3": "adults"}), ("XAA", unknown)]
    for iso3, edits in cases:
        estimate = workspace.compute(PRACTICE, iso3, edits).estimate
        text = json.dumps(codec.estimate_to_json(estimate))
        assert_same(estimate, codec.estimate_from_json(json.loads(text)))


def test_settings_read_back():
    settings = Settings(2**70, Sampler.REJECTION, IntervalRule.RELATIVE)
    text = json.dumps(codec.settings_to_json(settings))
    assert codec.settings_from_json(json.loads(text)) == settings
