"""A file's figures in blocks, by country, year and part. None may be given twice."""

from collections import defaultdict
from collections.abc import Iterable
from math import isnan
from typing import NamedTuple, TypeAlias

from core.cells import age_label
from core.messages import Message, UserError
from data.readers.ages import ALL_AGES
from data.readers.findings import Findings, listed
from data.readers.own.blocks import (
    BOTH,
    Block,
)
from data.readers.own.facts import Fact, Source
from data.readers.wording.labels import POPULATION
from data.readers.wording.periods import SEVERAL_YEARS


class Report(NamedTuple):
    measure: str
    country: str
    year: int


Piece: TypeAlias = frozenset[object] | str
Key: TypeAlias = tuple[Piece, ...]
"""A part's site, kind of case, months, and district at each level. An empty one is all of them."""


def blocks_of(facts: Iterable[Fact], findings: Findings) -> dict[Report, dict[Key, Block]]:
    reports: dict[Report, dict[Key, Block]] = defaultdict(dict)
    repeats: dict[Source, dict[int, None]] = defaultdict(dict)
    for label, value, source in facts:
        if label.year == SEVERAL_YEARS:
            cause = Message("This spans several years. Give the figures by calendar year.")
            raise UserError(source.refusal(cause))
        # A population is counted on one day, not added up over the year.
        months = frozenset() if label.measure == POPULATION else label.months
        blocks = reports[Report(label.measure, label.country, label.year)]
        key: Key = (label.site, label.history, months, *label.area)
        block = blocks.get(key) or blocks.setdefault(key, Block(is_total=True))
        block.is_total &= label.total
        cell = (label.sex or BOTH, label.age or ALL_AGES)
        first = block.sources.get(cell)
        if first is None or (first.file != source.file and isnan(block.values[cell])):
            block.values[cell], block.sources[cell] = value, source
        elif value == block.values[cell] or (isnan(value) and isnan(block.values[cell])):
            if first[:2] != source[:2]:
                repeats[Source(source.file, 0, "")][source.row] = None
        elif first.file == source.file or not isnan(value):
            findings.problems.append(_conflict(first, source, label.country, label.year, cell))
    findings.notes += [
        Message(
            "{file}: these rows repeat earlier ones and were read once: {rows}.",
            file=source.file,
            rows=listed(list(rows)),
        )
        for source, rows in repeats.items()
    ]
    return reports


def _conflict(
    first: Source, second: Source, country: str, year: int, cell: tuple[str, str]
) -> Message:
    label = (country, str(year), cell[0], age_label(cell[1]))
    if first.file != second.file:
        return Message(
            "{files} disagree on {column} for {label}. Correct one, or import them one "
            "after the other so that the later replaces the earlier.",
            files=(first.file, second.file),
            column=second.column,
            label=label,
        )
    if first.row == second.row:
        cause = Message(
            'The column "{column}" is also for {label}, with a different value. Make their '
            "headings say how they differ, or keep only one.",
            column=first.column,
            label=label,
        )
    else:
        cause = Message(
            "Row {row} is also for {label}, with a different value. Keep only one of them.",
            row=first.row,
            label=label,
        )
    return second.refusal(cause)
