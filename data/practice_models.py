"""The practice round's tables for the child and adolescent models, grown from its other tables."""

from itertools import product
from typing import Any, Final

import numpy as np

from core.cells import ADULT_AGES, AGES, CHILDREN, SEXES, Cells, shares_of
from core.models.inputs import ADOLESCENT_AGES, YEARS_OF_AGE
from data.schema import POPULATION_COLUMNS

Row = dict[str, Any]

# As in real rounds, the smallest countries have no contact or household data of their own.
_SMALLEST_STUDIED: Final = 100_000
_SERIES_YEARS: Final = 25
_CONTACT_AGES: Final = np.arange(0, 80, 5)
_BAND_MID_AGES: Final = (2.5, 10, 20, 30, 40, 50, 60, 74)
_BAND_YEARS: Final = np.array([5, 10, 10, 10, 10, 10, 10, 11])
_LIVES_WITH_CHILDREN: Final = dict(zip(ADULT_AGES, (0.9, 1.3, 1.2, 0.8, 0.7, 0.7), strict=True))


def model_tables(rows: dict[str, list[Row]], rng: np.random.Generator) -> dict[str, list[Row]]:
    """One country's rows for the six tables, from its rows of population and risks."""
    latest, risks = rows["population"][-1], rows["risks"][0]
    people = np.reshape([latest[name] for name in POPULATION_COLUMNS], (len(SEXES), -1)).T
    tables = {"bmi": _bmi(risks, rng), "adolescents": _adolescents(people, risks, rng)}
    if people.sum() >= _SMALLEST_STUDIED:
        tables |= {"contacts": _contacts(people, rng), "households": _households(people, rng)}
    if risks["prevalence"] > 0:
        tables["prevalence_series"] = series = _prevalence_series(latest["year"], risks, rng)
        if "surveys" in rows:
            tables["infection_surveys"] = [_skin_test(row, rng) for row in series[2:16:6]]
    return tables


def _contacts(people: Cells, rng: np.random.Generator) -> list[Row]:
    """People meet whoever is about, and most of all their peers, parents and children."""
    about = shares_of(np.interp(_CONTACT_AGES + 2.5, _BAND_MID_AGES, people.sum(1) / _BAND_YEARS))
    gap = np.abs(_CONTACT_AGES[:, None] - _CONTACT_AGES)
    liking = 1 + 3 * np.exp(-gap / 4) + np.exp(-(((gap - 28) / 8) ** 2))
    daily = 9 * about * liking * rng.lognormal(0, 0.08, gap.shape)
    return [
        {"age": age, "contact_age": other, "contacts_per_day": daily[i, j]}
        for (i, age), (j, other) in product(enumerate(_CONTACT_AGES), repeat=2)
    ]


def _households(people: Cells, rng: np.random.Generator) -> list[Row]:
    per_adult = people[CHILDREN].sum(axis=1) / people[CHILDREN.stop :].sum()
    return [
        {"sex": sex, "age_group": age, "child_age_group": child, "log_sd": 0.25}
        | {"log_mean": np.log(3 * children * _LIVES_WITH_CHILDREN[age]) + rng.normal(0, 0.08)}
        for child, children in zip(AGES[CHILDREN], per_adult, strict=True)
        for sex, age in product(SEXES, ADULT_AGES)
    ]


def _prevalence_series(year: int, risks: Row, rng: np.random.Generator) -> list[Row]:
    smear_positive, rows = rng.uniform(0.42, 0.52), []
    for ago in reversed(range(_SERIES_YEARS)):
        best = risks["prevalence"] * 1.025**ago * rng.lognormal(0, 0.02)
        rows.append(
            {"year": year - ago, "smear_positive": smear_positive, "smear_positive_sd": 0.025}
            | {"prevalence": best, "prevalence_lo": 0.85 * best, "prevalence_hi": 1.17 * best}
        )
    return rows


def _skin_test(row: Row, rng: np.random.Generator) -> Row:
    risk = 5.5 * row["prevalence"] / 1e5 * row["smear_positive"] * rng.lognormal(0, 0.3)
    return {"year": row["year"], "annual_risk": risk, "log_sd": 0.3}


def _bmi(risks: Row, rng: np.random.Generator) -> list[Row]:
    rows = []
    for sex, age in product(SEXES, YEARS_OF_AGE):
        reference = 17 + 0.6 * (age - 10)
        mean = reference * (1.04 - risks["thinness_5_19"] + rng.normal(0, 0.005))
        rows.append(
            {"sex": sex, "age": age, "shape": 45, "scale": mean / 45}
            | {"reference_shape": 60, "reference_scale": reference / 60}
        )
    return rows


def _adolescents(people: Cells, risks: Row, rng: np.random.Generator) -> list[Row]:
    births, rows = rng.uniform(10, 110), []
    for (older, age), (female, sex) in product(enumerate(ADOLESCENT_AGES[:2]), enumerate(SEXES)):
        hiv = risks["child_hiv"] * (1.2 + older * (0.8 + 2 * female))
        rows.append(
            {"age_group": age, "sex": sex, "hiv": hiv, "hiv_lo": 0.7 * hiv, "hiv_hi": 1.4 * hiv}
            | {
                "population": round(people[1 + older, female] * (0.48, 0.52)[older]),
                "births_per_1000": female * births * (0.03, 1)[older],
                "art_coverage": risks["art_coverage"] * (0.8, 0.65)[older],
            }
        )
    return rows
