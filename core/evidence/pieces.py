"""A country's evidence as pieces, each a measurement of one part of its split."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from math import inf, isnan
from typing import Final

import numpy as np
from scipy.special import expit, logit

from core import risks
from core.cells import ADULTS, Floats, shares_of
from core.evidence import elsewhere
from core.evidence.outcomes import Outcome
from core.evidence.parts import ADULT_BANDS, CHILDREN, MEN, UNDER_FIVES, Part
from core.evidence.quantities import (
    ENTERED,
    NOTIFIED_CHILDREN,
    NOTIFIED_MEN,
    NOTIFIED_WOMEN,
    OWN_SURVEY,
    QUANTITY_NAMES,
    SURVEY_NAMES,
    SURVEYS_ELSEWHERE,
)
from core.inputs import Country, Moments
from core.messages import Message, UserError
from core.notifications import repair
from core.priors import surveys
from core.priors.supplied import CHILD_SHARE, SEX_RATIO, UNDER_FIVE_SHARE
from core.regions import Regions

_SHARPEST: Final = 1e-6
_EDGE: Final = 1e-3
_GROUPS: Final = {
    NOTIFIED_CHILDREN: (CHILDREN, 0),
    NOTIFIED_MEN: (MEN, 0),
    NOTIFIED_WOMEN: (MEN, 1),
}
_BY_AGE: Final = Message("Adults' shares by age, from 15–24 to 65+")


@dataclass(frozen=True, eq=False)
class Piece:
    asked: Outcome
    """What it says, in its own terms. What became of it is filled in later."""
    reading: Callable[[Floats], Floats]
    """What a split gives in those terms."""
    part: Part
    logs: Floats
    """Of the part's groups, up to a constant."""
    variances: Floats
    """Infinite for a group that it does not measure."""

    def between(self, before: Floats, after: Floats) -> Outcome:
        was, becomes = (tuple(self.reading(cells).tolist()) for cells in (before, after))
        return replace(self.asked, was=was, becomes=becomes)


