"""The countries whose notifications calibrate the contacts model (Yerramsetti et al. 2022)."""

from math import isnan, nan
from typing import Final

import numpy as np

from core.cells import AGES, Floats
from core.estimate import years_with_data
from core.inputs import Country, Round
from core.messages import Message
from core.notifications import notified_total, reported_cells

# The paper's two rules.
LEAST_DETECTION: Final = 0.85
LOWEST_DEATHS_QUANTILE: Final = 0.2
PAPER_COUNTRIES: Final = 27


def detection_ratios(round_: Round, country: Country) -> dict[int, float]:
    """Notified over incident cases at all ages, at most 1, for the years that have both."""
    ratios = {}
    for year in years_with_data(round_, country):
        cases = country.totals_in(year).incidence.best
        notified = notified_total(country.notifications.get(year, {}))
        if cases > 0 and not isnan(notified):
            ratios[year] = min(notified / cases, 1.0)
    return ratios


def reliable_countries(round_: Round) -> tuple[list[Country], tuple[Message, ...]]:
    """Those with high detection that are also in the lowest fifth of deaths per notification."""
    standard, notes = _deaths_per_notification_by_age(round_)
    # The paper takes only countries that have its inputs. A territory with no risk factor of its
    # own would also count as unvaccinated, whatever it does.
    everyone = list(round_.countries.values())
    ratios = {
        country: ratio
        for country in list(filter(_has_risk_factors, everyone)) or everyone
        if not isnan(ratio := _standardised_deaths(round_, country, standard))
    }
    if not ratios:
        return [], notes
    limit = np.quantile(list(ratios.values()), LOWEST_DEATHS_QUANTILE)
    return [
        country
        for country, ratio in ratios.items()
        if ratio <= limit
        and np.mean(list(detection_ratios(round_, country).values()) or 0) >= LEAST_DETECTION
    ], notes


def _has_risk_factors(country: Country) -> bool:
    own = country.risks
    given = (own.bcg_coverage, own.child_hiv.best, own.wasting_0_4, own.thinness_5_19)
    return not all(map(isnan, given))


def _deaths_per_notification_by_age(round_: Round) -> tuple[Floats, tuple[Message, ...]]:
    """The standard: pooled over the country-years with both registered deaths and reports."""
    pooled = np.zeros((2, len(AGES)))
    for country in round_.countries.values():
        for year, vital in country.vital_registration.items():
            both = np.array([vital.tb_deaths, reported_cells(country.notifications.get(year, {}))])
            if not np.isnan(both).any():
                pooled += both.sum(axis=2)
    if pooled.all():
        return pooled[0] / pooled[1], ()
    note = Message(
        "The table vital_registration.csv has too few deaths by age, so calibration countries "
        "are chosen by deaths per notification without standardising for age."
    )
    return np.ones(len(AGES)), (note,)


def _standardised_deaths(round_: Round, country: Country, standard: Floats) -> float:
    """Estimated deaths over those expected from the ages of the country's notified cases."""
    deaths, notified, by_age = 0.0, 0.0, np.zeros(len(AGES))
    for year in years_with_data(round_, country):
        totals, report = country.totals_in(year), country.notifications.get(year, {})
        died = totals.deaths_hiv_neg.best + np.nan_to_num(totals.deaths_hiv_pos.best)
        if not isnan(died + notified_total(report)):
            deaths, notified = deaths + died, notified + notified_total(report)
            by_age += np.nansum(reported_cells(report), axis=1)
    if not (notified > 0 and by_age.any()):
        return nan
    return float(deaths / (notified * np.average(standard, weights=by_age)))
