"""The child model of Yerramsetti et al. 2022 for the countries of one round."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import nan
from threading import Lock
from typing import Final
from weakref import WeakKeyDictionary

import numpy as np

from core import risks
from core.cells import ADULTS, CHILDREN, Floats, ratio
from core.estimate import years_with_data
from core.inputs import Country, Moments, Round
from core.messages import Message, UserError
from core.models.calibration import Calibration, Sensitivity, calibrate, one_way_sensitivity
from core.models.contact_equations import OVERDISPERSION, Strata, incidence
from core.models.contact_risks import DEFAULT_WASTING as DEFAULT_WASTING
from core.models.contact_risks import child_risks
from core.models.inputs import CHILD_AGES, ModelInputs, own_or_regional, population, require
from core.models.observed import adult_shares, notified_children
from core.models.reliable_countries import (
    LEAST_DETECTION,
    PAPER_COUNTRIES,
    detection_ratios,
    reliable_countries,
)
from core.models.tallies import (
    Key,
    Quantity,
    RiskFactor,
    Simulation,
    Tally,
    attributable,
    detection,
    with_sums,
)
from core.models.what_if import WhatIf, moved
from core.priors.supplied import CHILD_SHARE, UNDER_FIVE_SHARE
from core.regions import Regions
from core.streams import stream

_NARROW: Final = Message(
    "The intervals cover the model's parameters only. They leave out the uncertainty of its "
    "inputs, and how far one country can differ from the model."
)
BELOW_THE_PAPER: Final = Message(
    "The equations are our reconstruction. For 2019 they give about a fifth fewer cases than the "
    "paper, and a third fewer under 5, so read the level as low."
)
_REMOVED: Final[dict[RiskFactor, dict[str, float]]] = {
    RiskFactor.HIV: {"hiv": 0},
    RiskFactor.UNDERNUTRITION: {"undernutrition": 0, "thinness": 0},
    RiskFactor.NO_BCG: {"bcg_coverage": 1},
    RiskFactor.ALL: {"hiv": 0, "undernutrition": 0, "thinness": 0, "bcg_coverage": 1},
}


@dataclass(frozen=True, eq=False)
class Setting:
    years: list[int]
    """In order, ending with the round's own."""
    strata: Strata
    notes: tuple[Message, ...]


