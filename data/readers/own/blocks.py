"""The figures of one place, period and kind of case, by sex and age; and how such blocks add."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from math import isnan, nan
from typing import Final, TypeAlias

from core.messages import Message, Value
from data.readers.ages import ALL_AGES, UNKNOWN_AGE, age_span
from data.readers.findings import Findings
from data.readers.own.facts import Source
from data.readers.wording.labels import STATED_TOTAL

BOTH: Final = "a"
Cell: TypeAlias = tuple[str, str]
"""A sex and an age group."""


@dataclass
class Block:
    values: dict[Cell, float] = field(default_factory=dict)
    sources: dict[Cell, Source] = field(default_factory=dict)
    parts: Sequence["Block"] = ()
    """The blocks that were added up to make it."""
    is_total: bool = False
    """Whether the table calls it a total, rather than a year or a country."""

    @property
    def source(self) -> Source:
        return next(iter(self.sources.values()))

    @property
    def cells(self) -> list[Cell]:
        return [cell for cell in self.values if is_cell(cell)]

    def ages(self, sex: str) -> dict[str, float]:
        return {age: n for (own, age), n in self.values.items() if own == sex and age != ALL_AGES}

    def known(self, cell: Cell) -> tuple[float, list[Cell]]:
        """What the narrower figures within a cell add up to, and those that are blank."""
        sex, age = cell
        sexes = {own for own, _ in self.cells} if sex == BOTH else {sex}
        total, blanks = 0.0, []
        for own in sexes:
            ages = self.ages(own)
            pending = [age] if sex == BOTH and age in ages else list(within(age, frozenset(ages)))
            if not pending and any(overlap(age, other) for other in ages if other != age):
                return nan, []
            while pending:
                band = pending.pop()
                if not isnan(ages[band]):
                    total += ages[band]
                elif inner := within(band, frozenset(ages)):
                    pending += inner
                else:
                    blanks.append((own, band))
        if sex == BOTH and age == ALL_AGES:  # a sex may be given for all ages only
            lone = (
                n for (own, _), n in self.values.items() if own not in (*sexes, BOTH, STATED_TOTAL)
            )
            total += sum(n for n in lone if not isnan(n))
        return total, blanks


def is_cell(cell: Cell) -> bool:
    return cell[0] not in (BOTH, STATED_TOTAL) and cell[1] != ALL_AGES


def overlap(first: str, second: str) -> bool:
    if UNKNOWN_AGE in (first, second):
        return first == second
    (start, end), (other_start, other_end) = age_span(first), age_span(second)
    return start < other_end and other_start < end


def contains(outer: str, inner: str) -> bool:
    if UNKNOWN_AGE in (outer, inner):
        return outer in (inner, ALL_AGES)
    (start, end), (inner_start, inner_end) = age_span(outer), age_span(inner)
    return start <= inner_start and inner_end <= end


@lru_cache(maxsize=4096)
def within(age: str, bands: frozenset[str]) -> tuple[str, ...]:
    """The widest other bands inside `age`, none overlapping."""

    def widest_first(band: str) -> tuple[float, float]:
        start, end = (-1, 0) if band == UNKNOWN_AGE else age_span(band)
        return start, -end

    found: list[str] = []
    for band in sorted((b for b in bands if b != age and contains(age, b)), key=widest_first):
        if not (found and overlap(found[-1], band)):
            found.append(band)
    return tuple(found)


def pieces(age: str, bands: Collection[str]) -> tuple[str, ...]:
    """Narrower bands that cover `age` exactly, or none."""
    inner = tuple(band for band in within(age, frozenset(bands)) if band != UNKNOWN_AGE)
    if not inner:
        return ()
    edges = [
        age_span(age)[0],
        *(edge for band in inner for edge in age_span(band)),
        age_span(age)[1],
    ]
    return inner if edges[::2] == edges[1::2] else ()


def check_totals(block: Block, findings: Findings, slack: float) -> None:
    """Use the block's own totals: they may prove that blanks are zeros, or show a slip."""
    for cell, stated in list(block.values.items()):
        sex, age = cell
        if (
            isnan(stated)
            or sex == STATED_TOTAL
            or (is_cell(cell) and not pieces(age, block.ages(sex)))
        ):
            continue
        if not (block.cells if sex == BOTH else block.ages(sex)):
            continue
        added, blanks = block.known(cell)
        if is_cell(cell) and blanks:
            continue
        if blanks and added == stated:
            _make_zero(block, blanks, findings)
        elif _differ(added, stated, slack) and (added > stated or not blanks):
            _warn(block.sources[cell], stated, added, findings, by_age=sex != BOTH)


