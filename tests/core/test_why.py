"""Whatever an explanation says of a cell is what happened to it."""

from dataclasses import replace

import numpy as np
import pytest

from core.approaches import as_taken
from core.cells import MALE, coarser
from core.diagnosis import diagnose
from core.estimate import estimate
from core.missed.coverage import coverage_of
from core.regions import Regions
from core.settings import Approach, Method3Rule, Settings
from core.who2025.influence import influence_on
from core.why import explanations
from data.practice import YEAR
from tests.core.made_up import COUNTS, country, practice, report, said, totals
from tests.support import real_round


def assert_true_to(found, start, result):
    change = result - start
    assert start.sum() == pytest.approx(result.sum())
    sizes = np.sort(np.abs(change).ravel())[::-1][:3]
    assert [abs(change[move.cell]) for move in found.moves] == pytest.approx(sizes[sizes > 0.5])
    for move in found.moves:
        assert str(move.in_words).startswith("up" if change[move.cell] > 0 else "down")
        if "makes room" in str(move.cause):
            assert change[move.cell] < 0
        if "push" in str(move.cause) or "set aside" in str(move.cause):
            assert change[move.cell] > 0
        if "set aside" in str(move.cause):
            assert result[move.cell] >= move.cause.values.get("notified", 0)


@pytest.mark.parametrize(
    ("year", "approach"),
    [(None, Approach.WHO_2025), (2024, Approach.WHO_2025), (2023, Approach.DODD_2021)],
)
def test_every_modelled_country_names_its_largest_moves_and_their_direction(
    request, year, approach
):
    if year:
        request.getfixturevalue("real_data")
    regions, settings = Regions(real_round(year)) if year else practice(), Settings.chosen(approach)
    modelled = 0
    for one in regions.round.countries.values():
        result, taken = estimate(regions, one, settings), as_taken(regions, one, settings)
        if result.incidence.fitted:
            influence = influence_on(regions, taken, settings.seed)
            found = explanations.of_the_fit(result, influence)
            start = result.cells().sum() * coarser(influence.start)
            assert str(taken.earlier_cases.year) in said(found.origin)
        elif diagnosis := diagnose(regions, taken, result):
            found, start = explanations.of_the_prior(one, result, diagnosis), diagnosis.mean
        else:
            continue
        assert_true_to(found, start, result.cells())
        modelled += 1
    assert modelled > (25 if year else 3)


def test_a_flag_is_explained_against_the_split_that_it_set_aside():
    one = replace(practice().round.country("XEA"), method3=Method3Rule.NOTIFICATIONS)
    result = estimate(practice(), one, Settings())
    found = explanations.of_the_flag(result, result.incidence.modelled)
    assert len(found.moves) == 3
    assert_true_to(found, result.cells().sum() * result.incidence.modelled, result.cells())


def test_a_country_that_follows_notifications_is_set_against_its_last_year():
    fewer, source = COUNTS.copy(), "standard_adjustment"
    fewer[3, MALE] = 100
    one = country(
        totals={YEAR - 1: totals(3500, source), YEAR: totals(3905, source)},
        notifications={YEAR - 1: report(fewer), YEAR: report()},
    )
    then, now = (estimate(practice(), one, Settings(), year) for year in (YEAR - 1, YEAR))
    found = explanations.of_notifications(now, coverage_of(one, then, then.intervals))
    assert now.incidence.method == 1 and "multiplied by 1.10" in said(found.origin)
    assert found.moves[0].cell == (3, MALE) and "from 100 to 500" in str(found.moves[0].cause)
    assert_true_to(found, then.cells() * 3905 / 3500, now.cells())
