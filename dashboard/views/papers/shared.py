"""What the papers' views share: running a model, its notes and files, and small pickers."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Final

import streamlit as st

from core.cells import age_label
from core.inputs import WORLD
from core.messages import Message, UserError
from core.models.groups import GROUP_NAMES, HIGH_BURDEN
from core.models.opinions import MODEL_NAMES, Model, ModelRun
from core.models.papers.exhibits import Result, members_of
from dashboard.parts import downloads, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say
from data.exports.model_files import model_files, run_notes, without_totals
from data.exports.packing import zipped
from data.workspace.desk import Desk

IMPORTED_INPUTS: Final = Message("The models use the round's imported inputs, without edits.")


def about(model: Model, message: Message) -> Message:
    return Message("{group}: {part}", group=MODEL_NAMES[model], part=message)


def run(visit: Visit, model: Model) -> ModelRun | None:
    """With progress the first time. None, with the reason shown, if it cannot run."""
    bar = st.empty()

    def progress(done: int, total: int) -> None:
        text = _(
            "{model}, once for the round: {done} of {total} countries",
            model=MODEL_NAMES[model],
            done=done,
            total=total,
        )
        bar.progress(done / max(total, 1), text)

    try:
        found = visit.desk.model_run(visit.round.name, model, progress)
    except UserError as error:
        with bar:
            show.notice("info", *(about(model, message) for message in error.messages))
        return None
    bar.empty()
    return found


def footer(visit: Visit, paper: str, runs: Sequence[ModelRun]) -> None:
    name, models = visit.round.name, [one.model for one in runs]

    def build(desk: Desk) -> bytes:
        return zipped(
            {
                f"{model}/{file}": content
                for model in models
                for file, content in model_files(desk.model_run(name, model)).items()
            }
        )

    show.notice("warning", *dict.fromkeys(lack for one in runs for lack in without_totals(one)))
    show.paragraph(IMPORTED_INPUTS, _("Each country's own notes are in the download."), quiet=True)
    show.notes(note for one in runs for note in run_notes(one))
    downloads.button(visit, _("Download these results (CSV)"), build, f"{name}-{paper}.zip")


def coverage(one: ModelRun) -> Message:
    return Message(
        "Countries in the total: {covered} of {all}.",
        covered=len(one.countries),
        all=len(one.round.countries),
    )


def pick_group(one: ModelRun, first: str = HIGH_BURDEN) -> str:
    groups = list(one.groups)
    return st.selectbox(
        _("Area"),
        groups,
        groups.index(first if first in groups else WORLD),
        lambda group: say(GROUP_NAMES[group]),
        key=f"papers_area_{one.round.name}_{one.model}",
        width=320,
    )


def pick_age(ages: Sequence[str], key: str) -> str:
    return st.radio(_("Age"), ages, format_func=age_label, horizontal=True, key=f"papers_{key}")


def country_rows(one: ModelRun, group: str, sizes: Mapping[str, float]) -> dict[str, str]:
    """The names of the group's countries by their codes, the largest first."""
    codes = sorted(members_of(group, one), key=lambda iso3: -sizes.get(iso3, 0))
    return {iso3: name_of(one.round.country(iso3)) for iso3 in codes}


def where(found: Iterable[Result], **wanted: str) -> dict[str, Result]:
    """By area, those whose figure has these labels."""
    return {
        result.area: result
        for result in found
        if all(getattr(result.figure, name) == value for name, value in wanted.items())
    }
