"""Methods 1, 2 and 3: a country's shares of incidence."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from core.cells import ADULTS, Cells, Floats, finer, shares_of
from core.evidence.as_prior import as_prior
from core.evidence.outcomes import Outcome
from core.fine_ages import drawn_younger_half, younger_half
from core.inputs import Country
from core.messages import Message
from core.notifications import Notified, repair
from core.priors.adults import FixedAdults
from core.priors.prior import Prior, build_prior
from core.regions import Regions
from core.routing import Reason, Route, choose_route
from core.sampling.adaptive import sample_adaptively
from core.sampling.rejection import sample_by_rejection
from core.sampling.target import Bounds, Sampled
from core.settings import Approach, IntervalRule, Method3Rule, Sampler, Settings
from core.simulation import counting_noise, scores
from core.streams import stream

_IN_WORDS: Final = {
    1: Message("Method 1: the split follows notifications."),
    2: Message("Method 2: the average of the plausible splits that cover notifications."),
    3: Message("Method 3: Method 2 was judged implausible, so the split follows notifications."),
}


@dataclass(frozen=True, eq=False)
class Fitted:
    """One year of the model of all years together."""

    shares: Cells
    error: float
    """The numerical error of the shares, as a distance."""
    undershoot: float
    """Notified cases in excess of the model's, as a share of incidence."""
    change: float
    """The distance from the split that the model starts from."""
    start: Message | None = None
    """What to call that split, where it is not last year's."""


def split_of(year: int) -> Message:
    return Message("the split of {year}", year=year)


@dataclass(frozen=True, eq=False)
class Incidence:
    method: int
    route: Route
    notified: Notified
    shares: Cells
    sampled: Sampled | None
    """Method 2's result, which Method 3 keeps for comparison."""
    notes: tuple[Message, ...]
    fitted: Fitted | None = None
    """The same under WHO's approach of 2025."""
    approach: Approach = Approach.DODD_2021
    """The one that made it: the paper's stands in where the other has nothing to start from."""
    evidence: tuple[Outcome, ...] = ()
    """What each piece did, in the round's year."""
    before_evidence: Cells | None = None
    """The fit's shares, where evidence then moved them."""

    @property
    def modelled(self) -> Cells | None:
        """Method 2's shares, flagged or not. None where there is nothing to flag."""
        result = self.sampled or self.fitted
        return result.shares if result else None

    @property
    def reason(self) -> Reason:
        return Reason.FLAGGED if self.method == 3 else self.route.reason

    @property
    def in_words(self) -> Message:
        if self.method == 2 and self.sampled and self.sampled.closest_only:
            return Message(
                "Method 2: the average of the 1% of plausible splits closest to notifications."
            )
        if self.method == 2 and self.fitted and (start := self.fitted.start):
            return Message(
                "Method 2: {start}, moved to cover every year's notifications.", start=start
            )
        if self.method == 2 and self.fitted:
            return Message(
                "Method 2: last year's split, moved to cover every year's notifications."
            )
        return _IN_WORDS[self.method]


@dataclass(frozen=True, eq=False)
class Cases:
    """What an approach makes of one year's incidence."""

    incidence: Incidence
    younger_half: Floats
    fine_age_notes: tuple[Message, ...]
    draws: Floats | None = None
    """Of the shares, shape (10, 2, draws), where simulated intervals were asked for."""

    @property
    def fine_shares(self) -> Floats:
        return finer(self.incidence.shares, self.younger_half)


_SAMPLERS: Final = {Sampler.ADAPTIVE: sample_adaptively, Sampler.REJECTION: sample_by_rejection}
NOTABLE_ERROR: Final = 0.005
NO_EFFECT: Final = Message("The flag has no effect: Method 1 follows notifications already.")
NOTHING_TO_SAMPLE: Final = Message("No cases are estimated, so there is nothing to sample.")
_KEPT_SPLITS: Final = 16384
_WORTH_OF_A_PATTERN: Final = 100  # ours: the cases that a borrowed pattern counts for


