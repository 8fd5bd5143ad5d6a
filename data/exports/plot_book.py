"""Every pyramid in one PDF: the world, its regions, then each region's countries."""

from typing import Any

import numpy as np

from core.cells import BOTH_SEXES, Cells
from core.estimate import Measure
from core.inputs import REGION_NAMES, REGIONS
from core.messages import Message
from core.plausibility import KIND_NAMES, notification_remarks
from core.review import STATUS_NAMES, Status
from core.uncertainty import Row
from data.exports import wording
from data.exports.edition import Edition, Total
from data.exports.pyramid import pyramid
from data.exports.typesetting import figure, typeset
from data.workspace.publishing import Released


def plot_book(edition: Edition) -> bytes:
    return typeset("plot_book", edition.language, plot_book_values(edition))


def plot_book_values(edition: Edition) -> dict[str, Any]:
    totals, countries = edition.totals(Measure.INCIDENCE), edition.countries
    sums = [_total(edition, total) for total in totals]
    chapters = [(Message("Regional totals"), sums[1:])]
    for region in REGIONS:
        panels = [_country(edition, one) for one in countries if one.country.region == region]
        chapters.append((REGION_NAMES[region], panels))
    pooled = Message(
        "The filled bars of a total hold the notifications whose age and sex are known."
    )
    return {
        "title": wording.title(edition),
        "notices": edition.notices,
        "world": sums[0] if sums else None,
        "about": [
            Message(
                "Each pyramid sets estimated incidence against notifications, on its own scale."
            ),
            *wording.interval_notes(edition),
            *([wording.TOTALS_NOTE, pooled] if totals else []),
            *edition.omissions,
            *wording.provenance(edition),
        ],
        "chapters": [{"name": name, "panels": panels} for name, panels in chapters if panels],
    }


def _total(edition: Edition, total: Total) -> dict[str, Any]:
    cells = [
        one.run.estimate.incidence.notified.counted(edition.round.year) for one in total.members
    ]
    return {
        "name": REGION_NAMES[total.group],
        "mark": STATUS_NAMES[Status.DRAFT] if total.drafts else "",
        "method": "",
        "remarks": total.coverage,
    } | _plot(edition, total.rows, np.nansum(cells, axis=0))


def _country(edition: Edition, one: Released) -> dict[str, Any]:
    estimate = one.run.estimate
    remarks = notification_remarks(one.country, estimate.year, estimate.incidence.notified)
    if kinds := tuple(dict.fromkeys(KIND_NAMES[concern.kind] for concern in estimate.concerns)):
        remarks.append(Message("Warnings: {kinds}.", kinds=kinds))
    counted = estimate.incidence.notified.counted(estimate.year)
    return {
        "name": edition.name(one),
        "mark": "" if one.approval else STATUS_NAMES[Status.DRAFT],
        "method": Message("Method {number}", number=estimate.incidence.method),
        "remarks": remarks,
    } | _plot(edition, edition.rows(one, Measure.INCIDENCE), counted)


def _plot(edition: Edition, rows: list[Row], notified: Cells) -> dict[str, Any]:
    if not rows:
        return {"total": Message("No estimate"), "pyramid": None}
    whole = next(row for row in rows if (row.age_group, row.sex) == ("all", BOTH_SEXES))
    best, interval = figure(whole, edition.language)
    return {
        "total": Message("Incidence: {best} {interval}", best=best, interval=interval),
        "pyramid": pyramid(rows, notified, edition.language, ticks=3),
    }
