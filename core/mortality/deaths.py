"""Which route splits a country's deaths, and the shares that it gives."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

import numpy as np

from core.cells import CHILDREN, Cells, shares_of
from core.incidence import rough_shares
from core.inputs import WORLD, Country, Totals
from core.messages import Message
from core.mortality.case_fatality import HIV_NEGATIVE, HIV_POSITIVE, Expected, expected_deaths
from core.mortality.vital import Registered, registered_deaths
from core.notifications import Notified, repair
from core.parameters import GOOD_VR
from core.regions import Regions

_MOST_CHILDREN: Final = 0.5  # ours: a larger share of deaths is worth a note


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


def split_deaths(
    regions: Regions, country: Country, year: int, incidence_shares: Cells, notified: Notified
) -> Deaths:
    expected = None
    if country.mortality_route != MortalityRoute.REGIONAL_AVERAGE:
        expected = _expected(regions, country, year, incidence_shares, notified)

    def modelled(status: int) -> tuple[Cells, list[Message]]:
        if not _total(country, year, status) > 0:
            return incidence_shares, []  # there is nothing to share
        shares, notes = _modelled(regions, country, year, status, expected)
        return incidence_shares if shares is None else shares, notes

    if registered := _registered(country, year):
        route, explanation = MortalityRoute.VITAL_REGISTRATION, registered.source
        negative, notes = shares_of(registered.deaths), list(registered.notes)
    else:
        route = MortalityRoute.CASE_FATALITY if expected else MortalityRoute.REGIONAL_AVERAGE
        explanation, (negative, notes) = _EXPLANATIONS[route], modelled(HIV_NEGATIVE)
    if country.mortality_route and country.mortality_route != route:
        notes.append(
            Message(
                'The chosen route, "{chosen}", lacks the data that it needs.',
                chosen=ROUTE_NAMES[MortalityRoute(country.mortality_route)],
            )
        )
    elif _wants_registration(country) and not registered:
        notes.append(Message("Vital registration is rated good, but has no TB deaths by age."))
    positive, more = modelled(HIV_POSITIVE)
    return Deaths(route, explanation, negative, positive, tuple(dict.fromkeys(notes + more)))


def _modelled(
    regions: Regions, country: Country, year: int, status: int, expected: Expected | None
) -> tuple[Cells | None, list[Message]]:
    """Shares by case fatality, else from the region; None where neither can be had."""
    total, notes = _total(country, year, status), list(expected.notes if expected else ())
    if expected and (shares := _scaled(expected, status, total)) is not None:
        if (children := shares[CHILDREN].sum()) > _MOST_CHILDREN:
            text = Message(
                "Case fatality puts {share:percent} of {total:count} deaths in children. Check "
                "the total, and children's notifications.",
                share=children,
                total=total,
            )
            notes.append(text)
        return shares, notes

    regional = _mean_shares(regions, country.region, year, status)
    if regional is None:
        regional = _mean_shares(regions, WORLD, year, status)
        if regional is None:
            return None, [Message("No regional pattern of deaths exists, so they follow cases.")]
        notes.append(Message("The region has no pattern of deaths, so all countries give it."))
    if expected is None:
        return regional, [*notes, _FOLLOW_THE_REGION[status]]
    children = regional[CHILDREN].sum()
    within = shares_of(expected.child_deaths[status]) * children
    shares = shares_of(np.vstack([within, expected.adult_shares[status] * (1 - children)]))
    return shares, [*notes, _TOO_MANY_CHILDREN[status]]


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


def _total(country: Country, year: int, status: int) -> float:
    totals = country.totals.get(year, Totals())
    return (totals.deaths_hiv_neg, totals.deaths_hiv_pos)[status].best


def _wants_registration(country: Country) -> bool:
    if country.mortality_route:
        return country.mortality_route == MortalityRoute.VITAL_REGISTRATION
    return country.vr_quality in GOOD_VR


def _registered(country: Country, year: int) -> Registered | None:
    return registered_deaths(country, year) if _wants_registration(country) else None


def _expected(
    regions: Regions, country: Country, year: int, shares: Cells, notified: Notified
) -> Expected | None:
    """Case fatality needs adult cases, and notifications to say how many children are treated."""
    incidence = country.totals.get(year, Totals()).incidence.best * shares
    if notified.year is None or not incidence.sum() > incidence[CHILDREN].sum():
        return None
    return expected_deaths(regions.round, country, year, incidence, notified.filled)


def _scaled(expected: Expected, status: int, total: float) -> Cells | None:
    children = expected.child_deaths[status]
    if not children.sum() < total:
        return None
    adults = expected.adult_shares[status] * (total - children.sum())
    return shares_of(np.vstack([children, adults]))


def _mean_shares(regions: Regions, group: str, year: int, status: int) -> Cells | None:
    """The mean shares of those countries of a region, or the world, that need no fallback."""

    def compute() -> Cells | None:
        pool = [c for c in regions.round.countries.values() if group in (c.region, WORLD)]
        found = [_unaided(regions, country, year)[status] for country in pool]
        known = [shares for shares in found if shares is not None]
        return shares_of(np.sum(known, axis=0)) if known else None

    return regions.once(("mean deaths", group, year, status), compute)


def _unaided(regions: Regions, country: Country, year: int) -> list[Cells | None]:
    """Shares from imported inputs and rough incidence, so that no run depends on another."""

    def compute() -> list[Cells | None]:
        shares: list[Cells | None] = [None, None]
        if country.totals.get(year, Totals()).incidence.best > 0:
            imported = regions.with_surveys_of({})
            notified = repair(country, year, regions.pattern(country.region, year))
            rough = rough_shares(imported, country, year)
            if expected := _expected(imported, country, year, rough, notified):
                shares = [_scaled(expected, s, _total(country, year, s)) for s in range(2)]
        if registered := _registered(country, year):
            shares[HIV_NEGATIVE] = shares_of(registered.deaths)
        return shares

    return regions.once(("deaths", country.iso3, year), compute)
