"""What a bundle must satisfy before it is stored, since nothing ever leaves the store again.

Anyone can recompute checksums, so nothing here relies on them. A value of the wrong type may
raise a built-in error instead, which the reader reports as damage.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import astuple
from itertools import pairwise
from math import isfinite
from string import Formatter
from typing import Any, Final

import numpy as np
import pandas as pd

from core.cells import SEXES, SHAPE
from core.edits.fields import Entries, field_of, is_field
from core.edits.revise import is_source
from core.messages import Message, UserError
from core.parameters import FIRST_YEAR
from core.review import DECISIONS, NEW_VERSION, WITHHOLDING, Step
from core.settings import RULES, Settings
from core.uncertainty import ROWS
from data.readers.files import read_file
from data.round_folder import check_round
from data.schema import TABLES, Kind
from data.store.records import Event, Run, inputs_hash, round_checksum
from data.workspace.access import LONGEST_TEXT, checked_text
from data.workspace.publishing import Archive

_STYLES: Final = ("", "count", "exact", "percent", "ratio")
_OF_THE_ROUND: Final = (Step.ROUND_CLOSED, Step.ROUND_OPENED, Step.ROUND_REFRESHED)


def require(holds: object, problem: Message) -> None:
    if not holds:
        raise UserError(
            Message("The bundle cannot be trusted. {problem} Ask for a new copy.", problem=problem)
        )


def check_messages(stored: Any) -> None:
    """Notes are format strings, which could otherwise read attributes or fill the memory."""

    def check(found: dict[str, Any]) -> dict[str, Any]:
        if "template" in found:
            require(
                all(
                    name is None or (name.isidentifier() and style in _STYLES and not conversion)
                    for _, name, style, conversion in Formatter().parse(found["template"])
                )
                and found["template"].count("{") <= 2 * len(found["values"]),
                Message("One of its notes is not plain text."),
            )
            require(
                len(str(Message.from_json(found))) <= 10 * LONGEST_TEXT,
                Message("One of its notes is not plain text."),
            )
        return found

    # Encoding also refuses half characters, which the store cannot hold.
    json.loads(json.dumps(stored, ensure_ascii=False).encode(), object_hook=check)


def check_table(
    name: str, content: bytes, frame: pd.DataFrame, countries: pd.DataFrame | None, file: str = ""
) -> None:
    """The table passes the checks of any import, and needed none of its repairs."""
    file = file or f"inputs/{name}.csv"
    checked = read_file(content, file, countries=countries, table=name, decimal_mark=".")
    columns = [column.name for column in TABLES[name].columns if column.kind is not Kind.TEXT]
    require(
        checked.tables[name][columns].equals(frame[columns])
        and (countries is None or frame["iso3"].isin(countries["iso3"]).all()),
        Message("{file} is not as tbsplit writes it.", file=file),
    )


def check_archive(archive: Archive) -> None:
    round_ = archive.tables
    require(
        round_.name
        and _is_text(round_.name)
        and all(type(revision.source) is str for revision in archive.revisions)
        and type(round_.year) is int
        and type(round_.practice) is bool
        and _has_seed(archive.settings),
        Message("The round's name, year or settings are not valid."),
    )
    codes, checksums = {}, {}
    for number, revision in enumerate(archive.revisions, start=1):
        check_round(revision)
        codes[number] = set(revision.table("countries")["iso3"])
        checksums[number] = round_checksum(revision)
    require(
        all(codes[number] <= codes[number + 1] for number in range(1, len(codes)))
        and all(a.tables.keys() <= b.tables.keys() for a, b in pairwise(archive.revisions))
        and sum(e.step is Step.ROUND_REFRESHED for e in archive.history) == len(archive.earlier),
        Message("Its history does not fit its revisions."),
    )
    for run in archive.runs:
        require(
            type(run.revision) is int
            and _is_sound(run, codes.get(run.revision, ()))
            and run.estimate.year == round_.year,
            Message("Run {number} is not valid.", number=int(run.id)),
        )
        checksum = checksums[run.revision]
        require(
            run.inputs_hash == inputs_hash(checksum, run.iso3, run.edits, run.regional_edits),
            Message("The inputs are not those from which {code} was computed.", code=run.iso3),
        )
    runs = {run.id: run for run in archive.runs}
    require(
        len(runs) == len(archive.runs) and _is_coherent(archive.history, runs, codes[len(codes)]),
        Message("Its history does not fit its runs."),
    )


def _is_sound(run: Run, codes: Collection[str]) -> bool:
    estimate = run.estimate
    incidence, deaths = estimate.incidence, estimate.deaths
    splits = [split for year in estimate.series.values() for split in year.values()]
    sampled, fitted, notified = incidence.sampled, incidence.fitted, incidence.notified
    cells = [incidence.shares, notified.cells, notified.filled, deaths.hiv_negative]
    cells += [deaths.hiv_positive, *(result.shares for result in (sampled, fitted) if result)]
    return (
        type(run.id) is int
        and run.id > 0
        and run.iso3 == estimate.iso3
        and all(code in codes for code in (run.iso3, *run.regional_edits))
        and all(map(_are_entries, (run.edits, run.undecided, *run.regional_edits.values())))
        and run.undecided.keys() <= run.edits.keys()
        and _has_seed(run.settings)
        and _is_text(run.program_version)
        and incidence.method in (1, 2, 3)
        and (notified.year is None or type(notified.year) is int)
        and (fitted is None or isfinite(fitted.error + fitted.undershoot + fitted.change))
        and all(FIRST_YEAR <= year < estimate.year for year in estimate.earlier)
        and estimate.intervals is run.settings.intervals
        and notified.adults.shape == notified.age_unknown.shape == (len(SEXES),)
        and isfinite(estimate.seconds)
        and (sampled is None or 0 <= sampled.acceptance <= 1 + 1e-6)
        and all(array.shape == SHAPE and not np.isinf(array).any() for array in cells)
        and all(split.shares.shape == SHAPE and _are_shares(split.shares) for split in splits)
        and all(s.total.best >= 0 and not np.isinf(astuple(s.total)).any() for s in splits)
        and all(s.younger_half is None or _are_shares(s.younger_half) for s in splits)
        and all(s.younger_half is None or s.younger_half.shape == (2, 2) for s in splits)
        and all(s.simulated is None or s.simulated.shape == (len(ROWS), 2) for s in splits)
    )


def _are_shares(values: Any) -> bool:
    return bool(((values >= 0) & (values <= 1 + 1e-9)).all())


def _are_entries(edits: Entries) -> bool:
    def fits(name: str, entry: Any) -> bool:
        field = field_of(name)
        if field.text:
            return is_source(entry)
        return entry in field.choices if field.choices else isfinite(entry) and entry >= 0

    return all(is_field(name) and (v is None or fits(name, v)) for name, v in edits.items())


def _is_coherent(
    history: tuple[Event, ...], runs: Mapping[int, Run], codes: Collection[str]
) -> bool:
    """Each country starts with a version, and each decision names the version of its time."""
    current: dict[str, int | None] = {}
    for event in history:
        if event.step in NEW_VERSION:
            current[event.iso3] = event.run
        if event.step in _OF_THE_ROUND:
            fits = event.iso3 == "" and event.run is None
        elif event.step in WITHHOLDING:
            fits = event.iso3 in codes and event.run is None
        elif event.step in (Step.COMMENTED, Step.ANSWERED, Step.DISPUTE_WITHDRAWN):
            fits = event.iso3 in current and event.run is None
        else:
            run = runs.get(event.run or 0)
            fits = run is not None and run.iso3 == event.iso3 and event.iso3 in current
            fits = fits and (event.step not in DECISIONS or event.run == current[event.iso3])
        texts = (event.who, event.why, event.scenario, event.contact)
        if not (fits and all(map(_is_text, texts)) and event.at.tzinfo is None):
            return False
    return runs.keys() == {event.run for event in history} - {None}


def _has_seed(settings: Settings) -> bool:
    return (
        type(settings.seed) is int and settings.seed >= 0 and settings.rules in range(1, RULES + 1)
    )


def _is_text(text: object) -> bool:
    """As the workspace would have accepted it from a person."""
    return (
        isinstance(text, str)
        and len(text) <= LONGEST_TEXT
        and checked_text(text, Message("Comment"), needed=False) == text.strip()
    )
