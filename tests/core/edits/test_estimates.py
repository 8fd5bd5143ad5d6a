"""Whatever `revise` accepts, the engine can estimate."""

import random

import numpy as np
import pytest

from core.edits.apply import apply_edits, entries_of
from core.edits.fields import FIELDS
from core.edits.revise import FieldError, revise
from core.estimate import Measure, estimate
from core.evidence.quantities import QUANTITY_NAMES
from core.regions import Regions
from core.settings import Settings
from data.practice import YEAR, practice_round
from data.round_inputs import round_inputs
from tests.support import real_round

GROUPS = [
    *("notified", "notified.m", "notified.f.15", "notified.total", "notified.m.0-", "method3"),
    *("population", "population.m", "population.f.0-4", "incidence_", "mortality_route"),
    *("vital", "vital.tb_deaths", "vital.ill", "survey", "survey.a.65plus", "survey.m"),
    *("total", *(f"total.{measure}" for measure in Measure)),
    *(f"prior.{quantity}" for quantity in QUANTITY_NAMES),
]


@pytest.fixture(scope="module")
def regions():
    return Regions(round_inputs(practice_round()))


def random_changes(entries, rng):
    """Blank, scale or overwrite a group of fields, often to the edge of what is allowed."""
    group = rng.choice(GROUPS)
    names = [name for name in FIELDS if name.startswith(group)]
    if rng.random() < 0.3:
        names = rng.sample(names, min(len(names), rng.randint(1, 3)))
    factor = rng.choice([None, 0, 1e-8, 1e-3, 0.1, 0.5, 0.9, 1.1, 3, 19, 1e3, 1e6])
    changes, unused = {}, rng.choice([".sd", (".lo", ".hi")])
    for name in names:
        field = FIELDS[name]
        if field.choices:
            changes[name] = rng.choice([None, *field.choices])
        elif factor is None or (name.startswith("prior") and name.endswith(unused)):
            changes[name] = None
        elif field.year or field.text:
            changes[name] = 2015 if field.year else "A study"
        else:
            fresh = {"lo": 0.5, "hi": 2, "sd": rng.choice([0, 1e-3, 0.3, 1])}
            value = factor * (entries[name] or fresh.get(name.rpartition(".")[2], 1))
            changes[name] = round(value) if field.whole else value
    return changes


def try_random_edits(regions, iso3, attempts, seed=0):
    """Pile edits on one another, and give how many were accepted."""
    rng, imported = random.Random(f"{iso3}{seed}"), regions.round.country(iso3)
    year, edits, accepted = regions.round.year, {}, 0
    original = entries_of(imported, year)
    for _ in range(attempts):
        try:
            edits = revise(imported, year, edits, random_changes(original | edits, rng))
        except FieldError:
            continue
        accepted += 1
        result = estimate(regions, apply_edits(imported, year, edits), Settings())
        assert Measure.INCIDENCE in result.splits
        for measure, split in result.splits.items():
            total = (original | edits)[f"total.{measure}.best"]
            assert np.isfinite(split.cells).all() and split.cells.min() >= 0, (measure, edits)
            assert split.cells.sum() == pytest.approx(total, rel=1e-9), (measure, edits)
    return accepted


@pytest.mark.parametrize("iso3", ["XAA", "XAC", "XAD", "XBB", "XBC", "XBD", "XCC", "XDD", "XFC"])
def test_random_edits_give_finite_cells_that_add_up(regions, iso3):
    assert try_random_edits(regions, iso3, 20) >= 5


@pytest.mark.parametrize(
    ("iso3", "changes", "methods"),
    [
        ("XBA", {"incidence_source": "expert_opinion"}, (1, 2)),
        ("XBA", {"total.inc.best": 90_000, "total.inc.hi": 99_000}, (1, 2)),
        ("XAA", {"notified.total": 999}, (2, 1)),
        ("XAA", {"method3": "adults"}, (2, 3)),
    ],
)
def test_an_edit_can_change_the_method(regions, iso3, changes, methods):
    imported = regions.round.country(iso3)
    edited = apply_edits(imported, YEAR, revise(imported, YEAR, {}, changes))
    found = (estimate(regions, one, Settings()).incidence.method for one in (imported, edited))
    assert tuple(found) == methods


def test_random_edits_of_real_countries_with_awkward_reports(real_data):
    regions = Regions(real_round(2023))
    for iso3 in ("MOZ", "UGA", "DZA", "AUS", "TZA", "GMB"):
        assert try_random_edits(regions, iso3, 20) >= 5


def test_in_every_real_country_one_more_case_moves_each_sum_by_one(real_data):
    for country in real_round(2023).countries.values():
        before = entries_of(country, 2023)
        names = (
            "notified.f.0-4",
            "population.m.0-4",
            "vital.all_deaths.m.0-4",
            "survey.a.65plus.hi",
        )
        for name in (name for name in names if before[name] is not None):
            edits = revise(country, 2023, {}, {name: before[name] + 1})
            assert edits == pytest.approx({field: before[field] + 1 for field in edits}), (
                country.iso3
            )
