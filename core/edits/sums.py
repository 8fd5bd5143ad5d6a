"""Reported sums of notifications, and how they move with their parts."""

from collections.abc import Collection
from math import isnan
from typing import Final

import numpy as np

from core.cells import ADULTS, AGES, CHILDREN, FINE_AGES, SEXES
from core.edits.apply import entries_of, number
from core.edits.fields import NOTIFIED_TOTAL, Entries, Entry, key
from core.false_zeros import suspect_zeros
from core.inputs import Country
from core.notifications import AGE_UNKNOWN

PARTS: Final = {
    key("notified", sex, age): [key("notified", sex, band) for band in AGES[rows]]
    for sex in SEXES
    for age, rows in (("0-14", CHILDREN), ("15plus", ADULTS))
}
HALVES_OF: Final = {
    key("notified", sex, age): [key("notified", sex, half) for half in halves]
    for sex in SEXES
    for age, halves in FINE_AGES.items()
}


def holding_blanks(imported: Country, year: int) -> dict[str, Entry]:
    """Where zeros look like blanks, the sums over them, and what each held as imported.

    A sum that was made from the zeros held none of their cases.
    """
    if (zeros := suspect_zeros(imported, year)) is None:
        return {}
    entries = entries_of(imported, year)
    blanks = {key("notified", SEXES[j], AGES[i]) for i, j in np.argwhere(zeros.cells)}
    held: dict[str, Entry] = {NOTIFIED_TOTAL: entries[NOTIFIED_TOTAL] or 0.0}
    for name, parts in PARTS.items():
        if blanks.intersection(parts):
            roomy = number(entries[name]) > known_sum(entries, parts)
            held[name] = entries[name] if roomy else 0.0
    return held


def with_sums(before: Entries, changed: Entries, held: Entries | None = None) -> dict[str, Entry]:
    """The entries after the changes. A reported sum that was not itself edited follows them.

    One that is `held` stays as imported until its parts exceed it.
    """
    held = held or {}
    changed = {**changed, **_bands_and_halves(before, changed)}
    after = {**before, **changed}
    in_total = [key("notified", sex, AGE_UNKNOWN) for sex in SEXES]
    for name, parts in PARTS.items():
        if name not in changed:
            after[name] = _followed(name, parts, before, after, held)
        if len(parts) == 2 and changed.keys() & {name, *parts}:
            after |= _other_child_band(name, parts, after, changed)
        by_sum = any(entries[part] is None for entries in (before, after) for part in parts)
        known = before[name] is not None and after[name] is not None
        in_total += [name] if by_sum and known else parts
    if NOTIFIED_TOTAL not in changed:
        after[NOTIFIED_TOTAL] = _followed(NOTIFIED_TOTAL, in_total, before, after, held)
    return after


def known_sum(entries: Entries, parts: list[str]) -> float:
    return float(np.nansum([number(entries[part]) for part in parts]))


def _bands_and_halves(before: Entries, changed: Entries) -> dict[str, Entry]:
    """Where 5-year bands are fields, they and their 10-year band must tell the same story."""
    after, moved = {**before, **changed}, dict[str, Entry]()
    for name, halves in HALVES_OF.items():
        if halves[0] not in before:
            continue
        younger, older = (number(after[half]) for half in halves)
        if changed.keys() & halves:
            if name not in changed and not isnan(younger + older):
                moved[name] = younger + older
        elif name in changed and after[name] is None:
            moved |= dict.fromkeys(halves)
        elif name in changed and not isnan(younger + older):
            band = number(after[name])
            younger = float(round(band * (younger / (younger + older) if younger + older else 0.5)))
            moved |= {halves[0]: younger, halves[1]: band - younger}
    return {name: entry for name, entry in moved.items() if entry != before[name]}


def _followed(name: str, parts: list[str], before: Entries, after: Entries, held: Entries) -> Entry:
    """A changed count moves the sum. A filled blank first takes up cases that had no cell."""
    old, new = (np.array([number(entries[part]) for part in parts]) for entries in (before, after))
    if before[name] is None or np.array_equal(old, new, equal_nan=True):
        return before[name]
    reported = number(before[name])
    if name in held and reported >= np.nansum(old):
        untouched = reported == max(number(held[name]), np.nansum(old))
        return float(max(number(held[name]) if untouched else reported, np.nansum(new)))
    # Some countries report parts that exceed their sum. An edit must not close that gap unasked.
    excess = max(np.nansum(old) - reported, 0)
    return float(max(reported + np.nansum(new - old), np.nansum(new) - excess, 0))


def _other_child_band(
    name: str, parts: list[str], after: Entries, changed: Collection[str]
) -> dict[str, Entry]:
    """The engine takes a lone blank band from the 0-14 sum, so the fields must show the same."""
    blank = [part for part in parts if after[part] is None]
    if len(blank) != 1 or after[name] is None:
        return {}
    if blank[0] in changed and name not in changed:
        return {name: None}  # or the sum would fill what was just blanked
    (given,) = set(parts) - set(blank)
    return {blank[0]: max(number(after[name]) - number(after[given]), 0.0)}
