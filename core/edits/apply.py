"""From a country to its fields, and from edited fields back to a country."""

from collections.abc import Iterable
from dataclasses import replace
from math import isnan, nan
from typing import Final

import numpy as np

from core.cells import AGES, FINE_AGES, SEXES, Cells, unknown_cells
from core.edits import fields
from core.edits.fields import Entries, Entry, key
from core.estimate import Measure
from core.evidence.quantities import ENTERED, OWN_SURVEY, QUANTITY_NAMES, sd_of
from core.inputs import Country, Interval, Moments, Report, Survey, VitalYear
from core.mortality.vital import usable_years
from core.notifications import TOTAL_COLUMN, column, reported_cells
from core.priors import surveys

_TOTALS: Final = {
    Measure.INCIDENCE: "incidence",
    Measure.DEATHS_HIV_NEGATIVE: "deaths_hiv_neg",
    Measure.DEATHS_HIV_POSITIVE: "deaths_hiv_pos",
}


def vital_year(country: Country, year: int) -> int:
    """The year of registered deaths that an edit changes: the one in use."""
    return next(iter(usable_years(country, year)), year)


def entries_of(
    country: Country, year: int, series: Iterable[int] | None = None
) -> dict[str, Entry]:
    """Every field's value. With `series`, also the 5-year bands and its earlier years."""
    population = country.population_near(year)
    vital = country.vital_registration.get(vital_year(country, year))
    values: dict[str, float | str] = {
        fields.METHOD_3: country.method3,
        fields.MORTALITY_ROUTE: country.mortality_route,
        fields.FATALITY: country.fatality,
        fields.RESTART: country.restart,
        fields.SURVEY_SOURCE: country.survey_source,
        fields.SURVEY_USE: "" if country.survey_use == ENTERED else country.survey_use,
        **_flat("population", population[1] if population else unknown_cells()),
        **_survey_entries(country),
    }
    for name in fields.VITAL_NAMES:
        values |= _flat(key("vital", name), getattr(vital, name) if vital else unknown_cells())
    for quantity in QUANTITY_NAMES:
        values |= _prior_entries(quantity, country.supplied_prior.get(quantity, Moments(nan)))
    found = {name: _entry(value) for name, value in values.items()} | _yearly(country, year)
    entries = {name: found[name] for name in fields.FIELDS}
    if series is not None:
        entries |= {name: found[name] for name in fields.HALVES}
        for earlier in (known for known in series if known < year):
            own = _yearly(country, earlier)
            entries |= {fields.dated(earlier, name): entry for name, entry in own.items()}
    return entries


def _yearly(country: Country, year: int) -> dict[str, Entry]:
    report, totals = country.notifications.get(year, {}), country.totals_in(year)
    values: dict[str, float | str] = {
        fields.NOTIFIED_TOTAL: report.get(TOTAL_COLUMN, nan),
        fields.SOURCE: totals.incidence_source,
        fields.INCIDENCE_WITH_HIV: totals.incidence_hiv_pos,
        **_flat("notified", reported_cells(report)),
    }
    for sex in SEXES:
        for age in (*fields.NOTIFIED_SUMS, *fields.NOTIFIED_HALVES):
            values[key("notified", sex, age)] = report.get(column(age, sex), nan)
    for measure, name in _TOTALS.items():
        values |= _parts(key("total", measure), getattr(totals, name))
    return {name: _entry(value) for name, value in values.items()}


def _with_year(country: Country, year: int, edits: Entries) -> Country:
    entries = _yearly(country, year) | dict(edits)
    totals = replace(
        country.totals_in(year),
        incidence=_interval(entries, key("total", Measure.INCIDENCE)),
        deaths_hiv_neg=_interval(entries, key("total", Measure.DEATHS_HIV_NEGATIVE)),
        deaths_hiv_pos=_interval(entries, key("total", Measure.DEATHS_HIV_POSITIVE)),
        incidence_hiv_pos=number(entries[fields.INCIDENCE_WITH_HIV]),
        incidence_source=str(entries[fields.SOURCE] or ""),
    )
    country = replace(country, totals={**country.totals, year: totals})
    if not any(name.startswith("notified.") for name in edits):
        return country
    report = _report(country.notifications.get(year, {}), edits)
    return replace(country, notifications={**country.notifications, year: report})


def apply_edits(imported: Country, year: int, edits: Entries) -> Country:
    """The country with these fields changed. Tables without an edit stay exactly as imported."""
    if not edits:
        return imported
    entries = entries_of(imported, year) | dict(edits)
    edited = {name.partition(".")[0] for name in edits}
    country = replace(
        imported,
        method3=str(entries[fields.METHOD_3] or ""),
        mortality_route=str(entries[fields.MORTALITY_ROUTE] or ""),
        fatality=str(entries[fields.FATALITY] or ""),
        restart=str(entries[fields.RESTART] or ""),
    )
    for earlier, own in fields.by_year(edits).items():
        country = _with_year(country, earlier or year, own)
    if "population" in edited:
        population = {**imported.population, year: cells(entries, "population")}
        country = replace(country, population=population)
    if "vital" in edited:
        deaths = VitalYear(*(cells(entries, key("vital", name)) for name in fields.VITAL_NAMES))
        registered = {**imported.vital_registration, vital_year(imported, year): deaths}
        country = replace(country, vital_registration=registered)
    if "survey" in edited:
        entered = any(map(fields.is_survey_figure, edits))
        country = replace(
            country,
            surveys=_surveys(entries) if entered else imported.surveys,
            survey_use=str(entries[fields.SURVEY_USE] or ENTERED * entered),
            survey_source=str(entries[fields.SURVEY_SOURCE] or ""),
        )
    if "prior" in edited:
        country = replace(country, supplied_prior=_prior(imported, entries))
    return country


