"""Whether children's share of cases is far from an earlier year's."""

from collections.abc import Iterator
from math import inf, sqrt
from operator import add
from typing import Final

from core.cells import CHILDREN, SEXES, in_usual_bands
from core.checks.kinds import Concern, Kind
from core.incidence import Incidence
from core.inputs import Country
from core.messages import Message
from core.notifications import reported_counts
from core.who2025.prior import source_of

_NOTABLE: Final = 1.5
_FAR: Final = 2.0
_BEYOND_CHANCE: Final = 3.0  # standard errors


def of_childrens_share(country: Country, year: int, incidence: Incidence) -> Iterator[Concern]:
    """The estimate against the earlier split, or else the notifications against last year's."""
    found = [*_of_the_estimate(country, year, incidence), *_of_notifications(country, year)]
    yield from sorted(found, key=lambda concern: concern.slight)[:1]


def _of_the_estimate(country: Country, year: int, incidence: Incidence) -> Iterator[Concern]:
    earlier = country.earlier_cases
    if earlier is None or earlier.year >= year:
        return
    before = in_usual_bands(earlier.best).ravel().tolist()
    now = (country.totals_in(year).incidence.best * incidence.shares).ravel().tolist()
    if (factor := _factor(before, now)) > _NOTABLE:
        text = Message(
            "Children are {now:percent} of estimated cases, but were {before:percent} ({source}).",
            now=_share(now),
            before=_share(before),
            source=source_of(earlier),
        )
        yield Concern(Kind.CHILD_SHARE, text, slight=factor < _FAR)


def _of_notifications(country: Country, year: int) -> Iterator[Concern]:
    before, now = (reported_counts(country.notifications.get(y, {})) for y in (year - 1, year))
    if (factor := _factor(before, now)) > _NOTABLE:
        text = Message(
            "Children are {now:percent} of notified cases, but were {before:percent} last year.",
            now=_share(now),
            before=_share(before),
        )
        yield Concern(Kind.CHILD_SHARE, text, slight=factor < _FAR)


def _share(cases: list[float]) -> float:
    return sum(cases[: CHILDREN.stop * len(SEXES)]) / sum(cases)


def _factor(before: list[float], now: list[float]) -> float:
    """By which children per adult have moved; one where that is unknown or chance explains it."""
    if not (sum(before) > 0 and sum(now) > 0):
        return 1.0
    pooled = _share([*map(add, before, now)])
    error = sqrt(max(pooled * (1 - pooled), 0) * (1 / sum(before) + 1 / sum(now)))
    low, high = sorted((_share(before), _share(now)))
    if high - low <= _BEYOND_CHANCE * error:
        return 1.0
    return high * (1 - low) / (low * (1 - high)) if low > 0 and high < 1 else inf
