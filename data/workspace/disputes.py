"""A country's disputes, worked out from its history. New versions and approvals end none."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from core.review import DISPUTE_ENDS, Step
from data.store.records import Event


@dataclass(frozen=True)
class Dispute:
    raised: Event
    ended: Event | None = None
    """The country's withdrawal or endorsement, or a reviewer's answer."""

    @property
    def answer(self) -> Event | None:
        return self.ended if self.ended and self.ended.step is Step.ANSWERED else None


def disputes_in(history: Iterable[Event]) -> tuple[Dispute, ...]:
    """Oldest first. One act ends all that are open."""
    found: list[Dispute] = []
    for event in history:
        if event.step is Step.DISPUTED:
            found.append(Dispute(event))
        elif event.step in DISPUTE_ENDS:
            found = [one if one.ended else replace(one, ended=event) for one in found]
    return tuple(found)
