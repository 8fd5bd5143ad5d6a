"""Methods 1, 2 and 3: a country's shares of incidence."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Final

from core.cells import ADULTS, Cells, shares_of
from core.inputs import Country, Totals
from core.messages import Message
from core.notifications import Notified, repair
from core.priors.adults import FixedAdults
from core.priors.prior import Prior, build_prior
from core.regions import Regions
from core.routing import Reason, Route, choose_route
from core.sampling.adaptive import sample_adaptively
from core.sampling.rejection import sample_by_rejection
from core.sampling.target import Bounds, Sampled
from core.settings import Method3Rule, Sampler, Settings
from core.streams import stream

_IN_WORDS: Final = {
    1: Message("Method 1: the split follows notifications."),
    2: Message("Method 2: the average of the plausible splits that cover notifications."),
    3: Message("Method 3: Method 2 was judged implausible, so the split follows notifications."),
}


@dataclass(frozen=True, eq=False)
class Incidence:
    method: int
    route: Route
    notified: Notified
    shares: Cells
    sampled: Sampled | None
    """Method 2's result, which Method 3 keeps for comparison."""
    notes: tuple[Message, ...]

    @property
    def reason(self) -> Reason:
        return Reason.FLAGGED if self.method == 3 else self.route.reason

    @property
    def in_words(self) -> Message:
        if self.method == 2 and self.sampled and self.sampled.closest_only:
            return Message(
                "Method 2: the average of the 1% of plausible splits closest to notifications."
            )
        return _IN_WORDS[self.method]


_SAMPLERS: Final = {Sampler.ADAPTIVE: sample_adaptively, Sampler.REJECTION: sample_by_rejection}
_NOTABLE_ERROR: Final = 0.005


def split_incidence(regions: Regions, country: Country, year: int, settings: Settings) -> Incidence:
    route = choose_route(country, year)
    notified = repair(country, year, regions.pattern(country.region, year))
    total = country.totals.get(year, Totals()).incidence.best
    following = shares_of(notified.filled)
    notes = (*route.notes, *notified.notes)

    if route.method == 1 or not total > 0:
        if route.method == 2:
            notes += (Message("No cases are estimated, so there is nothing to sample."),)
        elif country.method3:
            notes += (Message("The flag has no effect: Method 1 follows notifications already."),)
        return Incidence(route.method, route, notified, following, None, notes)

    def sample(prior: Prior) -> Sampled:
        rng = stream(settings.seed, country.iso3, year)
        return _SAMPLERS[settings.sampler](prior, Bounds.of(notified, total), rng)

    prior = build_prior(regions, country, year, notified)
    sampled = sample(prior)
    if not country.method3:
        notes += (*prior.notes, *_sampling_notes(sampled))
        return Incidence(2, route, notified, sampled.shares, sampled, notes)

    if Method3Rule(country.method3) is Method3Rule.ADULTS and following[ADULTS].any():
        children = sample(replace(prior, adults=FixedAdults(shares_of(following[ADULTS]))))
        following = children.shares
        notes += (
            Message("Adults follow notifications; children are sampled from their prior."),
            *prior.children.notes,
            *_sampling_notes(children),
        )
    return Incidence(3, route, notified, following, sampled, notes)


def _sampling_notes(sampled: Sampled) -> Iterator[Message]:
    if sampled.closest_only:
        yield Message(
            "Next to no plausible split covers the notifications, so the closest 1% are averaged."
        )
    if sampled.error > _NOTABLE_ERROR:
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
