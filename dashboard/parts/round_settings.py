"""The choices that are made when a round is added, and that it then keeps."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import streamlit as st

from core.choices import APPROACHES, FATALITIES, INTERVALS, Choice
from core.messages import Message
from core.settings import Approach, Settings
from dashboard.parts import ask, show
from dashboard.parts.room import Room
from dashboard.parts.words import _, say
from data.tables import RoundTables
from data.workspace.desk import Desk

Option = TypeVar("Option")
_MOST_APPROVED = "\0"
"""No round's name. Which year comes before is known only once the files are in."""
_BY_AGE_IS_BETTER = Message(
    "By age is recommended: Flat, which is WHO's rule, can give more child deaths than if no child "
    "were treated. For the world in 2024 it gives 154 000 child deaths, 14 700 of them with "
    "HIV. Flat gives 171 000 and 2400. WHO published 174 000."
)


def in_words(settings: Settings) -> list[str]:
    chosen = {
        _("Approach"): APPROACHES[settings.approach],
        _("Intervals"): INTERVALS[settings.intervals],
        _("Case fatality"): FATALITIES[settings.fatality],
    }
    return [
        _("{group}: {part}", group=name, part=f"{say(choice.name)} — {say(choice.about)}")
        for name, choice in chosen.items()
    ]


def question(
    title: str,
    about: Sequence[Message | str],
    tables: Callable[[], RoundTables],
    added: Callable[[RoundTables, str], Sequence[Message]],
    offered: Settings,
    priors: Callable[[], Mapping[str, int]],
) -> ask.Question:
    """Adds a round. `priors` gives the rounds that could lend their approved runs, with counts."""
    chosen: dict[str, Any] = {}

    def body() -> Room:
        approaches = sorted(APPROACHES, key=lambda approach: approach is not offered.approach)
        approach: Approach = st.radio(
            _("Approach"),
            approaches,
            format_func=lambda option: say(APPROACHES[option].name),
            captions=[say(APPROACHES[option].about) for option in approaches],
        )
        prior_from = _prior(priors()) if approach.whole_series else ""
        usual = offered.intervals if approach is offered.approach else approach.intervals
        intervals = _select(_("Intervals"), INTERVALS, usual)
        fatality = _select(_("Case fatality"), FATALITIES, offered.fatality)
        if approach.whole_series:
            show.notice("info", _BY_AGE_IS_BETTER)
        settings = Settings.chosen(approach, intervals, fatality, offered.seed, offered.sampler)
        chosen.update(settings=settings, prior_from=prior_from)
        return st.container()

    def add(desk: Desk, _note: str) -> Sequence[Message]:
        new = tables()
        prior_from = chosen["prior_from"]
        if prior_from == _MOST_APPROVED:
            possible = desk.possible_priors(new.year, new.practice)
            prior_from = max(possible, key=possible.__getitem__, default="")
        return added(new, desk.add_round(new, chosen["settings"], prior_from))

    return ask.Question(title, about, add, body=body)


def _select(label: str, words: Mapping[Option, Choice], usual: Option) -> Option:
    options = list(words)
    with st.container(gap="xxsmall"):
        found = st.selectbox(label, options, options.index(usual), lambda o: say(words[o].name))
        show.paragraph(words[found].about, quiet=True)
    return found


def _prior(rounds: Mapping[str, int]) -> str:
    if not rounds:
        return ""
    names = {_MOST_APPROVED: _("Last year's approved runs, where there are any")}
    names |= {
        name: _("The approved runs of {round} ({count})", round=name, count=count)
        for name, count in rounds.items()
        if len(rounds) > 1
    }
    names[""] = _("WHO's published split")
    return st.selectbox(_("Start from"), list(names), format_func=names.__getitem__)
