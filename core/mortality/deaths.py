"""Which route splits a country's deaths, and the shares that it gives."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from core.cells import ADULTS, CHILDREN, Cells, Floats, shares_of
from core.incidence import rough_shares
from core.inputs import WORLD, Country
from core.messages import Message
from core.mortality.case_fatality import HIV_NEGATIVE, HIV_POSITIVE, Expected, expected_deaths
from core.mortality.ceiling import Bend, with_child_share
from core.mortality.gradient import Gradient
from core.mortality.vital import Registered, registered_deaths
from core.notifications import Notified, repair
from core.parameters import GOOD_VR
from core.regions import Regions
from core.settings import RULES


class MortalityRoute(StrEnum):
    VITAL_REGISTRATION = "vital_registration"
    CASE_FATALITY = "case_fatality"
    REGIONAL_AVERAGE = "regional_average"


ROUTE_NAMES = {
    MortalityRoute.VITAL_REGISTRATION: Message("Vital registration"),
    MortalityRoute.CASE_FATALITY: Message("Case fatality"),
    MortalityRoute.REGIONAL_AVERAGE: Message("Regional average"),
}


@dataclass(frozen=True, eq=False)
class Deaths:
    route: MortalityRoute
    """For HIV-negative deaths. Registers do not show HIV-positive ones as tuberculosis."""
    explanation: Message
    hiv_negative: Cells
    hiv_positive: Cells
    notes: tuple[Message, ...]
    # The rest is not stored: it goes into the splits and the warnings.
    younger_halves: tuple[Floats | None, Floats | None] = (None, None)
    """By HIV status, where the approach divides deaths into 5-year bands."""
    bends: tuple[Bend | None, Bend | None] = (None, None)
    """By HIV status, where children's share comes from case fatality."""
    register: Registered | None = None
    """Where the route is vital registration."""

    def as_stored(self) -> "Deaths":
        return Deaths(
            self.route, self.explanation, self.hiv_negative, self.hiv_positive, self.notes
        )


@dataclass(frozen=True)
class _Rules:
    version: int
    gradient: Gradient | None

    @property
    def has_ceiling(self) -> bool:
        return self.version >= 2


def split_deaths(
    regions: Regions,
    country: Country,
    year: int,
    incidence_shares: Cells,
    notified: Notified,
    gradient: Gradient | None = None,
    version: int = RULES,
) -> Deaths:
    """The paper's approach. Without a gradient, adults' case fatality is flat."""
    register = _registered(country, year)
    deaths = split_beside(
        register, regions, country, year, incidence_shares, notified, gradient, version
    )
    if not (country.mortality_route or register) and _wants_registration(country):
        note = Message("Vital registration is rated good, but has no TB deaths by age.")
        return replace(deaths, notes=(*deaths.notes, note))
    return deaths


def split_beside(
    registered: Registered | None,
    regions: Regions,
    country: Country,
    year: int,
    incidence_shares: Cells,
    notified: Notified,
    gradient: Gradient | None,
    version: int,
) -> Deaths:
    """HIV-negative deaths follow the register, if one is given. The rest follow cases."""
    rules, expected = _Rules(version, gradient), None
    if country.mortality_route != MortalityRoute.REGIONAL_AVERAGE:
        expected = _expected(regions, country, year, incidence_shares, notified, gradient)
    bends: list[Bend | None] = [None, None]

    def modelled(status: int) -> tuple[Cells, list[Message]]:
        if not (total := total_deaths(country, year, status)) > 0:
            return incidence_shares, []  # there is nothing to share
        if expected and rules.has_ceiling:
            bends[status] = _bend(expected, status, total)
        shares, notes = _modelled(regions, country, year, status, expected, rules)
        return incidence_shares if shares is None else shares, notes

    if registered:
        route, explanation = MortalityRoute.VITAL_REGISTRATION, registered.source
        negative, notes = shares_of(registered.deaths), list(registered.notes)
    else:
        route = MortalityRoute.CASE_FATALITY if expected else MortalityRoute.REGIONAL_AVERAGE
        explanation, (negative, notes) = _EXPLANATIONS[route], modelled(HIV_NEGATIVE)
        if gradient:
            notes.append(gradient.note)
            explanation = _BY_AGE if expected and gradient.usable else explanation
    if country.mortality_route and country.mortality_route != route:
        notes.append(lacks_data(country))
    positive, more = modelled(HIV_POSITIVE)
    said = tuple(dict.fromkeys(notes + more))
    return Deaths(
        route, explanation, negative, positive, said, (None, None), (bends[0], bends[1]), registered
    )


def lacks_data(country: Country) -> Message:
    return Message(
        'The chosen route, "{chosen}", lacks the data that it needs.',
        chosen=ROUTE_NAMES[MortalityRoute(country.mortality_route)],
    )


