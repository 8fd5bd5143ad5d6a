"""Estimates as DataFrames: the tables that `tbsplit run` writes and the Python interface gives."""

from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from core.estimate import Estimate, Measure, group_rows
from core.inputs import REGIONS, WORLD, Round
from core.plausibility import review_ranks
from core.settings import IntervalRule
from core.uncertainty import Row
from data.practice import PRACTICE_NOTICE

METHOD_COLUMNS = (
    "iso3",
    "year",
    "incidence_method",
    "reason",
    "mortality_method",
    "acceptance",
    "review_rank",
    "seconds",
    "notes",
)


def estimates_frame(estimates: Sequence[Estimate], rule: IntervalRule, fine: bool) -> pd.DataFrame:
    rows = [
        (estimate.iso3, estimate.year, measure.value, *row)
        for estimate in estimates
        for measure, split in estimate.splits.items()
        for row in split.rows(rule, fine)
    ]
    return pd.DataFrame(rows, columns=["iso3", "year", "measure", *Row._fields])


def groups_frame(
    round_: Round, estimates: Sequence[Estimate], rule: IntervalRule, fine: bool
) -> pd.DataFrame:
    """Sums over the countries given, which need not be all of a region."""
    rows = []
    for year, of_year in _by_year(estimates):
        for group in (*REGIONS, WORLD):
            members = [e for e in of_year if group in (WORLD, round_.countries[e.iso3].region)]
            for measure in Measure:
                sums = group_rows(members, measure, rule, fine)
                rows += [(group, year, measure.value, *row) for row in sums]
    return pd.DataFrame(rows, columns=["group", "year", "measure", *Row._fields])


def methods_frame(round_: Round, estimates: Sequence[Estimate], fine: bool) -> pd.DataFrame:
    ranks = {
        year: review_ranks({estimate.iso3: estimate.incidence for estimate in of_year})
        for year, of_year in _by_year(estimates)
    }
    rows = []
    for estimate in estimates:
        incidence = estimate.incidence
        notes = (
            *[PRACTICE_NOTICE] * round_.practice,
            *(concern.message for concern in estimate.concerns),
            *estimate.notes,
            *(estimate.fine_age_notes if fine else ()),
        )
        rows.append(
            (
                estimate.iso3,
                estimate.year,
                incidence.method,
                incidence.reason.value,
                estimate.deaths.route.value,
                incidence.sampled.acceptance if incidence.sampled else None,
                ranks[estimate.year].get(estimate.iso3),
                estimate.seconds,
                " ".join(map(str, notes)),
            )
        )
    frame = pd.DataFrame(rows, columns=list(METHOD_COLUMNS))
    return frame.astype({"acceptance": "float64", "review_rank": "Int64"})


def _by_year(estimates: Sequence[Estimate]) -> list[tuple[int, list[Estimate]]]:
    ordered = sorted(estimates, key=lambda estimate: estimate.year)
    return [(year, list(found)) for year, found in groupby(ordered, lambda e: e.year)]
