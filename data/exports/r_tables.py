"""The six R files that the scripts of WHO's report load, in a zip archive."""

from collections import defaultdict
from typing import Final

import numpy as np
import pandas as pd

from core.cells import Floats
from core.estimate import Measure
from core.inputs import REGIONS, WORLD
from core.lacking import lacking_notes
from core.messages import Message
from core.uncertainty import ROWS, add_figures
from data.exports.edition import Edition
from data.exports.packing import zipped
from data.exports.r_file import r_data_table
from data.practice import PRACTICE_NOTICE

_STEMS: Final = {
    Measure.INCIDENCE: "db_estimates",
    Measure.DEATHS_HIV_NEGATIVE: "db_hn_mortality",
    Measure.DEATHS_HIV_POSITIVE: "db_hp_mortality",
}
_AGES, _SEXES = np.array([("a" if age == "all" else age, sex) for age, sex in ROWS], object).T

Block = tuple[tuple[object, ...], Floats]
"""Its keys, ending in the year and the status, and the first of `ROWS` with their figures."""


def r_notes(edition: Edition) -> list[Message]:
    """That it is a record, and what its sums lack."""
    estimates = (one.run.estimate for one in edition.release.countries)
    record = Message(
        "These tables are a record of round {round}. They include any withheld country, so they "
        "are not for publication as they are.",
        round=edition.round.name,
    )
    return [record, *lacking_notes(edition.everyone, estimates)]


def r_tables(edition: Edition) -> bytes:
    notes = [str(note) for note in (*edition.notices, *r_notes(edition), *edition.omissions)]
    files = {"README.txt": "".join(f"{note}\n" for note in notes).encode()}
    for measure, stem in _STEMS.items():
        countries, groups = _blocks(edition, measure)
        for name, keys, blocks in (
            (f"{stem}_country_all", ["iso3"], countries),
            (f"{stem}_group_all", ["group_type", "group_name"], groups),
        ):
            frame = _frame(edition, measure, keys, blocks)
            files[f"{name}.Rdata"] = r_data_table(name, frame, notes)
    return zipped(files)


def _blocks(edition: Edition, measure: Measure) -> tuple[list[Block], list[Block]]:
    countries: list[Block] = []
    members: dict[tuple[str, int], list[Floats]] = defaultdict(list)
    with_drafts = set()
    for one in sorted(edition.release.countries, key=lambda one: one.run.iso3):
        for year in edition.years:
            if split := edition.split(one, measure, year):
                rule, fine = edition.rule(one), edition.fine_ages
                whole = edition.whole_series
                figures = split.every_figure(rule) if whole else split.figures(rule, fine)
                countries.append(((one.run.iso3, year, _status(not one.approval)), figures))
                for group in (one.country.region, WORLD):
                    members[group, year].append(figures)
                    with_drafts |= set() if one.approval else {(group, year)}
    rule = edition.intervals or edition.round.settings.intervals
    groups: list[Block] = [
        (
            (WORLD if group == WORLD else "g_whoregion", group, year, _status(key in with_drafts)),
            add_figures(np.array(members[key]), rule),
        )
        for group in (*REGIONS, WORLD)
        for year in edition.years
        if (key := (group, year)) in members
    ]
    return countries, groups


def _status(draft: bool) -> str:
    return "draft" if draft else "approved"


def _frame(
    edition: Edition, measure: Measure, keys: list[str], blocks: list[Block]
) -> pd.DataFrame:
    sizes = [len(figures) for _, figures in blocks]
    rows = [row for size in sizes for row in range(size)]
    figures = np.concatenate([np.empty((0, 4)), *(figures for _, figures in blocks)])
    frame = pd.DataFrame([own for own, _ in blocks], columns=[*keys, "year", "status"])
    frame = frame.astype({"year": int}).loc[frame.index.repeat(sizes)].reset_index(drop=True)
    status = frame.pop("status")
    return frame.assign(
        measure="inc" if measure is Measure.INCIDENCE else "mortality",
        unit="num",
        age_group=_AGES[rows],
        sex=_SEXES[rows],
        **dict(zip(("best", "lo", "hi"), figures.T, strict=False)),
        **({"status": status} if edition.drafts else {}),
        **({"note": str(PRACTICE_NOTICE)} if edition.round.practice else {}),
    )
