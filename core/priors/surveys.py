"""What the prior takes from a country's prevalence surveys."""

from dataclasses import dataclass
from math import hypot, inf, log
from typing import Final

from core.cells import ADULT_AGES, BOTH_SEXES, SEXES
from core.distributions import LogNormal
from core.inputs import Country, Interval, Survey
from core.parameters import FIRST_SURVEY_YEAR

CASE_TYPES: Final = ("confirmed", "smear_positive")  # in order of preference
WIDE_BANDS: Final = ("15-34", "15-34", "35-54", "35-54", "55plus", "55plus")


@dataclass(frozen=True)
class AgePattern:
    """A survey's five log ratios of prevalence to that at 15-24, and their variances."""

    iso3: str
    year: int
    log_ratios: tuple[float, ...]
    variances: tuple[float, ...]
    """Infinite for a band that the survey does not measure."""


def by_age(survey: Survey) -> list[Interval]:
    """Prevalence in the six adult bands. A 20-year band stands for both of its halves."""
    rows = survey.prevalence
    return [
        rows.get((BOTH_SEXES, age)) or rows.get((BOTH_SEXES, wide), Interval())
        for age, wide in zip(ADULT_AGES, WIDE_BANDS, strict=True)
    ]


def by_sex(survey: Survey) -> list[Interval]:
    return [survey.prevalence.get((sex, "15plus"), Interval()) for sex in SEXES]


def is_measured(prevalence: Interval) -> bool:
    return prevalence.best > 0 and prevalence.sd > 0


def recent_surveys(country: Country) -> list[Survey]:
    """Surveys that the prior may use, the most preferred first."""
    recent = [
        survey
        for survey in country.surveys
        if survey.year >= FIRST_SURVEY_YEAR and survey.case_type in CASE_TYPES
    ]
    return sorted(recent, key=lambda survey: (-survey.year, CASE_TYPES.index(survey.case_type)))


def age_survey(country: Country) -> Survey | None:
    """The latest survey that measures 15-24 and at least one older band."""
    for survey in recent_surveys(country):
        youngest, *older = by_age(survey)
        if is_measured(youngest) and any(map(is_measured, older)):
            return survey
    return None


def age_pattern(country: Country) -> AgePattern | None:
    survey = age_survey(country)
    if survey is None:
        return None
    youngest, *older = by_age(survey)
    ratios = [_ratio(band, youngest) if is_measured(band) else LogNormal(0, inf) for band in older]
    return AgePattern(
        country.iso3,
        survey.year,
        tuple(ratio.mu for ratio in ratios),
        tuple(ratio.sigma**2 for ratio in ratios),
    )


def sex_survey(country: Country) -> Survey | None:
    """The latest survey that measures both men and women."""
    usable = (survey for survey in recent_surveys(country) if all(map(is_measured, by_sex(survey))))
    return next(usable, None)


def survey_sex_ratio(country: Country) -> LogNormal | None:
    """The male:female ratio of adult prevalence."""
    survey = sex_survey(country)
    return _ratio(*by_sex(survey)) if survey else None


def _ratio(above: Interval, below: Interval) -> LogNormal:
    return LogNormal(
        log(above.best / below.best), hypot(above.sd / above.best, below.sd / below.best)
    )
