"""The practice round: invented countries, generated from a seed, that take every route."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any, Final

import numpy as np
import pandas as pd

from core.cells import ADULT_AGES, ADULTS, AGES, FINE_AGES, SEXES, SHAPE, Cells, shares_of
from core.messages import Message
from core.notifications import AGE_UNKNOWN, TOTAL_COLUMN, column
from core.streams import stream
from data.practice_models import model_tables
from data.schema import POPULATION_COLUMNS
from data.tables import RoundTables, conform

PRACTICE: Final = "practice"
PRACTICE_NOTICE: Final = Message("Practice data: these countries and figures are invented.")
YEAR: Final = 2023
YEARS: Final = range(2013, YEAR + 1)

Rows = defaultdict[str, list[dict[str, Any]]]


@dataclass(frozen=True)
class Sketch:
    """The few facts from which a country's tables grow."""

    name: str
    region: str
    millions: float
    rate: float
    detection: float
    source: str = "expert_opinion"
    survey: int = 0
    vr_quality: str = ""
    hiv: float = 0.002
    quirk: str = ""


_STANDARD, _SURVEY = "standard_adjustment", "prevalence_survey"
SKETCHES: Final = {
    "XAA": Sketch("Amberland", "AFR", 52, 260, 0.58, _SURVEY, 2016, hiv=0.04),
    "XAB": Sketch("Basalt Coast", "AFR", 24, 310, 0.55, _SURVEY, 2014, hiv=0.11),
    "XAC": Sketch("Cinnabar", "AFR", 31, 350, 0.60, hiv=0.09, quirk="adults_as_one_band"),
    "XAD": Sketch("Dolomite Plains", "AFR", 44, 200, 0.66, _SURVEY, 2015, quirk="older_unknown"),
    "XAE": Sketch("Emerald Highlands", "AFR", 13, 140, 0.52, hiv=0.01),
    "XAF": Sketch("Feldspar Islands", "AFR", 0.6, 45, 0.80, _STANDARD, vr_quality="medium"),
    "XBA": Sketch("Garnet Federation", "AMR", 120, 45, 0.87, _STANDARD, vr_quality="high"),
    "XBB": Sketch("Hematite", "AMR", 30, 120, 0.68, vr_quality="medium", hiv=0.004),
    "XBC": Sketch("Isle of Iolite", "AMR", 0.03, 25, 0.87, _STANDARD, quirk="blanks_for_zeros"),
    "XBD": Sketch("Jasper Valley", "AMR", 11, 95, 0.72, quirk="children_as_one_band"),
    "XCA": Sketch("Kyanite", "EMR", 150, 250, 0.56, _SURVEY, 2012),
    "XCB": Sketch("Lapis Sultanate", "EMR", 38, 60, 0.62, _SURVEY, 2014),
    "XCC": Sketch("Malachite", "EMR", 35, 70, 0.65, quirk="no_split_this_year"),
    "XCD": Sketch("Nephrite Emirate", "EMR", 4, 12, 0.87, _STANDARD, vr_quality="high"),
    "XDA": Sketch("Obsidian Union", "EUR", 70, 40, 0.88, _STANDARD, vr_quality="high"),
    "XDB": Sketch("Peridot", "EUR", 60, 9, 0.91, "inventory_study", vr_quality="high"),
    "XDC": Sketch("Quartz Republic", "EUR", 33, 80, 0.70, vr_quality="medium", hiv=0.008),
    "XDD": Sketch("Duchy of Rutile", "EUR", 0.04, 0, 0.87, _STANDARD),
    "XEA": Sketch("Sapphire Delta", "SEA", 160, 220, 0.82, _SURVEY, 2015, quirk="many_women"),
    "XEB": Sketch("Topaz Archipelago", "SEA", 250, 330, 0.55, _SURVEY, 2013),
    "XEC": Sketch("Umber Kingdom", "SEA", 26, 480, 0.80, _SURVEY, 2017, quirk="many_young"),
    "XED": Sketch("Verdite", "SEA", 21, 65, 0.57, vr_quality="low"),
    "XFA": Sketch("Wolframia", "WPR", 105, 520, 0.58, _SURVEY, 2016, vr_quality="medium"),
    "XFB": Sketch("Xenotime", "WPR", 90, 170, 0.55, _SURVEY, 2018),
    "XFC": Sketch("Yttria Atolls", "WPR", 0.02, 90, 0.80, _STANDARD, quirk="never_reports"),
    "XFD": Sketch("Zircon", "WPR", 48, 50, 0.94, _STANDARD, vr_quality="high"),
}

