"""The one rule for a table's columns: each is understood, shown to be harmless, or refused."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Final

from core.messages import Message, UserError
from data.readers.grid import Grid
from data.readers.own.meanings import ask_column, ask_heading, ask_words, read_cells, role_of
from data.readers.own.meanings import key_labels as key_labels
from data.readers.own.places import PLACES
from data.readers.reading.account import COUNTS_OF, LEFT_OUT, USES
from data.readers.text import Cell, as_written, is_blank, quoted, squashed
from data.readers.vocabulary import SEX_WORDS
from data.readers.wording.headings import is_count, is_figure, small_unit, terms_in
from data.readers.wording.labels import NOT_COUNTS, POPULATION, Label, describe, describe_together

PERIODS: Final = ("year", "quarter", "month", "period", "date")
KEYS: Final = (*PERIODS, "sex", "age")
"""Columns in which every cell must be understood."""
_FACETS: Final = {name: name for name in ("sex", "age", "year", "history", "site")} | {
    "months": "period"
}
"""What a label may say, and the role of a column that says it."""
_MOST_WORDS: Final = 30
_STAND_INS: Final = {"period_code": "period", "indicator_code": "indicator"}
_UN_THOUSANDS: Final = ("popmale", "popfemale", "poptotal")
_UN_COLUMNS: Final = {"locid", "varid", "agegrp", "agegrpstart", "variant", "midperiod"}
_MIDDLE_VARIANTS: Final = ("medium", "median", "estimates")


@dataclass
class Columns:
    labels: dict[int, dict[Cell, Label]] = field(default_factory=dict)
    """What each cell says, in the columns that label the rows."""
    values: dict[int, Label] = field(default_factory=dict)
    """What each heading says, of the columns of figures."""
    aside: list[int] = field(default_factory=list)
    """Harmless, so long as they are not all that tells two rows apart."""
    unread: dict[str, None] = field(default_factory=dict)
    """Names of what was counted that were only partly understood."""

    @property
    def said(self) -> list[Label]:
        in_rows = (label for labels in self.labels.values() for label in labels.values())
        return [*self.values.values(), *in_rows]


def sort_columns(grid: Grid) -> Columns:
    for code, name in _STAND_INS.items():
        grid.rename(code, name)
    _keep_middle_variant(grid)
    columns, headings = Columns(), _headings(grid)
    for index, name in enumerate(grid.names):
        if name not in PLACES:
            with grid.findings.collecting():
                _sort(grid, index, headings[index], columns)
    if {label.measure for label in columns.said} - {""} == {POPULATION, "estimate"}:
        for index, labels in list(columns.labels.items()):  # populations are always estimates
            if all(label.measure == "estimate" for label in labels.values()):
                del columns.labels[index]
                columns.aside.append(index)
    _check_names_of_figures(grid, columns)
    for index, label in columns.values.items():
        grid.uses.setdefault(index, _use_of_figures(label))
    for index, labels in columns.labels.items():
        grid.uses.setdefault(index, _use_of_labels(grid.names[index], labels.values()))
    return columns


def _sort(grid: Grid, index: int, heading: Label, columns: Columns) -> None:
    name, cells = grid.names[index], list(dict.fromkeys(grid.columns[index]))
    filled = [cell for cell in cells if not is_blank(cell)]
    dated = any(other in grid for other in PERIODS[:-1])
    if not name and (grid.given[index] or _heads_figures(heading, filled)):
        columns.values[index] = heading
    elif not filled:
        return
    elif name == "date" and len(filled) == 1 and dated and not grid.given[index]:
        columns.aside.append(index)  # the day of the report
    elif name == "age" and small_unit(grid.headings[index]):
        raise UserError(ask_column(grid, index))
    elif name in (*KEYS, "history", "site"):
        columns.labels[index] = _keys(grid, index, cells)
    elif labels := _other_labels(grid, index, cells, columns):
        columns.labels[index] = labels
    else:
        columns.aside.append(index)


def _use_of_figures(label: Label) -> Message:
    if label.measure in NOT_COUNTS:
        return LEFT_OUT
    if label.sex in COUNTS_OF:
        return COUNTS_OF[label.sex]
    return Message("totals, as a check") if label.total and not label.divides else USES["count"]


def _use_of_labels(name: str, labels: Collection[Label]) -> Message:
    if role_of(name) in USES:
        return USES[role_of(name)]
    uses = tuple(
        USES[use] for facet, use in _FACETS.items() if any(getattr(x, facet) for x in labels)
    )
    if len(uses) > 1:
        return Message("{text}", text=uses)
    return uses[0] if uses else Message("what was counted")


def titles_in_headings(grid: Grid, columns: Columns) -> list[str]:
    """A table's corner may hold its title: "Population (thousands)" above the ages."""
    titles = []
    for index in columns.labels:
        label = describe(text := str(grid.headings[index]), prose=True)
        names_a_group = label.measure == POPULATION and re.search("gro?up|групп", text.lower())
        if not names_a_group and (label.months or label.scale or label.year or label.word):
            titles.append(text)
    return titles


