"""The adolescent model of Chiang et al. 2025 for one country, in each of the paper's scenarios."""

from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Final

import numpy as np

from core.cells import ADULTS, AGES, FEMALE, MALE, Floats, ratio, shares_of
from core.distributions import gamma_at, latin_hypercube
from core.inputs import WIDTH_IN_SD, Country, Interval
from core.messages import Message
from core.models import adolescent_equations as equations
from core.models.adolescent_equations import BAND, YEARS_BACK, Infected, Shared
from core.models.infection_risk import Observations, extended, log_risk, risk_draws
from core.models.inputs import (
    Adolescents,
    ModelInputs,
    own_or_regional,
    population,
    require,
)
from core.models.observed import adult_shares, notified_adolescents
from core.models.tallies import (
    MAIN,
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
from core.regions import Regions
from core.streams import stream

DRAWS: Final = 4096
RANDOM_MIXING: Final = "random_mixing"
NO_RISK_FACTORS: Final = "no_risk_factors"
NEITHER: Final = "random_mixing_no_risk_factors"
NO_SLOW_PROGRESSION: Final = "no_slow_progression"
_CONTAINING_BANDS: Final = [AGES.index("5-14"), AGES.index("15-24")]

Notes = tuple[Message, ...]


@dataclass(frozen=True, eq=False)
class AdolescentModel:
    regions: Regions
    inputs: ModelInputs
    seed: int

    def require_tables(self) -> None:
        tables = self.inputs
        needed = (tables.adolescents, tables.prevalence_series, tables.bmi, tables.contacts)
        require(self.regions.round, *needed)

    def current(self, country: Country) -> WhatIf:
        _, thin, hiv, art = self._means(country)
        return WhatIf(undernutrition=thin, hiv=hiv, art_coverage=art)

    def simulate(self, country: Country, what_if: WhatIf) -> Simulation:
        shared, year = self._shared, self.regions.round.year
        people, counted = self._population(country)
        rng = stream(self.seed, country.iso3, "adolescent model")
        scores = latin_hypercube(1 + len(YEARS_BACK), DRAWS, rng)
        factors = self._risk_factors(country, what_if, scores[0])
        risk, fitted = self._annual_risk(country, scores[1:])
        mixing, mixed = self._mixing(country)
        assortative = Infected.of(risk, mixing, shared.reinfection_risk)
        random = Infected.of(risk, np.ones_like(mixing), shared.reinfection_risk)

        def count(shares: Floats) -> Floats:
            return with_sums(people[..., None] * shares.reshape(2, -1, 2, DRAWS).mean(axis=1))

        fast, combined = assortative.fast_disease(shared), prod(factors.values(), start=np.ones(1))
        ill = fast + assortative.slow_disease(shared)
        ill_at_random = random.fast_disease(shared) + random.slow_disease(shared)
        scenarios = {
            MAIN: count(ill * combined),
            RANDOM_MIXING: count(ill_at_random * combined),
            NO_RISK_FACTORS: count(ill),
            NEITHER: count(ill_at_random),
            NO_SLOW_PROGRESSION: count(fast * combined),
        }
        notified = notified_adolescents(country, year)

        tallies = {}
        for name, cases in scenarios.items():
            tallies[Key(Quantity.INCIDENCE, name)] = Tally(cases)
            tallies[Key(Quantity.DETECTION_RATIO, name)] = detection(notified, cases)
            tallies[Key(Quantity.MALE_FEMALE_RATIO, name)] = _rate_ratio(cases, people)
        for name, infected in ((MAIN, assortative), (RANDOM_MIXING, random)):
            tallies[Key(Quantity.EVER_INFECTED, name)] = Tally(count(infected.ever))
            tallies[Key(Quantity.NEWLY_INFECTED, name)] = Tally(count(infected.in_one_year))
            tallies[Key(Quantity.INFECTED_IN_TWO_YEARS, name)] = Tally(count(infected.in_two_years))
        older = np.array([0, people[1].sum(), 0])[:, None, None]
        tallies[Key(Quantity.MIXING_RATIO)] = Tally(older * mixing.mean(), older)
        without = {name: count(ill * combined / factor) for name, factor in factors.items()}
        tallies |= attributable(
            scenarios[MAIN], without | {RiskFactor.ALL: scenarios[NO_RISK_FACTORS]}
        )
        return Simulation(tallies, (*counted, *self.inputs.bmi.notes, *fitted, *mixed))

    @cached_property
    def _shared(self) -> Shared:
        return Shared.draw(DRAWS, stream(self.seed, "adolescent natural history"))

    def _population(self, country: Country) -> tuple[Floats, Notes]:
        """Adolescents from another year's table grow as the age bands that contain them."""
        table, year = self.inputs.adolescents, self.regions.round.year
        people = table.own(country).population
        if table.year == year:
            return people, table.notes
        (now, found_now), (then, found_then) = (population(country, y) for y in (year, table.year))
        note = Message(
            "The numbers of adolescents are those of {vintage}, scaled to {year} by the change "
            "in the population aged 5–14 and 15–24. Their HIV, ART and births are those of "
            "{vintage}.",
            vintage=table.year,
            year=year,
        )
        growth = np.nan_to_num(ratio(now, then)[_CONTAINING_BANDS], nan=1)
        return people * growth, (*table.notes, note, *found_now, *found_then)

    def _means(self, country: Country) -> tuple[Adolescents, float, float, float]:
        """The country's table, and its thinness, HIV and ART coverage at 10-19."""
        own, people = self.inputs.adolescents.own(country), self._population(country)[0]
        thin = equations.thin_share(self.inputs.bmi.own(country))
        with_hiv = people * own.hiv
        return (
            own,
            float(np.average(thin, weights=people[BAND])),
            float(np.average(own.hiv, weights=people)),
            float(np.average(own.art_coverage, weights=with_hiv if with_hiv.any() else people)),
        )

    def _risk_factors(
        self, country: Country, what_if: WhatIf, hiv_scores: Floats
    ) -> dict[RiskFactor, Floats]:
        own, mean_thin, mean_hiv, mean_art = self._means(country)
        bmi, shared, thin = self.inputs.bmi.own(country), self._shared, None
        if what_if.undernutrition is not None:
            thin = moved(equations.thin_share(bmi), mean_thin, what_if.undernutrition)
        # One score for all four cells: they come from one model of the country's epidemic.
        widths = WIDTH_IN_SD * ratio(own.hiv_sd, own.hiv).ravel()
        errors = np.reshape([gamma_at(Interval(1, 0, w), hiv_scores) for w in widths], (2, 2, -1))
        hiv = np.minimum(moved(own.hiv, mean_hiv, what_if.hiv)[..., None] * errors, 1)
        art = moved(own.art_coverage, mean_art, what_if.art_coverage)
        return {
            RiskFactor.UNDERNUTRITION: equations.bmi_factor(bmi, shared.bmi_slope, thin),
            RiskFactor.HIV: equations.hiv_factor(hiv, art, shared)[BAND],
            RiskFactor.PREGNANCY: equations.pregnancy_factor(own.births_per_1000, shared)[BAND],
        }

    def _annual_risk(self, country: Country, scores: Floats) -> tuple[Floats, Notes]:
        year, surveys = self.regions.round.year, self.inputs.infection_surveys
        series, notes = extended(self.inputs.prevalence_series.own(country), country, year)
        own = surveys.rows.get(country.iso3, ())
        alone = Message(
            "The table infection_surveys.csv has no skin-test survey for the country, so the "
            "risk of infection rests on prevalence alone."
        )
        fit = log_risk(Observations.of(own, series), (year - YEARS_BACK).astype(float))
        notes = (*self.inputs.prevalence_series.notes, *notes, *(surveys.notes if own else [alone]))
        return risk_draws(*fit, scores), notes

    def _mixing(self, country: Country) -> tuple[Floats, Notes]:
        """What multiplies each sex's risk of infection from age 15."""
        round_ = self.regions.round
        people, found = population(country, round_.year)
        shares, split = adult_shares(self.regions, country, self.seed)
        contacts, borrowed = own_or_regional(self.inputs.contacts, round_, country)
        if not shares.any():
            note = Message("No adult cases are estimated, so mixing is taken to be random.")
            return np.ones((2, DRAWS)), (note,)
        rates = np.nan_to_num(ratio(shares.sum(axis=1), people[ADULTS].sum(axis=1)))
        sexes = equations.sex_mixing(shares_of(shares.sum(axis=0)), self._shared.own_sex_contacts)
        return equations.mixing_ratio(contacts, rates) * sexes, (*found, *split, *borrowed)


def _rate_ratio(cases: Floats, people: Floats) -> Tally:
    """Males' incidence over females', per head: observed male cases over those at female rates."""
    at_female_rates = cases[:2, FEMALE] * ratio(people[:, MALE], people[:, FEMALE])[:, None]
    return Tally(with_sums(cases[:2, MALE]), with_sums(np.nan_to_num(at_female_rates)))
