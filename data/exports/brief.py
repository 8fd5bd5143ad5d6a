"""One country's brief: its figures, how they came about, and who signed them off."""

from collections.abc import Collection
from typing import Any, Final

import numpy as np

from core.cells import (
    AGES,
    BOTH_SEXES,
    BROAD_AGES,
    FINE_AGES,
    FINE_BANDS,
    SEXES,
    Cells,
    Floats,
    finer,
)
from core.estimate import MEASURE_NAMES, Measure
from core.fine_ages import reported_younger_half
from core.inputs import REGION_NAMES
from core.messages import UNKNOWN, Language, Message
from core.missed.peers import Peers
from core.mortality.deaths import ROUTE_NAMES
from core.plausibility import Kind, evidence, notification_remarks
from core.review import (
    DECISIONS,
    DISPUTE_ENDS,
    NEW_VERSION,
    STATUS_NAMES,
    STEP_NAMES,
    WITHHOLDING,
    Status,
    Step,
)
from data.exports import wording
from data.exports.edition import Edition
from data.exports.front_page import front_page
from data.exports.pyramid import pyramid
from data.exports.typesetting import figure, typeset
from data.practice import PRACTICE_NOTICE
from data.workspace.publishing import Released

_SIDES: Final = (*reversed(SEXES), BOTH_SEXES)  # females on the left, as in the pyramid
_DEATHS: Final = (Measure.DEATHS_HIV_NEGATIVE, Measure.DEATHS_HIV_POSITIVE)
_DRAFT: Final = Message("Draft: not approved. Do not publish or cite.")
_WITHHELD: Final = Message("Withheld from publication. Do not publish or cite.")
_EDITS: Final = NEW_VERSION - {Step.COMPUTED}
_DECISIONS: Final = {
    *(*DECISIONS, *DISPUTE_ENDS, *WITHHOLDING),
    *(Step.APPROVAL_WITHDRAWN, Step.COMMENTED),
}

Column = dict[str, tuple[str, str]]
"""By age: a figure, and the interval beside it."""


def brief(edition: Edition, one: Released, peers: Peers | None = None) -> bytes:
    """`peers` is its region, to compare with."""
    return typeset("brief", edition.language, brief_values(edition, one, peers))


def brief_values(edition: Edition, one: Released, peers: Peers | None = None) -> dict[str, Any]:
    run, estimate = one.run, one.run.estimate
    cases = edition.rows(one, Measure.INCIDENCE)
    figures = {
        (measure, row.sex, row.age_group): figure(row, edition.language)
        for measure, split in estimate.splits.items()
        for row in split.every_row(edition.rule(one))
    }

    def by_sex(measure: Measure) -> tuple[Message, list[Column]]:
        columns = [
            {key[2]: value for key, value in figures.items() if key[:2] == (measure, sex)}
            for sex in _SIDES
        ]
        return MEASURE_NAMES[measure], columns

    fine = [age for halves in FINE_AGES.values() for age in halves if edition.fine_ages]
    notified = estimate.incidence.notified
    counted, population = (
        notified.counted(estimate.year),
        one.country.population_near(estimate.year),
    )
    columns = [by_sex(Measure.INCIDENCE), (Message("Notified"), _notified(edition, one))]
    about_rates: Message | str = ""
    if population and cases:
        rates = _rates(estimate.cells(), population[1], edition.language)
        columns.append((Message("Incidence per 100 000"), rates))
        about_rates = Message("Rates use the population of {year}.", year=population[0])
    return front_page(edition, one, peers) | {
        "title": edition.name(one),
        "subtitle": wording.title(edition),
        "tags": [
            run.iso3,
            REGION_NAMES[one.country.region],
            STATUS_NAMES[Status.APPROVED if one.approval else Status.DRAFT],
        ],
        "notices": [
            *[PRACTICE_NOTICE] * edition.round.practice,
            *[_DRAFT] * (not one.approval),
            *[_WITHHELD] * one.withheld,
        ],
        "totals": [
            (name, *figures.get((measure, BOTH_SEXES, "all"), (UNKNOWN, "")))
            for measure, name in MEASURE_NAMES.items()
        ],
        "pyramid": pyramid(cases, counted, edition.language, ticks=4) if cases else None,
        "remarks": notification_remarks(one.country, one.run.estimate.year, notified),
        "cases": _table(fine, *columns),
        "population": about_rates,
        "deaths": _table((), *map(by_sex, _DEATHS)),
        "method": wording.method_and_why(one) if edition.for_publication else _method(one),
        "route": [
            Message(
                "Route for HIV-negative deaths: {route}.", route=ROUTE_NAMES[estimate.deaths.route]
            ),
            estimate.deaths.explanation,
        ],
        "warnings": [concern.message for concern in estimate.concerns],
        "notes": edition.notes(one),
        "edits": _net_edits(one) if edition.for_publication else _events(one, _EDITS),
        "decisions": _events(one, _DECISIONS),
        "sign_off": wording.sign_off(one),
        "signed_for": wording.inputs_signed_for(edition, one),
        "small_print": [
            Message("Figures are people, rounded, so they may not add up to their totals."),
            wording.INTERVAL_NOTES[edition.rule(one)],
            *wording.provenance(edition, one),
        ],
        "record": Message(
            "Computed by tbsplit {version} with seed {seed}. The hash of its inputs is {hash}.",
            version=run.program_version,
            seed=run.settings.seed,
            hash=run.inputs_hash,
        ),
        "words": {
            "cases": Message("Incidence and notifications"),
            "deaths": Message("Deaths"),
            "method": Message("Why this method"),
            "warnings": Message("Warnings"),
            "notes": Message("Notes"),
            "edits": Message("Edits"),
            "no_edits": Message("The inputs are as they were imported."),
            "decisions": Message("Decisions and comments"),
            "sign_off": Message("Sign-off"),
            "age": Message("Age"),
            "both": Message("Both"),
        },
    }


