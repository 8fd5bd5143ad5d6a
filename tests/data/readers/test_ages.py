import re
from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.messages import UserError
from data.readers.ages import age_span, parse_age

RANGES = ("{}-{}", "{}–{}", "{} — {}", "{}_{}", "{:02}-{:02}", "{} to {} years", "{} à {} ans")
RANGES += ("De {} a {} años", "{}-{} лет", "от {} до {} лет", "'{}-{}", "{}-{}y", '="{}-{}"')
OPEN = ("{}+", "≥{}", ">= {}", "{}plus", "{} and over", "{} years or older", "{} ans et plus")
OPEN += ("{} y más", "{} años y más", "{} лет и старше", "{}+ years", "{} ans et +")


@given(st.integers(0, 90), st.integers(0, 30), st.sampled_from(RANGES))
def test_a_range_in_any_spelling(first, width, spelling):
    age = parse_age(spelling.format(first, first + width))
    assert age == f"{first}-{first + width}"
    assert age_span(age) == (first, first + width + 1)


@given(st.integers(1, 100), st.sampled_from(OPEN))
def test_an_open_group_in_any_spelling(first, spelling):
    assert parse_age(spelling.format(first).upper()) == f"{first}plus"


@given(st.text() | st.text("0123456789-/.+<>= maiy"))
def test_any_text_gives_a_canonical_group_or_a_cause(text):
    try:
        age = parse_age(text)
    except UserError as error:
        assert "not an age group" in str(error)
    else:
        assert re.fullmatch(r"\d+-\d+|\d+(month)?plus|all|unknown", age)
        assert parse_age(age) == age


@pytest.mark.parametrize(
    ("age", "cells"),
    [
        ("5-14", ["14-May", "May-14", "mai-14", "14.май", "5/14/2025", "01.05.2014", "514"]),
        ("5-14", [date(2025, 5, 14), datetime(2014, 5, 1), "2014-05-01 00:00:00", 41760.0]),
        ("10-14", ["14-Oct", "oct.-14", date(2014, 10, 1)]),
        ("5-9", ["9-May", "05-sept", date(2024, 9, 5)]),
        ("0-4", ["<5", "under 5", "≤4", "moins de 5 ans", "menores de 5 años", "04"]),
        ("65plus", [">64", ">65", 65.0]),
        ("unknown", ["Âge inconnu", "Unknown"]),
        ("all", ["Total", "Всего", "a"]),
    ],
)
def test_dates_and_words(age, cells):
    assert [parse_age(cell) for cell in cells] == [age] * len(cells)


@pytest.mark.parametrize("cell", ["14-5", "adult", "20", date(2025, 3, 7), "0-11 months", "200+"])
def test_what_is_not_an_age_group(cell):
    with pytest.raises(UserError, match="not an age group"):
        parse_age(cell)