def regional_part(edits: Entries) -> dict[str, Entry]:
    """The edits that reach other countries: those to the survey's prevalence by age."""
    ages = {name: entry for name, entry in edits.items() if name.startswith("survey.a.")}
    year = {name: entry for name, entry in edits.items() if name == fields.SURVEY_YEAR}
    return ages | year if ages else {}


def evidence_part(entries: Entries, edits: Entries, year: int) -> dict[str, Entry]:
    """The evidence among the edits of this year's round, in a form that holds in a later one.

    `entries` are all fields, as edited. Each piece gets its year, and an own survey goes whole.
    """
    found = {name: entry for name, entry in edits.items() if fields.is_evidence(name)}
    for quantity in QUANTITY_NAMES:
        if found.get(key("prior", quantity, "mean")) is not None:
            found.setdefault(key("prior", quantity, "year"), float(year))
    use = entries[fields.SURVEY_USE]
    if use == OWN_SURVEY or any(map(fields.is_survey_figure, edits)):
        found |= {name: entry for name, entry in entries.items() if fields.is_survey_figure(name)}
        found[fields.SURVEY_USE] = use or OWN_SURVEY
    return found


def number(entry: Entry) -> float:
    return nan if entry is None else float(entry)


def cells(entries: Entries, table: str) -> Cells:
    return np.array([[number(entries[key(table, sex, age)]) for sex in SEXES] for age in AGES])


def _entry(value: float | str) -> Entry:
    if isinstance(value, str):
        return value or None
    return None if isnan(value) else float(value)


def _flat(table: str, values: Cells) -> dict[str, float]:
    return {key(table, SEXES[j], AGES[i]): value for (i, j), value in np.ndenumerate(values)}


def _parts(prefix: str, value: Interval) -> dict[str, float]:
    return {key(prefix, part): amount for part, amount in vars(value).items()}


def _interval(entries: Entries, prefix: str) -> Interval:
    return Interval(*(number(entries[key(prefix, bound)]) for bound in fields.BOUND_NAMES))


def _report(imported: Report, edits: Entries) -> Report:
    # Cells that were derived from other bands become explicit, so that they stay as shown.
    shown = _flat("notified", reported_cells(imported)) | {
        name: number(entry) for name, entry in edits.items() if name.startswith("notified.")
    }
    report = dict(imported)
    for name, count in shown.items():
        if name == fields.NOTIFIED_TOTAL:
            report[TOTAL_COLUMN] = count
            continue
        _, sex, age = name.split(".")
        report[column(age, sex)] = count
        if isnan(count):  # or its halves would fill it again
            report |= {column(half, sex): nan for half in FINE_AGES.get(age, ())}
    for name in fields.HALVES.keys() & edits.keys():  # one that was entered stands, even alone
        _, sex, age = name.split(".")
        report[column(age, sex)] = shown[name]
    return {name: count for name, count in report.items() if not isnan(count)}


def _survey_entries(country: Country) -> dict[str, float]:
    ages = surveys.age_survey(country)
    sexes = surveys.sex_survey(country)
    blank = Survey(0, "", {})
    rows = (*surveys.by_age(ages or blank), *surveys.by_sex(sexes or blank))
    values = {fields.SURVEY_YEAR: float(used.year) if (used := ages or sexes) else nan}
    for (sex, age), prevalence in zip(fields.SURVEY_ROWS, rows, strict=True):
        measured = prevalence if surveys.is_measured(prevalence) else Interval()
        values |= _parts(key("survey", sex, age), measured)
    return values


def _surveys(entries: Entries) -> tuple[Survey, ...]:
    rows = {row: _interval(entries, key("survey", *row)) for row in fields.SURVEY_ROWS}
    known = {row: prevalence for row, prevalence in rows.items() if prevalence.known}
    year = entries[fields.SURVEY_YEAR]
    return (Survey(int(year), surveys.CASE_TYPES[0], known),) if known and year else ()


def _prior_entries(quantity: str, given: Moments) -> dict[str, float | str]:
    spread = (*given.bounds, nan) if given.bounds else (nan, nan, given.sd)
    values: tuple[float | str, ...] = (given.mean, *spread, given.year or nan, given.source)
    names = (key("prior", quantity, part) for part in fields.EVIDENCE_PARTS)
    return dict(zip(names, values, strict=True))


def moments(entries: Entries, quantity: str) -> Moments:
    *figures, year, source = (entries[key("prior", quantity, p)] for p in fields.EVIDENCE_PARTS)
    mean, lo, hi, sd = map(number, figures)
    bounds = None if isnan(lo + hi) else (lo, hi)
    sd = sd_of(quantity, Interval(mean, lo, hi)) if bounds else sd
    return Moments(mean, sd, bounds, int(year) if year else None, str(source or ""))


def _prior(imported: Country, entries: Entries) -> dict[str, Moments]:
    prior = {**imported.supplied_prior, **{name: moments(entries, name) for name in QUANTITY_NAMES}}
    return {quantity: given for quantity, given in prior.items() if not isnan(given.mean)}