@dataclass(eq=False)
class Pieces:
    """All of one country's, in an order that does not depend on how they were given."""

    regions: Regions
    country: Country
    fit: Floats | None = None
    """The shares that they will be averaged with. None where they replace a prior instead."""
    counted: float = inf
    """The cases behind those shares, where they follow notifications."""
    usable: list[Piece] = field(default_factory=list)
    unusable: list[Outcome] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)

    def read_for_children(self) -> None:
        if given := self.country.supplied_prior.get(CHILD_SHARE):
            on_logits = self._from_log(CHILDREN, 0, given.mean, given.sd / given.mean)
            self._add(_asked(CHILD_SHARE, given), _first_share(CHILDREN), CHILDREN, *on_logits)
        if given := self.country.supplied_prior.get(UNDER_FIVE_SHARE):
            asked, sd = _asked(UNDER_FIVE_SHARE, given), given.sd / (given.mean * (1 - given.mean))
            self._add(asked, _first_share(UNDER_FIVES), UNDER_FIVES, logit(given.mean), sd)
        self._notified(NOTIFIED_CHILDREN, 1.0)

    def read_for_adults(self, share: float) -> None:
        """`share` is the adults' of all cases, once children have theirs."""
        if given := self.country.supplied_prior.get(SEX_RATIO):
            self._sex_ratio(_asked(SEX_RATIO, given), given.sd / given.mean)
        self._notified(NOTIFIED_MEN, share)
        self._notified(NOTIFIED_WOMEN, share)
        if self.country.survey_use in (OWN_SURVEY, ENTERED):
            self._own_survey()
        elif self.country.survey_use == SURVEYS_ELSEWHERE:
            self._surveys_elsewhere()

    def on(self, part: Part) -> list[Piece]:
        return [piece for piece in self.usable if piece.part is part]

    def variance(self, part: Part) -> float:
        """Of the log of a group's share in the fit: its own error, and any chance in its counts."""
        if self.fit is None:
            return part.variance
        counts = np.maximum(part.groups @ self.fit * self.counted, 0.5)
        return part.variance + float(np.mean(1 / counts))

    def people(self) -> Floats:
        """Adults, by age and sex."""
        round_ = self.regions.round
        population, notes = risks.population(round_, self.country, round_.year)
        self.notes += [note for note in notes if note not in self.notes]
        return np.maximum(population[ADULTS], 1e-9)

    def _add(
        self,
        asked: Outcome,
        reading: Callable[[Floats], Floats],
        part: Part,
        log_odds: float,
        sd: float,
    ) -> None:
        """Of the part's first group against its second."""
        if isnan(sd):
            sd = np.sqrt(2 * self.variance(part))
            self.notes.append(
                Message(
                    "{name} has no interval, so it counts as much as the estimate.", name=asked.name
                )
            )
        logs, variance = log_odds * np.array([0.5, -0.5]), max(sd, _SHARPEST) ** 2
        self.usable.append(Piece(asked, reading, part, logs, np.full(2, variance / 2)))

    def _sex_ratio(self, asked: Outcome, sd: float) -> None:
        men, women = self.people().sum(axis=0)

        def reading(cells: Floats) -> Floats:
            male, female = MEN.groups @ cells
            return np.array([male / female * women / men if female > 0 else np.nan])

        self._add(
            replace(asked, ratio=True), reading, MEN, np.log(asked.asked[0] * men / women), sd
        )

    def _notified(self, quantity: str, whole: float) -> None:
        """Notified cases ÷ the share notified gives the group's cases, and so its share of all."""
        if not (given := self.country.supplied_prior.get(quantity)):
            return
        (part, group), asked = _GROUPS[quantity], _asked(quantity, given)
        year, notified = next(self._counts(quantity, given.year), (None, 0.0))
        share = notified / given.mean / whole if whole > 0 else inf
        if not 0 < share < (1 if self.fit is None else inf):
            too_many = Message("It implies more cases than the national total has room for.")
            nobody = Message("It needs the group's notified cases, and a national total.")
            self.unusable.append(asked.unused(too_many if year else nobody))
            return
        if given.year and year != given.year:
            self.notes.append(
                Message(
                    "{name} is applied to the cases of {used}, since {measured} has no counts.",
                    name=asked.name,
                    used=year or "",
                    measured=given.year,
                )
            )

        def reading(cells: Floats) -> Floats:
            estimated = part.groups[group] @ cells
            return np.array([notified / estimated if estimated > 0 else np.nan])

        self._add(asked, reading, part, *self._from_log(part, group, share, given.sd / given.mean))

    def _from_log(self, part: Part, group: int, share: float, cv: float) -> tuple[float, float]:
        """The logit and its sd, of a share whose error is of its log.

        The scales are matched where it will meet the estimate, since near 100% they part.
        """
        near = share
        if self.fit is not None and not isnan(cv):
            own = float(part.shares(self.fit)[group])
            near = _meeting_point(own, 2 * self.variance(part), share, max(cv, _SHARPEST))
        elif share >= 1:  # and no interval says how far to trust it
            near = share = 1 - _EDGE
        log_odds = logit(near) + np.log(share / near) / (1 - near)
        return -log_odds if group else log_odds, cv / (1 - near)

    def _counts(self, quantity: str, measured: int | None) -> Iterator[tuple[int, float]]:
        """The group's notified cases ÷ all cases: in the study's year, then in the round's."""
        last = self.regions.round.year
        for year in (min(measured or last, last), last):
            pattern = self.regions.pattern(self.country.region, year)
            children, adults = repair(self.country, year, pattern).counted_broadly(year)
            count = (
                children.sum() if quantity == NOTIFIED_CHILDREN else adults[_GROUPS[quantity][1]]
            )
            total = self.country.totals_in(year).incidence.best
            if count > 0 and total > 0:
                yield year, float(count / total)

    def _own_survey(self) -> None:
        country = self.country
        source = country.survey_source or SURVEY_NAMES[OWN_SURVEY]
        ages, sexes = surveys.age_survey(country), surveys.sex_survey(country)
        if ages:
            rows = surveys.by_age(ages)
            best, sd = np.array(
                [(r.best, r.sd) if surveys.is_measured(r) else (1, inf) for r in rows]
            ).T
            asked = Outcome(OWN_SURVEY, _BY_AGE, source, ages.year)
            self._ages(asked, best * self.people().sum(axis=1), (sd / best) ** 2)
        if sexes and (ratio := surveys.survey_sex_ratio(country)):
            figure = (float(np.exp(ratio.mu)),)
            asked = Outcome(OWN_SURVEY, QUANTITY_NAMES[SEX_RATIO], source, sexes.year, figure)
            self._sex_ratio(asked, ratio.sigma)
        if not (ages or sexes) and country.survey_use == OWN_SURVEY:
            lacking = Message("The country has no survey since 2010 with bounds by age or sex.")
            self.unusable.append(Outcome(OWN_SURVEY, _BY_AGE, source).unused(lacking))

    def _surveys_elsewhere(self) -> None:
        source = Message("prevalence, predicted from surveys elsewhere")
        asked = Outcome(SURVEYS_ELSEWHERE, _BY_AGE, source)
        try:
            found = elsewhere.predict(self.regions, self.country)
        except UserError as error:
            self.unusable.append(asked.unused(error.messages[0]))
            return
        self._ages(asked, found.ages, np.full(len(found.ages), elsewhere.ERROR**2))
        male, female = found.sexes / self.people().sum(axis=0)
        asked = replace(asked, name=QUANTITY_NAMES[SEX_RATIO], asked=(float(male / female),))
        self._sex_ratio(asked, elsewhere.ERROR)
        name, caveat = SURVEY_NAMES[SURVEYS_ELSEWHERE], elsewhere.PREDICTS_PREVALENCE
        self.notes.append(Message("{group}: {part}", group=name, part=caveat))

    def _ages(self, asked: Outcome, cases: Floats, variances: Floats) -> None:
        measured = np.isfinite(variances)

        def among_measured(sizes: Floats) -> Floats:
            return np.where(measured, shares_of(sizes * measured), np.nan)

        def reading(cells: Floats) -> Floats:
            return among_measured(ADULT_BANDS.groups @ cells)

        asked = replace(asked, asked=tuple(among_measured(cases).tolist()))
        variances = np.maximum(variances, _SHARPEST**2)
        self.usable.append(Piece(asked, reading, ADULT_BANDS, np.log(cases), variances))


