"""Rounds and data: fetch or import files, refresh or close a round, back up and verify."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from core.messages import Message, UserError
from core.settings import Approach, Settings
from dashboard.charts.style import Table
from dashboard.consultation.unfinished import unfinished
from dashboard.parts import (
    ask,
    downloads,
    identity,
    labels,
    pickers,
    place,
    round_files,
    round_settings,
    show,
)
from dashboard.parts.import_preview import show_plan
from dashboard.parts.refresh_preview import show_refresh
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, spoken
from dashboard.views.years import all_rounds, next_year
from data.importing.plan import ImportPlan
from data.store.database import now
from data.tables import RoundTables
from data.workspace.desk import Desk, verify_archive
from data.workspace.publishing import differences_in
from data.workspace.refresh.tables import refuse_other_years

_FETCHES = {
    "2023": (
        Message("Get WHO's 2023 data"),
        Message("The inputs of WHO's 2024 report, for 215 countries."),
    ),
    "latest": (
        Message("Get WHO's latest data"),
        Message(
            "WHO's current public files, laid over the 2023 round. WHO's approach of 2025 is "
            "offered first, because it is the one that WHO now publishes."
        ),
    ),
    "2019": (
        Message("Get WHO's 2019 data"),
        Message("The inputs of WHO's 2020 report, on which the papers were built."),
    ),
}


def render(visit: Visit) -> None:
    visit.desk.tables(visit.round.name)  # refuses anyone but an administrator
    show.title(_("Rounds and data"))
    tasks: dict[str, tuple[str, Callable[[Visit], None]]] = {
        "round": (_("This round"), _this_round),
        "refresh": (_("Refresh"), _refresh),
        "next": (_("Next year"), next_year.render),
        "fetch": (_("WHO's data"), _fetch),
        "import": (_("Import files"), _import),
        "bundle": (_("Import a bundle"), _bundle),
        "all": (_("All rounds"), all_rounds.render),
    }
    tasks[pickers.view("task", {name: title for name, (title, _task) in tasks.items()})][1](visit)


def _opened(name: str) -> Message:
    place.choose(round=name)
    return Message("Round {name} is open.", name=name)


def _this_round(visit: Visit) -> None:
    info, desk = visit.round, visit.desk
    show.paragraph(
        _(
            "{name} estimates {year}, with seed {seed}. Source: {source}. Added by {who}, {time}.",
            name=info.name,
            year=info.year,
            seed=info.settings.seed,
            source=info.source,
            who=info.added_by,
            time=labels.when(info.added_at),
        )
    )
    show.bullets(round_settings.in_words(info.settings))
    _revisions(visit)
    show.notes(desk.round_notes(info.name))

    def set_closed(desk: Desk, note: str) -> list[Message]:
        desk.set_closed(info.name, not visit.closed, note)
        return []

    with st.container(horizontal=True):
        title = _("Open the round again") if visit.closed else _("Close the round")
        about = [_("A closed round can be read and exported, but not changed.")]
        if not visit.closed:
            left = unfinished(visit.countries)
            about += [_("This is unfinished:"), *left] if left else [_("Nothing is unfinished.")]
        ask.button(ask.Question(title, about, set_closed, ask.reason(needed=False)))
        ask.button(_copy_question(visit))
        downloads.button(
            visit,
            _("Download a backup"),
            Desk.backup_bytes,
            f"tbsplit-{now():%Y-%m-%d}.duckdb",
            help=_("The whole store: every round, decision and account. Keep it private."),
        )
        verifying = st.button(
            _("Verify approved runs"), help=_("Computes each again from its recorded inputs.")
        )
    if verifying:
        _verify(desk, info.name)
    _backups(desk)


def _revisions(visit: Visit) -> None:
    rows = [
        [str(revision.number), labels.when(event.at), event.who, event.why, revision.source]
        for revision, event in reversed(visit.desk.revisions(visit.round.name))
    ]
    if len(rows) > 1:
        header = [_("Revision"), _("When (UTC)"), _("Who"), _("Reason"), _("Source")]
        show.table(Table(header, rows), _("Revision"), prose=(1, 2, 3, 4))


def _backups(desk: Desk) -> None:
    report = desk.backup_report()
    if report is None:
        show.paragraph(
            _("Automatic backups are off. Whoever runs the server can switch them on."), quiet=True
        )
        return
    where = _(
        "Automatic backups go to {folder}, where the latest {count} are kept.",
        folder=str(report.folder),
        count=report.kept,
    )
    last = _("None has succeeded yet.")
    if report.last:
        last = _("The last one succeeded on {time}.", time=labels.when(report.last))
    show.paragraph(where, last)
    if report.failure:
        show.notice("error", _("Backups are failing. {cause}", cause=report.failure))


def _refresh(visit: Visit) -> None:
    show.paragraph(
        _(
            "Newer files for {year} become a new revision of {name}. Its flags, edits, comments "
            "and approvals stay. Nothing changes until you have seen the preview.",
            year=visit.round.year,
            name=visit.round.name,
        )
    )
    sources = {"": _("Upload files")}
    if not visit.round.practice:
        offered = (which for which in _FETCHES if which in (str(visit.round.year), "latest"))
        sources |= {which: spoken().say(_FETCHES[which][0]) for which in offered}
    which = (
        st.radio(_("Source"), list(sources), format_func=sources.__getitem__, horizontal=True)
        if len(sources) > 1
        else ""
    )
    with show.problems():
        if which:
            if tables := round_files.fetched(visit, which):
                show_refresh(visit, tables)
        elif plan := round_files.uploaded(visit, named=False):
            refuse_other_years(visit.desk.tables(visit.round.name), plan.round)
            show_refresh(visit, plan.round)
            if not plan.whole:
                show_plan(plan)


def _copy_question(visit: Visit) -> ask.Question:
    info, desk = visit.round, visit.desk
    about = _(
        "The same inputs become a new round, without flags, edits or decisions. {name} stays as "
        "it is.",
        name=info.name,
    )
    return round_settings.question(
        _("Add again with other settings"),
        [about],
        lambda: desk.tables(info.name),
        lambda _tables, name: [_opened(name)],
        info.settings,
        lambda: desk.possible_priors(info.year, info.practice),
    )


def _verify(desk: Desk, name: str) -> None:
    with st.empty():
        verdicts = desk.verify(name, round_files.progress_bar(_("Checking each estimate…")))
        if found := differences_in(verdicts):
            show.notice("error", *found)
        else:
            show.notice(
                "success",
                _("Approved runs computed again: {count}. None differs.", count=len(verdicts)),
            )


def fetch_question(desk: Desk, which: str) -> ask.Question:
    def added(tables: RoundTables, name: str) -> list[Message]:
        taken = Message(
            "The store already had a round called {name}, which stays as it is.", name=tables.name
        )
        reached = round_files.year_reached(which, tables)
        return [_opened(name), *[taken] * (name != tables.name), *reached]

    def priors() -> dict[str, int]:
        # The latest year is known only once it is downloaded; adding the round settles it.
        years = {info.year + 1 for info in desk.rounds()} if latest else {int(which)}
        return {name: n for year in sorted(years) for name, n in desk.possible_priors(year).items()}

    latest, (title, contents) = which == "latest", _FETCHES[which]
    about = (contents, _("This downloads WHO's public files. It takes about a minute."))
    offered = Settings.chosen(Approach.WHO_2025 if latest else None)
    return round_settings.question(
        spoken().say(title), about, partial(round_files.download, which), added, offered, priors
    )


def _fetch(visit: Visit) -> None:
    for which, (_title, contents) in _FETCHES.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            ask.button(fetch_question(visit.desk, which), key=f"fetch_{which}", width=290)
            show.paragraph(contents)


def _import(visit: Visit) -> None:
    show.paragraph(
        _(
            "Files are laid over {name} to make a new round; {name} itself stays as it is. tbsplit "
            "recognises round tables, WHO's public CSV and R files, mortality extracts and a "
            "country's own table by age and sex.",
            name=visit.round.name,
        )
    )
    with show.problems():
        if plan := round_files.uploaded(visit, named=True):
            _preview(visit, plan)


def _preview(visit: Visit, plan: ImportPlan) -> None:
    def added(_tables: RoundTables, name: str) -> list[Message]:
        round_files.remember_reading(identity.desk(), plan.round)
        place.choose(task="round")
        return [_opened(name)]

    if plan.whole:
        show.notice("info", plan.notes[0])
    if (plan.round.year, plan.round.practice) == (visit.round.year + 1, visit.round.practice):
        text = _("A round added here starts without this year's work. Next year carries it over.")
        show.notice("warning", text)
    show_plan(plan)
    question = round_settings.question(
        _("Create the round"),
        [_("All of these changes become the new round {name}.", name=plan.round.name)],
        lambda: plan.round,
        added,
        visit.round.settings,
        lambda: visit.desk.possible_priors(plan.round.year, plan.round.practice),
    )
    ask.button(question, type="primary", disabled=not (plan.changes or plan.whole))


def _bundle(_visit: Visit) -> None:
    show.paragraph(
        _("A bundle exported by another installation becomes a round here, with its history.")
    )
    if upload := st.file_uploader(_("Bundle (zip)"), type="zip"):

        def add(desk: Desk, _note: str) -> list[Message]:
            from data.exports.bundle import read_bundle

            archive = read_bundle(upload.getvalue())
            progress = round_files.progress_bar(_("Checking each estimate…"))
            if found := differences_in(verify_archive(archive, progress)):
                refusal = Message(
                    "Nothing was imported, because the bundle's figures do not follow from its "
                    "inputs here. Ask for a new copy."
                )
                raise UserError(*found, refusal)
            place.choose(task="round")
            return [_opened(desk.add_archive(archive))]

        ask.button(ask.Question(_("Create the round"), [upload.name], add), type="primary")
