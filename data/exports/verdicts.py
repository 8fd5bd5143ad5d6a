"""What a country said of its estimate, and what became of it, for the sign-off."""

from functools import reduce

from core.messages import Message, Value
from core.review import Step
from data.store.records import Event
from data.workspace.publishing import Released


def verdict(one: Released) -> Message:
    """In the order of time: each dispute with its end, and the latest endorsement."""
    said = {dispute.raised.id: _disputed(dispute.raised, one.run.id) for dispute in one.disputes}
    ends = [dispute.ended for dispute in one.disputes if dispute.ended]
    own = [event for event in one.endorsements if event.run == one.run.id]
    for event in (*ends, *own[-1:], *one.endorsements[-1:]):
        said[event.id] = _settled(event, one.run.id)
    if not said:
        return Message("The country has neither endorsed nor disputed this version.")
    sentences = [said[event] for event in sorted(said)]
    if any(dispute.ended is None for dispute in one.disputes):
        sentences.append(Message("The dispute is still open, without an answer."))
    elif not own:
        sentences.append(Message("The country has not endorsed this version."))
    return reduce(lambda a, b: Message("{first} {second}", first=a, second=b), sentences)


def signed(event: Event) -> dict[str, Value]:
    """Who and when. A public file gives only the role."""
    staff = event.step in (Step.APPROVED, Step.ANSWERED)
    role = Message("a reviewer") if staff else Message("a country expert")
    return {"who": event.who or role, "time": f"{event.at:%Y-%m-%d %H:%M}"}


def _disputed(event: Event, run: int) -> Message:
    by = signed(event)
    if event.run == run:
        return Message("Disputed for the country by {who} on {time} UTC.", **by)
    if (event.run or 0) < run:
        return Message("An earlier version was disputed by {who} on {time} UTC.", **by)
    return Message("A later version was disputed by {who} on {time} UTC.", **by)


def _settled(event: Event, run: int) -> Message:
    by = signed(event)
    if event.step is Step.ANSWERED:
        return Message("The dispute was answered by {who} on {time} UTC.", **by)
    if event.step is Step.DISPUTE_WITHDRAWN:
        return Message("The dispute was withdrawn by {who} on {time} UTC.", **by)
    if event.run == run:
        return Message("Endorsed for the country by {who} on {time} UTC.", **by)
    if (event.run or 0) < run:
        return Message("An earlier version was endorsed by {who} on {time} UTC.", **by)
    return Message("A later version was endorsed by {who} on {time} UTC.", **by)
