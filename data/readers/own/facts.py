"""One figure, with all that is said about it and where it stands."""

from typing import Any, NamedTuple

from core.messages import Message, UserError, Value
from data.readers.wording.labels import NOT_COUNTS, Label


class Source(NamedTuple):
    file: Value
    row: int
    column: str
    omits_zeros: bool = False
    """DHIS2 writes no row where there were no cases."""

    def refusal(self, cause: Message) -> Message:
        return Message(
            "{file}, row {row}, {column}: {cause}",
            file=self.file,
            row=self.row,
            column=self.column,
            cause=cause,
        )


class Fact(NamedTuple):
    label: Label
    value: float
    source: Source


def joined(first: Label, second: Label) -> Label:
    """What two labels of one figure say together."""
    both = first.over(second)._replace(unread=(), counts=False)
    for label in (first, second):
        if label.measure in NOT_COUNTS:
            return both._replace(measure=label.measure, word=label.word)
    for facet in ("measure", "sex", "age", "year", "months", "history", "site"):
        own, theirs = getattr(first, facet), getattr(second, facet)
        if own and theirs and own != theirs:
            if not (isinstance(own, frozenset) and own & theirs):
                raise UserError(
                    Message(
                        "The row's labels and the column's heading contradict each other. Give "
                        "each figure one period, sex, age group and kind of case."
                    )
                )
            both = both._replace(**dict[str, Any]({facet: own & theirs}))
    return both._replace(word="")
