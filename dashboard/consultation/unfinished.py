"""What a round would leave undone if it were closed now."""

from collections.abc import Sequence

from core.messages import Message
from core.review import Status
from dashboard.parts import labels
from dashboard.parts.words import _
from data.workspace.state import CountryState


def unfinished(states: Sequence[CountryState]) -> list[str]:
    headings = {
        Message("Open dispute"): [s for s in states if s.standing.dispute],
        Message("Changed by the country, and not yet approved"): [
            s for s in states if s.standing.unreviewed
        ],
        Message("Sent, without a reply"): [s for s in states if s.status is Status.WITH_COUNTRY],
        Message("Not approved, so in no export"): [s for s in states if not s.approved],
        Message("Exports keep an earlier version"): [
            s for s in states if s.approved and s.approved.id != s.run.id
        ],
        Message("Approved, but out of date"): [
            s for s in states if s.status is Status.APPROVED and s.out_of_date
        ],
    }
    return [
        _("{text} ({count}): {countries}", text=name, count=len(own), countries=labels.some(own))
        for name, own in headings.items()
        if own
    ]
