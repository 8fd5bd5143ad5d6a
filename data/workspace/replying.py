"""Ending a dispute other than by endorsing, and finding who can reply for a country."""

from collections.abc import Sequence

from core.review import Right, Role, Step
from data.workspace.deciding import Deciding
from data.workspace.state import CountryState


class Replying(Deciding):
    def answer_dispute(self, seen: CountryState, answer: str) -> None:
        """A reviewer's answer, which the country is shown."""
        with self._recording(seen, Right.REVIEW) as who:
            event = self._end_of_dispute(seen, Step.ANSWERED, who, answer)
            self._workspace.ledger.add_events(seen.round, [event])

    def withdraw_dispute(self, seen: CountryState, note: str = "") -> None:
        with self._recording(seen, Right.SPEAK_FOR_COUNTRY) as who:
            event = self._end_of_dispute(seen, Step.DISPUTE_WITHDRAWN, who, note)
            self._workspace.ledger.add_events(seen.round, [event])

    def without_expert(self, states: Sequence[CountryState]) -> list[CountryState]:
        """Those for which nobody has an expert's account, so that nobody would see a draft."""
        self._require(Right.REVIEW)
        served = {
            iso3
            for account in self._workspace.accounts.all()
            if account.person.role is Role.EXPERT and not account.revoked
            for iso3 in account.person.countries
        }
        return [state for state in states if state.iso3 not in served]
