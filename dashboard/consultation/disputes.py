"""A dispute in words, and the dialogs that end one."""

from core.messages import Message
from dashboard.parts import ask
from dashboard.parts.words import _
from data.workspace.desk import Desk
from data.workspace.state import CountryState


def in_words(state: CountryState) -> list[str]:
    """Each that is open."""
    return [
        _("Disputed by {who}: {reason}", who=event.who, reason=event.why)
        if event.run == state.run.id
        else _(
            "Disputed by {who}, at version {number}: {reason}",
            who=event.who,
            number=state.version(event.run),
            reason=event.why,
        )
        for event in state.standing.open_disputes
    ]


def last_answer(state: CountryState) -> list[str]:
    """To the latest dispute, until the country endorses."""
    standing = state.standing
    answer = standing.disputes[-1].answer if standing.disputes else None
    if answer is None or (standing.endorsement and standing.endorsement.id > answer.id):
        return []
    return [_("{who} answered the dispute: {answer}", who=answer.who, answer=answer.why)]


def answering(state: CountryState) -> ask.Question:
    def answer(desk: Desk, text: str) -> list[Message]:
        desk.answer_dispute(state, text)
        return [Message("The dispute is answered.")]

    about = [*in_words(state), _("Your answer ends the dispute, and the country is shown it.")]
    return ask.Question(_("Answer the dispute"), about, answer, _("Answer"))


def withdrawing(state: CountryState) -> ask.Question:
    def withdraw(desk: Desk, note: str) -> list[Message]:
        desk.withdraw_dispute(state, note)
        return [Message("The dispute is withdrawn.")]

    about = [*in_words(state), _("This ends the dispute, without endorsing the estimate.")]
    return ask.Question(_("Withdraw the dispute"), about, withdraw, ask.reason(needed=False))
