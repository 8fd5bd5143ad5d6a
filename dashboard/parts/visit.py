"""What every page is given: who is here, and the round as they may see it."""

from dataclasses import dataclass

from core.review import Person
from data.store.records import RoundInfo
from data.workspace.desk import Desk
from data.workspace.state import CountryState


@dataclass(frozen=True, eq=False)
class Visit:
    desk: Desk
    person: Person
    round: RoundInfo
    countries: list[CountryState]
    """Only those that this person may see."""
    closed: bool
