"""Edit inputs, re-run, see before and after, then save or discard."""

from collections.abc import Mapping
from dataclasses import replace
from math import isnan, nan

import streamlit as st

from core.cells import distance
from core.checks.kinds import gained
from core.edits.fields import (
    MOMENT_NAMES,
    PRIOR_NAMES,
    Entries,
    by_year,
    changes_between,
    is_evidence,
)
from core.edits.totals import changed_totals, is_total
from core.estimate import Measure
from core.messages import Message
from core.mortality.deaths import ROUTE_NAMES, MortalityRoute
from core.review import Step
from core.uncertainty import Split
from dashboard.charts.pyramid import Pyramid, pyramid_chart
from dashboard.charts.style import Table
from dashboard.parts import ask, foreseen, labels, pickers, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.country import evidence, forms, second_opinions, upload, why
from dashboard.views.country.draft import Draft, discard, draft_for, keep, store_all
from data.store.records import Run
from data.workspace.desk import Desk
from data.workspace.state import CountryState

_REFRESHED = Message("New data came in while you were editing. Your entries are kept.")


def render(visit: Visit, state: CountryState) -> None:
    draft = draft_for(visit.desk, state, spoken())
    titles = {name: say(section.title) for name, section in forms.SECTIONS.items()}
    others = {"opinions": _("Second opinions"), "file": _("File")}
    section = pickers.view("inputs", titles | others)
    body, offers = st.container, {}
    if section == "opinions":
        body = st.empty().container  # or the form before stays on screen while models are fitted
        offers = second_opinions.computed(visit, state)
    left, right = body().columns(
        [2, 3] if section in ("notifications", "population") else 2, gap="medium"
    )
    with left:
        if section == "file":
            upload.render(visit, state, draft)
        elif section == "opinions":
            second_opinions.render(visit, state, offers)
        else:
            forms.SECTIONS[section].render(draft)
        if section == "prior":
            _prior_in_use(visit, state)
    draft.end_step()
    store_all(visit.desk)
    with right:
        if draft.seen.run.id != state.run.id:
            _conflict(visit, state, draft)
        else:
            if draft.interrupted:
                show.notice("info", _REFRESHED)
            _result(visit, draft, section)


def _prior_in_use(visit: Visit, state: CountryState) -> None:
    if found := why.diagnosis(visit, state):
        children, adults = found.prior.children, found.prior.adults
        parts = [children.share, children.under_five, getattr(adults, "sex_ratio", None)]
        rows = [
            [say(name), *(spoken().exact(round(value, 3)) for value in (part.mean, part.sd))]
            for name, part in zip(PRIOR_NAMES.values(), parts, strict=True)
            if part
        ]
        show.table(
            Table([_("In use now"), *map(say, MOMENT_NAMES.values())], rows), _("In use now")
        )


def _conflict(visit: Visit, state: CountryState, draft: Draft) -> None:
    current = visit.desk.entries(state)
    made = next(event for event, run in visit.desk.versions(state) if run.id == state.run.id)
    show.notice(
        "warning",
        _REFRESHED
        if made.step is Step.REFRESHED
        else _(
            "{who} saved a newer version while you were editing. Your entries are kept.",
            who=made.who,
        ),
    )
    show.heading(_("What changed"))
    show.bullets(change.in_words for change in changes_between(draft.original, current))
    show.heading(_("Your entries"))
    mine = changes_between(current, current | draft.read()[0])
    show.bullets(change.in_words for change in mine)
    with st.container(horizontal=True):
        moved = draft.moved_to(state, current, spoken())
        st.button(
            _("Put my entries on the new version"), type="primary", on_click=keep, args=(moved,)
        )
        st.button(_("Discard"), on_click=discard, args=(state,))


def _result(visit: Visit, draft: Draft, section: str) -> None:
    refused = bool(draft.refused)
    with show.estimating():
        draft.run(visit.desk)
    if draft.refused and not refused:
        st.rerun()  # to name each problem beside its field too
    problems, unsourced = draft.read()[1], evidence.without_a_source(draft)
    buttons = st.container(horizontal=True, gap="xsmall")
    buttons.button(
        _("Re-run"),
        key="rerun",
        type="secondary" if draft.preview else "primary",
        on_click=draft.go_live,
    )
    if draft.preview and not (visit.closed or unsourced):
        with buttons:
            _save_buttons(visit, draft)
    buttons.button(_("Undo"), disabled=len(draft.steps) < 2, on_click=draft.undo)
    buttons.button(_("Discard"), disabled=not draft.typed, on_click=discard, args=(draft.seen,))

    before, after = draft.seen.run, draft.preview
    with st.container(gap="xsmall", key="outcome"):
        if problems:
            show.notice(
                "error", *(forms.named(name, problem) for name, problem in problems.items())
            )
        elif after:
            changes = changes_between(draft.original, visit.desk.entries(draft.seen, after))
            show.notice("error", *changed_totals(changes, after.estimate.year))
            show.notice("info", *unsourced)
            _what_it_does(before, after, draft.read()[0])
        elif draft.typed:
            show.paragraph(
                _("Unsaved entries: {count}. Re-run to see their effect.", count=len(draft.typed))
            )
        else:
            show.paragraph(_("Change an input, then re-run. Nothing is kept until you save."))
        if section in ("prior", "survey", "opinions") or any(map(is_evidence, draft.typed)):
            evidence.what_it_does((after or before).estimate.incidence.evidence)
    measure = Measure.DEATHS_HIV_NEGATIVE if section == "deaths" else Measure.INCIDENCE
    _pyramid(before, after, measure)
    if after:
        entries = visit.desk.entries(draft.seen, after)
        show.bullets(change.in_words for change in changes_between(draft.original, entries))
        show.notes(after.estimate.notes)


