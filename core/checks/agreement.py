"""How well the model and the notifications agree: in words, and as the order of the queue."""

from collections.abc import Mapping
from math import ceil, log10
from typing import Final

from core.cells import (
    distance,
)
from core.incidence import Fitted, Incidence
from core.messages import Message
from core.parameters import LEAST_ACCEPTANCE
from core.sampling.target import Sampled

LOW_ACCEPTANCE: Final = 1e-3


def acceptance_in_words(sampled: Sampled) -> Message:
    if sampled.acceptance < LEAST_ACCEPTANCE:
        return Message("Fewer than 1 in a million plausible splits cover the notifications.")
    out_of = 10.0 ** max(2, ceil(-log10(sampled.acceptance) - 1e-9))
    count = round(sampled.acceptance * out_of)
    if count == 10 and out_of > 100:  # 10 in 10 000 is 1 in 1000
        count, out_of = 1, out_of / 10
    if sampled.acceptance < LOW_ACCEPTANCE:
        return Message(
            "Only {count} in {out_of:exact} plausible splits cover the notifications.",
            count=count,
            out_of=out_of,
        )
    return Message(
        "{count} in {out_of:exact} plausible splits cover the notifications.",
        count=count,
        out_of=out_of,
    )


def move_in_words(fitted: Fitted) -> Message:
    return Message(
        "The model moves {change:percent} of cases from {start}.",
        change=round(fitted.change, 3),
        start=fitted.start or Message("last year's split"),
    )


def evidence(incidence: Incidence) -> Message | None:
    """How well the model and the notifications agree, under either approach."""
    if (fitted := incidence.fitted) is None:
        return acceptance_in_words(incidence.sampled) if incidence.sampled else None
    move = move_in_words(fitted)
    if not (short := round(fitted.undershoot, 3)):
        return move
    return Message(
        "The model moves {change:percent} of cases from {start}, and falls short of notifications "
        "by {short:percent} of incidence.",
        change=move.values["change"],
        start=move.values["start"],
        short=short,
    )


def review_ranks(results: Mapping[str, Incidence]) -> dict[str, int]:
    """1 for the country whose prior and notifications disagree most; none for Method 1."""
    order = sorted(
        (*agreement, iso3) for iso3, result in results.items() if (agreement := _agreement(result))
    )
    return {iso3: rank for rank, (*_, iso3) in enumerate(order, start=1)}


def _agreement(result: Incidence) -> tuple[float, float] | None:
    if result.fitted:
        # In a round that has both kinds, only those with a low acceptance come before these.
        return LOW_ACCEPTANCE, -(result.fitted.undershoot + result.fitted.change)
    if result.sampled:
        return result.sampled.acceptance, -distance(result.sampled.shares, result.notified.filled)
    return None
