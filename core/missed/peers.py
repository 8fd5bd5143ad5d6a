"""A country's region, for someone who may see no other country's figures.

It gives rounded ratios and no counts, and only of a sum in which no other country shows through.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Final

from core.inputs import WORLD, Country
from core.lacking import lacks
from core.missed.coverage import HEADLINE, Coverage, Group
from core.missed.sums import added
from core.settings import IntervalRule

FEWEST_OTHERS: Final = 3
LARGEST_PART: Final = 2 / 3
"""Of the other countries' cases, in any group."""


@dataclass(frozen=True)
class Peers:
    coverage: Mapping[Group, float]
    children_share: float
    men_per_woman: float
    countries: int
    size: int
    """How many countries the region has."""
    drafts: int
    too_large: int
    """How many were left out because the sum would have been mostly theirs."""
    lacking: float = 0.0
    """The share of the region's cases of last year that is left out, where that is over 1%."""


def peers_of(
    iso3: str,
    region: Mapping[str, Coverage],
    size: int,
    drafts: Collection[str] = (),
    seen: Collection[str] = (),
    countries: Collection[Country] = (),
) -> Peers | None:
    """None where too few are left. The reader can take those `seen` out of the sum.

    `countries` are all of the region's, to size what the sum lacks.
    """
    members = {code: one for code, one in region.items() if one.tells(*HEADLINE)}
    readers, before = ({iso3}, {iso3, *seen}), len(members)
    while True:
        unseen = [{c: one for c, one in members.items() if c not in own} for own in readers]
        if any(len(others) < FEWEST_OTHERS for others in unseen):
            return None
        if (largest := next(filter(None, map(_showing_through, unseen)), None)) is None:
            break
        del members[largest]
    if 2 * len(members) < size:  # they would not speak for the region
        return None
    whole = added(members.values(), IntervalRule.PROPORTIONAL)
    lack = lacks(countries, members, whole.year).get(WORLD)
    return Peers(
        {group: round(whole.gap(group).coverage.best, 2) for group in HEADLINE},
        round(whole.children_share, 3),
        round(whole.men_per_woman, 2),
        len(members),
        size,
        sum(code in drafts for code in members),
        before - len(members),
        round(lack.share, 2) if lack else 0.0,
    )


def _showing_through(others: Mapping[str, Coverage]) -> str | None:
    for group in HEADLINE:
        cases = {code: one.best(group) for code, one in others.items()}
        largest = max(cases, key=cases.__getitem__)
        if cases[largest] > LARGEST_PART * sum(cases.values()):
            return largest
    return None
