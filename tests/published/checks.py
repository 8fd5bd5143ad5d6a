"""The warnings on real rounds: how many there are, and whether planted faults are found."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np

from core.batch import estimate_all
from core.cells import CHILDREN, FINE_BANDS
from core.checks.deaths import untreated_bound
from core.checks.inputs import faults_in
from core.checks.kinds import KIND_NAMES, Kind, Level, to_check
from core.checks.outside import judge, least_plausible_first
from core.estimate import Measure, estimate
from core.inputs import Interval
from core.mortality.deaths import MortalityRoute
from core.notifications import notified_total
from core.parameters import FIRST_YEAR
from core.settings import Fatality
from tests.published import who, who2025
from tests.published.tables import markdown
from tests.published.who2025 import SETTINGS, YEAR

PLANTED = 20
WHOS_CHILD_DEATHS = 174_300
"""In 2024, with and without HIV: WHO's Global tuberculosis report 2025."""
CHILD_COLUMNS = "newrel_.(04|59|1014|514|014)"
DEATHS = (Measure.DEATHS_HIV_NEGATIVE, Measure.DEATHS_HIV_POSITIVE)


@cache
def results(fatality=Fatality.FLAT):
    found = estimate_all(who.regions(YEAR), replace(SETTINGS, fatality=fatality))
    return {one.iso3: one for one in found}


def kinds_to_check(one):
    return {concern.kind for concern in to_check(one.concerns)}


def _reported(country, change):
    report = change(country.notifications[YEAR])
    return replace(country, notifications={**country.notifications, YEAR: report})


def _times(pattern, factor):
    def change(report):
        return {k: round(v * factor) if re.fullmatch(pattern, k) else v for k, v in report.items()}

    return lambda country: _reported(country, change)


def _swapped(country):
    other = {"newrel_m": "newrel_f", "newrel_f": "newrel_m"}
    return _reported(country, lambda r: {other.get(k[:8], k[:8]) + k[8:]: v for k, v in r.items()})


def _more_deaths(country):
    one, totals = results()[country.iso3], country.totals[YEAR]
    total = 1.2 * untreated_bound(one.cells()) / one.deaths.hiv_negative[CHILDREN].sum()
    totals = replace(totals, deaths_hiv_neg=Interval(total, 0.5 * total, 1.5 * total))
    return replace(country, totals={**country.totals, YEAR: totals})


def _children_dying_last_year(country):
    """A fifth of deaths, with a narrow interval."""
    best = country.earlier_deaths.best.copy()
    best[CHILDREN] = best[2:].sum() / 16
    return replace(country, earlier_deaths=replace(country.earlier_deaths, best=best, sd=best / 4))


def zigzag(split):
    """Men of 35-44 gain a third of their number from women, who gain as much at 45-54."""
    split = split.copy()
    split[-4:-2] *= [[4 / 3, 2 / 3], [2 / 3, 4 / 3]]
    return split


def _failed_prior(country):
    earlier = country.earlier_cases
    return replace(country, earlier_cases=replace(earlier, best=zigzag(earlier.best)))


def _anywhere(_one):
    return True


def _on_route(route):
    return lambda one: one.deaths.route is route and one.cells(DEATHS[0]).sum() >= 100


FAULTS = {
    "Sexes swapped": (Kind.SWAPPED_SEXES, _swapped, _anywhere),
    "Zeros for all females": (Kind.FALSE_ZEROS, _times("newrel_f.*", 0), _anywhere),
    "Zeros for women from 55 up": (Kind.FALSE_ZEROS, _times("newrel_f(5564|65)", 0), _anywhere),
    "Zeros for children": (Kind.FALSE_ZEROS, _times(CHILD_COLUMNS, 0), _anywhere),
    "No notifications": (Kind.NO_NOTIFICATIONS, lambda c: _reported(c, lambda _: {}), _anywhere),
    "2.5 times the children": (Kind.CHILD_SHARE, _times(CHILD_COLUMNS, 2.5), _anywhere),
    "A third of the children": (Kind.CHILD_SHARE, _times(CHILD_COLUMNS, 1 / 3), _anywhere),
    "Child deaths at 1.2 times the untreated bound": (
        Kind.UNTREATED_BOUND,
        _more_deaths,
        _on_route(MortalityRoute.CASE_FATALITY),
    ),
    "A fifth of last year's deaths in children": (
        Kind.REGISTER_OVERRIDDEN,
        _children_dying_last_year,
        _on_route(MortalityRoute.VITAL_REGISTRATION),
    ),
    "A zigzag in last year's split": (
        Kind.FAILED_PRIOR,
        _failed_prior,
        lambda one: one.incidence.method == 2,
    ),
}


