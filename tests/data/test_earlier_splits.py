from dataclasses import replace

import numpy as np
import pytest

from core.estimate import Measure, estimate
from core.settings import Approach, IntervalRule, Settings
from core.uncertainty import FINE_BANDS, grid
from data.earlier_splits import earlier_splits, with_approved_prior
from data.practice import YEAR, practice_round
from tests.core.made_up import practice


@pytest.mark.parametrize("shown", IntervalRule)
def test_an_approved_run_is_handed_on_with_the_widths_of_whos_rule(shown):
    settings = Settings.chosen(Approach.WHO_2025, shown)
    approved = estimate(practice(), practice().round.country("XAA"), settings)
    tables = with_approved_prior(replace(practice_round(), year=YEAR + 1), "last", [approved])
    for measure in (Measure.INCIDENCE, Measure.DEATHS_HIV_NEGATIVE):
        rows = approved.splits[measure].rows(IntervalRule.WHO_2025, fine=True)
        prior = earlier_splits(tables, measure)["XAA"]
        assert np.allclose(prior.best, grid(rows, "best", FINE_BANDS))
        assert np.allclose(prior.sd, grid(rows, "sd", FINE_BANDS))