def _what_it_does(before: Run, after: Run, changes: Entries) -> None:
    old, new = before.estimate, after.estimate
    if old.incidence.method != new.incidence.method:
        change = _(
            "This edit changes the method, from Method {old} to Method {new}.",
            old=old.incidence.method,
            new=new.incidence.method,
        )
        show.notice("warning", f"{change} {say(new.incidence.route.explanation)}")
    if old.deaths.route != new.deaths.route:
        routes = {"old": ROUTE_NAMES[old.deaths.route], "new": ROUTE_NAMES[new.deaths.route]}
        show.notice("warning", _('The route for deaths changes from "{old}" to "{new}".', **routes))
    show.notice("warning", *(found.message for found in gained(old.concerns, new.concerns)))
    moved = _moved(old.splits, new.splits)
    texts = [_("Not saved yet. {moved:percent} of cases change age or sex.", moved=moved)]
    if isnan(moved):
        texts = [_("Not saved yet.")]
    by_evidence = changes and all(map(is_evidence, changes))
    if by_evidence and new.deaths.route == MortalityRoute.CASE_FATALITY:
        deaths = _moved(old.splits, new.splits, Measure.DEATHS_HIV_NEGATIVE)
        if deaths > moved:
            texts.append(
                _(
                    "So do {moved:percent} of HIV-negative deaths. They move further, since the "
                    "cases that move are not notified, and those are the likeliest to die.",
                    moved=deaths,
                )
            )
    for year in filter(None, by_year(changes)):
        moved = _moved(old.earlier.get(year, {}), new.earlier.get(year, {}))
        texts.append(_("For {year}, that share is {moved:percent}.", year=year, moved=moved))
        texts += [say(note) for note in new.notes if note.values.get("year") == year]
    show.paragraph(*texts)


def _moved(
    old: Mapping[Measure, Split], new: Mapping[Measure, Split], measure: Measure = Measure.INCIDENCE
) -> float:
    before, after = old.get(measure), new.get(measure)
    return round(distance(before.fine_shares, after.fine_shares), 5) if before and after else nan


def _pyramid(before: Run, after: Run | None, measure: Measure) -> None:
    estimate, rule = (after or before).estimate, before.settings.intervals
    if measure not in estimate.splits:
        return
    pyramid = Pyramid.of(estimate, rule, measure)
    if after:
        earlier = before.estimate.cells(measure)
        pyramid = replace(pyramid, name=Message("After"), marks=earlier, marks_name=_("Before"))
    show.chart(pyramid_chart(pyramid, spoken(), height=400), "edit_pyramid")


def _save_buttons(visit: Visit, draft: Draft) -> None:
    seen = draft.seen

    def typed() -> list[Message]:
        changes = changes_between(draft.original, {**draft.original, **draft.read()[0]})
        others = (change.in_words for change in changes if not is_total(change.key))
        return [*changed_totals(changes, seen.run.estimate.year), *others]

    def save(desk: Desk, reason: str) -> list[Message]:
        names = desk.save(seen, draft.changes(), reason)
        upload.remember_reading(desk, draft)
        discard(seen)
        return [Message("Saved as a new version."), *labels.put_out_of_date(names)]

    def keep_scenario(desk: Desk, name: str) -> list[Message]:
        desk.save_scenario(seen, name, draft.changes())
        discard(seen)
        return [Message("The scenario is saved. Find it under Compare.")]

    about = [_("The edited inputs become the current version. Say where they come from.")]
    body = foreseen.body(seen, lambda: draft.preview or visit.desk.preview(seen, draft.changes()))
    ask.button(ask.Question(_("Save"), about, save, ask.reason(), typed, body), type="primary")
    about = [_("A scenario is an alternative to compare. The current version stays as it is.")]
    ask.button(
        ask.Question(_("Save as scenario"), about, keep_scenario, _("Name of the scenario"), typed)
    )
