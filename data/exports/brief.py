"""One country's brief: its figures, how they came about, and who signed them off."""

from collections.abc import Collection
from typing import Any, Final

import numpy as np

from core.cells import (
    ADULTS,
    AGES,
    BOTH_SEXES,
    BROAD_AGES,
    CHILDREN,
    FINE_AGES,
    FINE_BANDS,
    SEXES,
    finer,
)
from core.estimate import MEASURE_NAMES, Measure
from core.fine_ages import reported_younger_half
from core.inputs import REGION_NAMES
from core.messages import UNKNOWN, Message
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
from data.exports.pyramid import pyramid
from data.exports.typesetting import figure, typeset
from data.practice import PRACTICE_NOTICE
from data.workspace.publishing import Released

_SIDES: Final = tuple(reversed(SEXES))  # females on the left, as in the pyramid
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


def brief(edition: Edition, one: Released) -> bytes:
    return typeset("brief", edition.language, brief_values(edition, one))


def brief_values(edition: Edition, one: Released) -> dict[str, Any]:
    run, estimate = one.run, one.run.estimate
    cases = edition.rows(one, Measure.INCIDENCE)
    figures = {
        (measure, row.sex, row.age_group): figure(row, edition.language)
        for measure in Measure
        for row in edition.rows(one, measure)
    }

    def by_sex(measure: Measure) -> tuple[Message, list[Column]]:
        columns = [
            {key[2]: value for key, value in figures.items() if key[:2] == (measure, sex)}
            for sex in _SIDES
        ]
        return MEASURE_NAMES[measure], columns

    fine = [age for halves in FINE_AGES.values() for age in halves if edition.fine_ages]
    notified = estimate.incidence.notified
    return {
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
        "pyramid": pyramid(cases, notified.cells, edition.language, ticks=4) if cases else None,
        "remarks": notification_remarks(one.country, one.run.estimate.year, notified),
        "cases": _table(
            fine, by_sex(Measure.INCIDENCE), (Message("Notified"), _notified(edition, one))
        ),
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
        },
    }


def _table(fine: Collection[str], *groups: tuple[Message, list[Column]]) -> dict[str, Any]:
    columns = [column for _, pair in groups for column in pair]

    def line(age: str, kind: str) -> dict[str, Any]:
        blank = ("" if kind == "part" else UNKNOWN, "")
        cells = [column.get(age, blank) for column in columns]
        return {"age": wording.age_name(age), "kind": kind, "cells": cells}

    lines = []
    for age in AGES:
        lines.append(line(age, "band"))
        lines += [line(half, "part") for half in FINE_AGES.get(age, ()) if half in fine]
    lines += [line(age, "sum") for age in BROAD_AGES]
    return {"groups": [name for name, _ in groups], "lines": lines}


def _notified(edition: Edition, one: Released) -> list[Column]:
    """As reported or repaired, to the case. Some countries give adults only as a sum."""
    language, notified = edition.language, one.run.estimate.incidence.notified
    children, adults = notified.cells[CHILDREN].sum(axis=0), notified.cells[ADULTS].sum(axis=0)
    adults = np.where(np.isnan(adults), notified.adults, adults)
    by_age = dict(zip(AGES, notified.cells, strict=True))
    report = one.country.notifications.get(notified.year or 0, {})
    fine = finer(notified.cells, reported_younger_half(report))
    by_age |= {
        age: row for age, row in zip(FINE_BANDS, fine, strict=True) if not np.isnan(row).any()
    }
    by_age |= {"0-14": children, "15plus": adults, "all": children + adults}
    return [
        {age: (language.exact(pair[SEXES.index(sex)].round()), "") for age, pair in by_age.items()}
        for sex in _SIDES
    ]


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
