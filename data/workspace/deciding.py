"""What a person may change: edits, flags, scenarios, comments and decisions."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Final

from core.edits.apply import regional_part
from core.edits.carry import Carried
from core.edits.fields import FOR_REVIEWERS, METHOD_3, Entries
from core.edits.revise import FieldError, revise
from core.estimate import Measure
from core.messages import Message, UserError
from core.review import CHANGES, DECISIONS, STATUS_NAMES, STEP_NAMES, Right, Role, Status, Step
from core.settings import Method3Rule
from data.store.database import now
from data.store.records import Event, Run
from data.workspace.access import LONGEST_NAME, checked_text
from data.workspace.reading import Reading
from data.workspace.rounds import LoadedRound, without_others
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
        """Run the same inputs with the rules and the pooled priors as they now stand."""
        self._new_version(seen, Step.UPDATED, self._revised(seen, {}), "")

    def bring_all_up_to_date(self, seen: Sequence[CountryState]) -> list[CountryState]:
        """Gives those that it did. One that is approved, or that changed meanwhile, is left."""
        if not (seen := self._of_one_round(seen)):
            return []
        runs = [self._revised(state, {}) for state in seen]
        done = []
        with self._recording(seen[0], Right.REVIEW) as who:
            states = self._workspace.states(seen[0].round)
            for state, run in zip(seen, runs, strict=True):
                current = states[state.iso3]
                as_seen = current.standing.latest.id == state.standing.latest.id
                if as_seen and current.out_of_date and current.status is not Status.APPROVED:
                    self._current(state, run)
                    self._add(state, Step.UPDATED, run, who, "", "")
                    done.append(state)
        return done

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

    def preview_adoption(self, seen: CountryState, run_id: int) -> Run:
        """What `adopt` would make. Nothing is stored."""
        return without_others(self._adopted(seen, run_id))

    def adopt(self, seen: CountryState, run_id: int, reason: str) -> list[str]:
        """Make a scenario's inputs, or an earlier version's, the current ones."""
        run = self._adopted(seen, run_id)
        made = next(event for event in self._history(seen) if event.run == run_id)
        step = Step.ADOPTED if made.step is Step.SCENARIO else Step.RESTORED
        return self._new_version(seen, step, run, reason, made.scenario)

    def preview_choice(self, seen: CountryState, take_new: Collection[str]) -> Run:
        """What `choose` would make. Nothing is stored."""
        return without_others(self._chosen(seen, take_new))

    def choose(self, seen: CountryState, take_new: Collection[str], note: str = "") -> list[str]:
        """Settle the undecided edits: the named ones give way to the new data, the rest stay."""
        return self._new_version(seen, Step.CHOSEN, self._chosen(seen, take_new), note)

    def comment(self, seen: CountryState, text: str) -> None:
        with self._recording(seen, Right.WORK) as who:
            text = checked_text(text, Message("Comment"), needed=True)
            event = Event(seen.iso3, Step.COMMENTED, None, who, now(), text)
            self._workspace.ledger.add_events(seen.round, [event])

    def decide(self, seen: CountryState, step: Step, reason: str = "") -> None:
        """Send, endorse, dispute, approve or reopen the version that was seen, and no other.

        An approval leaves a dispute open. `answer_and_approve` ends it.
        """
        with self._recording(seen, DECISIONS[step].right) as who:
            event = self._decision(seen, self._standing(seen), step, who, reason)
            self._workspace.ledger.add_events(seen.round, [event])

    def answer_and_approve(self, seen: CountryState, answer: str) -> None:
        with self._recording(seen, Right.REVIEW) as who:
            answered = self._end_of_dispute(seen, Step.ANSWERED, who, answer)
            approved = self._decision(seen, self._standing(seen), Step.APPROVED, who, "")
            self._workspace.ledger.add_events(seen.round, [answered, approved])

    def send(
        self,
        seen: Sequence[CountryState],
        message: str = "",
        reply_by: date | None = None,
        contact: str = "",
    ) -> None:
        """Ask these countries for a reply, all or none. One that has its draft is asked anew."""
        if not (seen := self._of_one_round(seen)):
            return
        with self._recording(seen[0], Right.REVIEW) as who:
            contact = checked_text(contact, Message("Contact"), needed=False, longest=LONGEST_NAME)
            if reply_by and reply_by < now().date():
                raise UserError(Message("The date for replies has passed. Choose a later one."))
            events = []
            for state in seen:
                standing = self._standing(state)
                if standing.status is Status.WITH_COUNTRY:
                    standing = replace(standing, status=Status.DRAFT)
                event = self._decision(state, standing, Step.SENT, who, message)
                events.append(replace(event, reply_by=reply_by, contact=contact))
            self._workspace.ledger.add_events(seen[0].round, events)

    def decide_all(self, seen: Sequence[CountryState], step: Step, reason: str = "") -> None:
        """Send or approve several countries of one round, all or none."""
        if not (seen := self._of_one_round(seen)):
            return
        with self._recording(seen[0], DECISIONS[step].right) as who:
            states = self._workspace.states(seen[0].round)
            events = []
            for state in seen:
                current = states[state.iso3]
                events.append(self._decision(state, current.standing, step, who, reason))
                if step is Step.APPROVED and not current.needs_no_second_look:
                    raise UserError(why_not_in_bulk(current))
            self._workspace.ledger.add_events(seen[0].round, events)

    def _revised(self, seen: CountryState, changes: Entries) -> Run:
        """On the latest inputs, unless the version that was seen has been replaced."""
        self._require(Right.WORK, seen.iso3)
        run, board = self._stored(seen), self._workspace.board(seen.round)
        current = board.states[seen.iso3]
        loaded = self._workspace.round(
            seen.round, board.revision if current.run.id == run.id else run.revision
        )
        base = self._workspace.carried(
            seen.round, replace(run, undecided=current.undecided), loaded
        )
        imported = loaded.inputs.country(seen.iso3)
        edits = revise(imported, loaded.info.year, base.edits, changes, loaded.series(seen.iso3))
        if any(edits.get(name) != base.edits.get(name) for name in FOR_REVIEWERS):
            self._require(Right.REVIEW)
        untouched = {name for name, _ in base.edits.items() & edits.items()}
        undecided = {name: was for name, was in base.undecided.items() if name in untouched}
        return self._computed(seen, loaded, Carried(edits, undecided))

    def _adopted(self, seen: CountryState, run_id: int) -> Run:
        loaded = self._round_of(seen)
        carried = self._workspace.carried(seen.round, self._stored(seen, run_id), loaded)
        return self._computed(seen, loaded, carried)

    def _chosen(self, seen: CountryState, take_new: Collection[str]) -> Run:
        loaded = self._round_of(seen)
        base = self._workspace.carried(seen.round, self._stored(seen), loaded)
        current = self._workspace.board(seen.round).states[seen.iso3]
        if current.run.id != seen.run.id:
            raise conflict(seen, current.standing.latest)
        if not current.undecided or not current.undecided.keys() >= set(take_new):
            raise UserError(Message("There is no such edit to choose for."))
        ground = loaded.ground(seen.iso3)
        kept = {name: v for name, v in ground.own(base.edits).items() if name not in take_new}
        run = self._computed(seen, loaded, Carried(ground.with_sums(kept)))
        self._refuse_contradictions(seen, run, current.undecided)
        return run

    def _computed(self, seen: CountryState, loaded: LoadedRound, carried: Carried) -> Run:
        run = self._workspace.compute(seen.round, seen.iso3, carried.edits, loaded.revision)
        return replace(run, undecided=carried.undecided)

    def _current(self, seen: CountryState, run: Run) -> CountryState:
        """Inside a transaction: the country, if this run may follow the version that was seen."""
        board = self._workspace.board(seen.round)
        current = board.states[seen.iso3]
        if current.run.id != seen.run.id:
            raise conflict(seen, current.standing.latest)
        if run.revision != board.revision:
            raise Conflict(Message("Nothing was saved: new data came in just now. Try again."))
        return current

    def _refuse_contradictions(self, seen: CountryState, run: Run, kept: Collection[str]) -> None:
        """New data may contradict an edit that stands, as a bound does a total."""
        ground = self._workspace.round(seen.round, run.revision).ground(run.iso3)
        if problems := ground.at_odds(ground.own(run.edits), kept):
            advice = Message("An edit contradicts the new data. Take the new data, or edit again.")
            raise UserError(advice, *FieldError(problems).messages)

    def _new_version(
        self, seen: CountryState, step: Step, run: Run, reason: str, scenario: str = ""
    ) -> list[str]:
        """The run is computed before the transaction, so that nobody waits for it."""
        with self._recording(seen, Right.WORK) as who:
            reason = checked_text(reason, _REASON, needed=step not in (Step.UPDATED, Step.CHOSEN))
            before = self._workspace.board(seen.round).states
            current = self._current(seen, run)
            # A neighbour's survey changes the hash too, but that is no edit of this country.
            moved = run.inputs_hash != current.run.inputs_hash or current.out_of_date
            updated = (step is Step.UPDATED and moved) or step is Step.CHOSEN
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
        by_expert = step in CHANGES and self.person().role is Role.EXPERT
        event = Event(seen.iso3, step, run_id, who, now(), why, scenario, by_expert=by_expert)
        ledger.add_events(seen.round, [event])

    def _decision(
        self, seen: CountryState, standing: Standing, step: Step, who: str, reason: str
    ) -> Event:
        decision = DECISIONS[step]
        reason = checked_text(reason, _REASON, needed=decision.needs_reason)
        if standing.latest.id != seen.standing.latest.id:
            raise conflict(seen, standing.latest)
        again = step is Step.DISPUTED and standing.dispute not in (None, standing.latest)
        if standing.status not in decision.starts and not (
            again and standing.status is Status.DISPUTED
        ):
            status = STATUS_NAMES[standing.status]
            raise UserError(Message('That is not possible from "{status}".', status=status))
        run = self._workspace.ledger.runs([standing.current])[standing.current]
        if step is Step.APPROVED and Measure.INCIDENCE not in run.estimate.splits:
            raise UserError(Message("There is no estimate to approve. Enter a total first."))
        if step is Step.APPROVED and run.undecided:
            self._refuse_contradictions(seen, run, run.undecided)
        return Event(seen.iso3, step, run.id, who, now(), reason)

    def _end_of_dispute(self, seen: CountryState, step: Step, who: str, text: str) -> Event:
        standing, answers = self._standing(seen), step is Step.ANSWERED
        text = checked_text(text, Message("Answer") if answers else _REASON, needed=answers)
        if standing.disputes != seen.standing.disputes:
            raise conflict(seen, standing.latest)
        if not standing.dispute:
            raise UserError(Message("There is no open dispute."))
        return Event(seen.iso3, step, None, who, now(), text)

    def _of_one_round(self, seen: Sequence[CountryState]) -> list[CountryState]:
        """For a reviewer's action on several countries: each of them once."""
        self._require(Right.REVIEW)
        if len({state.round for state in seen}) > 1:
            raise UserError(Message("Choose countries of one round."))
        return list({state.iso3: state for state in seen}.values())

    def _standing(self, seen: CountryState) -> Standing:
        return self._workspace.board(seen.round).states[seen.iso3].standing

    @contextmanager
    def _recording(self, seen: CountryState, right: Right) -> Iterator[str]:
        """A transaction in an open round, and the name to record. Rights are checked inside."""
        with self._workspace.database.transaction():
            who = self._sign(right, seen.iso3)
            self._require_open(seen.round)
            yield who


def why_not_in_bulk(state: CountryState) -> Message:
    """For a country that needs a second look."""
    name = state.imported.name
    if state.standing.dispute:
        return Message("{country} has an open dispute. Approve it on its own page.", country=name)
    if state.changed_by_expert:
        return Message(
            "{country} was changed by its expert. Approve it on its own page.", country=name
        )
    if state.borrows_unreviewed:
        return Message(
            "{country} uses a survey that another country's expert has edited. Approve that "
            "country first, or this one on its own page.",
            country=name,
        )
    return Message("{country} has a warning. Approve it on its own page.", country=name)


def conflict(seen: CountryState, since: Event) -> Conflict:
    return Conflict(
        Message(
            "Nothing was saved: {country} has changed since you saw it ({step}, by {who} at {time} "
            "UTC). Look at the new version, then try again.",
            country=seen.imported.name,
            step=STEP_NAMES[since.step],
            who=since.who,
            time=f"{since.at:%H:%M}",
        )
    )
