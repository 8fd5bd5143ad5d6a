"""Files that are read again each time that a person corrects their reading."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, Protocol, TypeVar
from uuid import uuid4

from core.messages import Message, UserError
from data.readers.parts import Part
from data.readers.reading.account import Account, Refusal, Word, signature
from data.readers.reading.given import FileReading


class Accounted(Protocol):
    @property
    def accounts(self) -> Sequence[Account]: ...

    @property
    def own_parts(self) -> Sequence[Part]: ...


Result = TypeVar("Result", bound=Accounted)


@dataclass(eq=False)
class Corrections(Generic[Result]):
    read: Callable[[Mapping[str, FileReading]], Result]
    """Takes each file's reading, by the file's name."""
    result: Result | None = None
    problems: tuple[Message, ...] = ()
    accounts: Sequence[Account] = ()
    readings: dict[str, FileReading] = field(default_factory=dict)
    words: dict[str, dict[Word, None]] = field(default_factory=dict)
    """Those that each file asks about, and those answered, so that an answer can be changed."""
    remembered: dict[str, FileReading] = field(default_factory=dict)
    key: str = field(default_factory=lambda: uuid4().hex)
    _headings: dict[str, str] = field(default_factory=dict)

    def start(self, recall: Callable[[str], FileReading | None]) -> None:
        """Unaided first, since that finds the headings by which a reading is remembered."""
        self._attempt()
        for file in dict.fromkeys(account.source for account in self.accounts):
            own = [account for account in self.accounts if account.source == file]
            self._headings[file] = headings = signature(own)
            if headings and (known := recall(headings)):
                sheet = known.sheet if known.sheet in {account.sheet for account in own} else ""
                if (known := replace(known, sheet=sheet)) != FileReading():
                    self.remembered[file] = self.readings[file] = known
        if self.readings:
            self._attempt()

    def correct(self, file: str, reading: FileReading) -> None:
        self.readings[file] = reading
        self._attempt()

    def to_remember(self) -> dict[str, FileReading]:
        """By headings. Never the sex: the other sex's file has the same headings."""
        return {
            self._headings[file]: kept
            for file, reading in self.readings.items()
            if self.result is not None and self._headings.get(file)
            if (kept := replace(reading, sex="")) != self.remembered.get(file, FileReading())
        }

    def _attempt(self) -> None:
        self.result, self.problems = None, ()
        try:
            self.result = self.read(self.readings)
            self.accounts = self.result.accounts
        except UserError as error:
            self.problems = error.messages
            if isinstance(error, Refusal) and error.accounts:
                self.accounts = error.accounts
        for file, words in self.words.items():
            answered = {text for text, _ in self.readings.get(file, FileReading()).values}
            self.words[file] = {word: None for word in words if word.text in answered}
        for account in self.accounts:
            self.words.setdefault(account.source, {}).update(dict.fromkeys(account.words))