@dataclass(frozen=True, eq=False)
class ContactsModel:
    regions: Regions
    inputs: ModelInputs
    seed: int
    _lock: Lock = field(default_factory=Lock, repr=False)
    _settings: WeakKeyDictionary[Country, Setting] = field(
        default_factory=WeakKeyDictionary, repr=False
    )

    def require_tables(self) -> None:
        require(self.regions.round, self.inputs.contacts)

    @property
    def calibration(self) -> Calibration:
        """Fitted once, to the imported round: no edit to one country moves all the others."""
        with self._lock:
            return self._calibration

    def current(self, country: Country) -> WhatIf:
        return child_risks(self.regions.round, country, self.inputs.child_art).controls

    def simulate(self, country: Country, what_if: WhatIf) -> Simulation:
        setting, values = self.setting(country), self.calibration.values
        own, changed = setting.strata, _changed(setting.strata, what_if)
        # The factor comes from the country as it is, or raising would undo every what-if.
        raised = np.fmax(ratio(own.notified, incidence(own, values).mean(axis=-1)), 1)[..., None]
        cases = [with_sums(year) for year in incidence(changed, values) * raised]

        tallies = {}
        for year, modelled, notified in zip(setting.years, cases, own.notified, strict=True):
            ago = self.regions.round.year - year
            tallies[Key(Quantity.INCIDENCE, years_ago=ago)] = Tally(modelled)
            tallies[Key(Quantity.DETECTION_RATIO, years_ago=ago)] = detection(notified, modelled)
        without = {
            factor: with_sums(incidence(_with(changed.latest, removal), values)[0] * raised[-1])
            for factor, removal in _REMOVED.items()
        }
        notes = [
            Message(
                "At ages {ages}, more cases are notified than the model gives, so its estimate "
                "is multiplied by {factor:ratio} to match them.",
                ages=age.replace("-", "–"),
                factor=factor,
            )
            for age, factor in zip(CHILD_AGES[:2], raised[-1, :, 0], strict=True)
            if factor > 1
        ]
        return Simulation(
            tallies | attributable(cases[-1], without),
            (*notes, BELOW_THE_PAPER, _NARROW, *setting.notes, *self.calibration.notes),
        )

    def child_prior(self, country: Country) -> dict[str, Moments]:
        """The shares of cases under 15 and, of those, under 5.

        They are not raised to notifications, which Method 2 takes into account itself. They do
        include the scatter of the calibration countries about the model, without which the
        prior would be far too sure of one country.
        """
        values = self.calibration.values
        cases = incidence(self.setting(country).strata.latest, values)[0]
        total = country.totals[self.regions.round.year].incidence.best
        if not (cases.all() and cases.sum(axis=0).mean() < total):
            raise UserError(
                Message(
                    "The contacts model gives {country} no child cases, or more than its total "
                    "incidence, so it cannot be the prior. Keep the present one.",
                    country=country.name,
                )
            )
        share, young = cases.sum(axis=0) / total, cases[0] / cases.sum(axis=0)
        size = values[OVERDISPERSION] ** -2
        rng = stream(self.seed, country.iso3, "scatter")
        scattered = cases * np.maximum(rng.gamma(size, 1 / size, cases.shape), 1e-300)
        children = scattered.sum(axis=0)
        # A beta distribution with this mean must exist.
        widest = 0.9 * np.sqrt(young.mean() * (1 - young.mean()))
        return {
            CHILD_SHARE: Moments(float(share.mean()), float(children.std() / total)),
            UNDER_FIVE_SHARE: Moments(
                float(young.mean()), float(min((scattered[0] / children).std(), widest))
            ),
        }

    def sensitivity(self, countries: Iterable[Country]) -> tuple[Sensitivity, ...]:
        strata = Strata.join([self.setting(country).strata.latest for country in countries])
        return one_way_sensitivity(self.calibration, strata)

    def setting(self, country: Country) -> Setting:
        if country not in self._settings:
            self._settings[country] = self._build_setting(country)
        return self._settings[country]

    @cached_property
    def _calibration(self) -> Calibration:
        round_ = self.regions.round
        reliable, notes = reliable_countries(round_)
        parts = {}
        for country in reliable:
            if country.population_near(round_.year) and _has_incidence(country, round_.year):
                setting = self.setting(country)
                if setting.strata.informative.any():
                    parts[country.iso3] = setting
        if not parts:
            raise UserError(
                Message(
                    "No country in round {round} can calibrate the contacts model. It needs "
                    "countries with children in notifications.csv, detection of {least:percent} "
                    "or more, and few deaths per notification. Use a round with more countries.",
                    round=round_.name,
                    least=LEAST_DETECTION,
                )
            )
        if len(parts) < PAPER_COUNTRIES / 2:
            notes += (
                Message(
                    "Calibration countries: only {count}, where the paper has {paper}. So the "
                    "level and the attributable cases may differ much from another round's.",
                    count=len(parts),
                    paper=PAPER_COUNTRIES,
                ),
            )
        fit = calibrate(
            tuple((iso3, year) for iso3, setting in parts.items() for year in setting.years),
            Strata.join([setting.strata for setting in parts.values()]),
            stream(self.seed, "calibration"),
        )
        return replace(fit, notes=fit.notes + notes)

    @cached_property
    def _share_with_adults(self) -> float:
        """Of the average child's contacts, over all countries."""
        daily = _of_a_child(np.mean(list(self.inputs.contacts.rows.values()), axis=0))
        return float(daily[ADULTS].sum() / daily.sum())

    def _adults_met(self, matrix: Floats) -> Floats:
        """Contacts at 0-4 and 5-14 with each adult band, as shares of a child's contacts.

        A country's matrix says which adults its children meet, but not how many: the paper's
        results hardly move when all countries take the same matrix.
        """
        own = _of_a_child(matrix)[ADULTS].sum()
        return matrix[CHILDREN, ADULTS] * (self._share_with_adults / own if own else 0)

    def _build_setting(self, country: Country) -> Setting:
        round_ = self.regions.round
        _, found = population(country, round_.year)
        shares, split = adult_shares(self.regions, country, self.seed)
        matrix, borrowed = own_or_regional(self.inputs.contacts, round_, country)
        own = child_risks(round_, country, self.inputs.child_art)
        latitude = risks.latitude(round_, country)
        years = years_with_data(round_, country)
        detected, guessed = _detection(round_, country, years)

        people = np.array([population(country, year)[0].sum(axis=1) for year in years])
        adults = np.outer([country.totals[y].incidence.best for y in years], shares.sum(axis=1))
        rates = np.nan_to_num(ratio(adults, people[:, ADULTS]))
        strata = Strata(
            exposure=people[:, CHILDREN] * (rates @ self._adults_met(matrix).T),
            notified=np.array([notified_children(self.regions, country, year) for year in years]),
            detection=detected,
            latitude=np.full(len(years), latitude.number),
            thinness=np.full(len(years), own.thinness),
            **{c.value: np.full(len(years), value) for c, value in own.controls.given.items()},
        )
        notes = (*found, *split, *borrowed, *own.notes, *latitude.notes, *guessed)
        return Setting(years, strata, notes)


def _of_a_child(matrix: Floats) -> Floats:
    daily: Floats = np.average(matrix[CHILDREN], axis=0, weights=[5, 10])
    return daily


def _changed(strata: Strata, what_if: WhatIf) -> Strata:
    """Thinness at 5-14 moves in step with wasting under 5."""
    wasting, thinness = strata.undernourished.T
    changed = _with(strata, {control.value: value for control, value in what_if.given.items()})
    return replace(changed, thinness=moved(thinness, wasting[-1], what_if.undernutrition))


def _with(strata: Strata, values: Mapping[str, float]) -> Strata:
    years = len(strata.exposure)
    return replace(strata, **{name: np.full(years, value) for name, value in values.items()})


def _has_incidence(country: Country, year: int) -> bool:
    return year in country.totals and country.totals[year].incidence.known


def _detection(
    round_: Round, country: Country, years: list[int]
) -> tuple[Floats, tuple[Message, ...]]:
    """Detection at all ages in each year, from the nearest years or the region where unknown."""
    known = detection_ratios(round_, country)
    if not known:
        filled = risks.fill_from_region(
            round_,
            country,
            lambda other: [detection_ratios(round_, other).get(round_.year, nan)],
            [LEAST_DETECTION],
            Message("Detection at all ages"),
        )
        return np.full(len(years), filled.number), filled.notes
    gaps = tuple(year for year in years if year not in known)
    note = Message(
        "Detection at all ages is unknown in {years}, so the nearest years stand in.", years=gaps
    )
    return np.interp(years, list(known), list(known.values())), ((note,) if gaps else ())
