"""What is one person's alone: what waits for them, and what they have typed but not saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Final

from core.edits.fields import is_field
from core.messages import Message, UserError
from core.review import Person, Right, Role, Status, Step
from data.store.personal import Typed
from data.store.records import Event
from data.workspace.access import LONGEST_NAME, LONGEST_TEXT
from data.workspace.reading import Reading, private
from data.workspace.state import CountryState

_REPLIES: Final = (Step.ENDORSED, Step.DISPUTE_WITHDRAWN)
"""A note with one of these is a comment, since nothing else would bring a reviewer to it."""


class Waits(Enum):
    SENT = auto()
    DISPUTED = auto()
    TO_CHOOSE = auto()
    COMMENTED = auto()
    MOVED = auto()
    UNSAVED = auto()
    CHANGED = auto()
    ANSWERED = auto()


@dataclass(frozen=True, eq=False)
class Unsaved:
    seen: CountryState
    """With the run that the typing started from."""
    texts: Mapping[str, str]
    language: str
    form: str


class OwnWork(Reading):
    def waiting(self, round_name: str) -> dict[Waits, list[str]]:
        """The codes of this person's countries, under each heading that has any."""
        person, personal = self.person(), self._workspace.personal
        board = self._workspace.board(round_name)
        looks = personal.looks(_owner(person), round_name)
        unsaved = personal.unsaved(_owner(person), round_name)
        found: dict[Waits, list[str]] = {kind: [] for kind in Waits}
        for iso3, state in board.states.items():
            if not person.may(Right.WORK, iso3):
                continue
            news = _news(board.histories[iso3], looks.get(iso3, 0), person)
            if state.status is Status.WITH_COUNTRY and person.may(Right.SPEAK_FOR_COUNTRY, iso3):
                news.add(Waits.SENT)
            if state.standing.dispute:
                news.add(Waits.DISPUTED)
            if state.standing.unreviewed and person.may(Right.REVIEW):
                news.add(Waits.CHANGED)
            if state.undecided:
                news.add(Waits.TO_CHOOSE)
            if iso3 in unsaved:
                news.add(Waits.UNSAVED)
            for kind in news:
                found[kind].append(iso3)
        return {kind: codes for kind, codes in found.items() if codes}

    def mark_seen(self, seen: Sequence[CountryState]) -> None:
        """The person has read these countries' histories, as far as they went when seen."""
        person, personal = self.person(), self._workspace.personal
        for state in seen:
            self._require(Right.WORK, state.iso3)
        for name in {state.round for state in seen}:
            looks, board = personal.looks(_owner(person), name), self._workspace.board(name)
            events = {
                state.iso3: state.standing.last_event
                for state in seen
                if state.round == name and state.standing.last_event > looks.get(state.iso3, 0)
                if _news(board.histories[state.iso3], looks.get(state.iso3, 0), person)
            }
            if events:
                with self._workspace.database.transaction():
                    personal.look(_owner(person), name, events)

    def unsaved(self, state: CountryState) -> Unsaved | None:
        owner = _owner(self._require(Right.WORK, state.iso3))
        if typed := self._workspace.personal.unsaved(owner, state.round).get(state.iso3):
            seen = private(replace(state, run=self._stored(state, typed.run)))
            return Unsaved(seen, typed.texts, typed.language, typed.form)
        return None

    def keep_unsaved(
        self, seen: CountryState, texts: Mapping[str, str], language: str, form: str = ""
    ) -> None:
        """In place of what this person had typed for the country. No texts discard that."""
        with self._workspace.database.transaction():
            person, personal = self._require(Right.WORK, seen.iso3), self._workspace.personal
            if unknown := tuple(name for name in texts if not is_field(name)):
                raise UserError(Message("There is no field called {names}.", names=unknown))
            short = {name: text[:LONGEST_TEXT] for name, text in texts.items()}
            typed = Typed(self._stored(seen).id, short, language, form) if texts else None
            if person.role is None:  # who may have started to type before giving a name
                personal.keep(_owner(Person("", None)), seen.round, seen.iso3, None)
            personal.keep(_owner(person), seen.round, seen.iso3, typed)


def _owner(person: Person) -> str:
    """No login has a space, so the names of a store without accounts cannot pass for one."""
    return person.login or f" {person.name[:LONGEST_NAME]}".encode(errors="replace").decode()


def _news(history: Sequence[Event], looked: int, person: Person) -> set[Waits]:
    """To comment is to have read the thread, and an approval answers a refresh."""
    found, approved = set(), False
    for event in reversed(history):
        if event.id <= looked or (event.step is Step.COMMENTED and event.who == person.signature):
            break
        noted = event.step in _REPLIES and event.why and person.may(Right.REVIEW)
        if event.step is Step.COMMENTED or (noted and event.who != person.signature):
            found.add(Waits.COMMENTED)
        elif event.step is Step.ANSWERED and person.role is Role.EXPERT:
            found.add(Waits.ANSWERED)
        elif event.step is Step.APPROVED:
            approved = True
        elif event.step in (Step.REFRESHED, Step.OUTDATED) and not approved:
            found.add(Waits.MOVED)
    return found
