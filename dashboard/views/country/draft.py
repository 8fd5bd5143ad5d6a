"""What a person has typed but not saved. It outlives errors, conflicts, reloads and restarts."""

from dataclasses import dataclass, field, replace
from math import isnan
from uuid import uuid4

import streamlit as st

from core.edits.fields import Entries, Entry, field_of
from core.edits.revise import FieldError
from core.messages import Language, Message, UserError
from core.rounding import significant
from dashboard import i18n
from dashboard.parts import show
from data.readers.numbers import parse_number
from data.store.records import Run
from data.workspace.desk import Desk
from data.workspace.state import CountryState

_NOT_KEPT = Message("Your unsaved entries would not survive a reload.")


@dataclass(eq=False)
class Draft:
    seen: CountryState
    """The version that the typing started from."""
    original: Entries
    language: Language
    typed: dict[str, str] = field(default_factory=dict)
    refused: dict[str, Message] = field(default_factory=dict)
    """What the last re-run objected to."""
    preview: Run | None = None
    live: bool = False
    """Once re-run, every further entry re-runs too, so the preview is never behind."""
    widgets: str = field(default_factory=lambda: uuid4().hex)
    """Part of each widget's key. A new one makes them show the draft again."""
    steps: list[dict[str, str]] = field(default_factory=lambda: [{}])
    """What was typed after each step so far. A pasted block is one step."""
    interrupted: bool = False
    """Whether the round was refreshed during the typing."""

    def text(self, key: str) -> str:
        return self.typed.get(key, self._untouched(key))

    def type_in(self, key: str, text: str) -> None:
        if text == self.text(key):
            return
        self.typed[key] = text
        if text == self._untouched(key):
            del self.typed[key]
        self.preview = None
        self.refused.clear()

    def fill(self, entries: Entries) -> None:
        for key, entry in entries.items():
            self.type_in(key, self._as_text(key, entry))
        self.widgets = uuid4().hex

    def end_step(self) -> None:
        if self.typed != self.steps[-1]:
            self.steps.append(dict(self.typed))

    def undo(self) -> None:
        if self.typed == self.steps[-1] and len(self.steps) > 1:
            self.steps.pop()
        self.typed, self.preview, self.refused = dict(self.steps[-1]), None, {}
        self.widgets = uuid4().hex

    def read(self) -> tuple[dict[str, Entry], dict[str, Message]]:
        """The typed entries that can be read, and a problem for each field that has one."""
        changes: dict[str, Entry] = {}
        problems = dict(self.refused)
        for key, text in self.typed.items():
            kind = field_of(key)
            if kind.choices is not None or kind.text:
                changes[key] = text.strip() or None
                continue
            try:
                percent = kind.share and text.endswith("%")
                digits, mark = text[:-1] if percent else text, self.language.decimal_mark
                value = parse_number(digits, count=kind.whole, decimal_mark=mark)
                value = significant(value / 100, 12) if percent else value
                changes[key] = None if isnan(value) else value
            except UserError as error:
                problems[key] = error.messages[0]
        return {key: new for key, new in changes.items() if new != self.original[key]}, problems

    def changes(self) -> dict[str, Entry]:
        """All that is typed, for saving; refused if any of it cannot be read."""
        changes, problems = self.read()
        if problems:
            raise FieldError(problems)
        return changes

    def go_live(self) -> None:
        self.live = True

    def run(self, desk: Desk) -> None:
        """Compute the preview where one is wanted, unless an entry is bad."""
        changes, problems = self.read()
        if self.live and changes and not (problems or self.preview):
            try:
                self.preview = desk.preview(self.seen, changes)
            except FieldError as error:
                self.refused = dict(error.problems)

    def moved_to(self, state: CountryState, original: Entries, language: Language) -> "Draft":
        """The same entries on another version, or in another language's number style."""
        moved = Draft(state, original, language, live=self.live)
        changes, problems = self.read()
        moved.typed = {
            key: text for key, text in self.typed.items() if key in problems and key in original
        }
        moved.fill({key: entry for key, entry in changes.items() if key in original})
        moved.steps = [dict(moved.typed)]
        return moved

    def _untouched(self, key: str) -> str:
        """Shown without spurious decimals. Unless it is typed over, the full value stays."""
        entry = self.original[key]
        if isinstance(entry, float):
            entry = round(entry) if entry >= 1000 else significant(entry, 4)
        return self._as_text(key, entry)

    def _as_text(self, key: str, entry: Entry) -> str:
        if entry is None or isinstance(entry, str):
            return entry or ""
        if field_of(key).share:
            return f"{self.language.exact(100 * entry)}%"
        return str(int(entry)) if field_of(key).year else self.language.exact(entry)


def _slot(state: CountryState) -> str:
    return f"draft:{state.round}:{state.iso3}"


def draft_for(desk: Desk, state: CountryState, language: Language) -> Draft:
    draft: Draft | None = st.session_state.get(_slot(state))
    started_from = draft and (draft.seen.run.id, draft.seen.revision)
    if draft is None or (not draft.typed and started_from != (state.run.id, state.revision)):
        draft = Draft(state, desk.entries(state), language)
    elif draft.language is not language:
        draft = draft.moved_to(draft.seen, draft.original, language)
    if draft.seen.revision != state.revision:
        draft.seen, draft.preview = replace(draft.seen, revision=state.revision), None
        draft.interrupted = True
    keep(draft)
    return draft


def has_unsaved(state: CountryState) -> bool:
    draft: Draft | None = st.session_state.get(_slot(state))
    return bool(draft and draft.typed)


def keep(draft: Draft) -> None:
    st.session_state[_slot(draft.seen)] = draft


def discard(state: CountryState) -> None:
    st.session_state.pop(_slot(state), None)


def restore(desk: Desk, state: CountryState, language: Language) -> None:
    """On a session's first sight of a country, take up what this person left unsaved there."""
    if _slot(state) in _stored():
        return
    unsaved = desk.unsaved(state)
    _stored()[_slot(state)] = state, None
    if unsaved is None:
        return
    typed_in = i18n.language(unsaved.language)
    draft = Draft(unsaved.seen, desk.entries(unsaved.seen), typed_in, dict(unsaved.texts))
    draft.widgets = unsaved.form or draft.widgets
    draft.steps = [dict(draft.typed)]  # steps are not stored, and Undo must not take them all
    _stored()[_slot(state)] = state, _content(desk, draft)
    if draft.moved_to(state, desk.entries(state), language).typed:  # or they were saved after all
        keep(draft)


def store_all(desk: Desk) -> None:
    """Write whatever was typed or discarded since the page was last drawn."""
    for slot, (state, stored) in _stored().items():
        draft: Draft | None = st.session_state.get(slot)
        if (content := _content(desk, draft)) != stored:
            try:
                if draft and content:
                    desk.keep_unsaved(draft.seen, draft.typed, draft.language.code, draft.widgets)
                else:
                    desk.keep_unsaved(state, {}, "")
            except UserError as error:
                show.notice("warning", *error.messages, lead=_NOT_KEPT)
            _stored()[slot] = state, content


def _stored() -> dict[str, tuple[CountryState, object]]:
    """What the store holds of each draft, as far as this session knows."""
    stored: dict[str, tuple[CountryState, object]] = st.session_state.setdefault("stored", {})
    return stored


def _content(desk: Desk, draft: Draft | None) -> object:
    if draft is None or not draft.typed:
        return None
    return desk.person().signature, draft.seen.run.id, dict(draft.typed), draft.widgets
