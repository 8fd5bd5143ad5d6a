from math import isnan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.messages import UserError
from data.readers.numbers import parse_number

SPACES = (" ", "\u00a0", "\u202f", "'")


@given(st.integers(0, 10**11), st.sampled_from((*SPACES, ",", ".", "")))
def test_a_count_reads_back_however_it_is_grouped(count, group):
    assert parse_number(f" {count:,} ".replace(",", group), count=True) == count


@given(
    st.integers(0, 10**9),
    st.text("0123456789", min_size=1, max_size=6),
    st.sampled_from([(".", ","), (",", "."), (",", "\u00a0"), (".", " "), (",", ""), (".", "")]),
)
def test_an_amount_is_read_rightly_or_called_ambiguous(whole, fraction, marks):
    decimal, group = marks
    text = f"{whole:,}".replace(",", group) + decimal + fraction
    assert parse_number(text, decimal_mark=decimal) == float(f"{whole}.{fraction}")
    if 0 < whole < 1000 and len(fraction) == 3:
        with pytest.raises(UserError, match="could mean"):
            parse_number(text)
    else:
        assert parse_number(text) == float(f"{whole}.{fraction}")


@given(st.floats(-1e12, 1e12))
def test_a_float_reads_back_exactly(value):
    assert parse_number(repr(value), signed=True, decimal_mark=".") == value


@given(st.text() | st.text("0123456789.,e+- '"))
def test_any_text_gives_a_usable_count_or_a_cause(text):
    try:
        value = parse_number(text, count=True)
    except UserError as error:
        assert len(error.messages) == 1
    else:
        assert isnan(value) or (value >= 0 and value.is_integer())


@pytest.mark.parametrize(
    ("text", "value"), [("１２", 12), ("1,2E+03", 1200), ("27,10,000", 2710000), ("12.0", 12)]
)
def test_other_spellings(text, value):
    assert parse_number(text, count=True) == value


@pytest.mark.parametrize("text", ["", " \u00a0", "NA", "n/a", "–", "#N/A", "н/д"])
def test_blank_is_unknown(text):
    assert isnan(parse_number(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("−3", "negative"),
        ("2,5", "not a whole number"),
        ("1e999", "too large"),
        *((text, "not a number") for text in ("inf", "12 34", "1,2,3", "1_000", "<5", "#REF!")),
    ],
)
def test_a_bad_count_names_its_cause(text, cause):
    with pytest.raises(UserError, match=cause):
        parse_number(text, count=True)
