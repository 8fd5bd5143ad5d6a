"""Estimates as DataFrames: the tables that `tbsplit run` writes and the Python interface gives."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby
from math import isnan

import numpy as np
import pandas as pd

from core.approaches import NOTHING_TO_START_FROM
from core.cells import Floats
from core.checks.agreement import review_ranks
from core.checks.kinds import KIND_NAMES, to_check
from core.checks.outside import Outside, judge, least_plausible_first
from core.estimate import MEASURE_NAMES, Estimate, Measure
from core.inputs import REGIONS, WORLD, Round
from core.messages import Message, Value
from core.settings import IntervalRule
from core.uncertainty import ROWS, Row, add_figures, figures_of
from data.practice import PRACTICE_NOTICE
from data.readers.findings import listed

_Block = tuple[tuple[str, int, str], Floats]

_MOST_NAMED = 8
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


def estimates_frame(
    estimates: Sequence[Estimate], rule: IntervalRule | None, fine: bool
) -> pd.DataFrame:
    """Without a rule, each estimate keeps its own."""
    blocks: list[_Block] = []
    for shared_rule, together in groupby(estimates, lambda one: rule or one.intervals):
        keyed = [
            ((estimate.iso3, year, measure.value), split)
            for estimate in together
            for year, splits in estimate.series.items()
            for measure, split in splits.items()
        ]
        figures = figures_of([split for _, split in keyed], shared_rule, fine)
        blocks += zip((key for key, _ in keyed), figures, strict=True)
    return _frame("iso3", blocks)


def groups_frame(
    round_: Round, estimates: Sequence[Estimate], rule: IntervalRule, fine: bool
) -> pd.DataFrame:
    """Sums over the countries given, which need not be all of a region."""
    blocks = []
    for year, of_year in _by_year(estimates):
        members = defaultdict(list)
        for measure in Measure:
            having = [estimate for estimate in of_year if measure in estimate.splits]
            figures = figures_of([estimate.splits[measure] for estimate in having], rule, fine)
            for estimate, own in zip(having, figures, strict=True):
                for group in (round_.countries[estimate.iso3].region, WORLD):
                    members[group, measure].append(own)
        blocks += [
            ((group, year, measure.value), add_figures(np.array(members[group, measure]), rule))
            for group in (*REGIONS, WORLD)
            for measure in Measure
            if members[group, measure]
        ]
    return _frame("group", blocks)


def _frame(code: str, blocks: list[_Block]) -> pd.DataFrame:
    columns = [code, "year", "measure", *Row._fields]
    if not blocks:
        return pd.DataFrame([], columns=columns)
    keys, figures = zip(*blocks, strict=True)
    sizes = [len(block) for block in figures]
    parts = (
        pd.DataFrame(keys).iloc[np.repeat(np.arange(len(keys)), sizes)],
        pd.DataFrame(ROWS).iloc[np.concatenate([np.arange(size) for size in sizes])],
        pd.DataFrame(np.concatenate(figures)),
    )
    frame = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
    return frame.set_axis(columns, axis=1)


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


def warning_summary(estimates: Sequence[Estimate]) -> list[Message]:
    """How many countries have which warning in the latest year, and the largest of them."""
    year, latest = _by_year(estimates)[-1]
    size = {one.iso3: float(np.nansum(one.cells())) for one in latest}

    def part(members: list[Estimate]) -> dict[str, Value]:
        codes = sorted((one.iso3 for one in members), key=lambda iso3: -size[iso3])
        share = sum(size[iso3] for iso3 in codes) / (sum(size.values()) or 1)
        return {"count": len(codes), "share": share, "largest": tuple(codes[:_MOST_NAMED])}

    said = []
    if standing_in := [one for one in latest if NOTHING_TO_START_FROM in one.notes]:
        text = Message(
            "Countries that took the paper's approach, because the round has no earlier split for "
            "them: {count}, with {share:percent} of cases. The largest: {largest}.",
            **part(standing_in),
        )
        said.append(text)
    if not (warned := [one for one in latest if to_check(one.concerns)]):
        if any(one.concerns for one in latest):
            text = Message(
                "No country needs a look for {year}. Notes are in warnings.csv.", year=year
            )
            return [*said, text]
        return [*said, Message("No country has a warning for {year}.", year=year)]
    own_kinds = (dict.fromkeys(concern.kind for concern in to_check(e.concerns)) for e in warned)
    kinds = Counter(kind for own in own_kinds for kind in own)
    counts = tuple(
        Message("{kind} ({count})", kind=KIND_NAMES[kind], count=count)
        for kind, count in kinds.most_common()
    )
    said.append(Message("Warnings for {year}: {counts}.", year=year, counts=counts))
    sampled = ((one, one.incidence.sampled) for one in warned if one.incidence.method == 2)
    if closest := [one for one, result in sampled if result and result.closest_only]:
        text = Message(
            "Countries on the 1% rule: {count}, with {share:percent} of cases. The largest: "
            "{largest}.",
            **part(closest),
        )
        said.append(text)
    text = Message(
        "Countries that need a look: {count}, with {share:percent} of cases. The largest: "
        "{largest}. Their warnings are in warnings.csv.",
        **part(warned),
    )
    return [*said, text]


def warnings_frame(estimates: Sequence[Estimate]) -> pd.DataFrame:
    rows = [
        (one.iso3, one.year, concern.kind.value, concern.level.value, str(concern.in_words))
        for one in estimates
        for concern in one.concerns
    ]
    return pd.DataFrame(rows, columns=["iso3", "year", "kind", "level", "text"])


def outside_frame(
    round_: Round, splits: Mapping[str, Floats], estimates: Sequence[Estimate]
) -> pd.DataFrame:
    """Someone else's splits of the round's year, for the countries that were estimated."""
    judged = (
        judge(round_.countries[one.iso3], one.year, splits[one.iso3], one.cells())
        for one in estimates
        if one.year == round_.year and one.iso3 in splits
    )
    return judged_frame(least_plausible_first(judged))


def judged_frame(judged: Sequence[Outside]) -> pd.DataFrame:
    rows = [
        (one.iso3, one.year, one.distance, one.undershoot, str(one.level or ""), str(one.message))
        for one in judged
    ]
    return pd.DataFrame(rows, columns=["iso3", "year", "distance", "undershoot", "level", "text"])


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