def not_understood(grid: Grid, index: int) -> Message:
    """Asks what the column holds, and suggests what its cells look like."""
    cells = [cell for cell in dict.fromkeys(grid.columns[index]) if not is_blank(cell)]
    if all(map(is_count, cells)):
        return ask_column(grid, index, "count")
    return ask_column(grid, index, "place" if "area" in terms_in(grid.headings[index]) else "ROLE")


def _keys(grid: Grid, index: int, cells: list[Cell]) -> dict[Cell, Label]:
    read = read_cells(grid, index, cells)
    causes = {cell: cause for cell, cause in read.items() if isinstance(cause, Message)}
    if len({re.sub("[0-9]+", "", str(cell)) for cell in causes}) > _MOST_WORDS:
        raise UserError(ask_column(grid, index))
    for cell, question in ask_words(grid, index, causes).items():
        grid.refuse_at(list(grid.columns[index]).index(cell), index, question)
    return {cell: label if isinstance(label, Label) else Label() for cell, label in read.items()}


def _headings(grid: Grid) -> list[Label]:
    texts = [heading for heading, name in zip(grid.headings, grid.names, strict=True) if not name]
    labels = describe_together(texts)
    bare = [text for text in map(str, texts) if re.fullmatch(r"[0-9]{1,3}", text)]
    if len(bare) > 12:
        labels |= {text: Label(age=f"{int(text)}-{int(text)}") for text in bare}
    if _UN_COLUMNS & set(map(squashed, grid.headings)):  # whose headings do not say "thousands"
        for text in (text for text in texts if squashed(text) in _UN_THOUSANDS):
            sex = SEX_WORDS[squashed(text)[3:]].strip("a")
            labels[text] = Label(POPULATION, sex, scale=1000, total=not sex)
    return [labels.get(heading, Label()) for heading in grid.headings]


def _heads_figures(heading: Label, filled: list[Cell]) -> bool:
    if heading.measure == "weeks":
        return False
    figures = any(map(is_figure, filled))
    if heading.unread:
        return figures and (heading.divides or bool(heading.measure))
    only_text = bool(filled) and not figures and not (heading.sex or heading.age or heading.counts)
    return heading.says_something and not only_text


