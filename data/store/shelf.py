"""Which round is current, which are put away, and which was started from which."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from data.store.database import Database, now

# Of a round that nobody chose: whether it is open, and how many steps people have taken in it.
_FACTS: Final = """
    SELECT name, coalesce(last_step, '') <> 'round_closed', NOT practice, year, coalesce(work, 0)
    FROM rounds LEFT JOIN (
        SELECT
            round AS name,
            arg_max(step, id) FILTER (step IN ('round_closed', 'round_opened')) AS last_step,
            count(*) FILTER (iso3 <> '' AND step <> 'computed') AS work
        FROM history GROUP BY round
    ) USING (name)
    ORDER BY added_at DESC, name DESC
"""


class Choice(StrEnum):
    """These values are stored."""

    STARTED = "started"
    MADE_CURRENT = "made_current"
    PUT_AWAY = "put_away"
    BROUGHT_BACK = "brought_back"


@dataclass(frozen=True)
class Shelf:
    chosen: str
    """The round that an administrator last made current, if any."""
    put_away: frozenset[str]
    started_from: Mapping[str, str]
    facts: tuple[tuple[str, bool, bool, int, int], ...]

    def in_order(self, served: str = "") -> list[str]:
        """The current round first, then where to land for someone who has no country in it.

        Until one is chosen, that is the open round named by `serve --round`, or else the latest
        real one in which people work.
        """

        def rank(facts: tuple[str, bool, bool, int, int]) -> tuple[int, ...]:
            name, is_open, real, year, work = facts
            shown = name not in self.put_away
            named = name == served and is_open
            return name == self.chosen, shown, named, real, is_open, work > 0, year, work

        return [name for name, *_ in sorted(self.facts, key=rank, reverse=True)]

    def most_worked_on(self, names: Collection[str]) -> str:
        work = {name: work for name, *_, work in self.facts if name in names}
        return max(work, key=work.__getitem__, default="")


def read_shelf(database: Database) -> Shelf:
    chosen, put_away, started_from = "", set(), {}
    sql = "SELECT round, choice, started_from FROM round_choices ORDER BY id"
    for name, choice, earlier in database.rows(sql):
        if choice == Choice.PUT_AWAY:
            put_away.add(name)
        else:
            put_away.discard(name)
        if choice in (Choice.STARTED, Choice.MADE_CURRENT):
            chosen = name
        if earlier:
            started_from[name] = earlier
    return Shelf(chosen, frozenset(put_away), started_from, tuple(database.rows(_FACTS)))


def started_with(database: Database, checksum: str) -> set[str]:
    """The rounds that these files started. Their own tables also hold what was carried over."""
    sql = "SELECT round FROM round_choices WHERE given_checksum = ?"
    return {name for (name,) in database.rows(sql, [checksum])}


def add_choice(
    database: Database,
    round_name: str,
    choice: Choice,
    who: str,
    started_from: str = "",
    given_checksum: str = "",
) -> None:
    """Inside a transaction."""
    [(last,)] = database.rows("SELECT coalesce(max(id), 0) FROM round_choices")
    row = last + 1, round_name, choice.value, started_from, who, now(), given_checksum
    database.insert("round_choices", [row])
