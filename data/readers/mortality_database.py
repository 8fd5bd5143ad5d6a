"""An extract of the WHO Mortality Database as the table `vital_registration`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from math import nan
from typing import Any, Final

import numpy as np
import pandas as pd

from core.cells import AGES
from core.messages import Message, UserError, Value
from data.readers import mortality_codes as codes
from data.readers.countries import CountryIndex
from data.readers.findings import Findings, listed, merged
from data.readers.numbers import parse_number
from data.readers.text import as_written, is_blank, squashed
from data.readers.values import YEARS
from data.tables import conform

_DEATHS: Final = [f"deaths{number}" for number in range(1, 27)]
# Deaths1 is all ages and Deaths26 age unknown. A format with wider groups puts each in the first
# of its columns, and no group of formats 0 to 8 straddles one of our bands. Format 9 has no ages.
_BAND_STARTS: Final = (2, 7, 9, 11, 13, 15, 17, 19, 26)
_FORMATS_WITH_AGES: Final = tuple("012345678")
_SEXES: Final = {"1": "m", "2": "f", "M": "m", "F": "f", "MALE": "m", "FEMALE": "f", "9": ""}
_SYNONYMS: Final = {"icd": "list", "format": "frmat", "countryname": "name"}
_REPORT: Final = ["iso3", "year"]


def is_mortality_extract(header: Sequence[str]) -> bool:
    return {"cause", "deaths1", "deaths2"} <= set(map(standard_heading, header))


def country_names(rows: Sequence[Sequence[Any]]) -> dict[str, str]:
    """The database's list of country numbers, if these rows are it. Raw extracts name nobody."""
    if not rows or list(map(standard_heading, rows[0])) != ["country", "name"]:
        return {}
    return {_code(row[0]): as_written(row[1]) for row in rows[1:] if len(row) > 1}


def vital_registration(
    frame: pd.DataFrame, names: Mapping[str, str] | None = None
) -> tuple[pd.DataFrame, tuple[Message, ...]]:
    """Deaths by country, year, sex and age, for every year, and notes on what was left out."""
    return registered_deaths([frame], names)


def registered_deaths(
    batches: Iterable[pd.DataFrame], names: Mapping[str, str] | None
) -> tuple[pd.DataFrame, tuple[Message, ...]]:
    """The same from an extract in batches, each of whole countries."""
    findings, tables = Findings(), []
    for batch in batches:
        frame = batch.rename(columns=standard_heading).reset_index(drop=True)
        frame = frame.loc[:, ~frame.columns.duplicated()]
        if names and "country" in frame and "name" not in frame:
            frame["name"] = _each(frame["country"], lambda cell: names.get(_code(cell), cell))
        _require_columns(frame)
        rows = _national(_labelled(frame, findings), findings.notes)
        rows = _of_known_causes(rows, findings.notes)
        rows = _with_deaths(rows, frame, findings)
        findings.raise_problems()
        if len(rows := _with_age_and_sex(_counted_once(rows), findings.notes)):
            tables.append(_by_cell(rows, findings.notes))
    notes = merged(findings.notes)
    notes = [note for note in notes if note.values.get("count") != 0]
    if not tables and notes and all("places" in note.values for note in notes):
        raise UserError(*notes)
    if not tables:
        raise UserError(
            Message(
                "The mortality extract has no usable deaths by age and sex. It needs national "
                "rows for tuberculosis, ill-defined causes and all causes."
            ),
            *notes,
        )
    table = pd.concat(tables).sort_values(_REPORT, kind="stable", ignore_index=True)
    return table, tuple(notes)


def is_needed(listing: str, code: str, label: str = "") -> bool:
    """Whether a row may count. Those of an unknown list are kept, to be named in a note."""
    known = _list(_code(listing))
    if known not in codes.CAUSE_PATTERNS or _code(label) in codes.LABELS:
        return True
    return bool(codes.cause_of(known, _code(code)))


def _list(code: str) -> str:
    return code.removeprefix("ICD").lstrip("0")


def standard_heading(cell: Any) -> str:
    return _SYNONYMS.get(squashed(cell), squashed(cell))


def _require_columns(frame: pd.DataFrame) -> None:
    country = next((name for name in ("iso3", "name") if name in frame), "country")
    needed = (country, "year", "list", "cause", "sex", "frmat", *_DEATHS[:-1])
    if missing := [name.capitalize() for name in needed if name not in frame]:
        raise UserError(
            Message(
                "The mortality extract lacks these columns: {columns}. Keep all the columns of "
                "the WHO Mortality Database.",
                columns=listed(missing),
            )
        )


