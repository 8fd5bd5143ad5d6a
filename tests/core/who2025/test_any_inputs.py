"""Whatever a country reported, its cells are finite, non-negative and add up."""

from math import isnan, nan

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from core.cells import FINE_BANDS, SHAPE
from core.estimate import Measure, estimate_years
from core.inputs import EarlierSplit, Interval, Totals, VitalYear
from core.uncertainty import grid
from tests.core.made_up import COUNTS, YEAR, alone, bounded, report, said, totals
from tests.core.who2025.made_up import LAST_YEAR, SETTINGS, YEARS, earlier, modelled

count = st.sampled_from([nan, 0.0, 1.0, 90.0, 2500.0])
cells = arrays(float, SHAPE, elements=count)
interval = count.map(bounded) | count.map(Interval)
# Most cells stay as usual, so that most countries are modelled.
factors = arrays(float, SHAPE, elements=st.sampled_from([nan, 0.0, 2.0]), fill=st.just(1.0))
others = st.sampled_from(["total", "m014", "f014", "m15plus", "f15plus", "mu", "m59", "m1014"])
reports = st.builds(
    lambda factor, rest: report(COUNTS * factor, **rest), factors, st.dictionaries(others, count)
) | st.sampled_from([{}, report(0 * COUNTS), report(nan * COUNTS, total=3000)])
any_totals = st.builds(
    Totals,
    st.sampled_from([9000, 6000, 3400, 300, 0, nan]).map(bounded),
    count,
    interval,
    interval,
    st.sampled_from(["prevalence_survey", "", "model", "standard_adjustment"]),
)
splits = st.builds(
    lambda best, sd: EarlierSplit(YEAR - 1, LAST_YEAR * np.nan_to_num(best), 0.2 * LAST_YEAR * sd),
    factors | st.just(np.zeros(SHAPE)),
    factors,
)


def by_year(usual, odd):
    changed = st.dictionaries(st.sampled_from(YEARS), odd, max_size=3)
    return changed.map(lambda changes: dict.fromkeys(YEARS, usual) | changes)


countries = st.builds(
    modelled,
    totals=by_year(totals(), any_totals),
    notifications=by_year(report(), reports),
    earlier_cases=splits,
    earlier_deaths=st.none() | splits,
    hiv=st.none() | cells,
    vital_registration=st.dictionaries(st.just(YEAR), st.builds(VitalYear, cells, cells, cells)),
    method3=st.sampled_from(["", "notifications"]),
    mortality_route=st.sampled_from(["", "", "vital_registration", "regional_average"]),
)


@settings(max_examples=20)
@given(countries)
@example(modelled(totals={YEAR: totals()}, notifications={YEAR: report()}))
@example(modelled(notifications={YEARS[0]: report(), YEAR: report()}))
@example(modelled(notifications=dict.fromkeys(YEARS, report(COUNTS * [1, 0]))))
@example(modelled(notifications=dict.fromkeys(YEARS, report(COUNTS * [1, nan]))))
@example(modelled(notifications={}))
@example(modelled(totals=dict.fromkeys(YEARS, totals(3000))))
@example(modelled(totals=dict.fromkeys(YEARS, totals(30))))
@example(modelled(earlier_cases=earlier(0 * LAST_YEAR), earlier_deaths=earlier(0 * LAST_YEAR)))
def test_cells_and_variances_add_up_in_every_year_and_measure(one):
    for result in estimate_years(alone(one), one, SETTINGS, YEARS):
        known = one.totals.get(result.year, Totals())
        wanted = (known.incidence, known.deaths_hiv_neg, known.deaths_hiv_pos)
        for measure, total in zip(Measure, wanted, strict=True):
            assert (measure in result.splits) == total.known
            if total.known:
                check(result.splits[measure].every_row(SETTINGS.intervals), total)
        assert "nan" not in said([*result.notes, *(c.message for c in result.concerns)]).split()


def check(rows, total):
    assert len(rows) == 45
    assert all(row.best >= 0 for row in rows)
    assert grid(rows, ages=FINE_BANDS).sum() == pytest.approx(total.best)
    if not isnan(total.sd):
        assert all(0 <= row.lo <= row.best <= row.hi for row in rows)
        assert (grid(rows, "sd", FINE_BANDS) ** 2).sum() == pytest.approx(total.sd**2)
