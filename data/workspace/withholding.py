"""Taking figures out of exports: an approval withdrawn, or a country withheld."""

from collections.abc import Sequence
from math import isnan

from core.edits.apply import apply_edits
from core.messages import Message, UserError
from core.notifications import notified_total
from core.review import FEW_CASES, FEW_CASES_SINCE, Right, Step
from data.store.database import now
from data.store.records import Event
from data.workspace.access import checked_text
from data.workspace.deciding import Deciding, conflict
from data.workspace.state import CountryState


class Withholding(Deciding):
    def withdraw_approval(self, seen: CountryState, reason: str) -> None:
        """The country leaves exports and totals. No earlier approval takes its place."""
        with self._recording(seen, Right.REVIEW) as who:
            reason = checked_text(reason, Message("Reason"), needed=True)
            approval = self._standing(seen).approval
            if approval is None:
                raise UserError(Message("There is no approval to withdraw."))
            if approval != seen.standing.approval:
                raise conflict(seen, approval)
            event = Event(seen.iso3, Step.APPROVAL_WITHDRAWN, approval.run, who, now(), reason)
            self._workspace.ledger.add_events(seen.round, [event])

    def set_withheld(self, seen: Sequence[CountryState], withheld: bool, reason: str) -> None:
        """Keep countries out of public files, or let them in again; all or none."""
        if not (seen := self._of_one_round(seen)):
            return
        with self._recording(seen[0], Right.REVIEW) as who:
            reason = checked_text(reason, Message("Reason"), needed=True)
            step = Step.WITHHELD if withheld else Step.NO_LONGER_WITHHELD
            events = [
                Event(state.iso3, step, None, who, now(), reason)
                for state in seen
                if bool(self._standing(state).withheld) != withheld
            ]
            if not events:
                raise UserError(Message("Someone has done this already. Nothing was changed."))
            self._workspace.ledger.add_events(seen[0].round, events)


def few_cases(state: CountryState, ever: bool = False) -> tuple[int, float] | None:
    """Its latest notified total, and the year, if that suggests withholding it.

    With `ever`, the latest such total since 2000, which is WHO's rule.
    """
    year = state.run.estimate.year
    counts = {name: entry for name, entry in state.run.edits.items() if "notified." in name}
    reports = apply_edits(state.imported, year, counts).notifications
    for known in range(year, FEW_CASES_SINCE - 1, -1):
        total = notified_total(reports.get(known, {}))
        if total < FEW_CASES:
            return known, total
        if not (ever or isnan(total)):
            break
    return None
