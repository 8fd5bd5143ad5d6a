"""Checks of one year's split of deaths."""

from collections.abc import Iterator, Mapping
from typing import Any, Final

import numpy as np

from core.cells import CHILDREN, Cells, shares_of
from core.checks.cell_names import LEAST_PEOPLE, people
from core.checks.kinds import Concern, Kind
from core.incidence import Incidence
from core.inputs import Country
from core.messages import Message
from core.mortality.ceiling import Bend
from core.mortality.deaths import Deaths, MortalityRoute
from core.mortality.vital import registered_deaths
from core.parameters import FATALITY_UNTREATED
from core.settings import Approach

OLDEST_REGISTER: Final = 5
FEW_DEATHS: Final = 10
_UNTREATED: Final = np.array([band.best for band in FATALITY_UNTREATED])
_LEEWAY: Final = 1.01  # the split takes the ratios' means, which lie a little above these medians
_OVERRIDDEN: Final = 2.0


def death_concerns(deaths: Deaths, year: int) -> tuple[tuple[Concern, ...], tuple[Message, ...]]:
    """Warnings, and notes where the ceiling moves less than one death."""
    found, notes = [], []
    kinds = (Message("Deaths, HIV-negative"), Message("Deaths, HIV-positive"))
    for bend, kind in zip(deaths.bends, kinds, strict=True):
        if bend and bend.acts and bend.total > 0:
            capped = _capped(kind, bend)
            if (bend.modelled - bend.used) * bend.total >= LEAST_PEOPLE:
                found.append(capped)
            else:
                notes.append(capped.message)
    if deaths.register and year - deaths.register.year > OLDEST_REGISTER:
        text = Message(
            "The death register is more than five years old: it is of {year}.",
            year=deaths.register.year,
        )
        found.append(Concern(Kind.OLD_REGISTER, text))
    return tuple(found), tuple(notes)


def reworded(stored: Concern) -> Concern:
    """Earlier versions told of the ceiling in their own terms."""
    values: Mapping[str, Any] = stored.message.values
    if stored.kind is not Kind.CHILD_DEATHS or "modelled" not in values:
        return stored
    return _capped(values["measure"], Bend(values["total"], values["modelled"]))


def _capped(measure: Message, bend: Bend) -> Concern:
    before, moved = bend.modelled * bend.total, (bend.modelled - bend.used) * bend.total
    text = Message(
        "{measure}: case fatality would give children {before:count} of all {total:count}. Over a "
        "third is hard to believe, so adults are given {moved:count} of the children's.",
        measure=measure,
        before=before,
        total=bend.total,
        moved=people(moved) if moved >= LEAST_PEOPLE else moved,
    )
    return Concern(Kind.CHILD_DEATHS, text, slight=moved < FEW_DEATHS)


def untreated_bound(cases: Cells) -> float:
    """The HIV-negative deaths in children if none of their cases were treated."""
    return float(cases[CHILDREN].sum(axis=1) @ _UNTREATED)


def of_child_deaths(
    country: Country, year: int, last_year: int, incidence: Incidence, deaths: Deaths
) -> Iterator[Concern]:
    totals = country.totals_in(year)
    cases, total = totals.incidence.best * incidence.shares, totals.deaths_hiv_neg.best
    died, bound = total * deaths.hiv_negative[CHILDREN].sum(), untreated_bound(cases)
    if died - _LEEWAY * bound >= LEAST_PEOPLE:
        text = Message(
            "Children get {deaths:count} HIV-negative deaths from {cases:count} cases. If no "
            "child were treated, about {bound:count} would die.",
            deaths=people(died),
            cases=people(cases[CHILDREN].sum()),
            bound=people(bound),
        )
        yield Concern(Kind.UNTREATED_BOUND, text, slight=bool(died < FEW_DEATHS))
    if deaths.route is MortalityRoute.VITAL_REGISTRATION and (
        incidence.approach is Approach.WHO_2025
    ):
        yield from _against_the_register(country, last_year, total, died)


def _against_the_register(
    country: Country, year: int, total: float, died: float
) -> Iterator[Concern]:
    register, earlier = registered_deaths(country, year, most_years=1), country.earlier_deaths
    if register is None or earlier is None:
        return
    own = total * shares_of(register.deaths)[CHILDREN].sum()
    if abs(died - own) >= FEW_DEATHS and max(died, own) > _OVERRIDDEN * min(died, own):
        text = Message(
            "Children get {deaths:count} HIV-negative deaths, but the death register of "
            "{registered} would give them {own:count}. WHO's rule draws their share towards the "
            "split of {year}.",
            deaths=people(died),
            registered=register.year,
            own=people(own),
            year=earlier.year,
        )
        yield Concern(Kind.REGISTER_OVERRIDDEN, text, bool(abs(died - own) < 2 * FEW_DEATHS))