def pooled(pieces: list[Piece]) -> tuple[Floats, Floats]:
    """The logs and variances of several pieces on one part, weighted by their precision."""
    if len(pieces) == 1:
        return pieces[0].logs, pieces[0].variances
    precisions = np.array([1 / piece.variances for piece in pieces])
    logs = np.average([piece.logs for piece in pieces], axis=0, weights=precisions)
    return logs, 1 / precisions.sum(axis=0)


def _meeting_point(own: float, variance: float, share: float, spread: float) -> float:
    """The likeliest share, between one with an error in its logit and one with it in its log.

    The second may be over 1, as when a study finds more cases than the national total allows.
    """
    start = float(logit(np.clip(own, _EDGE, 1 - _EDGE)))
    lo, hi = sorted((start, float(logit(min(share, 1 - _EDGE)))))
    for _ in range(50):
        near = float(expit(middle := (lo + hi) / 2))
        pulled_up = np.log(share / near) * (1 - near) / spread**2 > (middle - start) / variance
        lo, hi = (middle, hi) if pulled_up else (lo, middle)
    return near


def _asked(quantity: str, given: Moments) -> Outcome:
    name = QUANTITY_NAMES[quantity]
    return Outcome(quantity, name, given.source, given.year, (given.mean,), given.bounds or ())


def _first_share(part: Part) -> Callable[[Floats], Floats]:
    return lambda cells: part.shares(cells)[:1]
