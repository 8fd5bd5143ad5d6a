"""One country's inputs as a file: a template to fill in, and an upload read as edits."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core.cells import AGES, FINE_AGES, SEXES
from core.edits.apply import entries_of
from core.edits.fields import Entry, changes_between
from core.inputs import Country, Totals
from core.messages import Language, Message, UserError
from core.notifications import column, reported_cells
from data.exports.template import country_template
from data.importing.plan import plan_contents
from data.readers.files import read_file
from data.readers.findings import listed
from data.readers.parts import Part, Role
from data.readers.reading.account import Account, accounted
from data.readers.reading.given import FileReading
from data.round_inputs import round_inputs
from data.schema import POPULATION_COLUMNS
from data.store.records import RoundInfo
from data.tables import RoundTables, conform

_EDITABLE = ("notifications", "totals", "population")


@dataclass(frozen=True)
class Upload:
    changes: dict[str, Entry]
    """The entries in which the file differs from the country."""
    totals: tuple[Message, ...]
    warnings: tuple[Message, ...]
    notes: tuple[Message, ...]
    """How the file was read, apart from the warnings."""
    accounts: tuple[Account, ...] = ()
    own_parts: tuple[Part, ...] = ()


def template_of(country: Country, round_: RoundInfo, language: Language) -> bytes:
    tables = replace(_tables([country], round_.year), name=round_.name, practice=round_.practice)
    return country_template(tables, country.iso3, language)


def changes_in_file(
    country: Country, year: int, name: str, content: bytes
) -> tuple[dict[str, Entry], tuple[Message, ...]]:
    """The entries in which the file differs from the country, and notes on how it was read."""
    upload = read_upload(country, year, name, content)
    return upload.changes, (*upload.warnings, *upload.notes)


def read_upload(
    country: Country,
    year: int,
    name: str,
    content: bytes,
    series: Sequence[int] | None = None,
    others: Iterable[Country] = (),
    reading: FileReading | None = None,
) -> Upload:
    """With `series`, also the 5-year bands and those earlier years.

    The age patterns of the country, or else of the `others` in its region, divide wide bands.
    """
    base = _tables([country], year, halves=series is not None)
    neighbours = [c for c in others if c.region == country.region and c.iso3 != country.iso3]
    contents = read_file(
        content,
        name,
        countries=base.table("countries"),
        country=country.iso3,
        usual_year=year,
        base=_tables([country, *neighbours], year) if neighbours else base,
        reading=reading,
    )
    with accounted(contents.accounts):
        parts, notes = _editable(contents.parts, name, country, year, series or ())
        plan = plan_contents(base, [replace(contents, parts=parts)], [name], year=year)
    before, after = (
        entries_of(round_inputs(tables).country(country.iso3), year, series)
        for tables in (base, plan.round)
    )
    changes = {
        change.key: change.after
        for change in changes_between(before, after)
        if not change.key.startswith(("survey", "vital"))
    }
    notes += [note for note in plan.notes if note not in (*plan.round.notes, *plan.warnings)]
    notes += [note for note in plan.round.notes if "round" not in note.values and changes]
    warned = [warning.values.get("change") for warning in plan.warnings]
    totals = tuple(line for line in plan.changes.totals if line not in warned)
    return Upload(changes, totals, plan.warnings, tuple(notes), plan.accounts, plan.own_parts)


def _editable(
    parts: Sequence[Part], file: str, country: Country, year: int, series: Sequence[int]
) -> tuple[tuple[Part, ...], list[Message]]:
    """The rows that can become edits, and a note on any others."""
    kept, others = [], list[str]()
    for part in (part for part in parts if part.role is not Role.ASIDE):
        if part.table not in _EDITABLE:
            others.append(part.table)
            continue
        frame, years = part.frame, [year, *(series if part.table != "population" else ())]
        wanted = (frame["iso3"] == country.iso3) & frame["year"].isin(years)
        others += [f"{iso3} {when}" for iso3, when in frame.loc[~wanted, ["iso3", "year"]].values]
        if wanted.any():
            kept.append(replace(part, frame=frame[wanted]))
    first = min([year, *series])
    left = Message(
        "{file}: only notifications, totals and population for {country} in {years} are taken "
        "here, not: {others}. An administrator can import those under Rounds and data.",
        file=file,
        country=country.iso3,
        years=f"{first}–{year}" if first < year else year,
        others=listed(list(dict.fromkeys(others))),
    )
    if not kept:
        raise UserError(left)
    return tuple(kept), [left] if others else []


def _tables(countries: Sequence[Country], year: int, halves: bool = False) -> RoundTables:
    """A round of these countries, with the bands that an edit can hold."""
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in ("countries", *_EDITABLE)}
    for country in countries:
        names = {f"name_{code}": name for code, name in country.names.items()}
        rows["countries"].append(
            {"iso3": country.iso3, "name": country.name, "region": country.region} | names
        )
        earlier = {*country.totals, *country.notifications} if country is countries[0] else ()
        for known in sorted({year, *(known for known in earlier if known < year)}):
            keys = {"iso3": country.iso3, "year": known}
            rows["totals"].append(keys | _totals(country.totals.get(known, Totals())))
            rows["notifications"].append(keys | _report(country, known, halves))
        found = country.population_near(year)
        people = dict(zip(POPULATION_COLUMNS, found[1].T.ravel(), strict=True)) if found else {}
        rows["population"].append({"iso3": country.iso3, "year": year} | people)
    tables = {name: conform(name, pd.DataFrame(found)) for name, found in rows.items()}
    return RoundTables(countries[0].iso3, year, "", tables)


def _totals(totals: Totals) -> dict[str, Any]:
    return asdict(totals) | {
        name + ending: value
        for name in ("incidence", "deaths_hiv_neg", "deaths_hiv_pos")
        for ending, value in zip(("", "_lo", "_hi"), astuple(getattr(totals, name)), strict=True)
    }


def _report(country: Country, year: int, halves: bool) -> dict[str, float]:
    report = dict(country.notifications.get(year, {}))
    for (row, sex), count in np.ndenumerate(reported_cells(report)):
        report[column(AGES[row], SEXES[sex])] = count
        for half in () if halves else FINE_AGES.get(AGES[row], ()):
            report.pop(column(half, SEXES[sex]), None)
    return report
