"""Flags from the round of the year before, and carrying them over."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.edits.fields import METHOD_3
from core.messages import Message, UserError
from core.review import NEW_VERSION, Right, Step
from core.settings import Method3Rule
from data.store.records import Event
from data.store.shelf import read_shelf
from data.workspace.board import Board
from data.workspace.deciding import Deciding, conflict
from data.workspace.state import CountryState
from data.workspace.workspace import Workspace


@dataclass(frozen=True)
class EarlierFlag:
    round: str
    year: int
    rule: Method3Rule
    event: Event
    """Who raised it, when and why."""


class EarlierFlags(Deciding):
    def earlier_flags(self, round_name: str) -> dict[str, EarlierFlag]:
        """By country, from the latest earlier year: as approved, or else as last saved."""
        person, own = self.person(), self._workspace.round(round_name).info
        put_away = read_shelf(self._workspace.database).put_away
        earlier = [
            info
            for info in self._workspace.ledger.rounds()
            if info.year < own.year and info.practice == own.practice and info.name not in put_away
        ]
        year = max((info.year for info in earlier), default=0)
        names = [info.name for info in earlier if info.year == year]
        if not any(self._workspace.ledger.was_ever_edited(name, METHOD_3) for name in names):
            return {}  # without loading those rounds
        boards = list(map(self._workspace.board, names))
        found = {}
        for iso3 in sorted({iso3 for board in boards for iso3 in board.states}):
            if person.may(Right.WORK, iso3):
                states = ((b.states[iso3], b) for b in boards if iso3 in b.states)
                state, board = max(states, key=lambda pair: _weight(pair[0]))
                if flag := flag_of(self._workspace, board, state):
                    found[iso3] = flag
        return found

    def carry_flags(self, seen: Sequence[CountryState]) -> None:
        """Flag these countries as they were the year before, with those reasons; all or none."""
        if not (seen := self._of_one_round(seen)):
            return
        flags = self.earlier_flags(seen[0].round)
        rules = self._round_of(seen[0]).info.settings.approach.method3_rules
        runs = []
        for state in seen:
            if state.iso3 not in flags or not can_be_flagged(state):
                text = Message("{country} has no flag to carry over.", country=state.imported.name)
                raise UserError(text)
            rule = flags[state.iso3].rule
            runs.append(
                self._revised(state, {METHOD_3: (rule if rule in rules else rules[0]).value})
            )
        with self._recording(seen[0], Right.REVIEW) as who:
            for state, run in zip(seen, runs, strict=True):
                latest = self._current(state, run).standing.latest
                if latest.id != state.standing.latest.id:  # such as an approval
                    raise conflict(state, latest)
                flag = flags[state.iso3]
                self._add(state, Step.FLAG_CARRIED, run, who, flag.event.why, flag.round)


def flag_of(workspace: Workspace, board: Board, state: CountryState) -> EarlierFlag | None:
    """As approved, or else as last saved."""
    run = state.approved or state.run
    if not (rule := run.edits.get(METHOD_3)):
        return None
    history = board.histories[state.iso3]
    versions = [e for e in history if e.step in NEW_VERSION and (e.run or 0) <= run.id]
    runs = workspace.ledger.runs(event.run or 0 for event in versions)
    raised = versions[-1]
    for event in reversed(versions):
        if runs[event.run or 0].edits.get(METHOD_3) != rule:
            break
        raised = event
    return EarlierFlag(board.round, board.inputs.year, Method3Rule(str(rule)), raised)


def can_be_flagged(state: CountryState) -> bool:
    return state.run.estimate.incidence.method == 2


def _weight(state: CountryState) -> tuple[bool, bool, int]:
    """Where a year has several rounds, the one in which people last settled the country counts."""
    latest = state.standing.latest
    return bool(state.approved), latest.step is not Step.COMPUTED, latest.id