def quiet(suits=_anywhere, least=1000, count=PLANTED):
    """A seeded sample of the countries that need no look."""
    countries = who.regions(YEAR).round.countries
    codes = [
        iso3
        for iso3, one in results().items()
        if not kinds_to_check(one) and suits(one)
        if notified_total(countries[iso3].notifications.get(YEAR, {})) >= least
    ]
    return [countries[iso3] for iso3 in np.random.default_rng(1).permutation(codes)[:count]]


def planted(fault, **sample):
    """For each country, whether it then has a warning of that kind to check."""
    kind, plant, suits = FAULTS[fault]
    return {
        country.iso3: kind in kinds_to_check(estimate(who.regions(YEAR), plant(country), SETTINGS))
        for country in quiet(suits, **sample)
    }


def planted_outside():
    found = {}
    for country in quiet():
        ours = results()[country.iso3].cells()
        found[country.iso3] = judge(country, YEAR, zigzag(ours), ours).level is Level.CHECK
    return found


def whos_own_split():
    countries = who.regions(YEAR).round.countries
    return least_plausible_first(
        judge(countries[iso3], YEAR, who2025.theirs(iso3, FINE_BANDS), results()[iso3].cells())
        for iso3 in who2025.published()
    )


def slips(kind):
    """In every year of every country, whatever the level."""
    return [
        (iso3, year)
        for iso3, country in who.regions(YEAR).round.countries.items()
        for year in range(FIRST_YEAR, YEAR + 1)
        if any(fault.kind is kind for fault in faults_in(country, year))
    ]


def child_deaths(fatality):
    """The world's, without and with HIV."""
    every = results(fatality).values()
    return [np.nansum([one.cells(measure)[CHILDREN] for one in every]) for measure in DEATHS]


def past_the_bound(fatality):
    return [
        iso3
        for iso3, one in results(fatality).items()
        if (died := one.all_deaths[CHILDREN].sum()) >= 10 and died > untreated_bound(one.cells())
    ]


def _child_deaths():
    rows = []
    for fatality in Fatality:
        parts = child_deaths(fatality)
        everyone = sum(one.all_deaths.sum() for one in results(fatality).values())
        counts = (f"{round(count, -2):,.0f}".replace(",", " ") for count in (*parts, sum(parts)))
        shares = f"{sum(parts) / WHOS_CHILD_DEATHS - 1:+.1%}", f"{sum(parts) / everyone:.1%}"
        rows.append((fatality.value, *counts, *shares, len(past_the_bound(fatality))))
    header = ("Fatality", "HIV-negative", "HIV-positive", "Both", "Against WHO", "Of all deaths")
    return markdown((*header, "Countries past the untreated bound"), rows)


def _planted():
    found = {fault: planted(fault) for fault in FAULTS}
    found["A zigzag in an outside split"] = planted_outside()
    rows = [(fault, f"{sum(own.values())} of {len(own)}") for fault, own in found.items()]
    return markdown(("Planted fault", "Found"), rows)


def _real():
    counts = Counter(kind for one in results().values() for kind in kinds_to_check(one))
    rows = [("any", sum(bool(kinds_to_check(one)) for one in results().values()))]
    rows += [(str(KIND_NAMES[kind]), count) for kind, count in counts.most_common()]
    for kind in (Kind.SWAPPED_SEXES, Kind.FALSE_ZEROS):
        named = ", ".join(f"{iso3} {year}" for iso3, year in slips(kind))
        rows.append((f"{KIND_NAMES[kind]}, any year and level", named))
    outside = (one.iso3 for one in whos_own_split() if one.level is Level.CHECK)
    return markdown(("To check", "Countries"), [*rows, ("WHO's own split", ", ".join(outside))])


TABLES = {
    "The world's child deaths": _child_deaths,
    "Planted faults": _planted,
    "Warnings in round 2024": _real,
}