def _table(fine: Collection[str], *groups: tuple[Message, list[Column]]) -> dict[str, Any]:
    """Each group has a column for each of `_SIDES`."""
    by_sex = [column for _, (*pair, _both) in groups for column in pair]
    both = [columns[-1] for _, columns in groups]

    def line(age: str, kind: str) -> dict[str, Any]:
        blank = ("" if kind == "part" else UNKNOWN, "")
        cells, sums = ([column.get(age, blank) for column in some] for some in (by_sex, both))
        return {"age": wording.age_name(age), "kind": kind, "cells": cells, "both": sums}

    lines = []
    for age in AGES:
        lines.append(line(age, "band"))
        lines += [line(half, "part") for half in FINE_AGES.get(age, ()) if half in fine]
    lines += [line(age, "sum") for age in BROAD_AGES]
    return {"groups": [name for name, _ in groups], "lines": lines}


def _notified(edition: Edition, one: Released) -> list[Column]:
    """To the case, and none that is borrowed. Some countries give adults only as a sum."""
    year, notified = one.run.estimate.year, one.run.estimate.incidence.notified
    counted, (children, adults) = notified.counted(year), notified.counted_broadly(year)
    by_age = dict(zip(AGES, counted, strict=True))
    fine = finer(counted, reported_younger_half(one.country.notifications.get(year, {})))
    by_age |= {
        age: row for age, row in zip(FINE_BANDS, fine, strict=True) if not np.isnan(row).any()
    }
    by_age |= {"0-14": children, "15plus": adults, "all": children + adults}
    return [
        {age: (edition.language.exact(_of(pair, sex).round()), "") for age, pair in by_age.items()}
        for sex in _SIDES
    ]


def _rates(cases: Cells, population: Cells, language: Language) -> list[Column]:
    bands = {age: slice(at, at + 1) for at, age in enumerate(AGES)} | BROAD_AGES

    def rate(band: slice, sex: str) -> str:
        some, among = (_of(cells[band].sum(axis=0), sex) for cells in (cases, population))
        return language.count(1e5 * some / among) if among else UNKNOWN

    return [{age: (rate(band, sex), "") for age, band in bands.items()} for sex in _SIDES]


def _of(pair: Floats, sex: str) -> np.float64:
    return np.float64(pair.sum() if sex == BOTH_SEXES else pair[SEXES.index(sex)])


def _method(one: Released) -> list[Message]:
    estimate = one.run.estimate
    agreement = evidence(estimate.incidence)
    warned = any(concern.kind is Kind.LOW_ACCEPTANCE for concern in estimate.concerns)
    acceptance = [agreement] if agreement and not warned else []
    return [*wording.method_and_why(one), *acceptance]


def _net_edits(one: Released) -> list[dict[str, Any]]:
    """How its inputs differ from the imported ones, without who, when or why."""
    blank = dict.fromkeys(("time", "scenario", "who", "why"), "")
    changes = [change.in_words for change in one.changes]
    return [{**blank, "step": STEP_NAMES[Step.EDITED], "changes": changes}] if changes else []


def _events(one: Released, steps: Collection[Step]) -> list[dict[str, Any]]:
    return [
        {
            "time": Message("{time} UTC", time=wording.timestamp(event.at)),
            "step": STEP_NAMES[event.step],
            "scenario": event.scenario,
            "who": event.who,
            "why": event.why,
            "changes": moment.in_words,
        }
        for moment in one.timeline
        if (event := moment.event).step in steps
    ]
