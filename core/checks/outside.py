"""How plausible someone else's split is, against the notifications and our own estimate."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isnan, nan
from typing import Final

import numpy as np

from core.cells import Cells, Floats, distance, in_usual_bands, shares_of, undershoot
from core.checks.cell_names import named
from core.checks.inputs import faults_in
from core.checks.kinds import Kind, Level, sentences, to_check
from core.checks.shape import Sign, follows_the_year_before, odd_sex_ratios
from core.false_zeros import without_false_zeros
from core.inputs import Country
from core.messages import Message
from core.notifications import notified_total, reported_cells
from core.rounding import rounding_room

_UNCOVERED: Final = 0.02
_MOST_NAMED: Final = 8
_FAR: Final = 0.1
_FEW_CASES: Final = 10
_EXPLAINED: Final = 0.25
"""Undershoot and distance count for less where late or faulty notifications account for them."""
_NOTHING_WRONG: Final = Message("Nothing looks wrong.")


@dataclass(frozen=True, eq=False)
class Outside:
    iso3: str
    year: int
    cells: Cells
    distance: float
    """From our estimate. NaN where either has no cases."""
    undershoot: float
    """Notified cases in excess of its cells, as a share of its cases."""
    implausibility: float
    """The sum of its signs, each as a multiple of the least that is worth a warning."""
    level: Level | None
    message: Message


def judge(country: Country, year: int, split: Floats, ours: Cells) -> Outside:
    """The split is in cases, in 8 or 10 bands, and may be rounded or have blanks."""
    if np.isnan(split).any():
        return _incomplete(country.iso3, year, in_usual_bands(split))
    country = without_false_zeros(country)
    theirs, rounding = in_usual_bands(split), in_usual_bands(rounding_room(split))
    report, total = country.notifications.get(year, {}), float(theirs.sum())
    notified = reported_cells(report)
    moved = distance(theirs, ours) if total > 0 and ours.sum() > 0 else nan
    uncovered = _uncovered(theirs, rounding, notified)
    signs = [
        _of_the_shape(country, year, split),
        uncovered,
        _far_from_ours(theirs, rounding, moved),
    ]
    if total == 0 and ours.sum() >= _FEW_CASES:
        text = Message("It has no cases, although {cases:count} are estimated.", cases=ours.sum())
        signs = [Sign(1 / _FAR, text)]
    said = [sign.message for sign in signs if sign.size >= 1]
    level = Level.CHECK if said else None
    if not said and undershoot(theirs + rounding, notified).sum() >= _least(total):
        level, said = Level.NOTE, [uncovered.message]
    late, slips = follows_the_year_before(country, year, split), to_check(faults_in(country, year))
    explained = late or any(slip.kind is not Kind.NO_NOTIFICATIONS for slip in slips)
    first, *others = (max(sign.size, 0) for sign in signs)
    if said and late:
        said.append(Message("It looks like the notifications of {year}.", year=year - 1))
    if said and (counted := notified_total(report)) > total + rounding.sum():
        text = Message(
            "Its total, {cases:count}, is below the {notified:count} notified, so no split of it "
            "could cover them.",
            cases=total,
            notified=counted,
        )
        said.append(text)
    if said:  # the fault may lie with the counts that it is compared with
        said += [fault.message for fault in slips]
    return Outside(
        country.iso3,
        year,
        theirs,
        moved,
        float(undershoot(theirs, notified).sum() / total)
        if total > 0 and not np.isnan(notified).all()
        else nan,
        first + sum(others) * (_EXPLAINED if explained else 1),
        level,
        sentences(*said) if said else _NOTHING_WRONG,
    )


def least_plausible_first(judged: Iterable[Outside]) -> list[Outside]:
    order = [Level.CHECK, Level.NOTE, None]
    return sorted(judged, key=lambda one: (order.index(one.level), -one.implausibility, one.iso3))


def _least(total: float) -> float:
    return max(_UNCOVERED * total, _FEW_CASES)


def _incomplete(iso3: str, year: int, cells: Cells) -> Outside:
    text = Message(
        "It has no figure for {cells}, so it cannot be checked.",
        cells=_few(named(1.0 * np.isnan(cells))),
    )
    return Outside(iso3, year, cells, nan, nan, 0.0, Level.NOTE, text)


def _few(cells: tuple[Message, ...]) -> tuple[Message, ...] | Message:
    return cells if len(cells) <= _MOST_NAMED else Message("{count} cells", count=len(cells))


def _of_the_shape(country: Country, year: int, split: Floats) -> Sign:
    sign = odd_sex_ratios(country, year, split)
    return Sign(sign.size, sentences(Message("It looks like a failed fit."), sign.message))


def _uncovered(theirs: Cells, rounding: Cells, notified: Cells) -> Sign:
    """Beyond what its total forces, and what chance could explain in each cell."""
    total = theirs.sum()
    scaled = notified * min(total / max(np.nansum(notified), 1), 1)
    short = undershoot(theirs + rounding + np.sqrt(theirs), scaled)
    text = Message(
        "It is below notifications in {cells}, by {short:count} cases in all.",
        cells=_few(named(undershoot(theirs + rounding, notified))),
        short=undershoot(theirs, notified).sum(),
    )
    return Sign(float(short.sum() / _least(total)), text)


def _far_from_ours(theirs: Cells, rounding: Cells, moved: float) -> Sign:
    text = Message(
        "{moved:percent} of its cases have another age or sex than in our estimate.", moved=moved
    )
    if isnan(moved):
        return Sign(0, text)
    total = theirs.sum()
    chance = np.sqrt(shares_of(theirs) / total).sum() / 2
    # The limit leaves room for some chance and rounding, so it widens only for few cases.
    wider = max(2 * (chance + rounding.sum() / total / 4) - _FAR, 0)
    return Sign(float(moved - wider) / _FAR, text)
