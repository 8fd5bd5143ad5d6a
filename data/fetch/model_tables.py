"""The tables of the child and adolescent models, derived from their authors' repositories."""

import numpy as np
import pandas as pd

from core.cells import AGES
from core.messages import Message
from data.fetch.report_tables import age_group_of, band_start
from data.fetch.sources import SourceFiles

_SEXES = {"Male": "m", "Female": "f", "Boys": "m", "Girls": "f", "1": "m", "2": "f"}
_CELL = ["iso3", "age_group", "sex"]


def model_tables(files: SourceFiles, year: int, notes: list[Message]) -> dict[str, pd.DataFrame]:
    # Each source spells countries in its own way; the authors' key has all three spellings.
    names = files.frame("country_key").melt("iso3", ["ihme", "un", "newcountry"])
    codes = dict(zip(names["value"], names["iso3"], strict=True))
    return {
        "contacts": _contacts(files.frame("contacts")),
        "households": pd.concat(_households(files, age) for age in AGES[:2]),
        "infection_surveys": _infection_surveys(files.frame("infection_surveys")),
        "prevalence_series": _prevalence_series(files, codes),
        "bmi": _bmi(files, codes),
        "adolescents": _adolescents(files, codes, year, notes),
    }


def _contacts(matrices: pd.DataFrame) -> pd.DataFrame:
    rows = matrices[(matrices["setting"] == "overall") & (matrices["location_contact"] == "all")]
    return pd.DataFrame(
        {
            "iso3": rows["iso3c"],
            "age": rows["age_contactor"].map(band_start),
            "contact_age": rows["age_cotactee"].map(band_start),  # spelt so in the source
            "contacts_per_day": rows["mean_number_of_contacts"].round(5),
        }
    )


def _households(files: SourceFiles, child_age: str) -> pd.DataFrame:
    rows = files.frame(f"households_{child_age.replace('-', '_')}")
    return rows.assign(
        sex=rows["sex"].map(_SEXES),
        age_group=rows["acat"].map(age_group_of),
        child_age_group=child_age,
        log_mean=rows["value"].round(4),
        log_sd=rows["hhu5logsd"].round(4),  # so named in the file for 5-14 too
    )


def _infection_surveys(risks: pd.DataFrame) -> pd.DataFrame:
    surveys = risks[risks["type"] == "TST survey"]
    return surveys.rename(columns={"ari": "annual_risk", "e": "log_sd"})


def _ihme(rows: pd.DataFrame, codes: dict[str, str], name: str) -> pd.DataFrame:
    rows = rows.rename(columns={"val": name, "lower": f"{name}_lo", "upper": f"{name}_hi"})
    return rows.assign(iso3=rows["location_name"].map(codes)).dropna(subset="iso3")


def _prevalence_series(files: SourceFiles, codes: dict[str, str]) -> pd.DataFrame:
    rows = _ihme(files.frame("prevalence_series"), codes, "prevalence")
    smear = files.frame("smear_positive")
    smear = smear.assign(smear_positive=smear["mfr"], smear_positive_sd=np.sqrt(smear["vfr"]))
    return rows[rows["cause_name"] == "Drug-susceptible tuberculosis"].merge(smear, "left", "iso3")


def _bmi(files: SourceFiles, codes: dict[str, str]) -> pd.DataFrame:
    rows = files.frame("bmi").merge(files.frame("bmi_reference"), on=["sex", "age"])
    rows = rows[rows["age"].between(10, 19) & rows["country"].isin(codes)]
    return rows.assign(
        iso3=rows["country"].map(codes),
        sex=rows["sex"].map(_SEXES),
        shape=rows["k"],
        scale=rows["theta"],
        reference_shape=rows["kref"],
        reference_scale=rows["thetaref"],
    )


def _by_cell(rows: pd.DataFrame, age: str, sex: str) -> pd.DataFrame:
    ages = rows[age].str.extract("([0-9]+-[0-9]+)", expand=False)
    rows = rows.assign(age_group=ages, sex=rows[sex].map(_SEXES))
    return rows.dropna(subset=_CELL).set_index(_CELL)


def _adolescents(
    files: SourceFiles, codes: dict[str, str], year: int, notes: list[Message]
) -> pd.DataFrame:
    cells = _by_cell(_ihme(files.frame("adolescent_hiv"), codes, "hiv"), "age_name", "sex_name")

    people = files.frame("adolescent_population")
    people = people[people["year"] == year].rename(
        columns={"popmale": "Male", "popfemale": "Female"}
    )
    people = people.melt(["iso3", "agegrp"], ["Male", "Female"], "sex", "thousands")
    cells["population"] = (1000 * _by_cell(people, "agegrp", "sex")["thousands"]).round()

    births = files.frame("births")
    births = births[births["time"] == year].assign(iso3=births["iso3_code"], sex="Female")
    cells["births_per_1000"] = _by_cell(births, "agegrp", "sex")["asfr"]
    cells.loc[cells.index.get_level_values("sex") == "m", "births_per_1000"] = 0

    art = files.frame("adolescent_art")
    given = _by_cell(art.assign(iso3=art["country_region"].map(codes)), "age", "sex")["value"]
    treated = given.str.replace("[<,]", "", regex=True).astype(float)
    treated = treated.mask(given.str.startswith("<"), treated / 2)
    cells["art_coverage"] = (treated / (cells["population"] * cells["hiv"])).clip(upper=1)
    notes.append(
        Message(
            "Where UNAIDS gives adolescents on ART only as under a limit, such as <500, half of "
            "the limit is used. ART coverage is capped at 100%."
        )
    )
    return cells.reset_index()
