"""Who is missed and the trend, as the first page of a brief has them."""

from collections.abc import Mapping
from dataclasses import astuple
from typing import Any, Final

import numpy as np

from core.estimate import FIRST_YEAR
from core.messages import Language, Message
from core.missed.coverage import EVERYONE, PARTS, Coverage, Even, Group, coverage_by_year
from core.missed.peers import Peers
from core.missed.words import CAUTION, GROUP_NAMES, MEANING, TITLE, Findings, about_peers
from data.exports.edition import Edition
from data.exports.pyramid import axis, lengths
from data.workspace.publishing import Released

_HEADROOM: Final = 1.15


def front_page(edition: Edition, one: Released, peers: Peers | None) -> dict[str, Any]:
    """It holds only what an approval covers, so an earlier year may have its total alone."""
    year, totals = edition.round.year, one.country.totals
    known = [y for y in sorted(totals) if FIRST_YEAR <= y < year and totals[y].incidence.known]
    years = coverage_by_year(one.country, one.run.estimate, edition.rule(one), [*known, year])
    findings = Findings(years[year], years.get(year - 1), peers)
    made_of = about_peers(peers, one.country.region) if peers else []
    return {
        "missed": _missed(findings, made_of, edition.language),
        "trend": _trend(years, edition.language) if known else None,
    }


def _missed(findings: Findings, made_of: list[Message], language: Language) -> dict[str, Any]:
    lines = [
        line._asdict() | {"share": lengths(np.minimum(astuple(line.share), 1), 1)}
        for line in findings.lines(language)
    ]
    return {
        "title": TITLE,
        "sentences": findings.sentences,
        "header": findings.header(language),
        "lines": lines,
        "small_print": [CAUTION, *findings.remarks, *[MEANING] * bool(lines), *made_of],
    }


def _trend(years: Mapping[int, Coverage], language: Language) -> dict[str, Any]:
    now = years[max(years)]
    split = sum(one.tells(*PARTS) for one in years.values()) > 1 and now.even is Even.NOWHERE
    return {
        "title": Message("Trend"),
        "about": Message("The gap between line and marks is who is missed."),
        "years": list(years),
        "panels": [_panel(years, group, language) for group in (EVERYONE, *PARTS * split)],
    }


def _panel(years: Mapping[int, Coverage], group: Group, language: Language) -> dict[str, Any]:
    """Heights are fractions of an axis that the estimates and the notifications set."""
    gaps = [one.gap(group) for one in years.values()]
    best, lo, hi, notified = np.array([(*astuple(gap.cases), gap.notified) for gap in gaps]).T
    top = _HEADROOM * float(np.nanmax([best, notified], initial=1))
    drawn = {"best": best, "lo": lo, "hi": np.minimum(hi, top), "notified": notified}
    return {name: lengths(values, top) for name, values in drawn.items()} | {
        "name": GROUP_NAMES[group],
        "cut": (hi > top).tolist(),
        "ticks": axis(top, 3, language),
    }
