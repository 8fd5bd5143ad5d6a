"""The papers' own tables and figures, and children's cases by region, as tables."""

from collections.abc import Iterable
from dataclasses import astuple
from typing import Final

import pandas as pd

from core.messages import Message
from core.models.opinions import ModelRun
from core.models.papers.exhibits import EXHIBITS, Exhibit, results
from core.models.papers.side_by_side import SideBySide
from data.exports.packing import defused
from data.tables import to_csv

_FIGURE: Final = ("year", "quantity", "scenario", "age_group", "sex")
_BOUNDS: Final = ("best", "lo", "hi")


def exhibit_tables(run: ModelRun) -> dict[str, pd.DataFrame]:
    """Those that this model has a part in, by the name of their file."""
    return {e.name: _table(e, run) for e in EXHIBITS if run.model in e.quantities}


def side_by_side_files(compared: SideBySide, notes: Iterable[Message]) -> dict[str, bytes]:
    sums = pd.DataFrame(
        [
            (s.group, s.age_group, s.source, s.year, *astuple(s.cases), s.countries)
            for s in compared.sums
        ],
        columns=["group", "age_group", "source", "year", *_BOUNDS, "countries"],
    )
    told = pd.DataFrame({"note": [defused(str(note)) for note in notes]})
    return {"children_by_region.csv": to_csv(sums).encode(), "notes.csv": to_csv(told).encode()}


def _table(exhibit: Exhibit, run: ModelRun) -> pd.DataFrame:
    rows = []
    for result in results(exhibit, run):
        f = result.figure
        labels = (result.area, f.year, str(f.quantity), str(f.scenario), f.age_group, f.sex)
        counts = (result.notified, result.countries, result.notifying)
        rows.append((*labels, *astuple(f.interval), *f.quartiles, *counts))
    area, coverage = "iso3" if exhibit.by_country else "group", ["countries", "notifying"]
    table = pd.DataFrame(
        rows, columns=[area, *_FIGURE, *_BOUNDS, "q25", "q75", "notified", *coverage]
    )
    return table.drop(columns=coverage) if exhibit.by_country else table