def _modelled(
    regions: Regions,
    country: Country,
    year: int,
    status: int,
    expected: Expected | None,
    rules: _Rules,
) -> tuple[Cells | None, list[Message]]:
    """Shares by case fatality, else from the region; None where neither can be had."""
    total, notes = total_deaths(country, year, status), list(expected.notes if expected else ())
    if expected and (shares := _scaled(expected, status, total, rules)) is not None:
        return shares, notes

    regional = _mean_shares(regions, country.region, year, status, rules)
    if regional is None:
        regional = _mean_shares(regions, WORLD, year, status, rules)
        if regional is None:
            return None, [Message("No regional pattern of deaths exists, so they follow cases.")]
        notes.append(Message("The region has no pattern of deaths, so all countries give it."))
    if expected is None:
        return regional, [*notes, _FOLLOW_THE_REGION[status]]
    # Only without the ceiling, for runs that were stored before it.
    shares = with_child_share(_stacked(expected, status), CHILDREN, regional[CHILDREN].sum())
    return shares, [*notes, _TOO_MANY_CHILDREN[status]]


_BY_AGE = Message(
    "Children's deaths follow their case fatality with and without treatment. Adults share the "
    "rest in proportion to their cases, times a case fatality that rises with age."
)
_EXPLANATIONS = {
    MortalityRoute.CASE_FATALITY: Message(
        "Children's deaths follow their case fatality with and without treatment. Adults share "
        "the rest in proportion to their cases."
    ),
    MortalityRoute.REGIONAL_AVERAGE: Message("Deaths follow the average pattern of the region."),
}
_FOLLOW_THE_REGION = (
    Message("HIV-negative deaths follow the region's average."),
    Message("HIV-positive deaths follow the region's average."),
)
_TOO_MANY_CHILDREN = (
    Message(
        "Children's HIV-negative deaths would exceed the total, so the region's share is used."
    ),
    Message(
        "Children's HIV-positive deaths would exceed the total, so the region's share is used."
    ),
)
FROM_THE_REGION = (*_FOLLOW_THE_REGION, *_TOO_MANY_CHILDREN)


def total_deaths(country: Country, year: int, status: int) -> float:
    totals = country.totals_in(year)
    return (totals.deaths_hiv_neg, totals.deaths_hiv_pos)[status].best


def _wants_registration(country: Country) -> bool:
    if country.mortality_route:
        return country.mortality_route == MortalityRoute.VITAL_REGISTRATION
    return country.vr_quality in GOOD_VR


def _registered(country: Country, year: int) -> Registered | None:
    return registered_deaths(country, year) if _wants_registration(country) else None


def _expected(
    regions: Regions,
    country: Country,
    year: int,
    shares: Cells,
    notified: Notified,
    gradient: Gradient | None,
) -> Expected | None:
    """Case fatality needs adult cases, and notifications to say how many children are treated."""
    incidence = country.totals_in(year).incidence.best * shares
    if notified.year is None or not incidence.sum() > incidence[CHILDREN].sum():
        return None
    expected = expected_deaths(regions.round, country, year, incidence, notified.filled)
    if gradient is None or not gradient.usable:
        return expected
    # The gradient was measured against all cases, and says nothing of deaths with HIV.
    by_age = gradient.tilt(incidence[ADULTS]), expected.adult_shares[HIV_POSITIVE]
    return replace(expected, adult_shares=np.array(by_age))


def _bend(expected: Expected, status: int, total: float) -> Bend:
    return Bend(total, float(expected.child_deaths[status].sum()) / total)


def _stacked(expected: Expected, status: int) -> Cells:
    return np.vstack([expected.child_deaths[status], expected.adult_shares[status]])


def _scaled(expected: Expected, status: int, total: float, rules: _Rules) -> Cells | None:
    if rules.has_ceiling and total > 0 and (bend := _bend(expected, status, total)).acts:
        return with_child_share(_stacked(expected, status), CHILDREN, bend.used)
    children = expected.child_deaths[status]
    if not children.sum() < total:
        return None
    adults = expected.adult_shares[status] * (total - children.sum())
    return shares_of(np.vstack([children, adults]))


def _mean_shares(
    regions: Regions, group: str, year: int, status: int, rules: _Rules
) -> Cells | None:
    """The mean shares of those countries of a region, or the world, that need no fallback."""

    def compute() -> Cells | None:
        pool = [c for c in regions.round.countries.values() if group in (c.region, WORLD)]
        found = [_unaided(regions, country, year, rules)[status] for country in pool]
        known = [shares for shares in found if shares is not None]
        return shares_of(np.sum(known, axis=0)) if known else None

    return regions.once(("mean deaths", group, year, status, rules), compute)


def _unaided(regions: Regions, country: Country, year: int, rules: _Rules) -> list[Cells | None]:
    """Shares from imported inputs and rough incidence, so that no run depends on another."""

    def compute() -> list[Cells | None]:
        shares: list[Cells | None] = [None, None]
        if country.totals_in(year).incidence.best > 0:
            imported = regions.with_surveys_of({})
            notified = repair(country, year, regions.pattern(country.region, year))
            rough = rough_shares(imported, country, year)
            if expected := _expected(imported, country, year, rough, notified, rules.gradient):
                shares = [
                    _scaled(expected, s, total_deaths(country, year, s), rules) for s in range(2)
                ]
        if registered := _registered(country, year):
            shares[HIV_NEGATIVE] = shares_of(registered.deaths)
        return shares

    return regions.once(("deaths", country.iso3, year, rules), compute)
