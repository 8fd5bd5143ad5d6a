"""Results and settings as JSON. Stores and bundles hold this format: add to it, never change it."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, astuple, replace
from typing import Any

import numpy as np

from core.cells import Floats
from core.checks.kinds import Concern, Kind
from core.estimate import Estimate, Measure
from core.evidence.outcomes import Outcome
from core.incidence import Fitted, Incidence, split_of
from core.inputs import Interval
from core.messages import Message
from core.mortality.deaths import Deaths, MortalityRoute
from core.notifications import Notified
from core.routing import Reason, Route
from core.sampling.target import Sampled
from core.settings import RULES, Approach, Fatality, IntervalRule, Sampler, Settings
from core.uncertainty import Split

Json = dict[str, Any]


def settings_to_json(settings: Settings) -> Json:
    return asdict(settings)


def settings_from_json(stored: Json) -> Settings:
    return Settings(
        stored["seed"],
        Sampler(stored["sampler"]),
        IntervalRule(stored["intervals"]),
        Approach(stored.get("approach", Approach.DODD_2021)),
        Fatality(stored.get("fatality", Fatality.FLAT)),
        stored.get("rules", 1),
    )


def round_settings_from_json(stored: Json) -> Settings:
    """However old a round is, its new runs take today's rules."""
    return replace(settings_from_json(stored), rules=RULES)


def messages_to_json(messages: Iterable[Message]) -> list[Json]:
    return [message.to_json() for message in messages]


def messages_from_json(stored: list[Json]) -> tuple[Message, ...]:
    return tuple(map(Message.from_json, stored))


def estimate_to_json(estimate: Estimate) -> Json:
    incidence, deaths = estimate.incidence, estimate.deaths
    route, notified, sampled = incidence.route, incidence.notified, incidence.sampled
    fitted = incidence.fitted
    return {
        "iso3": estimate.iso3,
        "year": estimate.year,
        "splits": _splits_to_json(estimate.splits),
        "incidence": {
            "method": incidence.method,
            "reason": route.reason.name,
            "explanation": route.explanation.to_json(),
            "route_notes": messages_to_json(route.notes),
            "shares": _listed(incidence.shares),
            "sampled": sampled and _with_listed_shares(sampled),
            "fitted": fitted and _fitted_to_json(fitted),
            "approach": incidence.approach.value,
            "notes": messages_to_json(incidence.notes),
            **_evidence_to_json(incidence),
        },
        "notified": {
            "cells": _listed(notified.cells),
            "filled": _listed(notified.filled),
            "adults": _listed(notified.adults),
            "year": notified.year,
            "notes": messages_to_json(notified.notes),
            "age_unknown": _listed(notified.age_unknown),
        },
        "deaths": {
            "route": deaths.route.value,
            "explanation": deaths.explanation.to_json(),
            "hiv_negative": _listed(deaths.hiv_negative),
            "hiv_positive": _listed(deaths.hiv_positive),
            "notes": messages_to_json(deaths.notes),
        },
        "concerns": [[found.kind.value, found.message.to_json()] for found in estimate.concerns],
        "slight_concerns": [at for at, found in enumerate(estimate.concerns) if found.slight],
        "notes": messages_to_json(estimate.notes),
        "fine_age_notes": messages_to_json(estimate.fine_age_notes),
        "seconds": estimate.seconds,
        "intervals": estimate.intervals.value,
        "earlier": {year: _splits_to_json(splits) for year, splits in estimate.earlier.items()},
    }


