"""Pieces of tables from several sheets or files, and how they join."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pandas as pd

from core.messages import Message, UserError, Value
from data.readers.findings import Findings
from data.schema import TABLES


class Role(Enum):
    TABLE = auto()
    AGE_BY_SEX = auto()
    """A country's own small table, which stands for all of its cases in that year."""
    ASIDE = auto()
    """Names and regions that a file about something else happens to give."""


@dataclass(frozen=True, eq=False)
class Part:
    """Checked rows of one table, with its keys and only the columns that the file had."""

    table: str
    frame: pd.DataFrame
    origin: Value
    role: Role = Role.TABLE
    last_year: int | None = None
    """For an aside, the last year in its file."""


def keys_of(table: str) -> list[str]:
    return [key.name for key in TABLES[table].keys]


def keyed(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    """Indexed by the table's keys, with blank text as NaN."""
    indexed = frame.set_index(keys_of(table))
    return indexed.mask(indexed == "")


def joined(table: str, parts: Sequence[Part]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The parts as one keyed frame, and which of its cells some part gave, even as a blank."""
    frames = [keyed(table, part.frame) for part in parts]
    marks = [pd.DataFrame(True, frame.index, frame.columns) for frame in frames]
    values, given = pd.concat(frames), pd.concat(marks).notna()
    if TABLES[table].repeats or values.index.is_unique:
        return values, given
    groups = values.groupby(keys_of(table), sort=False)
    _refuse_conflicts(parts, frames, groups.nunique() > 1)
    return groups.first(), given.groupby(keys_of(table), sort=False).any()


def _refuse_conflicts(
    parts: Sequence[Part], frames: list[pd.DataFrame], conflicts: pd.DataFrame
) -> None:
    rows = np.flatnonzero(conflicts.any(axis=1))
    if not len(rows):
        return
    findings = Findings()
    for row in rows[:20]:
        label, column = conflicts.index[row], str(conflicts.iloc[row].idxmax())
        findings.problems.append(
            Message(
                "{files} disagree on {column} for {label}. Correct one, or import them one "
                "after the other so that the later replaces the earlier.",
                files=tuple(
                    part.origin
                    for part, frame in zip(parts, frames, strict=True)
                    if column in frame and label in frame.index
                ),
                column=column,
                label=tuple(map(str, label)) if isinstance(label, tuple) else str(label),
            )
        )
    if len(rows) > 20:
        findings.problems.append(Message("Rows that disagree in all: {count}.", count=len(rows)))
    raise UserError(*findings.problems)
