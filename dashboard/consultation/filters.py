"""Narrowing the review queue."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import streamlit as st

from core.checks.kinds import KIND_NAMES, Kind
from core.inputs import REGION_NAMES, REGIONS
from core.messages import Message
from core.review import STATUS_NAMES, Status
from dashboard.consultation.marks import Mark, marks_of
from dashboard.parts.words import _, say
from data.workspace.state import CountryState


@dataclass(frozen=True)
class Filters:
    """A country must fit each filter that is set, by any of its choices."""

    regions: tuple[str, ...] = ()
    statuses: tuple[Status, ...] = ()
    kinds: tuple[Kind, ...] = ()
    marks: tuple[Mark, ...] = ()

    def __bool__(self) -> bool:
        return any(astuple(self))

    def admit(self, state: CountryState) -> bool:
        pairs: tuple[tuple[Sequence[object], Iterable[object]], ...] = (
            (self.regions, [state.imported.region]),
            (self.statuses, [state.status]),
            (self.kinds, _kinds(state)),
            (self.marks, marks_of(state)),
        )
        return all(not wanted or any(one in wanted for one in own) for wanted, own in pairs)


def choose(states: Sequence[CountryState]) -> Filters:
    found = {kind for state in states for kind in _kinds(state)}
    kinds = [kind for kind in Kind if kind in found]
    with st.container(horizontal=True, gap="xsmall", key="filters"):
        return Filters(
            _box(_("Region"), "regions", REGIONS, REGION_NAMES.__getitem__),
            _box(_("Status"), "statuses", list(Status), STATUS_NAMES.__getitem__),
            _box(_("Kind of warning"), "kinds", kinds, KIND_NAMES.__getitem__),
            _box(_("Edited, disputed or overdue"), "marks", list(Mark), lambda mark: mark.value),
        )


def _kinds(state: CountryState) -> list[Kind]:
    return [concern.kind for concern in state.run.estimate.concerns]


def _box(
    label: str, key: str, options: Sequence[Any], name: Callable[[Any], Message]
) -> tuple[Any, ...]:
    chosen = st.multiselect(
        label,
        options,
        format_func=lambda option: say(name(option)),
        key=f"filter_{key}",
        placeholder=label,
        label_visibility="collapsed",
        select_all=False,
        persist_state="session",
    )
    return tuple(chosen)
