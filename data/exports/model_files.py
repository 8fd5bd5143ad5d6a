"""A run of one child or adolescent model as CSV files."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple
from pathlib import Path
from typing import Any, Final

import numpy as np
import pandas as pd

from core import __version__
from core.estimate import Measure
from core.inputs import Totals
from core.lacking import gaps_told, lacks
from core.messages import Message
from core.models.calibration import Calibration
from core.models.inputs import CHILD_AGES
from core.models.opinions import MODEL_NAMES, ModelRun, Opinion
from core.models.papers.exhibits import EXHIBITS
from core.models.tallies import Quantity
from data.exports.paper_files import exhibit_tables
from data.practice import PRACTICE_NOTICE
from data.tables import to_csv

TOTAL: Final = "total"
_BOUNDS: Final = ("best", "lo", "hi")
_FILES: Final = {
    "incidence": (Quantity.INCIDENCE,),
    "infection": (
        Quantity.EXPOSED,
        Quantity.NEWLY_INFECTED,
        Quantity.INFECTED_IN_TWO_YEARS,
        Quantity.EVER_INFECTED,
    ),
    "attributable": (Quantity.ATTRIBUTABLE_CASES, Quantity.ATTRIBUTABLE_FRACTION),
    "ratios": (
        Quantity.DETECTION_RATIO,
        Quantity.AGE_SHARE,
        Quantity.EXTRAPULMONARY_SHARE,
        Quantity.HIV_SHARE,
        Quantity.MALE_FEMALE_RATIO,
        Quantity.MIXING_RATIO,
    ),
}
_ALL_FILES: Final = (
    "model",
    *_FILES,
    "calibration",
    "calibration_fit",
    "sensitivity",
    "notes",
    *(exhibit.name for exhibit in EXHIBITS),
)


def model_tables(run: ModelRun) -> dict[str, pd.DataFrame]:
    """Each file's table by its name. Nothing is rounded."""
    opinions = {**run.countries, TOTAL: run.total}
    tables = {
        "model": _frame(
            ("iso3", "age_group", "sex", *_BOUNDS),
            (
                (iso3, *cell, *astuple(interval))
                for iso3, opinion in opinions.items()
                for cell, interval in opinion.estimates.items()
            ),
        )
    }
    for name, quantities in _FILES.items():
        variant = "risk_factor" if name == "attributable" else "scenario"
        tables[name] = _frame(
            ("iso3", "year", "quantity", variant, "age_group", "sex", *_BOUNDS, "q25", "q75"),
            _figures(opinions, quantities),
        )
    if run.calibration:
        tables |= _calibration_tables(run.calibration)
        tables["sensitivity"] = _frame(
            ("parameter", "value", "incidence", "change"), map(astuple, run.sensitivity)
        )
    tables |= exhibit_tables(run)
    notes = [("", note) for note in run_notes(run)]
    for iso3, opinion in run.countries.items():
        notes += [(iso3, note) for note in opinion.notes if ("", note) not in notes]
    notes += [(iso3, note) for iso3, reasons in run.left_out.items() for note in reasons]
    return tables | {"notes": _frame(("iso3", "note"), ((iso3, str(n)) for iso3, n in notes))}


def run_notes(run: ModelRun) -> tuple[Message, ...]:
    """What concerns the whole run: what it is, what it covers, and what all countries share."""
    heading = Message(
        "{model}, round {round}, for {year}. Seed {seed}, tbsplit {version}.",
        model=MODEL_NAMES[run.model],
        round=run.round.name,
        year=run.round.year,
        seed=run.seed,
        version=__version__,
    )
    coverage = Message(
        "Countries in the total: {covered} of {all}.",
        covered=len(run.countries),
        all=len(run.round.countries),
    )
    first, *others = run.countries.values()
    shared = [note for note in first.notes if all(note in other.notes for other in others)]
    practice = [PRACTICE_NOTICE] if run.round.practice else []
    return (*practice, heading, coverage, *without_totals(run), *run.round.notes, *shared)


def without_totals(run: ModelRun) -> list[Message]:
    """What its sums lack for want of a national total, and not by the model's own reach."""
    countries, year = run.round.countries.values(), run.round.year
    known = {c.iso3 for c in countries if c.totals.get(year, Totals()).incidence.known}
    now = lacks(countries, {*known, *run.countries}, year).values()
    # A trend steps where a country that is counted now has no total for an earlier year.
    years = {iso3: {f.year for f in one.figures} for iso3, one in run.countries.items()}
    earlier = {
        (then, Measure.INCIDENCE): {iso3 for iso3, own in years.items() if then in own}
        for then in {figure.year for figure in run.total.figures} - {year}
    }
    members = [country for country in countries if country.iso3 in years]
    return [*(lack.message() for lack in now), *gaps_told(members, earlier)]


def model_files(run: ModelRun) -> dict[str, bytes]:
    files = {
        f"{name}.csv": to_csv(table) for name, table in model_tables(run).items() if len(table)
    }
    if run.round.practice:
        files["PRACTICE.txt"] = f"{PRACTICE_NOTICE}\n"
    return {name: text.encode() for name, text in files.items()}


def write_model_files(run: ModelRun, folder: Path) -> list[Path]:
    """Write the run over any earlier one in the folder, and return the files."""
    folder.mkdir(parents=True, exist_ok=True)
    files = model_files(run)
    if (folder / "model.csv").exists():
        # What another model left here would pass for this one's.
        for stale in (*(f"{name}.csv" for name in _ALL_FILES), "PRACTICE.txt"):
            (folder / stale).unlink(missing_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return [folder / name for name in files]


def _frame(columns: tuple[str, ...], rows: Iterable[tuple[Any, ...]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=list(columns))


def _figures(
    opinions: dict[str, Opinion], quantities: tuple[Quantity, ...]
) -> Iterator[tuple[Any, ...]]:
    for iso3, opinion in opinions.items():
        for f in opinion.figures:
            if f.quantity in quantities:
                labels = (iso3, f.year, str(f.quantity), str(f.scenario), f.age_group, f.sex)
                yield (*labels, f.interval.best, f.interval.lo, f.interval.hi, *f.quartiles)


def _calibration_tables(calibration: Calibration) -> dict[str, pd.DataFrame]:
    notified, expected = calibration.strata.notified, calibration.expected
    return {
        "calibration": _frame(
            ("parameter", "prior", "prior_lo", "prior_hi", *_BOUNDS, "r_hat", "effective_draws"),
            (
                (p.name, *astuple(p.prior), *astuple(p.posterior), p.r_hat, p.effective_draws)
                for p in calibration.parameters
            ),
        ),
        "calibration_fit": _frame(
            ("iso3", "year", "age_group", "notified", "expected"),
            (
                (*calibration.country_years[row], CHILD_AGES[age], count, expected[row, age])
                for (row, age), count in np.ndenumerate(notified)
                if not np.isnan(count)
            ),
        ),
    }
