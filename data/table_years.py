"""The year of a table that is older than its round. A note on the round holds it."""

from collections.abc import Collection, Iterable

from core.messages import Message
from data.tables import RoundTables


def year_label(table: str, year: int) -> Message:
    """Stored rounds are read by this template: rewording it would lose their labels."""
    return Message("The table {table}.csv is from {year}.", table=table, year=year)


def year_of(round_: RoundTables, table: str) -> int:
    """The year on the table's last label, else the round's own."""
    for note in reversed(round_.notes):
        if _labels(note, [table]) and isinstance(year := note.values.get("year"), int):
            return year
    return round_.year


def without_labels(notes: Iterable[Message], tables: Collection[str]) -> tuple[Message, ...]:
    """The notes that still hold once these tables are replaced."""
    return tuple(note for note in notes if not _labels(note, tables))


def _labels(note: Message, tables: Collection[str]) -> bool:
    return note.template == year_label("", 0).template and note.values.get("table") in tables
