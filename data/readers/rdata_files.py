"""The R files of WHO's report repositories, recognised by their columns, as round tables."""

import re
from collections import defaultdict
from typing import Final

import pandas as pd

from core.messages import Message, UserError
from data.readers.findings import listed
from data.readers.r_format import read_r_frames
from data.readers.vocabulary import CASE_TYPES
from data.schema import POPULATION_COLUMNS, TABLES

__all__ = ["read_r_frames", "table_from_frame", "tables_from_r", "underscored"]

_RATES: Final = {
    "inc": "incidence",
    "inc_lo": "incidence_lo",
    "inc_hi": "incidence_hi",
    "inc_h": "incidence_hiv_pos",
    "mort_nh": "deaths_hiv_neg",
    "mort_nh_lo": "deaths_hiv_neg_lo",
    "mort_nh_hi": "deaths_hiv_neg_hi",
    "mort_h": "deaths_hiv_pos",
    "mort_h_lo": "deaths_hiv_pos_lo",
    "mort_h_hi": "deaths_hiv_pos_hi",
}
# WHO describes sources in free text. The first pattern found, in this order, decides.
_INCIDENCE_SOURCES: Final = {
    r"\buhc.*(tbps|survey)": "uhc_index_and_surveys",
    r"\buhc": "uhc_index",
    "adjustment": "standard_adjustment",
    "inventory|recapture": "inventory_study",
    "prevalence": "prevalence_survey",
    "opinion": "expert_opinion",
}
_MORTALITY_SOURCES: Final = {
    r"\bvr\b": "vital_registration",
    "ihme": "ihme",
    "cfr|indirect": "case_fatality",
}
_NAMES: Final = {
    "country": "name",
    "g_whoregion": "region",
    "country_fr": "name_fr",
    "country_es": "name_es",
    "country_ru": "name_ru",
}
_DEATHS_BY_NAME: Final = {"hn": "mort_hiv_neg", "hp": "mort_hiv_pos"}


def tables_from_r(content: bytes, file_name: str) -> dict[str, pd.DataFrame]:
    """Round tables by name. Each has only the columns that the file gives, and is unchecked."""
    frames = read_r_frames(content, file_name)
    found = defaultdict(list)
    for name, frame in frames.items():
        try:
            recognised = table_from_frame(underscored(frame), name)
        except (AttributeError, TypeError, ValueError) as error:
            raise UserError(
                Message(
                    "{file}: {name} has text where numbers belong, or the reverse. Correct its "
                    "column types in R, or save it as CSV.",
                    file=file_name,
                    name=name,
                )
            ) from error
        if recognised:
            found[recognised[0]].append(recognised[1])
    if not found and not _are_sums(frames):
        raise UserError(
            Message(
                "{file} holds none of the report's tables (data frames found: {names}). Choose "
                "est, tb, pop, cty, svy.prev or a published split by country.",
                file=file_name,
                names=listed(list(frames)) or 0,
            )
        )
    return {table: pd.concat(parts, ignore_index=True) for table, parts in found.items()}


def _are_sums(frames: dict[str, pd.DataFrame]) -> bool:
    """WHO's tables for regions and the world come with those for countries, and add nothing."""
    return bool(frames) and all("group_name" in frame for frame in frames.values())


def underscored(frame: pd.DataFrame) -> pd.DataFrame:
    """With R's `g.whoregion` and `country.FR` as `g_whoregion` and `country_fr`."""
    frame = frame.rename(columns=lambda name: str(name).lower().replace(".", "_"))
    return frame.loc[:, ~frame.columns.duplicated()]


def table_from_frame(frame: pd.DataFrame, name: str) -> tuple[str, pd.DataFrame] | None:
    """The round table that an underscored frame holds, with the table's name."""

    def has(*columns: str) -> bool:
        return {"iso3", *columns} <= set(frame.columns)

    # In this order, since est repeats columns of tb, and tb those of pop.
    if has("year", "inc_num") or has("year", "inc", "pop") or has("year", "inc", "e_pop_num"):
        table, frame = "totals", _totals(frame)
    elif has("year", "c_newinc"):
        table = "notifications"
    elif has("year", *POPULATION_COLUMNS):
        table = "population"
    elif has("year", "case_type", "sex", "age_group", "prev"):
        table, frame = "surveys", _surveys(frame)
    elif has("year", "measure", "sex", "age_group", "best"):
        table, frame = "published", _published(frame, name)
    elif has("country", "g_whoregion") and "year" not in frame:
        table, frame = "countries", frame.rename(columns=_NAMES)
    else:
        return None
    columns = [column.name for column in TABLES[table].columns if column.name in frame]
    columns += ["status"] * (table == "published" and "status" in frame)  # which marks drafts
    return table, frame[columns].reset_index(drop=True)


def _totals(est: pd.DataFrame) -> pd.DataFrame:
    totals = est[["iso3", "year"]].copy()
    people = est.get("pop", est.get("e_pop_num"))
    for rate, column in _RATES.items():
        if f"{rate}_num" in est:
            totals[column] = est[f"{rate}_num"]
        elif rate in est and people is not None:
            totals[column] = est[rate] * people / 100_000
    if "source_inc_uhcsci" in est:  # since 2025, it may name the source in place of source.inc
        stated = est.reindex(columns=["source_inc", "source_inc_uhcsci"]).astype(object)
        first, second = (stated[name].fillna("").str.strip() for name in stated)
        est = est.assign(source_inc=first.mask(first == "", second))
    for theirs, ours, patterns in (
        ("source_inc", "incidence_source", _INCIDENCE_SOURCES),
        ("source_mort", "mortality_source", _MORTALITY_SOURCES),
    ):
        if theirs in est:
            sources = {text: _source(text, patterns) for text in est[theirs].dropna().unique()}
            totals[ours] = est[theirs].map(sources)
    return totals


def _source(text: str, patterns: dict[str, str]) -> str:
    found = (source for pattern, source in patterns.items() if re.search(pattern, text.lower()))
    return next(found, "model" if text.strip() else "")


def _surveys(surveys: pd.DataFrame) -> pd.DataFrame:
    if "area_type" in surveys:  # the others are urban, rural and regional strata
        surveys = surveys[surveys["area_type"] == "a"]
    return surveys.assign(
        case_type=surveys["case_type"].replace(CASE_TYPES),
        age_group=surveys["age_group"].str.replace("_", "-"),
    )


def _published(splits: pd.DataFrame, name: str) -> pd.DataFrame:
    if "unit" in splits:
        splits = splits[splits["unit"].isin(["num", "number"])]
    if "risk_factor" in splits:
        splits = splits[splits["risk_factor"] == "all"]
    measures = splits["measure"]
    if (measures == "mortality").any():
        # Only the frame's name tells HIV-negative deaths from HIV-positive ones.
        marks = _DEATHS_BY_NAME.keys() & set(re.split(r"[\W_]", name.lower()))
        if len(marks) != 1:
            raise UserError(
                Message(
                    "{name} does not say whether its deaths are HIV-negative or HIV-positive. "
                    "Write mort_hiv_neg or mort_hiv_pos in its measure column.",
                    name=name,
                )
            )
        measures = measures.replace("mortality", _DEATHS_BY_NAME[marks.pop()])
    ages = splits["age_group"].str.replace("_", "-").replace("a", "all")
    return splits.assign(measure=measures, age_group=ages)
