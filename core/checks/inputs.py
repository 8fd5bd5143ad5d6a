"""Checks of a country's notifications and totals, which need no estimate."""

from collections.abc import Iterator
from typing import Final

import numpy as np

from core.cells import (
    distance,
)
from core.checks.kinds import Concern, Kind
from core.inputs import Country, Totals
from core.messages import Message
from core.notifications import Notified, notified_total, reported_cells
from core.parameters import SMALL_EPIDEMIC

JUMP_IN_TOTAL: Final = 0.25
JUMP_IN_PATTERN: Final = 0.1
MOST_CASES: Final = 0.9


def notification_remarks(country: Country, year: int, notified: Notified) -> list[Message]:
    """For a pyramid whose filled bars would otherwise mislead about this year's detection."""
    remarks = []
    if notified.year and notified.year != year:
        remarks.append(Message("Notifications are based on those of {year}.", year=notified.year))
    shown, total = np.nansum(notified.cells), notified_total(country.notifications.get(year, {}))
    if shown < MOST_CASES * total:
        text = Message(
            "The filled bars hold only {share:percent} of notified cases.", share=shown / total
        )
        remarks.append(text)
    return remarks


def jumps(country: Country, year: int) -> Iterator[Concern]:
    """Changes in the inputs. Small epidemics jump by chance, so they are passed over."""
    reports = [country.notifications.get(known, {}) for known in (year - 1, year)]
    incidence = [country.totals.get(known, Totals()).incidence.best for known in (year - 1, year)]
    for name, (before, now) in (
        (Message("Total incidence"), incidence),
        (Message("Total notified"), [notified_total(report) for report in reports]),
    ):
        if before >= SMALL_EPIDEMIC and abs(now / before - 1) > JUMP_IN_TOTAL:
            text = Message(
                "{quantity} went from {before:count} last year to {now:count}.",
                quantity=name,
                before=before,
                now=now,
            )
            yield Concern(Kind.JUMP, text)
    last, this = map(reported_cells, reports)
    large = last.sum() >= SMALL_EPIDEMIC and this.sum() >= SMALL_EPIDEMIC
    if large and (moved := distance(last, this)) > JUMP_IN_PATTERN:
        text = Message(
            "{moved:percent} of notifications have changed age or sex since last year.", moved=moved
        )
        yield Concern(Kind.JUMP, text)
