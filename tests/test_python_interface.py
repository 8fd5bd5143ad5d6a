import doctest
import json

import numpy as np
import pytest

import tbsplit


@pytest.fixture(scope="module")
def practice():
    return tbsplit.load_round("practice")


def test_the_docstring_is_true():
    result = doctest.testmod(tbsplit)
    assert (result.failed, result.attempted > 0) == (0, True)


def test_a_country_alone_equals_it_in_a_round(practice):
    together = tbsplit.estimate_round(practice, countries=["XAA", "XEA"], method3="xea", seed=7)
    alone = tbsplit.estimate_country(practice, "XAA", seed=7)
    assert [estimate.incidence.method for estimate in together] == [2, 3]
    assert tbsplit.to_frame(alone).equals(tbsplit.to_frame(together[:1]))


def test_evidence_from_a_file_or_a_mapping(practice, tmp_path):
    (file := tmp_path / "p.csv").write_text("iso3,quantity,mean,sd\nXAA,sex_ratio,2.2,0.01\n")
    plain, filed, mapped = (
        tbsplit.estimate_country(practice, "XAA", approach="who2025", priors=priors)
        for priors in (None, file, {"xaa": {"sex_ratio": (2.2, 0.01)}})
    )
    assert np.array_equal(filed.cells(), mapped.cells())
    assert mapped.incidence.evidence[0].becomes == pytest.approx([2.2], abs=0.01)
    assert np.array_equal(mapped.incidence.before_evidence, plain.incidence.shares)


def test_priors_that_are_unused_or_filled_in_are_noted(practice):
    priors = {"XEA": {"child_share": (0.2, None)}}
    for method3, unused in (("notifications", True), (None, False)):
        found = tbsplit.estimate_country(practice, "XEA", method3=method3, priors=priors)
        notes = " ".join(map(str, found.notes))
        assert "blank sd" in notes and ("priors for XEA are not used" in notes) == unused


def test_the_pyramid_has_females_left_and_males_right(practice):
    estimate = tbsplit.estimate_country(practice, "XAA")
    figure = tbsplit.pyramid(estimate, language="fr")
    left, right = (trace.x for trace in figure.data if trace.error_x.color)
    np.testing.assert_allclose(np.column_stack([right, np.negative(left)]), estimate.cells())
    assert json.loads(figure.to_json())["layout"]["yaxis"]["ticktext"][0] == "0–4"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"iso3": "ZZZ"}, 'no country "ZZZ"'),
        ({"iso3": "XAA", "sampler": "fast"}, "adaptive, rejection"),
        ({"iso3": "XAA", "year": 1990}, "1990"),
        ({"iso3": "XAA", "priors": {"XAA": {"children": (0.1, 0.01)}}}, "one of: child_share"),
        ({"iso3": "XAA", "priors": {"XAA": {"child_share": (12, 1)}}}, "between 0 and 1"),
        ({"iso3": "XAA", "priors": {"XAA": {"child_share": 0.1}}}, "a mean and an sd"),
    ],
)
def test_bad_arguments_name_their_cause(practice, arguments, cause):
    with pytest.raises(tbsplit.UserError, match=cause):
        tbsplit.estimate_country(practice, **arguments)
