"""Who is modelled under WHO's approach of 2025, and each year's shares of incidence."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.cells import AGES, Floats, age_label, coarser, distance, undershoot, younger_half_of
from core.incidence import (
    NO_EFFECT,
    NOTABLE_ERROR,
    NOTHING_TO_SAMPLE,
    Cases,
    Fitted,
    Incidence,
)
from core.inputs import Country, EarlierSplit, Report
from core.messages import Message
from core.notifications import Notified
from core.parameters import FIRST_YEAR, TRUSTED_SOURCES
from core.regions import Regions
from core.routing import SOURCE_NAMES, Reason, Route, choose_route, routing_source
from core.settings import Approach, IntervalRule, Method3Rule, Settings
from core.simulation import DRAWS
from core.streams import stream
from core.who2025.after_the_fit import AfterTheFit
from core.who2025.bands import reported_bands
from core.who2025.density import Density
from core.who2025.following import Reports, follow
from core.who2025.posterior import FitFailed, Posterior, fit
from core.who2025.prior import Start, starting_split


def route_of(country: Country, year: int) -> Route:
    """One verdict for all years, from the round's."""
    return choose_route(country, year, _by_last_source)


def _by_last_source(country: Country, year: int, _used: int, _notified: float) -> Route:
    notes: list[Message] = []
    if country.totals_in(year - 1).incidence_source:
        year -= 1
    elif country.totals_in(year).incidence_source:
        notes.append(Message("Last year's source is unknown, so this year's chooses the method."))
    source = routing_source(country, year, notes)
    if source in TRUSTED_SOURCES:
        reason = Reason.TRUSTED_LAST_YEAR
        text = Message(
            "Incidence for {year} came from {source}, so notifications show who falls ill.",
            year=year,
            source=SOURCE_NAMES[source],
        )
    else:
        reason = Reason.ALL_YEARS
        text = Message(
            "Incidence for {year} came from {source}, so notifications may not show who falls ill.",
            year=year,
            source=SOURCE_NAMES[source],
        )
    return Route(reason, text, tuple(notes))


def fitted_years(country: Country, last: int) -> range:
    """From the first with notifications by age."""
    by_age = (
        year for year in range(FIRST_YEAR, last) if _has_cases(country.notifications.get(year))
    )
    return range(next(by_age, last), last + 1)


def _has_cases(report: Report | None) -> bool:
    return bool(report and (bands := reported_bands(report)) and bands.counts.any())


def density_of(regions: Regions, country: Country) -> Density:
    return _density(country, fitted_years(country, regions.round.year), _start(regions, country))


def _start(regions: Regions, country: Country) -> Start:
    return starting_split(regions, country, _earlier(country))


def _earlier(country: Country) -> EarlierSplit:
    assert country.earlier_cases, "without one, the paper's approach is taken"
    return country.earlier_cases


def _density(country: Country, years: range, start: Start) -> Density:
    totals = np.array([country.totals_in(year).incidence.best for year in years])
    reported = tuple(reported_bands(country.notifications.get(year, {})) for year in years)
    # No split of no cases covers anything.
    return Density(start.best, start.spread, np.where(totals > 0, totals, np.nan), reported)


