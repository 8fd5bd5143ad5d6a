"""The splits of an earlier year, from which WHO's approach of 2025 starts."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Final

import numpy as np
import pandas as pd

from core.cells import AGES, FINE_BANDS, SEXES, Floats, coarser
from core.estimate import MEASURE_NAMES, Estimate, Measure
from core.inputs import WIDTH_IN_SD, EarlierSplit
from core.messages import Message
from core.settings import IntervalRule
from data.practice_prior import invented_split
from data.tables import RoundTables, conform

APPROVED: Final = "approved_prior"
_COLUMNS: Final = {Measure.INCIDENCE: "prior_cases", Measure.DEATHS_HIV_NEGATIVE: "prior_deaths"}
_FIGURES: Final = {"best": "", "lo": "_lo", "hi": "_hi"}
_PLACES: Final = {
    (age, sex): 2 * i + j
    for i, age in enumerate((*FINE_BANDS, "5-14", "15-24"))
    for j, sex in enumerate(SEXES)
}
_EIGHT_BANDS: Final = [_PLACES[age, SEXES[0]] // 2 for age in AGES]


def earlier_splits(tables: RoundTables, measure: Measure) -> dict[str, EarlierSplit]:
    """Each country's latest before the round's year: as approved if copied in, else published."""
    published = tables.table("published")
    # The round's own year is there for comparison, and must never enter its prior.
    published = published[published["year"] < tables.year]
    if tables.practice and published.empty:
        published = invented_split(tables)
    own = published[published["measure"] == measure.value].assign(approved_in="")
    names = {_COLUMNS[measure] + ending: figure for figure, ending in _FIGURES.items()}
    approved = tables.table(APPROVED).rename(columns=names)
    # A round that is made from an earlier one inherits its copy, which is then too old.
    approved = approved[approved["year"] == tables.year - 1]
    found: dict[str, EarlierSplit] = {}
    for iso3, split in (*_complete(own), *_complete(approved)):
        before = found.get(iso3)
        if before and before.year == split.year:
            before = before.before
        found[iso3] = replace(split, before=before and replace(before, before=None))
    return {
        iso3: replace(
            split, notes=tuple(_fallbacks(split, measure, tables.year, len(approved) > 0))
        )
        for iso3, split in found.items()
    }


def own_year_splits(tables: RoundTables) -> dict[str, Floats]:
    """Published cases of the round's own year, which are only ever compared. Some may be NaN."""
    rows = tables.table("published")
    rows = rows[(rows["year"] == tables.year) & (rows["measure"] == Measure.INCIDENCE.value)]
    rows = rows.assign(approved_in="")
    found = {iso3: split.best for iso3, split in _complete(rows)}
    for iso3, own in rows[~rows["iso3"].isin(found)].groupby("iso3"):
        cells = dict(zip(zip(own["age_group"], own["sex"], strict=True), own["best"], strict=True))
        fine, usual = (
            np.array([[cells.get((age, sex), np.nan) for sex in SEXES] for age in ages])
            for ages in (FINE_BANDS, AGES)
        )
        found[str(iso3)] = np.where(np.isnan(usual), coarser(fine), usual)
    return found


def with_approved_prior(
    tables: RoundTables, round_name: str, approved: Iterable[Estimate]
) -> RoundTables:
    """The round with a copy of these approved estimates.

    Their widths set how far next year's fit may move, so they are those of WHO's rule, whatever
    rule their round displays.
    """
    codes = set(tables.table("countries")["iso3"])
    rows: dict[tuple[str, int, str, str], dict[str, object]] = {}
    for estimate in approved:
        ages = FINE_BANDS if estimate.incidence.approach.whole_series else AGES
        for measure, name in _COLUMNS.items():
            split = estimate.splits.get(measure)
            for row in split.rows(IntervalRule.WHO_2025, fine=True) if split else ():
                if estimate.iso3 in codes and row.age_group in ages and row.sex in SEXES:
                    keys = estimate.iso3, estimate.year, row.age_group, row.sex
                    named = dict(zip(("iso3", "year", "age_group", "sex"), keys, strict=True))
                    rows.setdefault(keys, named | {"approved_in": round_name}).update(
                        {name + ending: getattr(row, figure) for figure, ending in _FIGURES.items()}
                    )
    note = Message(
        "The prior of {count} of the {total} countries is copied from their approved runs in round "
        "{round}. The others start from the published split.",
        count=len({iso3 for iso3, *_ in rows}),
        total=len(codes),
        round=round_name,
    )
    table = conform(APPROVED, pd.DataFrame(list(rows.values())))
    return replace(tables, tables={**tables.tables, APPROVED: table}, notes=(*tables.notes, note))


def _complete(frame: pd.DataFrame) -> Iterator[tuple[str, EarlierSplit]]:
    """Every split that has all 20 cells, or else all 16; each country's latest year last."""
    found: dict[tuple[str, int, str], Floats] = {}
    names = ("iso3", "year", "approved_in", "age_group", "sex", *_FIGURES)
    for iso3, year, source, age, sex, best, lo, hi in zip(
        *(frame[name].tolist() for name in names), strict=True
    ):
        if (age, sex) in _PLACES:
            if (iso3, year, source) not in found:
                found[iso3, year, source] = np.full((len(_PLACES), 2), np.nan)
            found[iso3, year, source][_PLACES[age, sex]] = best, (hi - lo) / WIDTH_IN_SD
    for (iso3, year, source), values in sorted(found.items(), key=lambda item: item[0]):
        best, sd = values.T.reshape(2, -1, len(SEXES))
        for bands in (list(range(len(FINE_BANDS))), _EIGHT_BANDS):
            if not np.isnan(best[bands]).any():
                yield iso3, EarlierSplit(year, best[bands], sd[bands], source)
                break


def _fallbacks(
    split: EarlierSplit, measure: Measure, year: int, wanted_approved: bool
) -> Iterator[Message]:
    if wanted_approved and not split.approved_in:
        yield Message(
            "{measure}. No approved run was copied for this country, so the published split is "
            "used.",
            measure=MEASURE_NAMES[measure],
        )
    if split.year != year - 1:
        yield Message(
            "{measure}: there is no split for {year}, so that of {used} stands in for it.",
            measure=MEASURE_NAMES[measure],
            year=year - 1,
            used=split.year,
        )
