"""The form for a country's own evidence, and the table of what that evidence does."""

from collections.abc import Sequence
from math import isnan

import streamlit as st

from core.cells import ADULT_AGES, age_label
from core.edits.fields import EVIDENCE_PARTS, LONGEST_SOURCE, field_of, key
from core.evidence.outcomes import Outcome
from core.evidence.quantities import NOTIFIED_SHARES, QUANTITY_NAMES
from core.messages import Message
from dashboard.charts.style import Table
from dashboard.parts import show
from dashboard.parts.words import _, say
from dashboard.views.country.draft import Draft


def form(draft: Draft) -> None:
    quantities = list(QUANTITY_NAMES)
    entered = (q for q in quantities if draft.text(key("prior", q, "mean")))
    quantity = st.selectbox(
        _("What was measured"),
        quantities,
        quantities.index(next(entered, quantities[0])),
        lambda option: say(QUANTITY_NAMES[option]),
        key=f"measured_{draft.widgets}",
    )
    name = {part: key("prior", quantity, part) for part in EVIDENCE_PARTS}
    with st.container(horizontal=True, gap="xsmall"):
        for part in ("mean", "lo", "hi"):
            _figure(draft, name[part], EVIDENCE_PARTS[part])
    with st.container(horizontal=True, gap="xsmall"):
        source = st.text_input(
            _("Source"),
            draft.text(name["source"]),
            LONGEST_SOURCE,
            f"box_{name['source']}_{draft.widgets}",
            help=_("The study or report. It is published with the estimate."),
        )
        draft.type_in(name["source"], source)
        _year(draft, name)
    problems = draft.read()[1]
    show.notice("error", *(problems[own] for own in name.values() if own in problems))
    show.paragraph(*_advice(draft, quantity), quiet=True)
    if any(map(draft.text, name.values())):
        blanks = dict.fromkeys(name.values())
        st.button(_("Remove this evidence"), on_click=draft.fill, args=(blanks,))


def _figure(draft: Draft, name: str, label: Message) -> None:
    """A share is typed as a percentage, with or without the sign."""
    share, shown = field_of(name).share, draft.text(name).removesuffix("%")
    title = _("{quantity} (%)", quantity=label) if share else say(label)
    text = st.text_input(title, shown, key=f"box_{name}_{draft.widgets}")
    if text != shown:
        digits = text.strip().removesuffix("%").strip()
        draft.type_in(name, f"{digits}%" if share and digits else digits)


def _year(draft: Draft, name: dict[str, str]) -> None:
    """The round's year is offered, and is entered along with any other part of the evidence."""
    usual = str(draft.seen.run.estimate.year)
    widget = f"box_{name['year']}_{draft.widgets}"
    text = st.text_input(_("Year"), draft.text(name["year"]) or usual, key=widget, width=90)
    touched = text != usual or any(own in draft.typed for own in name.values())
    if not draft.text(name["mean"]):
        draft.type_in(name["year"], "")
    elif touched or draft.text(name["year"]):
        draft.type_in(name["year"], text)


def _advice(draft: Draft, quantity: str) -> list[str]:
    said = [_("Give the estimate with its 95% interval. The narrower that is, the more it counts.")]
    if quantity in NOTIFIED_SHARES:
        said.append(_("An inventory study gives this. It is read with that year's notifications."))
    sd, lo = (draft.text(key("prior", quantity, part)) for part in ("sd", "lo"))
    if sd and not lo:
        said.append(_("Until you give bounds, its standard deviation is {sd}.", sd=sd))
    return said


def without_a_source(draft: Draft) -> list[Message]:
    """The evidence that was typed, but may not be saved yet."""
    return [
        Message("{name}: give its source before you save.", name=title)
        for quantity, title in QUANTITY_NAMES.items()
        if any(key("prior", quantity, part) in draft.typed for part in EVIDENCE_PARTS)
        and draft.text(key("prior", quantity, "mean"))
        and not draft.text(key("prior", quantity, "source")).strip()
    ]


def what_it_does(outcomes: Sequence[Outcome]) -> None:
    """What each piece asked for, what the estimate was and becomes, and what held it back."""
    if rows := [row for outcome in outcomes for row in _rows(outcome)]:
        header = [_("Evidence"), _("It says"), _("Estimate without"), _("Estimate with")]
        show.table(Table(header, rows), _("Evidence"))
    for outcome in outcomes:
        text = Message("{group}: {part}", group=outcome.title, part=outcome.held or "")
        if outcome.stopped:
            show.notice("warning", text)
        else:
            show.paragraph(text, quiet=True)


def _rows(outcome: Outcome) -> list[list[str]]:
    figures = zip(outcome.asked, outcome.was, outcome.becomes, strict=False)
    texts = [[say(outcome.figure(value)) for value in row] for row in figures]
    if len(texts) == 1:
        return [[say(outcome.name), say(outcome.given), *texts[0][1:]]]
    return [
        [_("{age}, of adults", age=age_label(age)), *row]
        for age, asked, row in zip(ADULT_AGES, outcome.asked, texts, strict=False)
        if not isnan(asked)
    ]