# Relative risks by age, and the yearly fall in cohort size, in a young and an old population.
_RISK_BY_AGE: Final = np.array([0.55, 0.22, 1.0, 1.5, 1.8, 2.1, 2.4, 3.0])
_MID_AGES: Final = np.array([2.5, 10, 20, 30, 40, 50, 60, 74])
_BAND_YEARS: Final = np.array([5, 10, 10, 10, 10, 10, 10, 11])
_THINNING: Final = {
    "AFR": 0.032,
    "AMR": 0.012,
    "EMR": 0.026,
    "EUR": 0.003,
    "SEA": 0.017,
    "WPR": 0.014,
}
_LATITUDE: Final = {"AFR": 8, "AMR": 15, "EMR": 29, "EUR": 49, "SEA": 17, "WPR": 21}
_MEN_PER_WOMAN: Final = {"AFR": 1.75, "AMR": 1.9, "EMR": 1.5, "EUR": 2.0, "SEA": 2.8, "WPR": 2.1}


@cache
def practice_round(seed: int = 1) -> RoundTables:
    rows: Rows = defaultdict(list)
    for iso3, sketch in SKETCHES.items():
        own: Rows = defaultdict(list)
        _grow(sketch, stream(seed, PRACTICE, iso3), own)
        own |= model_tables(own, stream(seed, PRACTICE, iso3, "models"))
        for name, table in own.items():
            rows[name] += [{"iso3": iso3} | row for row in table]
    # Rounding hides last-digit differences between machines, so the round is the same everywhere.
    tables = {name: conform(name, pd.DataFrame(table).round(6)) for name, table in rows.items()}
    return RoundTables(PRACTICE, YEAR, "Invented for practice", tables, practice=True)


def _grow(sketch: Sketch, rng: np.random.Generator, rows: Rows) -> None:
    ages = _BAND_YEARS * np.exp(-_THINNING[sketch.region] * _MID_AGES)
    people = 1e6 * sketch.millions * shares_of(ages[:, None] * rng.normal(1, 0.02, SHAPE))
    risk = (_RISK_BY_AGE * rng.lognormal(0, 0.1, len(AGES)))[:, None] * np.ones(SHAPE)
    risk[ADULTS] *= 2 * shares_of(np.array([_MEN_PER_WOMAN[sketch.region], 1]))
    truth = shares_of(people * risk)

    rows["countries"].append(
        {
            "name": sketch.name,
            "region": sketch.region,
            "latitude": _LATITUDE[sketch.region] + rng.uniform(-7, 7),
            "high_burden": int(sketch.rate >= 200),
            "vr_quality": sketch.vr_quality,
        }
    )
    for year in YEARS:
        population = np.round(people * 1.012 ** (year - YEAR))
        cases = sketch.rate / 1e5 * population.sum() * 0.975 ** (year - YEAR)
        counts = dict(zip(POPULATION_COLUMNS, population.T.ravel(), strict=True))
        rows["population"].append({"year": year} | counts)
        rows["totals"].append({"year": year} | _totals(sketch, cases))
        rows["notifications"].append({"year": year} | _report(sketch, year, cases, truth, rng))
        if sketch.vr_quality and YEAR - 5 < year < YEAR - 1:
            rows["vital_registration"] += _registered(year, cases * truth, population, rng)
    rows["risks"].append(
        _bounded("prevalence", 1.25 * sketch.rate, 0.45)
        | _bounded("child_hiv", sketch.hiv / 12, 0.25)
        | {"bcg_coverage": rng.uniform(0.75, 0.99), "art_coverage": rng.uniform(0.7, 0.95)}
        | {"wasting_0_4": rng.uniform(0.02, 0.12), "thinness_5_19": rng.uniform(0.02, 0.1)}
    )
    by_age = np.array([0.06, 0.09, 0.5, 1.2, 1.7, 1.4, 0.8, 0.3])[:, None] * [0.8, 1.2]
    rows["hiv"] += _by_cell(people=np.round(sketch.hiv * by_age * people))
    if sketch.survey:
        rows["surveys"] += _survey(sketch, 1.25 * sketch.rate * people.sum() * truth, people, rng)


def _bounded(name: str, best: float, spread: float) -> dict[str, float]:
    return {name: best, f"{name}_lo": best * (1 - spread), f"{name}_hi": best * (1 + 1.2 * spread)}


