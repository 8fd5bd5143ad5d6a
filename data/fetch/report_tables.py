"""The tables that every round has, derived from the files of WHO's global report."""

import re
from functools import cache
from io import BytesIO
from typing import Any, Final
from zipfile import ZipFile

import pandas as pd
from python_calamine import CalamineWorkbook

from core.cells import AGES
from core.messages import Message
from data.fetch.sources import SourceFiles
from data.readers.countries import CountryIndex
from data.readers.files import read_file
from data.readers.findings import listed
from data.readers.mortality_database import is_mortality_extract, vital_registration

_FIRST_YEAR_BY_AGE: Final = 2013  # when WHO began to collect new and relapse cases by age and sex
_LAST_PREVALENCE_YEAR: Final = 2016  # WHO has published no prevalence since
_REGISTERED_YEARS: Final = 3


def report_tables(files: SourceFiles, year: int, notes: list[Message]) -> dict[str, pd.DataFrame]:
    estimates = _of_year(files.frame("estimates"), year)
    surveys = files.table("surveys")
    return {
        "countries": _countries(files, estimates),
        "totals": files.table("estimates"),
        "notifications": _since_ages_began(files.table("notifications"), year),
        "population": _since_ages_began(files.table("population"), year),
        "surveys": surveys[surveys["year"] <= year],
        "risks": _risks(files, estimates, year, notes),
        "hiv": _people_with_hiv(files.frame("hiv"), year),
        "vital_registration": _registered_deaths(files.content("mortality"), year, notes),
        "published": _published(files),
    }


def _of_year(frame: pd.DataFrame, year: int) -> pd.DataFrame:
    return frame[frame["year"] == year].set_index("iso3")


def _since_ages_began(table: pd.DataFrame, year: int) -> pd.DataFrame:
    return table[table["year"].between(_FIRST_YEAR_BY_AGE, year)]


def _countries(files: SourceFiles, estimates: pd.DataFrame) -> pd.DataFrame:
    """Those with an estimate for the round's year, which leaves out former countries."""
    countries = files.table("countries")
    index = CountryIndex(countries)
    graded = files.frame("vr_quality").dropna(subset="country")
    countries = countries.set_index("iso3").loc[estimates.index]
    return countries.assign(
        latitude=files.frame("latitude").set_index("iso3")["lat"].round(2),
        high_burden=estimates["g_hbc"],
        vr_quality=graded["quality"].set_axis(graded["country"].map(index.code)),
    ).reset_index()


def _risks(
    files: SourceFiles, estimates: pd.DataFrame, year: int, notes: list[Message]
) -> pd.DataFrame:
    risks = _prevalence(files, estimates["inc"], notes)
    children = _of_year(files.frame("child_hiv"), year)
    for end in ("", "_lo", "_hi"):
        risks[f"child_hiv{end}"] = children[f"h014{end}"] / children["pop014"]
    with_hiv = estimates["newrel_hivpos"]
    return risks.assign(
        art_coverage=(estimates["newrel_art"] / with_hiv[with_hiv > 0]).clip(upper=1),
        bcg_coverage=_latest(files.frame("bcg"), "bcg_coverage", year) / 100,
        wasting_0_4=_latest(files.frame("wasting"), "val", year) / 100,
        thinness_5_19=files.frame("thinness").set_index("iso3")["val"] / 100,  # one year only
    ).reset_index()


def _latest(frame: pd.DataFrame, column: str, year: int) -> "pd.Series[Any]":
    return frame[frame["year"] <= year].sort_values("year").groupby("iso3")[column].last()


def _prevalence(files: SourceFiles, rates: "pd.Series[Any]", notes: list[Message]) -> pd.DataFrame:
    """WHO's last estimate, moved in step with incidence as it was estimated at that time."""
    then = _of_year(files.frame("estimates_2017"), _LAST_PREVALENCE_YEAR)["inc"]
    then = then.reindex(rates.index)
    if unscaled := sorted(then.index[then == 0]):
        notes.append(
            Message(
                "Prevalence is taken as zero where incidence in {year}, from which it is scaled, "
                "was zero: {countries}.",
                year=_LAST_PREVALENCE_YEAR,
                countries=listed(unscaled),
            )
        )
    change = (rates / then).mask(then == 0, 0)
    last = files.frame("prevalence_2016").set_index("iso3").reindex(rates.index)
    return pd.DataFrame(
        {f"prevalence{end}": last[f"prev{end}"] * change for end in ("", "_lo", "_hi")}
    )


@cache
def band_start(label: str) -> int:
    """The first age of a band, from `15-19`, `15 to 19`, `[15,25)` or `80+`."""
    return int(re.findall("[0-9]+", label)[0])


def age_group_of(label: str) -> str:
    """The one of our eight bands in which a band starts."""
    return next(age for age in reversed(AGES) if band_start(age) <= band_start(label))


def _people_with_hiv(unaids: pd.DataFrame, year: int) -> pd.DataFrame:
    people = _of_year(unaids, min(year, int(unaids["year"].max())))
    people = people.assign(age_group=people["age"].map(age_group_of))
    sums = people.groupby(["iso3", "age_group"])[["hiv_m", "hiv_f"]].sum(skipna=False)
    by_sex = sums.set_axis(["m", "f"], axis=1).reset_index()
    return by_sex.melt(["iso3", "age_group"], var_name="sex", value_name="people")


def _registered_deaths(archive: bytes, year: int, notes: list[Message]) -> pd.DataFrame:
    with ZipFile(BytesIO(archive)) as opened:
        content = BytesIO(opened.read(opened.namelist()[0]))
    extracts = []
    with CalamineWorkbook.from_filelike(content) as workbook:
        for name in workbook.sheet_names:
            first, *body = workbook.get_sheet_by_name(name).to_python()
            if is_mortality_extract(header := list(map(str, first))):
                extracts.append(pd.DataFrame(body, columns=header))
    rows = pd.concat(extracts, ignore_index=True).astype({"Year": int})
    rows = rows[rows["Year"] <= year]
    # Older years go first, so that the notes speak only of what the round holds.
    last = rows.groupby("Country")["Year"].transform("max")
    table, left_out = vital_registration(rows[rows["Year"] > last - _REGISTERED_YEARS])
    notes += left_out
    return table


def _published(files: SourceFiles) -> pd.DataFrame:
    if "published_csv" in files:
        return read_file(files.content("published_csv"), "published.csv").tables["published"]
    return pd.concat(map(files.table, ("published_incidence", "published_deaths")))
