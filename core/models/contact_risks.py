"""A country's risk factors as the contacts model takes them, with a note for each stand-in."""

from dataclasses import dataclass
from math import isnan
from typing import Final

from core import risks
from core.inputs import Country, Round
from core.messages import Message
from core.models.contact_equations import THINNESS_PER_WASTING
from core.models.inputs import Table
from core.models.what_if import WhatIf
from core.risks import Filled

# Ours, for a round that gives no value for any country: the mean over WHO's 2023 round.
DEFAULT_WASTING: Final = 0.05
# UNAIDS's figure for the world's children in 2019.
WORLD_CHILD_ART: Final = 0.53


@dataclass(frozen=True)
class ChildRisks:
    controls: WhatIf
    thinness: float
    """Undernutrition at 5-14. That of `controls` is wasting under 5."""
    notes: tuple[Message, ...]


def child_risks(round_: Round, country: Country, child_art: Table[float]) -> ChildRisks:
    wasting = risks.fill_from_region(
        round_,
        country,
        lambda c: [c.risks.wasting_0_4],
        [DEFAULT_WASTING],
        Message("Wasting under 5"),
    )
    thinness = risks.fill_from_region(
        round_,
        country,
        lambda c: [c.risks.thinness_5_19],
        [THINNESS_PER_WASTING * wasting.number],
        Message("Thinness at 5–19"),
    )
    filled = (
        _bcg_coverage(round_, country),
        wasting,
        risks.child_hiv(round_, country),
        _art_coverage(country, child_art),
    )
    notes = tuple(note for f in (*filled, thinness) for note in f.notes)
    return ChildRisks(WhatIf(*(f.number for f in filled)), thinness.number, notes)


def _bcg_coverage(round_: Round, country: Country) -> Filled:
    """A blank means no programme, unless the round gives no country's coverage at all."""
    if not isnan(country.risks.bcg_coverage) or all(
        isnan(other.risks.bcg_coverage) for other in round_.countries.values()
    ):
        return risks.bcg_coverage(round_, country)
    note = Message(
        "BCG coverage is blank and is taken as zero: WHO and UNICEF give none for a country that "
        "does not vaccinate routinely. A few territories that do vaccinate are blank too; for "
        "those, import bcg_coverage in risks.csv."
    )
    return Filled((0.0,), (note,))


def _art_coverage(country: Country, child_art: Table[float]) -> Filled:
    if country.iso3 in child_art.rows:
        return Filled((child_art.rows[country.iso3],))
    note = Message(
        "Children's ART coverage (child_art_coverage in risks.csv) is not given, so UNAIDS's "
        "{coverage:percent} for the world in 2019 is used.",
        coverage=WORLD_CHILD_ART,
    )
    return Filled((WORLD_CHILD_ART,), (note,))
