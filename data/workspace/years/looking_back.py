"""Where a country stood in the round of the year before."""

from dataclasses import dataclass

from core.messages import Message
from data.store.shelf import read_shelf
from data.workspace.reading import Reading
from data.workspace.state import CountryState, Standing
from data.workspace.years.handover import left_behind


@dataclass(frozen=True)
class LastYear:
    round: str
    year: int
    standing: Standing
    left: tuple[Message, ...]
    """Edits that starting this year did not take."""


class LookingBack(Reading):
    def last_year(self, state: CountryState) -> LastYear | None:
        """In the round that this one was started from, or else the likeliest of that year."""
        workspace, own = self._workspace, self._round_of(state).info
        shelf = read_shelf(workspace.database)
        fitting = {
            info.name
            for info in workspace.ledger.rounds()
            if (info.year, info.practice) == (own.year - 1, own.practice)
        }
        started = shelf.started_from.get(own.name)
        name = started or shelf.most_worked_on(fitting - shelf.put_away)
        then = workspace.board(name).states.get(state.iso3) if name else None
        if then is None:
            return None
        left = tuple(left_behind(workspace, then)) if started else ()
        return LastYear(name, own.year - 1, then.standing, left)
