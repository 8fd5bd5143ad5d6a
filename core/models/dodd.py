"""Both variants of Dodd et al. 2014 for one country, with the paper's sensitivity analyses."""

from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Final

import numpy as np

from core.cells import ADULTS, Floats, ratio
from core.distributions import gamma_at, latin_hypercube
from core.inputs import Country, Interval
from core.messages import Message
from core.models import community, household
from core.models.community import BAND, MID_AGES, UNDER_FIVE, ChildSetting, NaturalHistory
from core.models.inputs import ModelInputs, no_incidence, own_or_regional, population, require
from core.models.observed import notified_children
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
from core.models.what_if import WhatIf
from core.notifications import repair
from core.priors.children import child_setting
from core.regions import Regions
from core.streams import stream

DRAWS: Final = 10_000
BCG_WITHOUT_LATITUDE: Final = "bcg_without_latitude"
CASES_SPREAD_EVENLY: Final = "cases_spread_evenly"
TWO_HIV_RATE_RATIOS: Final = Message(
    "HIV multiplies a child's risk by the paper's 24 (17–34). The main estimate's prior and "
    "deaths use a later value of about 79, because they follow WHO's practice and this model "
    "follows the paper. So it gives fewer cases than that prior where HIV is common."
)


@dataclass(frozen=True, eq=False)
class CommunityModel:
    regions: Regions
    inputs: ModelInputs
    seed: int

    def require_tables(self) -> None:
        """The round's required tables are enough."""

    def current(self, country: Country) -> WhatIf:
        setting, _ = self._setting(country, WhatIf())
        return WhatIf(bcg_coverage=setting.bcg_coverage, hiv=setting.child_hiv.best)

    def simulate(self, country: Country, what_if: WhatIf) -> Simulation:
        setting, notes = self._setting(country, what_if)
        scores = self._scores(country)
        risk = community.community_risk(setting, self._history, scores[0])
        return Simulation(self._outcomes(country, setting, risk, scores[1]), notes)

    @cached_property
    def _history(self) -> NaturalHistory:
        rng = stream(self.seed, "child natural history")
        return NaturalHistory.draw(DRAWS, rng, community.PAPER_HIV_RATE_RATIO)

    def _scores(self, country: Country) -> Floats:
        """For the country's prevalence, HIV and households."""
        return latin_hypercube(3, DRAWS, stream(self.seed, country.iso3, "child model"))

    def _setting(
        self, country: Country, what_if: WhatIf
    ) -> tuple[ChildSetting, tuple[Message, ...]]:
        round_ = self.regions.round
        people, found = population(country, round_.year)
        setting, filled = child_setting(round_, country, round_.year, people)
        if not setting.prevalence.known:
            raise no_incidence(country, round_.year)
        if what_if.bcg_coverage is not None:
            setting = replace(setting, bcg_coverage=what_if.bcg_coverage)
        if what_if.hiv is not None:
            setting = replace(setting, child_hiv=_recentred(setting.child_hiv, what_if.hiv))
        return setting, (TWO_HIV_RATE_RATIOS, *found, *filled)

    def _outcomes(
        self, country: Country, setting: ChildSetting, risk: Floats, hiv_scores: Floats
    ) -> dict[Key, Tally]:
        history, children = self._history, setting.children[:, None]
        hiv = gamma_at(setting.child_hiv, hiv_scores)
        vaccinated = community.effective_bcg(setting.bcg_coverage, setting.latitude)

        def ill(vaccinated: float) -> Floats:
            return community.cases(setting, history, risk, hiv, vaccinated)

        by_age = ill(vaccinated)
        incidence = _banded(by_age)
        all_vaccinated = _banded(ill(community.effective_bcg(1, setting.latitude)))
        extrapulmonary = _banded(by_age * community.extrapulmonary_share(history, vaccinated))
        hiv_factor = 1 - hiv + hiv * history.hiv_rate_ratio
        with_hiv = incidence * (hiv * history.hiv_rate_ratio / hiv_factor)
        notified = notified_children(self.regions, country, self.regions.round.year)
        without = {
            RiskFactor.HIV: incidence / hiv_factor,
            RiskFactor.NO_BCG: all_vaccinated,
            RiskFactor.ALL: all_vaccinated / hiv_factor,
        }
        return {
            Key(Quantity.INCIDENCE): Tally(incidence),
            Key(Quantity.INCIDENCE, BCG_WITHOUT_LATITUDE): Tally(
                _banded(ill(setting.bcg_coverage))
            ),
            Key(Quantity.NEWLY_INFECTED): Tally(_banded(children * risk)),
            Key(Quantity.EVER_INFECTED): Tally(
                _banded(children * -np.expm1(-risk * MID_AGES[:, None]))
            ),
            Key(Quantity.AGE_SHARE): Tally(incidence, incidence[-1:]),
            Key(Quantity.EXTRAPULMONARY_SHARE): Tally(extrapulmonary, incidence),
            Key(Quantity.HIV_SHARE): Tally(with_hiv, incidence),
            Key(Quantity.DETECTION_RATIO): detection(notified, incidence),
        } | attributable(incidence, without)


