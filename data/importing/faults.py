"""Slips in notifications that newer inputs would bring, for a preview."""

from dataclasses import replace
from typing import Final

import numpy as np

from core.checks.inputs import faults_in
from core.checks.kinds import ADVICE, Concern, Kind, sentences, to_check
from core.inputs import Country, Round, Totals
from core.messages import Message
from core.parameters import FIRST_YEAR
from data.readers.findings import listed
from data.round_inputs import round_inputs
from data.tables import RoundTables

_READ: Final = ("countries", "totals", "notifications")
_MOST_SHOWN: Final = 10


def fault_warnings(base: RoundTables | None, new: RoundTables) -> list[Message]:
    """Those that `base` does not have already: the latest year and the largest country first."""
    if base and base.year == new.year and all(base.table(n).equals(new.table(n)) for n in _READ):
        return []
    return faults_between(_inputs(base) if base else None, _inputs(new))


def faults_between(base: Round | None, new: Round) -> list[Message]:
    """The same for rounds that are loaded already."""
    known = base.countries if base else {}
    found: list[tuple[int, float, Country, Concern]] = []
    for iso3, country in new.countries.items():
        size = np.nan_to_num(country.totals.get(new.year, Totals()).incidence.best)
        for year in range(FIRST_YEAR, new.year + 1):
            old = known.get(iso3) if base and year <= base.year else None
            for fault in to_check(faults_in(country, year)):
                wanted = year == new.year or fault.kind is not Kind.NO_NOTIFICATIONS
                if wanted and not (old and _same(fault, faults_in(old, year))):
                    found.append((year, size, country, fault))
    found.sort(key=lambda one: one[:2], reverse=True)
    absent = [country for *_, country, fault in found if fault.kind is Kind.NO_NOTIFICATIONS]
    slips = [(c, fault) for *_, c, fault in found if fault.kind is not Kind.NO_NOTIFICATIONS]
    said = [
        Message("{group}: {part}", group=_name(country), part=fault.in_words)
        for country, fault in slips[:_MOST_SHOWN]
    ]
    if others := list(dict.fromkeys(country.iso3 for country, _ in slips[_MOST_SHOWN:])):
        text = Message(
            "Sexes also look swapped, or zeros like blanks, in {countries}.",
            countries=listed(others),
        )
        said.append(text)
    if absent:
        text = Message(
            "These have many cases, but no notifications by age and sex for {year}: {countries}.",
            year=new.year,
            countries=listed(list(map(_name, absent))),
        )
        said.append(sentences(text, ADVICE[Kind.NO_NOTIFICATIONS]))
    return said


def _inputs(tables: RoundTables) -> Round:
    read = {name: tables.table(name) for name in _READ}
    return round_inputs(replace(tables, tables=read, practice=False))


def _same(fault: Concern, before: list[Concern]) -> bool:
    if fault.kind is Kind.NO_NOTIFICATIONS:  # whatever its total is now
        return any(one.kind is fault.kind for one in to_check(before))
    return fault in before


def _name(country: Country) -> str:
    return country.name if country.name == country.iso3 else f"{country.name} ({country.iso3})"
