"""One country's inputs as a file: a template to fill in, and an upload read as edits."""

from dataclasses import asdict, astuple, replace

import numpy as np
import pandas as pd

from core.cells import AGES, FINE_AGES, SEXES
from core.edits.apply import entries_of
from core.edits.fields import Entry, changes_between
from core.inputs import Country, Totals
from core.messages import Language, Message
from core.notifications import column, reported_cells
from data.exports.template import country_template
from data.importing.plan import plan_import
from data.round_inputs import round_inputs
from data.schema import POPULATION_COLUMNS
from data.store.records import RoundInfo
from data.tables import RoundTables, conform

_ONLY_EDITABLE = Message(
    "Only this year's notifications, totals and population are taken from a file here."
)


def template_of(country: Country, round_: RoundInfo, language: Language) -> bytes:
    tables = replace(_tables(country, round_.year), name=round_.name, practice=round_.practice)
    return country_template(tables, country.iso3, language)


def changes_in_file(
    country: Country, year: int, name: str, content: bytes
) -> tuple[dict[str, Entry], tuple[Message, ...]]:
    """The entries in which the file differs from the country, and notes on how it was read."""
    base = _tables(country, year)
    plan = plan_import(base, [(name, content)], country=country.iso3, year=year)
    before, after = (
        entries_of(round_inputs(tables).country(country.iso3), year)
        for tables in (base, plan.round)
    )
    changes = {
        change.key: change.after
        for change in changes_between(before, after)
        if not change.key.startswith(("survey", "vital"))
    }
    return changes, (*(note for note in plan.notes if note not in plan.round.notes), _ONLY_EDITABLE)


def _tables(country: Country, year: int) -> RoundTables:
    """A round of one country and one year, with the bands that an edit can hold."""
    totals = country.totals.get(year, Totals())
    amounts = {
        name + ending: value
        for name in ("incidence", "deaths_hiv_neg", "deaths_hiv_pos")
        for ending, value in zip(("", "_lo", "_hi"), astuple(getattr(totals, name)), strict=True)
    }
    report = dict(country.notifications.get(year, {}))
    for (row, sex), count in np.ndenumerate(reported_cells(report)):
        report[column(AGES[row], SEXES[sex])] = count
        for half in FINE_AGES.get(AGES[row], ()):
            report.pop(column(half, SEXES[sex]), None)
    found = country.population_near(year)
    rows = {
        "countries": {"name": country.name, "region": country.region}
        | {f"name_{code}": name for code, name in country.names.items()},
        "totals": asdict(totals) | amounts,
        "notifications": report,
        "population": dict(zip(POPULATION_COLUMNS, found[1].T.ravel(), strict=True))
        if found
        else {},
    }
    keys = {"iso3": country.iso3, "year": year}
    tables = {name: conform(name, pd.DataFrame([keys | row])) for name, row in rows.items()}
    return RoundTables(country.iso3, year, "", tables)
