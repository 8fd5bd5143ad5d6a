"""Who is missed in a region or the world. Cases and notifications are of the same countries."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Final

import numpy as np

from core.lacking import in_every_year
from core.missed.coverage import EVERYONE, GROUPS, PARTS, Coverage, Even
from core.settings import IntervalRule
from core.uncertainty import add_figures

_ENOUGH_FOR_A_TREND: Final = 0.9  # ours: of the latest year's cases

Years = Mapping[int, Coverage]


@dataclass(frozen=True, eq=False)
class Sum:
    members: dict[str, Years]
    years: dict[int, Coverage]
    """The oldest first, and all of the same members."""


def added(members: Collection[Coverage], rule: IntervalRule) -> Coverage:
    """Each group adds up the members whose notifications of it are known."""
    told = np.array([[one.tells(group) for group in GROUPS] for one in members])
    cases = np.where(told[..., None], [one.cases for one in members], np.nan)
    notified = np.where(told, [one.notified for one in members], 0).sum(axis=0)
    known = np.asarray(told.any(axis=0))
    everywhere = all(one.even is Even.EVERYWHERE for one in members)
    return Coverage(
        next(iter(members)).year,
        np.where(known[:, None], add_figures(cases, rule), np.nan),
        np.where(known, notified, np.nan),
        Even.EVERYWHERE if everywhere else Even.NOWHERE,
        sum(one.unplaced for one in members if not one.too_few_placed),
    )


def sum_by_group(countries: Mapping[str, Years], year: int, rule: IntervalRule) -> Sum | None:
    """The year, and the one before it if that is split, for countries that tell who is missed."""
    return _like_with_like(countries, (year, year - 1), PARTS, rule)


def sum_over_years(countries: Mapping[str, Years], rule: IntervalRule) -> Sum | None:
    """As far back as most cases are in countries that tell their gaps in every year."""
    years = sorted({year for own in countries.values() for year in own}, reverse=True)
    found = _like_with_like(countries, years, PARTS, rule)
    if found is None or len(found.years) < 2:
        found = _like_with_like(countries, years, (EVERYONE,), rule)
    return found if found and len(found.years) > 1 else None


def _like_with_like(
    countries: Mapping[str, Years],
    latest_first: Collection[int],
    groups: Collection[tuple[str, str]],
    rule: IntervalRule,
) -> Sum | None:
    told: dict[int, set[str]] = {}

    def cases(codes: Collection[str]) -> float:
        return sum(countries[iso3][max(told)].best(EVERYONE) for iso3 in codes)

    for year in latest_first:
        codes = {c for c, own in countries.items() if year in own and own[year].tells(*groups)}
        kept = in_every_year(told | {year: codes})
        if not kept or (told and cases(kept) < _ENOUGH_FOR_A_TREND * cases(told[max(told)])):
            break
        told[year] = codes
    if not (members := {iso3: countries[iso3] for iso3 in sorted(in_every_year(told))}):
        return None
    years = {year: added([own[year] for own in members.values()], rule) for year in sorted(told)}
    return Sum(members, years)