def check_against(summed: Block, stated: Block, findings: Findings, slack: float) -> None:
    """Compare parts with their total, in whichever cells the total is given."""
    for cell, total in stated.values.items():
        found = [_in_part(part, cell) for part in summed.parts or [summed]]
        added, blank = sum(n for n, _ in found), any(blanks for _, blanks in found)
        if isnan(total) or isnan(added):
            continue
        if blank and added == total:
            for part, (_, blanks) in zip(summed.parts or [summed], found, strict=True):
                _make_zero(part, blanks, findings)
        elif _differ(added, total, slack) and (added > total or not blank):
            _warn(stated.sources[cell], total, added, findings, by_age=False)
    if summed.parts:
        summed.values = added_up(summed.parts, findings).values


def added_up(parts: Sequence[Block], findings: Findings) -> Block:
    """A blank in any part leaves the sum unknown. A part with no row for a cell has no cases."""
    if len(parts) == 1:
        return parts[0]
    total = Block(parts=parts)
    for part in reversed(parts):
        total.sources |= part.sources
    for cell in total.sources:
        total.values[cell] = 0
        for part in parts:
            if cell not in part.values and is_cell(cell) and cell[0] in "mf" and _lacks(part, cell):
                findings.notes.append(
                    Message(
                        "{file}: where a district, period or kind of case has no row for an age "
                        "group, it was taken to have no cases of that age.",
                        file=part.source.file,
                    )
                )
            value, blanks = _in_part(part, cell)
            total.values[cell] += nan if blanks else value
    return total


def size(blocks: Iterable[Block]) -> float:
    """All the cases that the blocks are known to hold."""
    return sum(_in_part(block, (BOTH, ALL_AGES))[0] for block in blocks)


def _lacks(part: Block, cell: Cell) -> bool:
    return not any(overlap(cell[1], age) for age in part.ages(cell[0]))


def _in_part(part: Block, cell: Cell) -> tuple[float, list[Cell]]:
    sex, age = cell
    value = part.values.get(cell)
    if value is not None and not isnan(value):
        return value, []
    if sex == STATED_TOTAL or not part.cells:
        return nan, []
    if value is not None and is_cell(cell) and not pieces(age, part.ages(sex)):
        return 0, [cell]
    if any(
        overlap(age, band) and not contains(age, band) for band in part.ages(sex) if value is None
    ):
        return nan, []  # the part has wider bands
    return part.known(cell)


def _differ(added: float, stated: float, slack: float) -> bool:
    return abs(added - stated) >= max(1, slack * stated)


def _make_zero(block: Block, blanks: list[Cell], findings: Findings) -> None:
    for cell in blanks:
        block.values[cell] = 0
        findings.notes.append(
            Message(
                "{file}: blank cells were read as zero where a total proves it.",
                file=block.source.file,
            )
        )


def _warn(source: Source, stated: float, added: float, findings: Findings, by_age: bool) -> None:
    if len(findings.warnings) >= 10:
        return
    values: dict[str, Value] = {
        "file": source.file,
        "row": source.row,
        "stated": stated,
        "total": added,
    }
    findings.warn(
        Message(
            "{file}, row {row}: the total is {stated:exact}, but its age groups add up "
            "to {total:exact}. Check them for a typing error.",
            **values,
        )
        if by_age
        else Message(
            "{file}, row {row}: the total is {stated:exact}, but its parts add up to "
            "{total:exact}, which is what was read. Check for a missing part or a typing error.",
            **values,
        )
    )