def _by_cell(**columns: Cells) -> list[dict[str, Any]]:
    return [
        {"sex": sex, "age_group": age} | {name: cells[i, j] for name, cells in columns.items()}
        for j, sex in enumerate(SEXES)
        for i, age in enumerate(AGES)
    ]


def _totals(sketch: Sketch, cases: float) -> dict[str, Any]:
    with_hiv = cases * 7 * sketch.hiv / (1 + 6 * sketch.hiv)
    fatality = 0.04 + 0.25 * (1 - sketch.detection)
    return {
        **_bounded("incidence", cases, 0.14 if sketch.detection > 0.85 else 0.32),
        **_bounded("deaths_hiv_neg", fatality * (cases - with_hiv), 0.3),
        **_bounded("deaths_hiv_pos", 2 * fatality * with_hiv, 0.35),
        "incidence_hiv_pos": with_hiv,
        "incidence_source": sketch.source,
        "mortality_source": "vital_registration" if sketch.vr_quality else "case_fatality",
    }


def _report(
    sketch: Sketch, year: int, cases: float, truth: Cells, rng: np.random.Generator
) -> dict[str, float]:
    if sketch.quirk == "never_reports":
        return {}
    found = np.array([0.45, 0.6, 1.1, 1.05, 1, 1, 0.95, 0.85])[:, None] * [1, 1.05]
    if sketch.quirk == "many_women":
        found[ADULTS, 1] *= 2.3
    if sketch.quirk == "many_young":
        found[2:4] *= 2.6
    detection = sketch.detection * 1.004 ** (year - YEAR)
    expected = cases * detection * shares_of(truth * found * rng.lognormal(0, 0.03, SHAPE))
    counts = rng.poisson(expected)
    report = {TOTAL_COLUMN: float(counts.sum())}
    if sketch.quirk == "no_split_this_year" and year == YEAR:
        return report
    for sex, cells in zip(SEXES, counts.T, strict=True):
        bands = dict(zip(AGES, cells, strict=True))
        for age, (younger, older) in FINE_AGES.items():
            bands[younger] = rng.binomial(bands[age], 0.42)
            bands[older] = bands[age] - bands[younger]
        bands |= {"0-14": cells[:2].sum(), "15plus": cells[2:].sum()}
        report |= {column(age, sex): count for age, count in _as_reported(sketch, bands).items()}
    return report


def _as_reported(sketch: Sketch, bands: dict[str, float]) -> dict[str, float]:
    hidden: tuple[str, ...] = ()
    if sketch.quirk == "adults_as_one_band":
        hidden = (*ADULT_AGES, *FINE_AGES["15-24"])
    elif sketch.quirk == "children_as_one_band":
        hidden = (*AGES[:2], *FINE_AGES["5-14"])
    elif sketch.quirk == "blanks_for_zeros":
        hidden = tuple(age for age, count in bands.items() if count == 0)
    elif sketch.quirk == "older_unknown":
        hidden = AGES[5:]
        unknown = sum(bands[age] for age in hidden)
        bands = bands | {AGE_UNKNOWN: unknown, "15plus": bands["15plus"] - unknown}
    return {age: count for age, count in bands.items() if age not in hidden}


def _registered(
    year: int, cases: Cells, population: Cells, rng: np.random.Generator
) -> list[dict[str, Any]]:
    tb = rng.poisson(cases * 0.012 * np.exp(0.04 * _MID_AGES)[:, None])
    others = rng.poisson(population * (4e-4 + 6e-5 * np.exp(0.09 * _MID_AGES))[:, None])
    cells = _by_cell(
        tb_deaths=tb, ill_defined_deaths=rng.binomial(others, 0.06), all_deaths=tb + others
    )
    return [{"year": year} | row for row in cells]


def _survey(
    sketch: Sketch, prevalent: Cells, people: Cells, rng: np.random.Generator
) -> list[dict[str, Any]]:
    rates = {
        ("a", age): prevalent[i].sum() / people[i].sum() for i, age in enumerate(AGES) if i >= 2
    }
    for j, sex in enumerate(SEXES):
        rates[sex, "15plus"] = prevalent[ADULTS, j].sum() / people[ADULTS, j].sum()
    return [
        {"year": sketch.survey, "case_type": "confirmed", "sex": sex, "age_group": age}
        | _bounded("prev", round(rate * rng.lognormal(0, 0.08)), 0.3 if sex == "a" else 0.2)
        for (sex, age), rate in rates.items()
    ]