def _other_labels(
    grid: Grid, index: int, cells: list[Cell], columns: Columns
) -> dict[Cell, Label] | None:
    """A column under any other heading is judged by its cells. None if it is harmless."""
    name, said = grid.names[index], {cell: grid.sheet.reading.said(cell) for cell in cells}
    described = describe_together(said.values())
    labels = {cell: described[text] for cell, text in said.items()}
    filled = {cell: label for cell, label in labels.items() if not is_blank(cell)}
    if name in ("code", "person", "variant", "id", "ignore") or name.endswith("_code"):
        return None
    if name == "remark":  # "January to June only"
        remarks = {cell: describe(cell, prose=True) for cell in cells}
        kept = {c: Label(months=label.months, scale=label.scale) for c, label in remarks.items()}
        return kept if any(label.says_something for label in kept.values()) else None
    if name == "indicator":
        return _indicators(grid, index, labels, columns)
    heading = describe(grid.headings[index])
    if heading.measure in ("deaths", "subset", "weeks"):  # "HIV status"
        if all(label.total for label in filled.values()):
            return None
        raise UserError(not_understood(grid, index))
    if all(map(is_count, filled)):
        numbers = [as_written(cell) for cell in grid.columns[index]]
        counts_rows = numbers == [str(row + 1) for row in range(len(numbers))]
        sexes = {describe(text).sex for text in grid.headings} & {"m", "f"}
        if len(sexes) == 1 or (not counts_rows and (len(filled) > 1 or len(numbers) == 1)):
            raise UserError(not_understood(grid, index))
        return None
    labels |= {cell: Label() for cell in cells if is_blank(cell)}
    telling = [label for label in filled.values() if label.divides or label.measure or label.scale]
    if not any(label.unread and label.measure not in NOT_COUNTS for label in filled.values()):
        return labels if telling else None
    if not any(label.divides or label.scale or label.measure in NOT_COUNTS for label in telling):
        return None
    if len(filled) == 1:
        columns.unread[quoted(next(iter(filled)))] = None
        return labels
    # The words that are known say what the column holds, so only the others need be asked.
    known = [label for label in telling if not label.unread]
    roles = {role for facet, role in _FACETS.items() if any(getattr(x, facet) for x in known)}
    if len(roles) != 1 or any(label.measure in NOT_COUNTS for label in telling):
        raise UserError(not_understood(grid, index))
    grid.names[index] = roles.pop()
    return _keys(grid, index, cells)


def _indicators(
    grid: Grid, index: int, labels: dict[Cell, Label], columns: Columns
) -> dict[Cell, Label]:
    counted = {
        cell: label
        for cell, label in labels.items()
        if label.measure not in NOT_COUNTS and not is_blank(cell)
    }
    shared = _shared_words(list(counted.values()))
    if len({label.unread for label in counted.values()}) > _MOST_WORDS:  # they may be names
        raise UserError(ask_column(grid, index))
    for cell, label in counted.items():
        if set(label.unread) - shared or (label.unread and not (label.measure or label.history)):
            cause = Message(
                '"{value}" was not understood as notified cases or population. Rename it, or '
                "delete its rows.",
                value=quoted(cell),
            )
            question = ask_words(grid, index, {cell: cause})[cell]
            grid.refuse_at(list(grid.columns[index]).index(cell), index, question)
        elif label.unread:
            columns.unread[quoted(cell)] = None
    return labels


def _check_names_of_figures(grid: Grid, columns: Columns) -> None:
    """Words that all the headings share name the form. Others may set a column apart."""
    counted = {i: label for i, label in columns.values.items() if label.measure not in NOT_COUNTS}
    shared = _shared_words(list(counted.values()))
    for index, label in counted.items():
        chosen = bool(grid.given[index])
        if chosen and len(counted) == 1:
            columns.values[index] = label._replace(unread=(), counts=True)
        elif (
            set(label.unread) - shared
            or any(word.isdigit() and word[0] != "0" for word in shared)
            or (chosen and not label.says_something)
        ):
            grid.findings.problems.append(ask_heading(grid, index))
        elif label.unread and not chosen:
            columns.unread[" ".join(label.unread)] = None


def _shared_words(labels: list[Label]) -> set[str]:
    named = [set(label.unread) for label in labels if label.unread or not label.total]
    return set.intersection(*named) if named else set()


def _keep_middle_variant(grid: Grid) -> None:
    if "variant" not in grid:
        return
    cells = grid.columns[grid.names.index("variant")]
    kept = [squashed(cell) in _MIDDLE_VARIANTS for cell in cells]
    if any(kept) and not all(kept):
        grid.keep(kept)
        grid.findings.notes.append(
            Message(
                "{file}: of the UN's variants, only the medium one was read.", file=grid.sheet.label
            )
        )
