"""What one country takes into the next year, and what it leaves behind."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Final

from core.edits.carry import Carried, same
from core.edits.fields import (
    FATALITY,
    METHOD_3,
    Change,
    Entries,
    Entry,
    field_of,
    is_evidence,
    undated,
)
from core.edits.next_year import carries_over, hand_on, is_correction
from core.messages import Message
from core.review import NEW_VERSION, Step
from data.readers.findings import listed
from data.store.records import Event, Run
from data.workspace.access import LONGEST_TEXT
from data.workspace.board import Board
from data.workspace.earlier_flags import EarlierFlag, flag_of
from data.workspace.rounds import LoadedRound
from data.workspace.state import CountryState
from data.workspace.workspace import Workspace

_NOTHING: Final = Carried({})


@dataclass(frozen=True, eq=False)
class Handover:
    state: CountryState
    """In last year's round."""
    carried: Carried
    """Approved corrections of notifications, and evidence."""
    made_in: tuple[Event, ...]
    """The versions in which they were made."""
    flag: EarlierFlag | None
    left: tuple[Message, ...]

    @property
    def reason(self) -> str:
        """In the words of those who made the edits."""
        year = self.state.run.estimate.year
        reasons = (
            e.why if e.step is Step.CARRIED_OVER else f"{e.why} ({e.who}, {year})"
            for e in self.made_in
            if e.why
        )
        return "\n".join(dict.fromkeys(reasons))[-LONGEST_TEXT:].strip()

    def taken(self, flagged: bool) -> list[Message]:
        carried, said = self.carried, []
        if years := {undated(name)[0] or 0 for name in carried.edits if is_correction(name)}:
            said.append(Message("Corrected notifications of {years}.", years=tuple(sorted(years))))
        if any(map(is_evidence, carried.edits)):
            said.append(Message("Its evidence."))
        if FATALITY in carried.edits:
            said.append(Message("Its own choice of case fatality."))
        if carried.retired:
            said.append(Message("Edits retired: {count}.", count=len(carried.retired)))
        if carried.undecided:
            said.append(Message("Edits to choose for: {count}.", count=len(carried.undecided)))
        if flagged:
            said.append(Message("The flag is carried over."))
        if self.state.standing.withheld:
            said.append(Message("It stays withheld."))
        return said


def handover(workspace: Workspace, board: Board, state: CountryState, new: LoadedRound) -> Handover:
    run, carried, made_in = _last_approved(workspace, state), _NOTHING, tuple[Event, ...]()
    if run and run.edits:
        # From the inputs that were approved, whatever refresh came after.
        old = workspace.round(state.round, run.revision)
        undecided = {} if state.approved else run.undecided
        carried = hand_on(old.ground(state.iso3), new.ground(state.iso3), run.edits, undecided)
        made_in = _made_in(workspace, board.histories[state.iso3], run)
    flag = flag_of(workspace, board, state)
    return Handover(state, carried, made_in, flag, tuple(left_behind(workspace, state)))


def left_behind(workspace: Workspace, state: CountryState) -> list[Message]:
    """Of last year's work on a country, what a new year does not take."""

    def own(run: Run | None) -> Entries:
        if run is None or not run.edits:
            return {}
        return workspace.round(state.round, run.revision).ground(run.iso3).own(run.edits)

    def labels(edits: Entries, wanted: Callable[[str], bool]) -> tuple[Message, ...]:
        return tuple(_label(name, entry) for name, entry in edits.items() if wanted(name))

    said, approved, latest = [], own(_last_approved(workspace, state)), own(state.run)
    if state.approved and (totals := {n: v for n, v in approved.items() if _is_total(n)}):
        imported = workspace.round(state.round, state.approved.revision).entries(state.iso3, {})
        changes = (Change(name, imported[name], entry).in_words for name, entry in totals.items())
        text = Message(
            "Edited totals are not carried over, since WHO estimates them afresh: {edits}.",
            edits=listed(list(changes)),
        )
        said.append(text)
    if others := labels(approved, lambda n: not (carries_over(n) or _is_total(n) or n == METHOD_3)):
        text = Message("These edits were for that year alone: {edits}.", edits=listed(others))
        said.append(text)
    # The flag of a country without any approval is carried as it was last saved.
    unapproved = labels(
        latest, lambda n: latest[n] != approved.get(n, "") and bool(state.approved or n != METHOD_3)
    )
    if unapproved:
        said.append(Message("These edits have no approval: {edits}.", edits=listed(unapproved)))
    if gone := {n: v for n, v in approved.items() if carries_over(n) and n not in state.run.edits}:
        ground = workspace.round(state.round, state.run.revision).ground(state.iso3)
        imported = ground.entries(gone)  # a refresh retires those that its data match
        if undone := labels(gone, lambda name: not same(gone[name], imported[name])):
            text = Message(
                "The last draft lacks these edits, but the approved version counts: {edits}.",
                edits=listed(undone),
            )
            said.append(text)
    return said


def _last_approved(workspace: Workspace, state: CountryState) -> Run | None:
    """Without an approval this year, the version with the edits approved in an earlier one."""
    if state.approved or not (carried := state.standing.carried_over):
        return state.approved
    return workspace.ledger.runs([carried])[carried]


def _label(name: str, entry: Entry) -> Message:
    field = field_of(name)
    if field.choices is None or not entry:
        return field.label
    return Message("{group}: {part}", group=field.label, part=field.describe(entry))


def _is_total(name: str) -> bool:
    return undated(name)[1].startswith(("total.", "incidence_"))


def _made_in(workspace: Workspace, history: Iterable[Event], approved: Run) -> tuple[Event, ...]:
    """For each edit that carries over, the last version in which a person changed it."""
    versions = [e for e in history if e.step in NEW_VERSION and (e.run or 0) <= approved.id]
    runs = workspace.ledger.runs(event.run or 0 for event in versions)
    names, last = [name for name in approved.edits if carries_over(name)], dict[str, Event]()
    before: Entries = {}
    for event in versions:
        edits = runs[event.run or 0].edits
        if event.step is not Step.REFRESHED:
            last |= {name: event for name in names if edits.get(name, "") != before.get(name, "")}
        before = edits
    return tuple(sorted(set(last.values()), key=lambda event: event.id))
