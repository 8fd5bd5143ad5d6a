"""What a reader has to tell, gathered so that all problems are reported at once."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Final

from core.messages import Message, UserError, Value

MOST_PROBLEMS_SHOWN: Final = 200
_MOST_ITEMS_LISTED: Final = 12


@dataclass
class Findings:
    problems: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    """Those of the notes that must be seen before anything is applied."""

    def warn(self, warning: Message) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)
            self.notes.append(warning)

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


def listed(items: Sequence[Value]) -> tuple[Value, ...]:
    """The first few items, for a message."""
    if len(items) <= _MOST_ITEMS_LISTED:
        return tuple(items)
    rest = Message("and {count} more", count=len(items) - _MOST_ITEMS_LISTED)
    return (*items[:_MOST_ITEMS_LISTED], rest)


def merged(notes: list[Message]) -> list[Message]:
    """One note of each kind, with their counts added and their lists joined and shortened."""
    kinds: dict[str, dict[str, Any]] = {}
    for note in notes:
        values = kinds.setdefault(note.template, {})
        for name, value in note.values.items():
            values[name] = values[name] + value if name in values else value
    for values in kinds.values():
        values |= {name: listed(sorted(set(v))) for name, v in values.items() if type(v) is tuple}
    return [Message(template, **values) for template, values in kinds.items()]


def distinct(messages: Iterable[Message]) -> tuple[Message, ...]:
    """Each once, in order. A message hashes by its template alone, which is slow among many."""
    return tuple({(m.template, repr(m.values)): m for m in messages}.values())
