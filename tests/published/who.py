"""What WHO published, and our runs of the same rounds. Each is computed once and shared."""

from functools import cache

import pandas as pd

from core.batch import estimate_all
from core.incidence import split_incidence
from core.priors.supplied import with_supplied_priors
from core.regions import Regions
from core.settings import Method3Rule, Settings
from data.readers.priors import read_priors
from data.round_inputs import cells_of
from tests.support import REAL_DATA, real_round


@cache
def table(year, name):
    return pd.read_csv(REAL_DATA / "expected" / str(year) / f"{name}.csv")


@cache
def cells(year, name, column="best"):
    """One column of a published table, as cells by country or group."""
    frame = table(year, name)
    return {
        code: cells_of(rows.to_dict("records"), column)
        for code, rows in frame.groupby(frame.columns[0])
    }


def methods(name):
    """The route that WHO took in 2021, the only year for which it is known."""
    return table(2021, name).set_index("iso3")["method"].to_dict()


def moved_to_method_3(year):
    listed = (REAL_DATA / "expected" / str(year) / "method3.csv").exists()
    return list(table(year, "method3")["iso3"]) if listed else []


def regions(year):
    return _regions(year, False)


def ours(year, who_priors=False):
    """Our estimates by country, with WHO's Method 3 countries and its rule for them."""
    return _estimates(year, who_priors)


@cache
def _regions(year, who_priors):
    round_ = real_round(year)
    if who_priors:
        priors = read_priors(REAL_DATA / "expected" / str(year) / "priors.csv")
        round_ = with_supplied_priors(round_, priors)
    return Regions(round_)


@cache
def _estimates(year, who_priors):
    estimates = estimate_all(
        _regions(year, who_priors),
        Settings(),
        method3=moved_to_method_3(year),
        rule=Method3Rule.ADULTS,
    )
    return {estimate.iso3: estimate for estimate in estimates}


def method_2_results(year, seed):
    """What the sampler gives for every country that it applies to, flagged or not."""
    results = {
        iso3: split_incidence(regions(year), country, year, Settings(seed)).sampled
        for iso3, country in real_round(year).countries.items()
    }
    return {iso3: sampled for iso3, sampled in results.items() if sampled}
