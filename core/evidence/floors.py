"""Scale a split's cells without taking any under its notifications."""

from collections.abc import Iterator, Mapping
from typing import Final

import numpy as np

from core.cells import AGES, FINE_BANDS, SEXES, Floats
from core.evidence.parts import ADULT_BANDS, CHILDREN, MEN, UNDER_FIVES, Part, cells_of
from core.inputs import Report
from core.notifications import Notified, by_age_and_sex, by_sex

_MARGIN: Final = 1 + 1e-10  # so that a last digit cannot uncover a cell
_CRUMB: Final = 1e-16  # left for cells without a floor, so that they can be scaled again
_SETTLED: Final = 1e-10
_MOST_SWEEPS: Final = 200


def floor_of(shares: Floats, total: float, notified: Notified, report: Report) -> Floats:
    """The least share of each cell: the lesser of its notifications and its estimate.

    What is notified only for a wider band is spread over the room that its cells have.
    """
    floor = np.zeros_like(shares)
    if not total > 0:
        return floor
    for cells, count in _bands(notified, report):
        if count > 0 and (lacking := count / total * _MARGIN - cells @ floor) > 0:
            room = cells * (shares - floor)
            floor += room * lacking / max(room.sum(), lacking)
    return np.minimum(floor, shares)


def _bands(notified: Notified, report: Report) -> Iterator[tuple[Floats, float]]:
    """The cells of every count, the finest first."""
    halves = by_age_and_sex(report, FINE_BANDS[1:5])
    counts = (*halves, *notified.cells, by_sex(report, "0-14"), notified.adults)
    for age, pair in zip((*FINE_BANDS[1:5], *AGES, "0-14", "15plus"), counts, strict=True):
        yield from ((cells_of(age, sex), count) for sex, count in zip(SEXES, pair, strict=True))
    for j in np.flatnonzero(notified.age_unknown):
        blank = (AGES[i] for i in np.flatnonzero(np.isnan(notified.cells[:, j])))
        cells = sum((cells_of(age, SEXES[j]) for age in blank), np.zeros_like(CHILDREN.cells))
        yield cells, notified.age_unknown[j]


def scaled(weights: Floats, floor: Floats, total: Floats | float) -> Floats:
    """The weights times one factor, or the floor where that is more, adding up to the total."""
    return np.maximum(weights * _factor(weights, floor, total), floor)


def _factor(weights: Floats, floor: Floats, total: Floats | float) -> Floats:
    """For each column. It only falls from step to step, as more cells stop at their floors."""
    factor = total / weights.sum(axis=0)
    for _ in range(len(weights)):
        stopped = weights * factor < floor
        free, left = (weights * ~stopped).sum(axis=0), total - (floor * stopped).sum(axis=0)
        lower = np.divide(np.maximum(left, _CRUMB), free, out=np.array(factor), where=free > 0)
        if (lower >= factor).all():
            break
        factor = np.minimum(lower, factor)
    return np.asarray(factor)


def moved(shares: Floats, floor: Floats, wanted: Mapping[Part, Floats]) -> Floats:
    """Shares, all above zero, with the wanted parts as nearly as the floor allows.

    Children's share goes first, and the other parts then divide what each side has.
    """

    def sizes(part: Part, total: float) -> Floats:
        return scaled(wanted[part], part.groups @ floor, total)

    sides = sizes(CHILDREN, 1.0) if CHILDREN in wanted else CHILDREN.groups @ shares
    found = np.zeros_like(shares)
    for cells, size, parts in zip(
        CHILDREN.groups, sides, ((UNDER_FIVES,), (ADULT_BANDS, MEN)), strict=True
    ):
        margins = [(part.groups, sizes(part, size)) for part in parts if part in wanted]
        found += cells * _raked(shares, floor, margins or [(cells[None], np.array([size]))])
    return found


def _raked(shares: Floats, floor: Floats, margins: list[tuple[Floats, Floats]]) -> Floats:
    """Scale the groups of each margin to their sizes in turn, until all hold at once."""
    weights, found = shares, shares
    for _ in range(_MOST_SWEEPS if len(margins) > 1 else 1):
        before = found
        for groups, sizes in margins:
            factors = _factor((groups * weights).T, (groups * floor).T, sizes)
            weights = weights * (factors @ groups + 1 - groups.sum(axis=0))
        found = np.maximum(weights, floor)
        if np.abs(found - before).max() < _SETTLED:
            break
    return found
