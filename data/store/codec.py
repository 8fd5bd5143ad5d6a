"""Results and settings as JSON. Stores and bundles hold this format: add to it, never change it."""

from collections.abc import Iterable
from dataclasses import asdict, astuple
from math import isnan
from typing import Any

import numpy as np

from core.cells import Floats
from core.estimate import Estimate, Measure
from core.incidence import Incidence
from core.inputs import Interval
from core.messages import Message
from core.mortality.deaths import Deaths, MortalityRoute
from core.notifications import Notified
from core.plausibility import Concern, Kind
from core.routing import Reason, Route
from core.sampling.target import Sampled
from core.settings import IntervalRule, Sampler, Settings
from core.uncertainty import Split

Json = dict[str, Any]


def settings_to_json(settings: Settings) -> Json:
    return asdict(settings)


def settings_from_json(stored: Json) -> Settings:
    return Settings(stored["seed"], Sampler(stored["sampler"]), IntervalRule(stored["intervals"]))


def messages_to_json(messages: Iterable[Message]) -> list[Json]:
    return [message.to_json() for message in messages]


def messages_from_json(stored: list[Json]) -> tuple[Message, ...]:
    return tuple(map(Message.from_json, stored))


def estimate_to_json(estimate: Estimate) -> Json:
    incidence, deaths = estimate.incidence, estimate.deaths
    route, notified, sampled = incidence.route, incidence.notified, incidence.sampled
    return {
        "iso3": estimate.iso3,
        "year": estimate.year,
        "splits": {
            measure.value: {
                "total": _listed(astuple(split.total)),
                "shares": _listed(split.shares),
                "younger_half": None if split.younger_half is None else _listed(split.younger_half),
            }
            for measure, split in estimate.splits.items()
        },
        "incidence": {
            "method": incidence.method,
            "reason": route.reason.name,
            "explanation": route.explanation.to_json(),
            "route_notes": messages_to_json(route.notes),
            "shares": _listed(incidence.shares),
            "sampled": sampled and asdict(sampled) | {"shares": _listed(sampled.shares)},
            "notes": messages_to_json(incidence.notes),
        },
        "notified": {
            "cells": _listed(notified.cells),
            "filled": _listed(notified.filled),
            "adults": _listed(notified.adults),
            "year": notified.year,
            "notes": messages_to_json(notified.notes),
        },
        "deaths": {
            "route": deaths.route.value,
            "explanation": deaths.explanation.to_json(),
            "hiv_negative": _listed(deaths.hiv_negative),
            "hiv_positive": _listed(deaths.hiv_positive),
            "notes": messages_to_json(deaths.notes),
        },
        "concerns": [[found.kind.value, found.message.to_json()] for found in estimate.concerns],
        "notes": messages_to_json(estimate.notes),
        "fine_age_notes": messages_to_json(estimate.fine_age_notes),
        "seconds": estimate.seconds,
    }


def estimate_from_json(stored: Json) -> Estimate:
    deaths = stored["deaths"]
    return Estimate(
        iso3=stored["iso3"],
        year=stored["year"],
        splits={Measure(measure): _split(split) for measure, split in stored["splits"].items()},
        incidence=_incidence(stored["incidence"], stored["notified"]),
        deaths=Deaths(
            MortalityRoute(deaths["route"]),
            Message.from_json(deaths["explanation"]),
            _array(deaths["hiv_negative"]),
            _array(deaths["hiv_positive"]),
            messages_from_json(deaths["notes"]),
        ),
        concerns=tuple(
            Concern(Kind(kind), Message.from_json(text)) for kind, text in stored["concerns"]
        ),
        notes=messages_from_json(stored["notes"]),
        fine_age_notes=messages_from_json(stored["fine_age_notes"]),
        seconds=stored["seconds"],
    )


def _split(stored: Json) -> Split:
    younger = None if stored["younger_half"] is None else _array(stored["younger_half"])
    return Split(Interval(*_array(stored["total"]).tolist()), _array(stored["shares"]), younger)


def _incidence(stored: Json, notified: Json) -> Incidence:
    sampled = stored["sampled"]
    return Incidence(
        method=stored["method"],
        route=Route(
            Reason[stored["reason"]],
            Message.from_json(stored["explanation"]),
            messages_from_json(stored["route_notes"]),
        ),
        notified=Notified(
            _array(notified["cells"]),
            _array(notified["filled"]),
            _array(notified["adults"]),
            notified["year"],
            messages_from_json(notified["notes"]),
        ),
        shares=_array(stored["shares"]),
        sampled=sampled and Sampled(**sampled | {"shares": _array(sampled["shares"])}),
        notes=messages_from_json(stored["notes"]),
    )


def _listed(values: Any) -> Any:
    """Nested lists, with null for unknown: JSON has no NaN."""
    if isinstance(values, float):
        return None if isnan(values) else values
    return [_listed(value) for value in np.asarray(values, dtype=float).tolist()]


def _array(values: list[Any]) -> Floats:
    return np.array(values, dtype=float)
