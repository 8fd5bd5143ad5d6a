"""What a person may change: edits, flags, scenarios, comments and decisions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Final

from core.edits.apply import regional_part
from core.edits.fields import METHOD_3, Entries
from core.edits.revise import revise
from core.estimate import Measure
from core.messages import Message, UserError
from core.review import DECISIONS, STATUS_NAMES, STEP_NAMES, Right, Step
from core.settings import Method3Rule
from data.store.database import now
from data.store.records import Event, Run
from data.workspace.access import LONGEST_NAME, checked_text
from data.workspace.reading import Reading
from data.workspace.rounds import without_others
from data.workspace.state import CountryState, Standing

_REASON: Final = Message("Reason")


class Conflict(UserError):
    """Someone else changed the country after this person saw it."""


class Deciding(Reading):
    def preview(self, seen: CountryState, changes: Entries) -> Run:
        """The result of these changes. Nothing is stored."""
        return without_others(self._revised(seen, changes))

    def save(self, seen: CountryState, changes: Entries, reason: str) -> list[str]:
        """Make a new version. Gives the names of the countries that it puts out of date."""
        return self._new_version(seen, Step.EDITED, self._revised(seen, changes), reason)

    def flag(
        self, seen: CountryState, reason: str, rule: Method3Rule = Method3Rule.NOTIFICATIONS
    ) -> None:
        run = self._revised(seen, {METHOD_3: rule.value})
        if run.estimate.incidence.method != 3:
            raise UserError(Message("Only a Method 2 result can be flagged."))
        self._new_version(seen, Step.FLAGGED, run, reason)

    def withdraw_flag(self, seen: CountryState, reason: str) -> None:
        self._new_version(seen, Step.UNFLAGGED, self._revised(seen, {METHOD_3: None}), reason)

    def bring_up_to_date(self, seen: CountryState) -> None:
        """Run the same inputs with the rules and the region's surveys as they now stand."""
        self._new_version(seen, Step.UPDATED, self._revised(seen, {}), "")

    def save_scenario(
        self, seen: CountryState, name: str, changes: Entries, note: str = ""
    ) -> None:
        """Keep a named alternative. The current version stays."""
        run = self._revised(seen, changes)
        name = checked_text(name, Message("Name"), needed=True, longest=LONGEST_NAME)
        note = checked_text(note, _REASON, needed=False)
        with self._recording(seen, Right.WORK) as who:
            if any(e.step is Step.SCENARIO and e.scenario == name for e in self._history(seen)):
                raise UserError(Message('A scenario is called "{name}" already.', name=name))
            self._add(seen, Step.SCENARIO, run, who, note, name)

    def adopt(self, seen: CountryState, run_id: int, reason: str) -> list[str]:
        """Make a scenario's inputs, or an earlier version's, the current ones."""
        self._round_of(seen)
        run = self._workspace.compute(seen.round, seen.iso3, self._stored(seen, run_id).edits)
        made = next(event for event in self._history(seen) if event.run == run_id)
        step = Step.ADOPTED if made.step is Step.SCENARIO else Step.RESTORED
        return self._new_version(seen, step, run, reason, made.scenario)

    def comment(self, seen: CountryState, text: str) -> None:
        with self._recording(seen, Right.WORK) as who:
            text = checked_text(text, Message("Comment"), needed=True)
            event = Event(seen.iso3, Step.COMMENTED, None, who, now(), text)
            self._workspace.ledger.add_events(seen.round, [event])

    def decide(self, seen: CountryState, step: Step, reason: str = "") -> None:
        """Send, endorse, dispute, approve or reopen the version that was seen, and no other."""
        with self._recording(seen, DECISIONS[step].right) as who:
            event = self._decision(seen, self._standing(seen), step, who, reason)
            self._workspace.ledger.add_events(seen.round, [event])

    def decide_all(self, seen: Sequence[CountryState], step: Step, reason: str = "") -> None:
        """Send or approve several countries of one round, all or none."""
        self._require(Right.REVIEW)
        if not seen:
            return
        if len({state.round for state in seen}) > 1:
            raise UserError(Message("Choose countries of one round."))
        with self._recording(seen[0], DECISIONS[step].right) as who:
            states = self._workspace.states(seen[0].round)
            events = []
            for state in {state.iso3: state for state in seen}.values():
                current = states[state.iso3]
                events.append(self._decision(state, current.standing, step, who, reason))
                if step is Step.APPROVED and not current.needs_no_second_look:
                    name = state.imported.name
                    raise UserError(
                        Message(
                            "{country} has a warning. Approve it on its own page.", country=name
                        )
                    )
            self._workspace.ledger.add_events(seen[0].round, events)

    def _revised(self, seen: CountryState, changes: Entries) -> Run:
        loaded = self._round_of(seen)
        imported = loaded.inputs.country(seen.iso3)
        edits = revise(
            imported, loaded.info.year, self._stored(seen).edits, changes, loaded.series(seen.iso3)
        )
        return self._workspace.compute(seen.round, seen.iso3, edits)

    def _new_version(
        self, seen: CountryState, step: Step, run: Run, reason: str, scenario: str = ""
    ) -> list[str]:
        """The run is computed before the transaction, so that nobody waits for it."""
        with self._recording(seen, Right.WORK) as who:
            reason = checked_text(reason, _REASON, needed=step is not Step.UPDATED)
            before = self._workspace.board(seen.round).states
            current = before[seen.iso3]
            if current.run.id != seen.run.id:
                raise _conflict(seen, current.standing)
            # A neighbour's survey changes the hash too, but that is no edit of this country.
            moved = run.inputs_hash != current.run.inputs_hash or current.out_of_date
            updated = step is Step.UPDATED and moved
            if run.edits == current.run.edits and not updated:
                raise UserError(Message("Nothing differs from the current version."))
            self._add(seen, step, run, who, reason, scenario)
        if regional_part(run.edits) == regional_part(current.run.edits):
            return []
        return [
            state.imported.name
            for iso3, state in self._workspace.states(seen.round).items()
            if state.imported.region == current.imported.region and iso3 != seen.iso3
            if state.out_of_date and iso3 in before and not before[iso3].out_of_date
        ]

    def _add(
        self, seen: CountryState, step: Step, run: Run, who: str, why: str, scenario: str
    ) -> None:
        ledger = self._workspace.ledger
        (run_id,) = ledger.add_runs(seen.round, [run])
        ledger.add_events(seen.round, [Event(seen.iso3, step, run_id, who, now(), why, scenario)])

    def _decision(
        self, seen: CountryState, standing: Standing, step: Step, who: str, reason: str
    ) -> Event:
        decision = DECISIONS[step]
        reason = checked_text(reason, _REASON, needed=decision.needs_reason)
        if standing.latest.id != seen.standing.latest.id:
            raise _conflict(seen, standing)
        if standing.status not in decision.starts:
            status = STATUS_NAMES[standing.status]
            raise UserError(Message('That is not possible from "{status}".', status=status))
        run = self._workspace.ledger.runs([standing.current])[standing.current]
        if step is Step.APPROVED and Measure.INCIDENCE not in run.estimate.splits:
            raise UserError(Message("There is no estimate to approve. Enter a total first."))
        return Event(seen.iso3, step, run.id, who, now(), reason)

    def _standing(self, seen: CountryState) -> Standing:
        return self._workspace.board(seen.round).states[seen.iso3].standing

    @contextmanager
    def _recording(self, seen: CountryState, right: Right) -> Iterator[str]:
        """A transaction in an open round, and the name to record. Rights are checked inside."""
        with self._workspace.database.transaction():
            who = self._sign(right, seen.iso3)
            if self._workspace.is_closed(seen.round):
                raise UserError(
                    Message("This round is closed. An administrator can open it again.")
                )
            yield who


def _conflict(seen: CountryState, standing: Standing) -> Conflict:
    return Conflict(
        Message(
            "Nothing was saved: {country} has changed since you saw it ({step}, by {who} at {time} "
            "UTC). Look at the new version, then try again.",
            country=seen.imported.name,
            step=STEP_NAMES[standing.latest.step],
            who=standing.latest.who,
            time=f"{standing.latest.at:%H:%M}",
        )
    )