class HouseholdModel(CommunityModel):
    """Infection takes another route; from there to disease, all is the same."""

    def require_tables(self) -> None:
        require(self.regions.round, self.inputs.households)

    def simulate(self, country: Country, what_if: WhatIf) -> Simulation:
        round_ = self.regions.round
        setting, notes = self._setting(country, what_if)
        people, _ = population(country, round_.year)
        homes, borrowed = own_or_regional(self.inputs.households, round_, country)
        cases, repaired = self._adult_cases(country)
        scores = self._scores(country)
        prevalent = gamma_at(setting.prevalence, scores[0]) / 1e5 * people.sum()
        children = np.array([[setting.population_0_4], [setting.population_5_14]])

        def exposure(adults: Floats) -> tuple[Floats, Floats]:
            exposed = np.minimum(household.exposed(prevalent, adults, homes, scores[2]), children)
            return exposed, np.nan_to_num(ratio(exposed, children))[BAND] * self._infected_share

        exposed, risk = exposure(cases)
        evenly = community.cases(
            setting,
            self._history,
            exposure(people[ADULTS])[1],
            gamma_at(setting.child_hiv, scores[1]),
            community.effective_bcg(setting.bcg_coverage, setting.latitude),
        )
        tallies = self._outcomes(country, setting, risk, scores[1]) | {
            Key(Quantity.INCIDENCE, CASES_SPREAD_EVENLY): Tally(_banded(evenly)),
            Key(Quantity.EXPOSED): Tally(with_sums(exposed)),
        }
        scope = Message("The household model counts only children who are infected at home.")
        return Simulation(tallies, (scope, *notes, *borrowed, *repaired))

    @cached_property
    def _infected_share(self) -> Floats:
        rng = stream(self.seed, "infection at home")
        return household.infected_share(latin_hypercube(1, DRAWS, rng)[0])

    def _adult_cases(self, country: Country) -> tuple[Floats, tuple[Message, ...]]:
        year = self.regions.round.year
        pattern = self.regions.pattern(country.region, year)
        notified = repair(country, year, pattern)
        if notified.filled[ADULTS].any():
            return notified.filled[ADULTS], notified.notes
        note = Message("No adult is notified, so the region's pattern gives adults' ages.")
        return pattern.shares[ADULTS], (note, *pattern.notes)


def _banded(by_age: Floats) -> Floats:
    young, older = by_age[UNDER_FIVE], by_age[UNDER_FIVE.stop :]
    return with_sums(np.stack([young.sum(axis=0), older.sum(axis=0)]))


def _recentred(interval: Interval, best: float) -> Interval:
    """Another estimate with the same relative uncertainty."""
    if not interval.best > 0:
        return Interval(best)
    return Interval(*(value * (best / interval.best) for value in astuple(interval)))
