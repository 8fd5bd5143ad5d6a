from math import inf, nan

import numpy as np
import pytest

from core.edits.apply import apply_edits, entries_of, regional_part
from core.edits.fields import FIELDS, Change
from core.edits.revise import FieldError, revise
from core.messages import UserError
from core.priors.surveys import age_pattern
from data.practice import YEAR, practice_round
from data.round_inputs import round_inputs

COUNTRIES = round_inputs(practice_round()).countries
FULL = COUNTRIES["XFA"]
"""It has a survey and registered deaths."""


def differences(iso3, changes, earlier=None):
    """What each field moved by; None where it was blanked."""
    country = COUNTRIES[iso3]
    before, edits = entries_of(country, YEAR), revise(country, YEAR, earlier or {}, changes)
    assert entries_of(apply_edits(country, YEAR, edits), YEAR) == before | edits
    return {
        name.removeprefix("notified."): None if entry is None else entry - (before[name] or 0)
        for name, entry in edits.items()
    }


def count(iso3, name):
    return entries_of(COUNTRIES[iso3], YEAR)[f"notified.{name}"]


def test_every_field_reaches_the_country_and_reads_back():
    original = entries_of(FULL, YEAR)
    piece = {"mean": 0.25, "lo": 0.1, "hi": 0.5}
    for name, field in FIELDS.items():
        group, _, part = name.rpartition(".")
        others = {f"{group}.{own}": piece[own] for own in (["mean"] if part == "sd" else piece)}
        if field.text or field.year:
            entry = "A study" if field.text else YEAR + 1
        elif field.choices:
            entry = next(choice for choice in field.choices if choice != original[name])
        else:
            entry = (original[name] or 0) + (1 if field.whole else 0.25)
        edits = revise(FULL, YEAR, {}, (others if "prior" in name else {}) | {name: entry})
        assert edits[name] == entry
        assert entries_of(apply_edits(FULL, YEAR, edits), YEAR) == original | edits
        assert str(field.label) in str(Change(name, original[name], entry).in_words)
    assert entries_of(FULL, YEAR) == original


def test_undoing_an_edit_leaves_no_edit():
    name, value = "notified.f.0-4", count("XAA", "f.0-4")
    edits = revise(COUNTRIES["XAA"], YEAR, {}, {name: np.int64(value + 5)})
    assert {type(entry) for entry in edits.values()} == {float}
    assert revise(COUNTRIES["XAA"], YEAR, edits, {name: value}) == {}


def test_sums_follow_their_parts_unless_they_are_edited_too():
    changes = {"notified.f.0-4": count("XAA", "f.0-4") - 7}
    changes["notified.m.65plus"] = count("XAA", "m.65plus") + 10
    moved = {"f.0-4": -7, "f.0-14": -7, "m.65plus": 10, "m.15plus": 10}
    assert differences("XAA", changes) == moved | {"total": 3}
    changes["notified.total"] = count("XAA", "total") + 50
    assert differences("XAA", changes) == moved | {"total": 50}


def test_a_total_that_came_below_its_parts_moves_by_the_edit_alone():
    odd = {"notified.total": count("XAA", "total") - 500}
    changes = {"notified.m.65plus": count("XAA", "m.65plus") + 1}
    assert differences("XAA", changes, odd)["total"] == -499


def test_filling_a_blank_takes_up_cases_that_had_no_cell():
    adults = count("XAC", "m.15plus")
    assert differences("XAC", {"notified.m.15-24": 900}) == {"m.15-24": 900}
    over = differences("XAC", {"notified.m.15-24": adults + 4})
    assert over == {"m.15-24": adults + 4, "m.15plus": 4, "total": 4}
    assert differences("XAC", {"notified.m.15plus": adults + 4}) == {"m.15plus": 4, "total": 4}
    placed = {"notified.m.65plus": 300, "notified.m.u": count("XAD", "m.u") - 300}
    assert differences("XAD", placed) == {"m.65plus": 300, "m.u": -300, "m.15plus": 300}


def test_one_child_band_and_the_sum_give_the_other_band():
    rest = count("XBD", "m.0-14") - 30
    assert differences("XBD", {"notified.m.0-4": 30}) == {"m.0-4": 30, "m.5-14": rest}


def test_a_blanked_count_stays_blank_and_its_cases_stay_in_the_total():
    assert differences("XAA", {"notified.m.5-14": None}) == {"m.5-14": None, "m.0-14": None}
    assert differences("XAA", {"notified.f.15-24": None}) == {"f.15-24": None}


def test_neighbours_get_the_same_survey_pattern_as_the_country_itself():
    survey = {"survey.a.25-34.best": entries_of(FULL, YEAR)["survey.a.25-34.best"] + 9}
    edits = revise(FULL, YEAR, {}, survey | {"survey.m.15plus.hi": 9000, "notified.m.u": 3})
    assert regional_part(edits) == survey
    own, shared = (age_pattern(apply_edits(FULL, YEAR, one)) for one in (edits, survey))
    assert own == shared != age_pattern(FULL)


def blank(prefix):
    return {name: None for name in FIELDS if name.startswith(prefix)}


@pytest.mark.parametrize(
    ("name", "entry", "cause"),
    [
        ("notified.m.0-4", -3, "negative"),
        ("notified.m.0-4", 2.5, "not a whole number"),
        ("notified.m.0-4", "12", "Enter a number"),
        ("notified.m.0-4", nan, "Enter a number"),
        ("notified.m.0-4", inf, "Enter a number"),
        ("notified.m.0-4", 1e13, "out of all range"),
        ("notified.m.15plus", 5, "fewer than the"),
        ("incidence_source", "guess", "Choose one of"),
        ("total.inc.best", None, "total is needed"),
        ("total.inc.lo", 1e9, "above the estimate"),
        ("total.mort_hiv_neg.hi", 1, "below the estimate"),
        ("total.inc.hi", None, "both bounds"),
        ("incidence_hiv_pos", 1e9, "more than the total"),
        ("population.f.5-14", None, "needs a number"),
        ("vital.tb_deaths.f.5-14", None, "needs a number"),
        ("vital.all_deaths.m.65plus", 1, "fewer than its TB"),
        ("survey.year", 1999, "from 2010 to 2025"),
        ("prior.child_share.mean", 12, "between 0 and 1"),
    ],
)
def test_a_bad_value_is_named_by_its_field(name, entry, cause):
    with pytest.raises(FieldError) as refusal:
        revise(FULL, YEAR, {}, {name: entry})
    assert list(refusal.value.problems) == [name]
    assert cause in str(refusal.value) and str(FIELDS[name].label) in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        (blank("survey.a.15-24"), ["survey.a.15-24.best"]),
        (blank("survey.f"), ["survey.f.15plus.best"]),
        (dict.fromkeys(blank("population.f"), 0), ["population.f.15-24"]),
        ({"prior.child_share.sd": 0.1}, ["prior.child_share.mean"]),
        ({"prior.child_share.mean": 0.1, "prior.child_share.sd": 0.5}, ["prior.child_share.sd"]),
        ({"notified.m.u": -1, "notified.f.u": 0.5}, ["notified.m.u", "notified.f.u"]),
    ],
)
def test_entries_that_do_not_fit_together_are_named(changes, named):
    with pytest.raises(FieldError) as refusal:
        revise(FULL, YEAR, {}, changes)
    assert list(refusal.value.problems) == named


def test_an_unknown_field_is_refused():
    with pytest.raises(UserError, match="no field called cases"):
        revise(FULL, YEAR, {}, {"cases": 1})
