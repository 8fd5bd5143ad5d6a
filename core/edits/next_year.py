"""The edits that a country takes into next year's round."""

from dataclasses import replace

from core.edits.apply import evidence_part
from core.edits.carry import Carried, Ground, carry
from core.edits.fields import FATALITY, Entries, dated, is_evidence, undated


def is_correction(name: str) -> bool:
    return undated(name)[1].startswith("notified.")


def carries_over(name: str) -> bool:
    """Totals are estimated afresh, and population and registers are another year's by then."""
    return is_correction(name) or is_evidence(name) or name == FATALITY


def hand_on(old: Ground, new: Ground, edits: Entries, undecided: Entries) -> Carried:
    """Corrections, now of an earlier year, and evidence; both by the rules of a refresh."""
    own = old.own(edits)
    corrections = {
        dated(undated(name)[0] or old.year, undated(name)[1]): entry
        for name, entry in own.items()
        if is_correction(name)
    }
    evidence = evidence_part(old.entries(edits) | dict(edits), edits, old.year)
    standing = evidence | {name: entry for name, entry in edits.items() if name == FATALITY}
    if not (corrections or standing):
        return Carried({})
    later = replace(old, year=new.year)
    carried = carry(later, new, later.with_sums(corrections) | standing, undecided)
    imported = new.entries(carried.edits)
    return Carried(
        {name: entry for name, entry in carried.edits.items() if entry != imported[name]},
        carried.undecided,
        # A survey goes whole, also where its figures were the round's own.
        tuple(name for name in carried.retired if name in corrections or name in own),
    )
