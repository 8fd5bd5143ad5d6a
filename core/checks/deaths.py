"""Checks of one year's split of deaths."""

from typing import Final

from core.checks.cell_names import LEAST_PEOPLE
from core.checks.kinds import Concern, Kind
from core.messages import Message
from core.mortality.deaths import Deaths

OLDEST_REGISTER: Final = 5


def death_concerns(deaths: Deaths, year: int) -> tuple[tuple[Concern, ...], tuple[Message, ...]]:
    """Warnings, and notes where the ceiling moves less than one death."""
    found, notes = [], []
    kinds = (Message("Deaths, HIV-negative"), Message("Deaths, HIV-positive"))
    for bend, kind in zip(deaths.bends, kinds, strict=True):
        if bend and bend.acts and bend.total > 0:
            moved = (bend.modelled - bend.used) * bend.total
            text = Message(
                "{measure}: case fatality gives children {modelled:percent} of the total of "
                "{total:count}. The ceiling moves {moved:count} of them to adults, which leaves "
                "{used:percent}. Check the total, and children's notifications.",
                measure=kind,
                modelled=bend.modelled,
                total=bend.total,
                moved=round(moved, 2),
                used=bend.used,
            )
            if moved >= LEAST_PEOPLE:
                found.append(Concern(Kind.CHILD_DEATHS, text))
            else:
                notes.append(text)
    if deaths.register and year - deaths.register.year > OLDEST_REGISTER:
        text = Message(
            "The death register is more than five years old: it is of {year}.",
            year=deaths.register.year,
        )
        found.append(Concern(Kind.OLD_REGISTER, text))
    return tuple(found), tuple(notes)
