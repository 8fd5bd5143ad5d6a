"""Estimates as DataFrames: the tables that `tbsplit run` writes and the Python interface gives."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from math import isnan

import pandas as pd

from core.estimate import MEASURE_NAMES, Estimate, Measure
from core.inputs import REGIONS, WORLD, Round
from core.messages import Message
from core.plausibility import review_ranks
from core.settings import IntervalRule
from core.uncertainty import Row, add_rows
from data.practice import PRACTICE_NOTICE
from data.readers.findings import listed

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
        members = defaultdict(list)
        for estimate in of_year:
            for measure, split in estimate.splits.items():
                own = split.rows(rule, fine)
                for group in (round_.countries[estimate.iso3].region, WORLD):
                    members[group, measure].append(own)
        for group in (*REGIONS, WORLD):
            for measure in Measure:
                sums = add_rows(members[group, measure])
                rows += [(group, year, measure.value, *row) for row in sums]
    return pd.DataFrame(rows, columns=["group", "year", "measure", *Row._fields])


def group_notes(round_: Round, estimates: Sequence[Estimate]) -> list[Message]:
    """What the sums for regions and the world leave out."""
    notes = []
    if lacking := len(round_.countries) - len({estimate.iso3 for estimate in estimates}):
        notes.append(
            Message("The sums in groups.csv lack {count} of the countries.", count=lacking)
        )
    for measure, name in MEASURE_NAMES.items():
        if absent := sorted({e.iso3 for e in estimates if measure not in e.splits}):
            notes.append(
                Message(
                    "{measure}: the sums in groups.csv leave out {codes}, where no total is given.",
                    measure=name,
                    codes=listed(absent),
                )
            )
        totals = [(e.iso3, e.splits[measure].total) for e in estimates if measure in e.splits]
        if unbounded := sorted({iso3 for iso3, total in totals if isnan(total.sd)}):
            notes.append(
                Message(
                    "{measure}: the bounds in groups.csv leave out {codes}, where none are given.",
                    measure=name,
                    codes=listed(unbounded),
                )
            )
    return notes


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