def estimate_from_json(
    stored: Json, intervals: IntervalRule = IntervalRule.PROPORTIONAL
) -> Estimate:
    """`intervals` is the rule of a result that was stored without one."""
    deaths = stored["deaths"]
    return Estimate(
        iso3=stored["iso3"],
        year=stored["year"],
        splits=_splits(stored["splits"]),
        incidence=_incidence(stored["incidence"], stored["notified"]),
        deaths=Deaths(
            MortalityRoute(deaths["route"]),
            Message.from_json(deaths["explanation"]),
            _array(deaths["hiv_negative"]),
            _array(deaths["hiv_positive"]),
            messages_from_json(deaths["notes"]),
        ),
        concerns=tuple(
            Concern(Kind(kind), Message.from_json(text), at in stored.get("slight_concerns", ()))
            for at, (kind, text) in enumerate(stored["concerns"])
        ),
        notes=messages_from_json(stored["notes"]),
        fine_age_notes=messages_from_json(stored["fine_age_notes"]),
        seconds=stored["seconds"],
        intervals=IntervalRule(stored.get("intervals", intervals)),
        earlier={int(year): _splits(own) for year, own in stored.get("earlier", {}).items()},
    )


def _splits_to_json(splits: Mapping[Measure, Split]) -> Json:
    return {
        measure.value: {
            "total": _listed(astuple(split.total)),
            "shares": _listed(split.shares),
            "younger_half": None if split.younger_half is None else _listed(split.younger_half),
            **({} if split.simulated is None else {"simulated": _listed(split.simulated)}),
        }
        for measure, split in splits.items()
    }


def _splits(stored: Json) -> dict[Measure, Split]:
    return {
        Measure(measure): Split(
            Interval(*_array(split["total"]).tolist()),
            _array(split["shares"]),
            None if split["younger_half"] is None else _array(split["younger_half"]),
            _array(split["simulated"]) if "simulated" in split else None,
        )
        for measure, split in stored.items()
    }


def _incidence(stored: Json, notified: Json) -> Incidence:
    sampled, fitted = stored["sampled"], stored.get("fitted")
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
            _array(notified.get("age_unknown", [0, 0])),
        ),
        shares=_array(stored["shares"]),
        sampled=sampled and Sampled(**sampled | {"shares": _array(sampled["shares"])}),
        notes=messages_from_json(stored["notes"]),
        fitted=fitted and _fitted(fitted, stored["notes"]),
        approach=Approach(stored.get("approach", Approach.DODD_2021)),
        evidence=tuple(map(_outcome, stored.get("evidence", ()))),
        before_evidence=_array(stored["before_evidence"]) if "before_evidence" in stored else None,
    )


def _fitted_to_json(fitted: Fitted) -> Json:
    return _with_listed_shares(fitted) | {"start": fitted.start and fitted.start.to_json()}


def _fitted(stored: Json, notes: list[Json]) -> Fitted:
    start = stored.get("start") and Message.from_json(stored["start"])
    if "start" not in stored:  # then only a note gave the year of an older start
        older = (note["values"] for note in notes if "stands in for last year" in note["template"])
        start = next((split_of(values["used"]) for values in older), None)
    fields: Json = stored | {"shares": _array(stored["shares"]), "start": start}
    return Fitted(**fields)


def _evidence_to_json(incidence: Incidence) -> Json:
    def listed(value: Any) -> Any:
        if isinstance(value, Message):
            return value.to_json()
        return _listed(value) if isinstance(value, tuple) else value

    outcomes = [{k: listed(v) for k, v in vars(one).items()} for one in incidence.evidence]
    found = {"evidence": outcomes} if outcomes else {}
    if incidence.before_evidence is not None:
        found["before_evidence"] = _listed(incidence.before_evidence)
    return found


def _outcome(stored: Json) -> Outcome:
    def read(value: Any) -> Any:
        if isinstance(value, dict):
            return Message.from_json(value)
        return tuple(_array(value).tolist()) if isinstance(value, list) else value

    return Outcome(**{name: read(value) for name, value in stored.items()})


def _with_listed_shares(result: Sampled | Fitted) -> Json:
    kept = {name: value for name, value in vars(result).items() if name != "splits"}
    return kept | {"shares": _listed(result.shares)}


def _listed(values: Any) -> Any:
    """Nested lists, with null for unknown: JSON has no NaN."""
    numbers = np.asarray(values, dtype=float)
    unknown = np.isnan(numbers)
    return (np.where(unknown, np.array(None), numbers) if unknown.any() else numbers).tolist()


def _array(values: list[Any]) -> Floats:
    return np.array(values, dtype=float)
