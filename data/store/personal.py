"""What belongs to one person alone: unsaved entries, and how far they have read."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

from data.store.database import Database

_OWN: Final = "WHERE owner = ? AND round = ?"


@dataclass(frozen=True)
class Typed:
    run: int
    """The version that the typing started from."""
    texts: Mapping[str, str]
    """By field, as typed: they need not be numbers yet."""
    language: str
    """It says how they write a decimal mark."""
    form: str = ""
    """Names the page's fields, so that a browser which stayed open can go on typing in them."""


class Personal:
    """Methods that write must be called inside a transaction."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def unsaved(self, owner: str, round_name: str) -> dict[str, Typed]:
        """By country."""
        sql = f"SELECT iso3, run, typed, language FROM unsaved {_OWN} ORDER BY iso3"
        return {
            iso3: Typed(run, language=language, **json.loads(typed))
            for iso3, run, typed, language in self._database.rows(sql, [owner, round_name])
        }

    def keep(self, owner: str, round_name: str, iso3: str, typed: Typed | None) -> None:
        key = owner, round_name, iso3
        self._database.rows(f"DELETE FROM unsaved {_OWN} AND iso3 = ?", key)
        if typed:
            content = json.dumps({"texts": typed.texts, "form": typed.form})
            row = (*key, typed.run, content, typed.language)
            self._database.insert("unsaved", [row])

    def looks(self, owner: str, round_name: str) -> dict[str, int]:
        """The last event that was seen, by country."""
        return dict(
            self._database.rows(f"SELECT iso3, event FROM looks {_OWN}", [owner, round_name])
        )

    def look(self, owner: str, round_name: str, events: Mapping[str, int]) -> None:
        sql = f"DELETE FROM looks {_OWN} AND iso3 IN (SELECT unnest(?))"
        self._database.rows(sql, [owner, round_name, list(events)])
        self._database.insert("looks", [(owner, round_name, *item) for item in events.items()])
