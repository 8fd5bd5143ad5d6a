"""How each sheet was read, or how far, so that a person can check it and answer what is open."""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Final, NamedTuple

from core.messages import Message, UserError, Value
from data.readers.findings import listed
from data.readers.text import plain, quoted

USES: Final = {
    "sex": Message("sex"),
    "age": Message("age"),
    "date": Message("date of notification"),
    "year": Message("year"),
    "period": Message("month or quarter"),
    "place": Message("country or district"),
    "history": Message("treatment history"),
    "site": Message("site of disease"),
    "id": Message("patient's number"),
    "count": Message("counts"),
    "ignore": Message("left out"),
}
"""Each role in words."""
LEFT_OUT: Final = USES["ignore"]
OPEN: Final = Message("not understood")
COUNTS_OF: Final = {"m": Message("counts of males"), "f": Message("counts of females")}
_MOST_NAMED: Final = 100


class ColumnUse(NamedTuple):
    heading: str
    """As written, or else the column's number."""
    use: Message


class Word(NamedTuple):
    """One that the readers do not know by themselves. Its role is "" if it is a heading."""

    heading: str
    role: str
    text: str


@dataclass(frozen=True)
class Account:
    file: Value
    columns: Sequence[ColumnUse] = ()
    words: Sequence[Word] = ()
    sheet: str = ""
    """Its name, in a workbook."""
    own: bool = True
    """False for the round's tables and WHO's files, whose columns are known by name."""
    taken: bool = True
    """False for a sheet that was left out."""
    source: str = field(default="", compare=False)
    """The name of the file that was given."""

    @property
    def has_sexes(self) -> bool:
        return any(use in (USES["sex"], *COUNTS_OF.values()) for _, use in self.columns)

    def lines(self) -> list[Message]:
        """Each column, under what it was used for."""
        by_use: dict[Message, list[str]] = {}
        for heading, use in self.columns if self.taken else ():
            by_use.setdefault(use, []).append(f'"{quoted(heading)}"')
        uses = sorted(by_use, key=lambda use: use in (LEFT_OUT, OPEN))
        return [
            Message(
                "{file}, {use}: {columns}.", file=self.file, use=use, columns=_named(by_use[use])
            )
            for use in uses
        ]


class Refusal(UserError):
    """With how far each sheet was understood, from which a person can correct the reading."""

    def __init__(self, *messages: Message, accounts: Iterable[Account] = ()) -> None:
        super().__init__(*messages)
        self.accounts = tuple(accounts)


@contextmanager
def accounted(accounts: Iterable[Account]) -> Iterator[None]:
    """What is refused after the files were read may still be due to how they were read."""
    try:
        yield
    except UserError as error:
        raise Refusal(*error.messages, accounts=accounts) from error


def signature(accounts: Iterable[Account]) -> str:
    """The same for the same headings, in any order and of any year; "" if there are none."""
    texts = (plain(column.heading) for account in accounts for column in account.columns)
    headings = sorted({re.sub(r"\b20[0-9]{2}\b", "", text) for text in texts})
    return sha256("\n".join(headings).encode(errors="replace")).hexdigest() if headings else ""


def flag(name: str, *texts: str) -> str:
    """As it is typed on the command line: --column "Umur=age"."""
    text = "=".join(texts)
    return f"--{name} " + (shlex.quote(text) if set(text) & set('"$`\\!') else f'"{text}"')


def _named(headings: list[str]) -> tuple[Value, ...]:
    return tuple(headings) if len(headings) <= _MOST_NAMED else listed(headings)
