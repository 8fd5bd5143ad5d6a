"""The round format: each table's columns, what they may hold, and what identifies a row."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Final

from core.cells import AGES, SEXES, who_band
from core.inputs import INCIDENCE_SOURCES, MORTALITY_SOURCES, REGIONS, VR_QUALITIES


class Kind(Enum):
    COUNTRY = auto()
    YEAR = auto()
    SEX = auto()
    AGE_GROUP = auto()
    TEXT = auto()
    CHOICE = auto()
    FLAG = auto()  # 0 or 1
    COUNT = auto()  # whole people
    AMOUNT = auto()  # not negative
    PROPORTION = auto()
    NUMBER = auto()


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    choices: tuple[str, ...] = ()

    @property
    def dtype(self) -> str:
        if self.kind in (Kind.COUNTRY, Kind.SEX, Kind.AGE_GROUP, Kind.TEXT, Kind.CHOICE):
            return "str"
        return "int64" if self.kind is Kind.YEAR else "float64"


@dataclass(frozen=True)
class Table:
    keys: tuple[Column, ...]
    values: tuple[Column, ...]
    required: bool = False
    repeats: bool = False
    """Whether several rows may share their keys, as two surveys of one year do."""

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.keys + self.values


def _columns(kind: Kind, *names: str) -> tuple[Column, ...]:
    return tuple(Column(name, kind) for name in names)


def _bounded(kind: Kind, name: str) -> tuple[Column, ...]:
    return _columns(kind, name, f"{name}_lo", f"{name}_hi")


_ISO3 = Column("iso3", Kind.COUNTRY)
_YEAR = Column("year", Kind.YEAR)
_SEX = Column("sex", Kind.SEX, SEXES)
_ANY_SEX = Column("sex", Kind.SEX, (*SEXES, "a"))
_AGE = Column("age_group", Kind.AGE_GROUP, AGES)
_ANY_AGE = Column("age_group", Kind.AGE_GROUP)

_NOTIFIED_BANDS = "04 59 1014 514 014 1519 2024 1524 2534 3544 4554 5564 65 u 15plus"
_SEX_UNKNOWN_BANDS = "04 514 014 15plus ageunk"
NOTIFICATION_COLUMNS: Final = (
    "c_newinc",
    *(f"newrel_{sex}{band}" for sex in SEXES for band in _NOTIFIED_BANDS.split()),
    *(f"newrel_sexunk{band}" for band in _SEX_UNKNOWN_BANDS.split()),
)
POPULATION_COLUMNS: Final = tuple(f"e_pop_{sex}{who_band(age)}" for sex in SEXES for age in AGES)
OPTIONAL_COLUMNS: Final = ("child_art_coverage", "withdrawn_incidence")
"""Written only where they hold a value, so that a round without them keeps its checksum."""

TABLES: Final = {
    "countries": Table(
        (_ISO3,),
        (
            Column("name", Kind.TEXT),
            Column("region", Kind.CHOICE, REGIONS),
            Column("latitude", Kind.NUMBER),
            Column("high_burden", Kind.FLAG),
            Column("vr_quality", Kind.CHOICE, VR_QUALITIES),
            *_columns(Kind.TEXT, "name_fr", "name_es", "name_ru"),
        ),
        required=True,
    ),
    "totals": Table(
        (_ISO3, _YEAR),
        (
            *_bounded(Kind.AMOUNT, "incidence"),
            Column("incidence_hiv_pos", Kind.AMOUNT),
            *_bounded(Kind.AMOUNT, "deaths_hiv_neg"),
            *_bounded(Kind.AMOUNT, "deaths_hiv_pos"),
            Column("incidence_source", Kind.CHOICE, INCIDENCE_SOURCES),
            Column("mortality_source", Kind.CHOICE, MORTALITY_SOURCES),
            Column("withdrawn_incidence", Kind.AMOUNT),
        ),
        required=True,
    ),
    "notifications": Table(
        (_ISO3, _YEAR), _columns(Kind.COUNT, *NOTIFICATION_COLUMNS), required=True
    ),
    "population": Table((_ISO3, _YEAR), _columns(Kind.AMOUNT, *POPULATION_COLUMNS), required=True),
    "surveys": Table(
        (_ISO3, _YEAR, Column("case_type", Kind.TEXT), _ANY_SEX, _ANY_AGE),
        _bounded(Kind.AMOUNT, "prev"),
    ),
    "risks": Table(
        (_ISO3,),
        (
            *_bounded(Kind.AMOUNT, "prevalence"),
            Column("bcg_coverage", Kind.PROPORTION),
            *_bounded(Kind.PROPORTION, "child_hiv"),
            *_columns(Kind.PROPORTION, "art_coverage", "wasting_0_4", "thinness_5_19"),
            Column("child_art_coverage", Kind.PROPORTION),
        ),
    ),
    "hiv": Table((_ISO3, _SEX, _AGE), _columns(Kind.AMOUNT, "people")),
    "vital_registration": Table(
        (_ISO3, _YEAR, _SEX, _AGE),
        _columns(Kind.AMOUNT, "tb_deaths", "ill_defined_deaths", "all_deaths"),
    ),
    "contacts": Table(
        (_ISO3, *_columns(Kind.COUNT, "age", "contact_age")),
        _columns(Kind.AMOUNT, "contacts_per_day"),
    ),
    "households": Table(
        (_ISO3, _SEX, _AGE, Column("child_age_group", Kind.AGE_GROUP, AGES[:2])),
        (Column("log_mean", Kind.NUMBER), Column("log_sd", Kind.AMOUNT)),
    ),
    "infection_surveys": Table(
        (_ISO3, _YEAR),
        (Column("annual_risk", Kind.PROPORTION), Column("log_sd", Kind.AMOUNT)),
        repeats=True,
    ),
    "prevalence_series": Table(
        (_ISO3, _YEAR),
        (
            *_bounded(Kind.AMOUNT, "prevalence"),
            *_columns(Kind.PROPORTION, "smear_positive", "smear_positive_sd"),
        ),
    ),
    "bmi": Table(
        (_ISO3, _SEX, Column("age", Kind.COUNT)),
        _columns(Kind.AMOUNT, "shape", "scale", "reference_shape", "reference_scale"),
    ),
    "adolescents": Table(
        (_ISO3, Column("age_group", Kind.AGE_GROUP, ("10-14", "15-19")), _SEX),
        (
            Column("population", Kind.AMOUNT),
            *_bounded(Kind.PROPORTION, "hiv"),
            Column("births_per_1000", Kind.AMOUNT),
            Column("art_coverage", Kind.PROPORTION),
        ),
    ),
    # A copy of last year's approved runs, which WHO's approach of 2025 then starts from.
    "approved_prior": Table(
        (_ISO3, _YEAR, _ANY_AGE, _SEX),
        (
            *_bounded(Kind.AMOUNT, "prior_cases"),
            *_bounded(Kind.AMOUNT, "prior_deaths"),
            Column("approved_in", Kind.TEXT),
        ),
    ),
    # WHO's own splits. An earlier year's is a prior; the round's own is for comparison alone.
    "published": Table(
        (
            _ISO3,
            _YEAR,
            Column("measure", Kind.CHOICE, ("inc", "mort_hiv_neg", "mort_hiv_pos")),
            _ANY_AGE,
            _ANY_SEX,
        ),
        _columns(Kind.AMOUNT, "best", "lo", "hi"),
    ),
}
