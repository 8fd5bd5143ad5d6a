"""Shares that follow each year's notifications, for countries that are not modelled."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Final

import numpy as np

from core.cells import FINE_CHILDREN, Floats, finer, shares_of
from core.fine_ages import younger_half
from core.inputs import WORLD, Country
from core.messages import Message
from core.notifications import TOTAL_COLUMN, Notified, notified_total, repair
from core.parameters import FIRST_YEAR, SMALL_EPIDEMIC
from core.regions import Regions

# From WHO's scripts for its 2025 report.
_PANDEMIC: Final = (2020, 2021)
_AROUND_IT: Final = (2018, 2019, 2022, 2023)
_DIP: Final = 0.9


@dataclass(frozen=True, eq=False)
class Followed:
    shares: Floats
    """Shape (10, 2)."""
    notes: tuple[Message, ...] = ()
    fine_age_notes: tuple[Message, ...] = ()


class Reports:
    """One country's notifications in every year, each repaired once."""

    def __init__(self, regions: Regions, country: Country) -> None:
        self._regions, self._country = regions, country
        kept: tuple[dict[int, Notified], dict[int, Followed | None]] = {}, {}
        if country is regions.round.countries.get(country.iso3):  # its region asks for them too
            kept = regions.once(("reports", country.iso3), lambda: kept)
        self._repaired, self._own = kept

    def notified(self, year: int) -> Notified:
        if year not in self._repaired:
            pattern = self._regions.pattern(self._country.region, year)
            self._repaired[year] = repair(self._country, year, pattern)
        return self._repaired[year]

    def own(self, year: int) -> Followed | None:
        """The year's own notifications, if it has any by age."""
        if year not in self._own:
            self._own[year] = self._followed(year)
        return self._own[year]

    def _followed(self, year: int) -> Followed | None:
        report = self._country.notifications.get(year, {})
        # Decades of bare totals are not worth repairing, nor their regions' patterns.
        if report.keys() <= {TOTAL_COLUMN} or (found := self.notified(year)).year != year:
            return None
        halves, notes = younger_half(self._regions, self._country, report)
        return Followed(finer(shares_of(found.filled), halves), (), notes)

    def nearest(self, year: int) -> tuple[int, Followed] | None:
        """The year's own, else the next that has any, else the last."""
        if year <= self._regions.round.year and (found := self.own(year)):
            return year, found
        years = [y for y in self._country.notifications if y <= self._regions.round.year]
        for used in sorted(years, key=lambda y: (y < year, abs(y - year))):
            if found := self.own(used):
                return used, found
        return None


def follow(regions: Regions, country: Country, reports: Reports, year: int) -> Followed:
    if year in _PANDEMIC and (smoothed := _past_the_pandemic(regions, country, reports)):
        return smoothed
    if (nearest := reports.nearest(year)) is None:
        note = Message("No year has notifications by age, so the region's pattern stands in.")
        return Followed(_regional(regions, country, year), (note,))
    used, found = nearest
    if used == year:
        return found
    note = Message(
        "{year} has no cases by age, so the pattern of {used} is used.", year=year, used=used
    )
    return Followed(found.shares, (note,), found.fine_age_notes)


def _past_the_pandemic(regions: Regions, country: Country, reports: Reports) -> Followed | None:
    """Where children went missing from notifications in 2020 and 2021, other years stand in."""
    last = regions.round.year
    if not notified_total(country.notifications.get(last, {})) > SMALL_EPIDEMIC:
        return None
    own = {y: found.shares for y in range(FIRST_YEAR, last + 1) if (found := reports.own(y))}
    during, others, around = (
        _mean(own, years) for years in (_PANDEMIC, tuple(own.keys() - _PANDEMIC), _AROUND_IT)
    )
    if during is None or others is None or around is None:
        return None
    if during[FINE_CHILDREN].sum() >= _DIP * others[FINE_CHILDREN].sum():
        return None
    note = Message(
        "Children's share of notifications fell in 2020 and 2021, so those years take the mean "
        "shares of {years}.",
        years=tuple(year for year in _AROUND_IT if year in own),
    )
    return Followed(around, (note,))


def _mean(shares: Mapping[int, Floats], years: tuple[int, ...]) -> Floats | None:
    known = [shares[year] for year in sorted(years) if year in shares]
    return np.mean(known, axis=0) if known else None


def _regional(regions: Regions, country: Country, year: int) -> Floats:
    """The shares that the region's countries notified, weighted by incidence."""

    def pooled(group: str) -> Floats:
        cases = np.zeros((10, 2))
        for other in regions.round.countries.values():
            total = other.totals_in(year).incidence.best
            inside = group in (other.region, WORLD) and total > 0
            if inside and (found := Reports(regions, other).own(year)):
                cases += total * found.shares
        return cases

    for group in (country.region, WORLD):
        cases = regions.once(("followed", group, year), partial(pooled, group))
        if cases.any():
            return shares_of(cases)
    halves, _ = younger_half(regions, country, None)
    return finer(regions.pattern(country.region, year).shares, halves)