def _each(column: "pd.Series[Any]", parse: Callable[[Any], Any]) -> "pd.Series[Any]":
    """Parse each distinct cell once."""
    positions, distinct = pd.factorize(column)
    values = np.array([*map(parse, distinct), parse("")], dtype=object)
    return pd.Series(values[positions], column.index)


def _code(cell: Any) -> str:
    """The same for 104, 104.0 and "104", and for "a16.2" and "A162"."""
    return "" if is_blank(cell) else squashed(as_written(cell).removesuffix(".0")).upper()


def _labelled(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """What each row is about, without its deaths."""
    names = ["year", "list", "cause", "cause1", "sex", "frmat", "admin1", "subdiv"]
    rows = pd.DataFrame(
        {name: _each(cells, _code) for name, cells in frame.reindex(columns=names).items()}
    )
    rows = rows[(rows != "").any(axis=1)]
    rows["list"] = _each(rows["list"], _list)
    rows["frmat"] = _each(rows["frmat"], lambda code: code.lstrip("0") or code[:1])
    for column, allowed in (("year", list(map(str, YEARS))), ("sex", list(_SEXES))):
        if wrong := sorted(set(rows[column]) - set(allowed)):
            findings.problems.append(
                Message(
                    "The mortality extract has these values under {column}: {values}. Give years "
                    "in four digits, and sex as 1 (male), 2 (female) or 9 (unknown).",
                    column=column.capitalize(),
                    values=listed([f'"{value}"' for value in wrong]),
                )
            )
    rows["sex"] = rows["sex"].map(_SEXES)
    rows["iso3"] = _countries(frame.loc[rows.index], findings.notes)
    return rows[rows["iso3"] != ""]


def _countries(frame: pd.DataFrame, notes: list[Message]) -> "pd.Series[Any]":
    index = CountryIndex()

    def iso3(cell: Any) -> str:
        if known := codes.FORMER_NAMES.get(cell):
            return known
        with suppress(UserError):
            return index.code(cell)
        return ""

    columns = [name for name in ("iso3", "name", "country") if name in frame]
    found = pd.Series("", frame.index, dtype=object)
    for column in columns:
        found = found.mask(found == "", _each(frame.loc[found == "", column], iso3))
    if unknown := sorted(set(map(as_written, frame.loc[found == "", columns[0]].fillna("")))):
        notes.append(
            Message(
                "Registered deaths were left out for places that are not known countries: "
                "{places}. To include one, give its ISO code in a column headed iso3, or give "
                "the database's country_codes file together with the extract.",
                places=tuple(f'"{place}"' for place in unknown),
            )
        )
    return found


def _reports(rows: pd.DataFrame) -> tuple[Value, ...]:
    years = rows.groupby("iso3")["year"].agg(["min", "max"]).itertuples(name=None)
    return tuple(f"{iso3} {a}" if a == b else f"{iso3} {a}–{b}" for iso3, a, b in years)


def _national(rows: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    """Never a province. Part of the population stands in only where the whole is not given."""
    first = rows[rows["admin1"] == ""].sort_values("subdiv").drop_duplicates(_REPORT)
    kept = _among(rows, first, [*_REPORT, "admin1", "subdiv"])
    if not kept.all():
        notes.append(
            Message(
                "Registered deaths for parts of a country were left out: {reports}.",
                reports=_reports(rows[~kept]),
            )
        )
    if len(partial := first[first["subdiv"] != ""]):
        notes.append(
            Message(
                "Registered deaths cover only part of the population in: {reports}.",
                reports=_reports(partial),
            )
        )
    return rows[kept]


def _among(rows: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> "pd.Series[bool]":
    found = pd.MultiIndex.from_frame(rows[keys]).isin(pd.MultiIndex.from_frame(others[keys]))
    return pd.Series(found, rows.index)


def _of_known_causes(rows: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    """A year given in two lists is read from the more detailed."""
    ranks = rows["list"].map({name: rank for rank, name in enumerate(codes.CAUSE_PATTERNS)})
    best = ranks.groupby([rows["iso3"], rows["year"]]).transform("min")
    if len(unread := rows[best.isna()]):
        notes.append(
            Message(
                "Registered deaths were left out where the list of causes is not one that can be "
                "read ({lists}): {reports}.",
                lists=tuple(sorted(set(unread["list"]))),
                reports=_reports(unread),
            )
        )
    rows = rows[ranks == best]
    labels = list(zip(rows["list"], rows["cause"], rows["cause1"], strict=True))
    causes = {key: codes.LABELS.get(key[2]) or codes.cause_of(*key[:2]) for key in set(labels)}
    rows = rows.assign(counts_as=[causes[key] for key in labels])
    return rows[rows["counts_as"] != ""]


def _with_deaths(rows: pd.DataFrame, frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    cells = frame.reindex(index=rows.index, columns=_DEATHS)
    deaths = {}
    for name in _DEATHS:

        def count(cell: Any, name: str = name) -> float:
            try:
                return parse_number(cell if isinstance(cell, str) else float(cell), count=True)
            except UserError as error:
                row = rows[cells[name] == cell].iloc[0]
                findings.problems.append(_about(row, name.capitalize(), error.messages[0]))
                return nan

        deaths[name] = _each(cells[name], count).astype(float)
    return rows.assign(**deaths)


def _about(row: "pd.Series[Any]", column: str, cause: Message) -> Message:
    return Message(
        "Mortality extract, {country} {year}, cause {code}, {column}: {cause}",
        country=row["iso3"],
        year=row["year"],
        code=row["cause"] or row["cause1"],
        column=column,
        cause=cause,
    )


def _counted_once(rows: pd.DataFrame) -> pd.DataFrame:
    keys = [*_REPORT, "sex", "cause"]
    coded = rows["cause"] != ""  # WHO's own subtotals have no code, and may come in several rows
    rows = rows[~(coded & rows.duplicated([*keys, *_DEATHS]))]
    if len(again := rows[(rows["cause"] != "") & rows.duplicated(keys)]):
        cause = Message("Two rows for one sex give different deaths. Keep only one of them.")
        raise UserError(*(_about(row, "Sex", cause) for _, row in again.head(20).iterrows()))
    # ICD-9's tabulation list gives a category (B02) beside its own subdivisions (B020 to B029).
    detail = rows["list"].str.startswith("9") & (rows["cause"].str.len() == 4)
    parents = rows.assign(cause=rows["cause"].str[:3])
    return rows[~(detail & _among(parents, rows, keys))]


def _with_age_and_sex(rows: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    ageless = rows[(rows["sex"] != "") & ~rows["frmat"].isin(_FORMATS_WITH_AGES)]
    if len(ageless):
        notes.append(
            Message(
                "Registered deaths were left out where their format (Frmat) gives no age groups: "
                "{reports}.",
                reports=_reports(ageless),
            )
        )
        rows = rows[~_among(rows, ageless, _REPORT)]
    tb = rows[rows["counts_as"] == codes.TB]
    notes.append(
        Message(
            "Registered TB deaths of unknown age or sex were left out: {count:exact} of "
            "{total:exact}.",
            count=float(tb["deaths26"].mask(tb["sex"] == "", tb["deaths1"]).sum()),
            total=float(tb["deaths1"].sum()),
        )
    )
    return rows[rows["sex"] != ""]


def _by_cell(rows: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    bands = pd.DataFrame(
        {
            age: rows[_DEATHS[start - 1 : end - 1]].sum(axis=1, min_count=1)
            for age, start, end in zip(AGES, _BAND_STARTS, _BAND_STARTS[1:], strict=False)
        }
    )
    # A blank is zero only where the other ages account for every death.
    complete = rows[_DEATHS[1:]].sum(axis=1) == rows["deaths1"]
    bands.loc[complete] = bands.loc[complete].fillna(0)
    keys = [*_REPORT, "sex", "counts_as"]
    sums = bands.groupby([rows[key] for key in keys]).sum(skipna=False)
    # The database has no row for a cause of which nobody died.
    cells = sums.rename_axis(columns="age_group").stack().unstack("counts_as", fill_value=0)
    table = pd.DataFrame(cells).reindex(columns=list(codes.CAUSES)).reset_index()
    has_total = _among(table, rows[rows["counts_as"] == codes.ALL_CAUSES], keys[:3])
    table[codes.ALL_CAUSES] = table[codes.ALL_CAUSES].where(has_total)
    if len(unknown := table[table[list(codes.CAUSES)].isna().any(axis=1)]):
        notes.append(
            Message(
                "Some deaths from tuberculosis, ill-defined causes or all causes are not in the "
                "extract, and stay unknown: {reports}.",
                reports=_reports(unknown),
            )
        )
    return conform("vital_registration", table)
