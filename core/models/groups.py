"""The groups of countries that the papers report."""

from typing import Final

from core.inputs import REGION_NAMES, REGIONS, WORLD, Country
from core.messages import Message

HIGH_BURDEN: Final = "high_burden"
GROUP_NAMES: Final = {
    **{group: REGION_NAMES[group] for group in (WORLD, *REGIONS)},
    HIGH_BURDEN: Message("High-burden countries"),
}


def groups_of(country: Country) -> tuple[str, ...]:
    return (WORLD, country.region, *[HIGH_BURDEN] * country.high_burden)
