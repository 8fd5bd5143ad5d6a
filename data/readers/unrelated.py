"""Which sheets of a workbook are about something else, and so must not block the others."""

from collections.abc import Sequence

from core.messages import Message, UserError
from data.readers.findings import Findings
from data.readers.grid import Grid
from data.readers.own.grouping import blocks_of
from data.readers.own.sheet import OwnSheet, no_sexes
from data.readers.own.table import TableFacts
from data.readers.reading.account import flag
from data.readers.text import squashed
from data.readers.wording.labels import CASES, NOT_COUNTS, POPULATION


def why_unrelated(grid: Grid, own: Sequence[OwnSheet]) -> Message | None:
    """Beside a sheet of cases that is read without doubt, why this one is left out.

    A sheet that could be another part of the same cases is never left out.
    """
    mine = next((sheet for sheet in own if sheet.grid.sheet is grid.sheet), None)
    sure = [sheet for sheet in own if sheet is not mine and _is_sure(sheet)]
    if not (grid.sheet.name and sure):
        return None
    problems = grid.findings.problems
    in_cells = any("cause" in problem.values for problem in problems)
    if mine is None:
        return problems[0] if problems and not in_cells else None
    title = mine.reader.title
    if problems and set(title.measures) & set(NOT_COUNTS):
        return problems[0]
    named = bool({CASES, POPULATION} & set(title.measures))
    part = title.label.months or title.label.sex or title.label.history or title.label.site
    if part or title.label.area or _headings(mine) in map(_headings, sure):
        return None
    if problems:
        return None if named and in_cells else problems[0]
    if not any(fact.label.sex for fact in mine.facts):
        return None if _reports([mine]) <= _reports(sure) and named else no_sexes(grid.sheet.label)
    if _is_doubtful(mine) and _disagree([*sure, mine]):
        return Message("Its headings were not understood, and its figures differ from the cases.")
    outranked = not named and any(other.reader.title.measure == CASES for other in sure)
    if outranked and _disagree([*sure, mine]):
        return Message("It is not named as cases, and its figures differ from the cases.")
    return None


def left_out(grid: Grid, cause: Message) -> Message:
    return Message(
        "{file} seems to be about something else, and was left out. If it holds the cases, "
        "choose it ({flag}). The cause: {cause}",
        file=grid.sheet.label,
        flag=flag("sheet", grid.sheet.name),
        cause=cause,
    )


def _is_sure(sheet: OwnSheet) -> bool:
    cases = any(fact.label.measure == CASES and fact.label.sex for fact in sheet.facts)
    return cases and not (sheet.grid.findings.problems or _is_doubtful(sheet))


def _is_doubtful(sheet: OwnSheet) -> bool:
    return isinstance(sheet.reader, TableFacts) and sheet.reader.doubtful


def _headings(sheet: OwnSheet) -> set[str]:
    return set(map(squashed, sheet.grid.headings))


def _reports(sheets: Sequence[OwnSheet]) -> set[tuple[str, int]]:
    return {(fact.label.country, fact.label.year) for sheet in sheets for fact in sheet.facts}


def _disagree(sheets: Sequence[OwnSheet]) -> bool:
    trial = Findings()
    try:
        blocks_of((fact for sheet in sheets for fact in sheet.facts), trial)
    except UserError:
        return True
    return bool(trial.problems)
