"""Ours: a country's evidence moves its split, and simulated intervals take the split's error."""

from collections.abc import Callable
from dataclasses import replace
from typing import Final

import numpy as np

from core.cells import Floats, coarser, younger_half_of
from core.evidence.error import with_error
from core.evidence.floors import floor_of
from core.evidence.quantities import has_evidence
from core.evidence.weighing import Weighed
from core.incidence import Cases, with_counting_noise
from core.inputs import Country
from core.messages import Message
from core.priors.supplied import ADULT_CELLS
from core.regions import Regions
from core.settings import IntervalRule, Settings

SINCE_RULES: Final = 3
_CELLS_UNUSED: Final = Message("WHO's approach of 2025 does not use the priors for adult cells.")


class AfterTheFit:
    """`fit` gives a year's cases, with draws only where they come from the model."""

    def __init__(
        self, regions: Regions, country: Country, settings: Settings, fit: Callable[[int], Cases]
    ) -> None:
        self._country, self._settings, self._fit = country, settings, fit
        self._last, self._weighed = regions.round.year, None
        if has_evidence(country) and settings.rules >= SINCE_RULES:
            cases = fit(self._last)
            floor = self._floor(self._last, cases)
            followed = cases.incidence.method != 2 and cases.incidence.notified.year
            counted = cases.incidence.notified.filled.sum() if followed else np.inf
            self._weighed = Weighed(regions, country, cases.fine_shares.ravel(), floor, counted)

    def cases(self, year: int) -> Cases:
        cases = self._fit(year)
        if ADULT_CELLS[0] in self._country.supplied_prior:
            cases = _noted(cases, _CELLS_UNUSED)
        if self._weighed:
            cases = self._with_evidence(year, cases, self._weighed)
        if self._settings.intervals is not IntervalRule.SIMULATED:
            return cases
        modelled = cases.draws is not None
        cases = cases if modelled else with_counting_noise(cases, self._settings)
        if cases.draws is None or self._settings.rules < SINCE_RULES:
            return cases
        shares, drawn = (
            cases.fine_shares.reshape(-1, 1),
            cases.draws.reshape(-1, cases.draws.shape[-1]),
        )
        floor = self._floor(year, cases)[:, None]
        if not modelled:  # the counts themselves are what varies, and their floor with them
            floor = drawn * np.divide(floor, shares, out=np.ones_like(floor), where=shares > 0)
        drawn = with_error(drawn, floor, self._weighed.variances if self._weighed else {})
        return replace(cases, draws=drawn.reshape(cases.draws.shape))

    def _with_evidence(self, year: int, cases: Cases, weighed: Weighed) -> Cases:
        before, incidence = cases.fine_shares, cases.incidence
        if year == self._last:
            shares, incidence = weighed.shares, replace(incidence, evidence=weighed.outcomes)
            notes = (*(outcome.in_words for outcome in incidence.evidence), *weighed.notes)
        else:
            shares = weighed.in_another_year(before.ravel(), self._floor(year, cases))
            notes = (Message("Evidence moves this year as it moves {year}.", year=self._last),)
        after = shares.reshape(before.shape)
        if np.array_equal(after, before):
            return _noted(replace(cases, incidence=incidence), *notes * (year == self._last))
        draws = cases.draws
        if draws is not None:
            draws = draws * (after / before)[..., None]
            draws /= draws.sum(axis=(0, 1))
        incidence = replace(incidence, shares=coarser(after), before_evidence=incidence.shares)
        return _noted(Cases(incidence, younger_half_of(after), cases.fine_age_notes, draws), *notes)

    def _floor(self, year: int, cases: Cases) -> Floats:
        total = self._country.totals_in(year).incidence.best
        report = self._country.notifications.get(year, {})
        return floor_of(cases.fine_shares.ravel(), total, cases.incidence.notified, report)


def _noted(cases: Cases, *notes: Message) -> Cases:
    incidence = cases.incidence
    return replace(cases, incidence=replace(incidence, notes=(*incidence.notes, *notes)))
