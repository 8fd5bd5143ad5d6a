"""The round in which everyone lands, and rounds that are put away."""

from dataclasses import dataclass

from core.messages import Message, UserError
from core.review import Right
from data.store.shelf import Choice, add_choice, read_shelf
from data.workspace.reading import Reading


@dataclass(frozen=True)
class Landing:
    current: str
    """Where this person lands. Empty if no round has a country of theirs."""
    chosen: bool
    """Whether an administrator chose that round."""
    put_away: frozenset[str]


class Choosing(Reading):
    def landing(self, served: str = "") -> Landing:
        """`served` is the round that the server was started with."""
        own, shelf = {info.name for info in self.rounds()}, read_shelf(self._workspace.database)
        current = next((name for name in shelf.in_order(served) if name in own), "")
        return Landing(current, bool(current) and current == shelf.chosen, shelf.put_away & own)

    def make_current(self, round_name: str) -> None:
        """That also brings it back, if it was put away."""
        self._choose(round_name, Choice.MADE_CURRENT)

    def set_put_away(self, round_name: str, put_away: bool, served: str = "") -> None:
        """A round that is put away leaves the lists. Links to it and its contents stay."""
        self._choose(round_name, Choice.PUT_AWAY if put_away else Choice.BROUGHT_BACK, served)

    def _choose(self, round_name: str, choice: Choice, served: str = "") -> None:
        database = self._workspace.database
        with database.transaction():
            who = self._sign(Right.ADMINISTER)
            self._workspace.revisions(round_name)  # refuses a name that the store lacks
            if choice is Choice.PUT_AWAY and read_shelf(database).in_order(served)[0] == round_name:
                raise UserError(
                    Message("{round} is the current round. Choose another first.", round=round_name)
                )
            add_choice(database, round_name, choice, who)