def split_cases(regions: Regions, country: Country, year: int, settings: Settings) -> Cases:
    """The paper's approach."""
    incidence, splits = _split(regions, country, year, settings)
    used = incidence.notified.year
    own_report = country.notifications[used] if incidence.method == 1 and used else None
    cases = Cases(incidence, *younger_half(regions, country, own_report))
    if splits is None:
        return with_counting_noise(cases, settings)
    halves = drawn_younger_half(regions, country, cases.younger_half, scores(_KEPT_SPLITS)[:2])
    return replace(cases, draws=finer(splits, halves))


def with_counting_noise(cases: Cases, settings: Settings) -> Cases:
    """For shares that follow notifications."""
    if settings.intervals is not IntervalRule.SIMULATED:
        return cases
    notified = cases.incidence.notified
    counted = notified.filled.sum() if notified.year else _WORTH_OF_A_PATTERN
    return replace(cases, draws=counting_noise(cases.fine_shares, counted))


def split_incidence(regions: Regions, country: Country, year: int, settings: Settings) -> Incidence:
    return _split(regions, country, year, settings)[0]


def _split(
    regions: Regions, country: Country, year: int, settings: Settings
) -> tuple[Incidence, Floats | None]:
    """Also gives sampled splits behind the shares, where simulated intervals need them."""
    route = choose_route(country, year)
    notified = repair(country, year, regions.pattern(country.region, year))
    total = country.totals_in(year).incidence.best
    following = shares_of(notified.filled)
    notes = (*route.notes, *notified.notes)

    if route.method == 1 or not total > 0:
        if route.method == 2:
            notes += (NOTHING_TO_SAMPLE,)
        elif country.method3:
            notes += (NO_EFFECT,)
        return Incidence(route.method, route, notified, following, None, notes), None

    if settings.rules < 2:
        notified = replace(notified, age_unknown=np.zeros_like(notified.age_unknown))
    if notified.age_unknown.any():
        notes += (
            Message(
                "Method 2 must leave room in each sex's blank cells for its cases of unknown age: "
                "{cases:count} in all.",
                cases=notified.age_unknown.sum(),
            ),
        )

    def sample(prior: Prior) -> tuple[Sampled, Floats | None]:
        rng = stream(settings.seed, country.iso3, year)
        keep = _KEPT_SPLITS * (settings.intervals is IntervalRule.SIMULATED)
        found = _SAMPLERS[settings.sampler](prior, Bounds.of(notified, total), rng, keep)
        return replace(found, splits=None), found.splits

    informed, converted = as_prior(regions, country)
    prior, notes = build_prior(regions, informed, year, notified), notes + converted
    sampled, splits = sample(prior)
    if not country.method3:
        notes += (*prior.notes, *_sampling_notes(sampled))
        return Incidence(2, route, notified, sampled.shares, sampled, notes), splits

    splits = None
    if Method3Rule(country.method3) is Method3Rule.ADULTS and following[ADULTS].any():
        adults = FixedAdults(shares_of(following[ADULTS]))
        children, splits = sample(replace(prior, adults=adults))
        following = children.shares
        notes += (
            Message("Adults follow notifications; children are sampled from their prior."),
            *prior.children.notes,
            *_sampling_notes(children),
        )
    return Incidence(3, route, notified, following, sampled, notes), splits


def _sampling_notes(sampled: Sampled) -> Iterator[Message]:
    if sampled.closest_only:
        yield Message(
            "Next to no plausible split covers the notifications, so the closest 1% are averaged."
        )
    if sampled.error > NOTABLE_ERROR:
        yield Message(
            "Few draws count, so another seed may move about {error:percent} of cases.",
            error=sampled.error,
        )


def rough_shares(regions: Regions, country: Country, year: int) -> Cells:
    """Shares without sampling, for regional averages: notifications, or the prior's mean."""
    notified = repair(country, year, regions.pattern(country.region, year))
    if choose_route(country, year).method == 1:
        return shares_of(notified.filled)
    mean: Cells = build_prior(regions, country, year, notified).draws(256).mean(axis=-1)
    return mean
