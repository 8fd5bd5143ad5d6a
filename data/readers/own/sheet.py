"""One sheet of a country's own, table or list of patients, as figures or as one refusal."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from core.messages import Message, Value
from data.readers.findings import listed
from data.readers.grid import Grid
from data.readers.own.columns import KEYS
from data.readers.own.facts import Fact
from data.readers.own.patient_cells import is_patient_list, may_be_named
from data.readers.own.patients import PatientFacts
from data.readers.own.rows import Body
from data.readers.own.table import TableFacts
from data.readers.reading.account import Account, flag
from data.readers.text import as_written, quoted
from data.readers.values import Options


@dataclass
class OwnSheet:
    grid: Grid
    reader: PatientFacts | TableFacts
    facts: list[Fact] = field(default_factory=list)

    @classmethod
    def read(cls, body: Body, options: Options) -> "OwnSheet":
        """Its problems go to the grid's findings."""
        is_list = body.grid.sheet.lines or is_patient_list(body)
        sheet = cls(body.grid, (PatientFacts if is_list else TableFacts)(body, options))
        findings = body.grid.findings
        with findings.collecting():
            sheet.facts = sheet.reader.read()
        if findings.problems and isinstance(sheet.reader, TableFacts) and sheet.reader.sexless:
            findings.problems[:] = [no_sexes(body.grid.sheet.label)]
        findings.problems[:] = sheet.without_cells(findings.problems)
        return sheet

    @property
    def private(self) -> bool:
        """Whether it was read as a table, although its rows may be patients."""
        return isinstance(self.reader, TableFacts) and self.reader.private

    def account(self) -> Account:
        account = self.grid.account()
        if not self.private:
            return account
        words = (word for word in account.words if word.role or word.text == word.heading)
        return replace(account, words=tuple(w for w in words if w.text not in self._hidden))

    @cached_property
    def _hidden(self) -> set[str]:
        """Cells that no question may name, if the rows are patients."""
        grid = self.grid
        return {
            text
            for name, cells in zip(grid.names, grid.columns, strict=False)
            for cell, count in Counter(cells if name in KEYS else ()).items()
            if not may_be_named(name, cell, count)
            for text in (as_written(cell), quoted(cell))
        }

    def _tells(self, question: Message) -> bool:
        cause = question.values.get("cause")
        return isinstance(cause, Message) and cause.values.get("value") in self._hidden

    def without_cells(self, problems: Iterable[Message]) -> list[Message]:
        """If it is `private`, an unknown word loses its row, and a row loses its cause."""
        grid, kept, rows = self.grid, [], dict[Value, dict[int, None]]()
        names = (*KEYS, "history", "site")
        in_use = [grid.heading(index) for index, name in enumerate(grid.names) if name in names]
        for problem in problems:
            file, row, column, cause = map(problem.values.get, ("file", "row", "column", "cause"))
            if not (self.private and file == grid.sheet.label and isinstance(cause, Message)):
                kept.append(problem)
            elif "flag" in cause.values and column in in_use and not self._tells(cause):
                kept.append(
                    Message("{file}, {column}: {cause}", file=file, column=column, cause=cause)
                )
            elif isinstance(row, int):
                rows.setdefault(column or "", {})[row] = None
        return kept + [
            Message(
                "{file}, {column}: these rows cannot be read as a table's: {rows}. They may be "
                "patients, so their cells are not shown. If they are, say which column numbers "
                "them ({flag}), and leave out any other figures.",
                file=grid.sheet.label,
                column=column,
                rows=listed(sorted(numbers)),
                flag=flag("column", "HEADING", "id"),
            )
            for column, numbers in rows.items()
        ]


def no_sexes(file: Value) -> Message:
    return Message(
        "{file} has no sexes: the column sex is missing, and no heading names one. Give males "
        "and females by age group, or choose the one that the file is for (--sex m or --sex f).",
        file=file,
    )
