"""What a reader has to tell, gathered so that all problems are reported at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Final

from core.messages import Message, UserError, Value

MOST_PROBLEMS_SHOWN: Final = 200
_MOST_ITEMS_LISTED: Final = 12


@dataclass
class Findings:
    problems: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep a refusal for later, and go on after the block."""
        try:
            yield
        except UserError as error:
            self.problems.extend(error.messages)

    def raise_problems(self) -> None:
        if not self.problems:
            return
        shown = self.problems[:MOST_PROBLEMS_SHOWN]
        if hidden := len(self.problems) - len(shown):
            shown.append(
                Message(
                    "Further problems not listed: {count} or more. Correct those above first.",
                    count=hidden,
                )
            )
        raise UserError(*shown)


def listed(items: list[str] | list[int]) -> tuple[Value, ...]:
    """The first few items, for a message."""
    if len(items) <= _MOST_ITEMS_LISTED:
        return tuple(items)
    rest = Message("and {count} more", count=len(items) - _MOST_ITEMS_LISTED)
    return (*items[:_MOST_ITEMS_LISTED], rest)