def split_series(
    regions: Regions, country: Country, years: Sequence[int], settings: Settings
) -> list[Cases]:
    """The wanted years of a country that has an earlier split to start from."""
    last, reports = regions.round.year, Reports(regions, country)
    route, model = route_of(country, last), None
    notes: tuple[Message, ...] = ()
    if route.method == 1:
        notes = (NO_EFFECT,) * bool(country.method3)
    elif not (total := country.totals_in(last).incidence).known:
        text = Message(
            "The model needs the total incidence of {year}. Without it, deaths and earlier years "
            "are split as if cases followed notifications.",
            year=last,
        )
        notes = (text,)
    elif not total.best > 0:
        notes = (NOTHING_TO_SAMPLE,)
    else:
        try:
            model = _Model(regions, country, settings)
        except FitFailed:
            text = Message("The model could not be fitted, so the split follows notifications.")
            route = Route(Reason.FIT_FAILED, text, route.notes)
    if model and country.method3 == Method3Rule.ADULTS:
        notes = (
            Message("This approach has no prior for children, so all ages follow notifications."),
        )

    def one(year: int) -> Cases:
        notified = reports.notified(year)
        fitted = model.summary(year, notified) if model else None
        said = (*route.notes, *notes, *notified.notes * (notified.year == year))
        if model and not country.method3:
            cases = _cases(
                2, route, notified, model.shares(year), (*said, *model.notes(year)), fitted
            )
            return replace(cases, draws=model.draws(year))
        followed = follow(regions, country, reports, year)
        method = 3 if model else route.method
        cases = _cases(method, route, notified, followed.shares, (*said, *followed.notes), fitted)
        return replace(cases, fine_age_notes=followed.fine_age_notes)

    return list(map(AfterTheFit(regions, country, settings, one).cases, years))


def _cases(
    method: int,
    route: Route,
    notified: Notified,
    shares: Floats,
    notes: tuple[Message, ...],
    fitted: Fitted | None,
) -> Cases:
    incidence = Incidence(
        method, route, notified, coarser(shares), None, notes, fitted, Approach.WHO_2025
    )
    return Cases(incidence, younger_half_of(shares), ())


class _Model:
    """One country's fit, read year by year. Years before its first take the first's shares."""

    def __init__(self, regions: Regions, country: Country, settings: Settings) -> None:
        self._country, self._settings = country, settings
        self._years = fitted_years(country, regions.round.year)
        self._start = _start(regions, country)
        self._density = _density(country, self._years, self._start)
        self._posterior: Posterior = fit(self._density, stream(settings.seed, country.iso3, "fit"))

    def shares(self, year: int) -> Floats:
        return np.asarray(self._posterior.shares[self._index(year)])

    def draws(self, year: int) -> Floats | None:
        if self._settings.intervals is not IntervalRule.SIMULATED:
            return None
        rng = stream(self._settings.seed, self._country.iso3, year, "draws")
        return np.moveaxis(self._posterior.draws(self._index(year), DRAWS, rng), 0, -1)

    def summary(self, year: int, notified: Notified) -> Fitted:
        shares = coarser(self.shares(year))
        total = self._country.totals_in(year).incidence.best
        short = undershoot(shares, notified.cells / total).sum() if total > 0 else 0.0
        if (
            total > 0
            and year in self._years
            and (bands := self._density.reported[self._index(year)])
        ):
            covered = bands.membership @ self.shares(year)
            short = max(short, undershoot(covered, bands.counts / total).sum())
        error = float(self._posterior.error[self._index(year)])
        change = distance(coarser(self._start.best), shares)
        return Fitted(shares, error, float(short), change, self._start.name)

    def notes(self, year: int) -> list[Message]:
        notes, index = list(self._start.notes), self._index(year)
        if year < self._years[0]:
            notes.append(
                Message(
                    "{year} is before the first notifications by age, so it takes the shares of "
                    "{used}.",
                    year=year,
                    used=self._years[0],
                )
            )
        elif (reported := self._density.reported[index]) is None:
            notes.append(
                Message(
                    "{year} has no complete set of age bands, so the prior and the other years "
                    "give its split.",
                    year=year,
                )
            )
        elif len(reported.ages) < len(AGES):
            notes.append(
                Message(
                    "The model covers the notifications of {year} in these bands only: {bands}.",
                    year=year,
                    bands=tuple(map(age_label, reported.ages)),
                )
            )
        if (error := self._posterior.error[index]) > NOTABLE_ERROR:
            notes.append(
                Message(
                    "The fit is rough: about {error:percent} of cases may be misplaced.",
                    error=error,
                )
            )
        return notes

    def _index(self, year: int) -> int:
        return max(year - self._years[0], 0)
