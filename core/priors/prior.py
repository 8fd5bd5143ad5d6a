"""A country's whole prior, put together from its own data and its region's."""

from dataclasses import dataclass
from math import isnan

import numpy as np

from core import parameters, risks
from core.cells import ADULTS, CHILDREN, Cells, Floats, shares_of
from core.distributions import Beta, LogNormal, Sobol
from core.inputs import Country, Moments
from core.messages import Message, UserError
from core.notifications import Notified
from core.priors import supplied
from core.priors.adults import AdultPrior, IndependentAdults, SurveyAdults, WithSexRatio
from core.priors.child_sex import FROM_THE_PAPER
from core.priors.children import ChildPrior, child_setting, modelled_shares
from core.priors.surveys import recent_surveys, survey_sex_ratio
from core.regions import Regions
from core.streams import fixed_stream


@dataclass(frozen=True, eq=False)
class Prior:
    """A map from independent standard normal scores to splits."""

    children: ChildPrior
    adults: AdultPrior
    notes: tuple[Message, ...] = ()

    @property
    def dimensions(self) -> int:
        return 4 + self.adults.dimensions

    def shares(self, scores: Floats) -> Floats:
        """From scores of shape (dimensions, draws) to shares of shape (8, 2, draws)."""
        return combine(self.within_groups(scores[1:]), self.children.share.at_below_one(scores[0]))

    def within_groups(self, scores: Floats) -> Floats:
        """From all scores but the children's share, to shares among children and among adults."""
        return np.concatenate([self.children.within(scores[:3]), self.adults.shares(scores[3:])])

    def draws(self, count: int) -> Floats:
        """An even spread of splits, the same every time, for summaries of the prior."""
        return self.shares(Sobol(self.dimensions, fixed_stream("prior")).normal(count))


def combine(within_groups: Floats, child_share: Floats) -> Floats:
    """Scale shares among children and among adults, in place, to shares of all cases."""
    within_groups[CHILDREN] *= child_share
    within_groups[ADULTS] *= 1 - child_share
    return within_groups


def build_prior(regions: Regions, country: Country, year: int, notified: Notified) -> Prior:
    """The prior for a country whose incidence in `year` is above zero."""
    population, found = risks.population(regions.round, country, year)
    children = _children(regions, country, year, population)
    notes = [*found, *children.notes]
    adults = _adults(regions, country, population[ADULTS], notified, notes)
    return Prior(children, adults, tuple(notes))


def _children(regions: Regions, country: Country, year: int, population: Cells) -> ChildPrior:
    notes: list[Message] = []
    given = country.supplied_prior
    setting, filled = child_setting(regions.round, country, year, population)
    share, under_five = modelled_shares(setting, country.totals[year].incidence.best)
    if not {supplied.CHILD_SHARE, supplied.UNDER_FIVE_SHARE} <= given.keys():
        notes.extend(filled)
    if moments := given.get(supplied.CHILD_SHARE):
        share = _log_normal(moments, like=share)
        notes.append(Message("The prior for the children's share is supplied, not modelled."))
    if moments := given.get(supplied.UNDER_FIVE_SHARE):
        under_five = _beta(country, moments, like=under_five)
        notes.append(Message("The prior for the under-5 share is supplied, not modelled."))
    young, older = regions.boys
    if not (country.region in young.fitted and country.region in older.fitted):
        notes.append(FROM_THE_PAPER)
    boys = young.predictive(country.region), older.predictive(country.region)
    return ChildPrior(share, under_five, boys, tuple(notes))


def _adults(
    regions: Regions, country: Country, population: Floats, notified: Notified, notes: list[Message]
) -> AdultPrior:
    given = country.supplied_prior
    from_survey = survey_sex_ratio(country)
    sex_ratio = from_survey or LogNormal.from_interval(
        parameters.SEX_RATIO_BY_REGION.get(country.region, parameters.SEX_RATIO_WORLD)
    )
    if chosen := given.get(supplied.SEX_RATIO):
        sex_ratio = _log_normal(chosen, like=sex_ratio)
        notes.append(Message("The prior for the male:female ratio is supplied, not modelled."))

    if supplied.ADULT_CELLS[0] in given:
        cells = np.array([(given[cell].mean, given[cell].sd) for cell in supplied.ADULT_CELLS])
        mean, sd = cells.T.reshape(2, *population.shape)
        ages = IndependentAdults(mean, np.where(np.isnan(sd), parameters.UNSURVEYED_CV * mean, sd))
        notes.append(Message("The prior for adults is supplied, not modelled."))
    elif fit := regions.survey_fit(country):
        if country.iso3 not in fit.surveyed:
            notes.append(_no_survey_note(country))
        if not (chosen or from_survey):
            notes.append(Message("The male:female ratio comes from Horton 2016, not a survey."))
        return SurveyAdults(fit.for_country(country.iso3), sex_ratio, population)
    else:
        mean = shares_of(notified.filled[ADULTS])
        if not mean.sum(axis=0).all():
            pattern = regions.pattern(country.region, regions.round.year)
            mean = shares_of(pattern.shares[ADULTS])
            notes.append(
                Message("One sex has no notified adults, so the region's pattern is used.")
            )
            notes.extend(pattern.notes)
        ages = IndependentAdults(mean, parameters.UNSURVEYED_CV * mean)
        notes.append(
            Message("The region has no prevalence survey, so adult notifications centre the prior.")
        )
    return WithSexRatio(ages, sex_ratio, population) if chosen else ages


def _no_survey_note(country: Country) -> Message:
    if recent_surveys(country):
        return Message(
            "The country's survey lacks prevalence with bounds at 15–24 and an older age, so the "
            "region's surveys give the adult age pattern."
        )
    return Message("With no survey since 2010, the region's surveys give the adult age pattern.")


def _log_normal(moments: Moments, like: LogNormal) -> LogNormal:
    """A blank sd keeps the relative spread of the prior that is replaced."""
    sd = moments.mean * like.sd / like.mean if isnan(moments.sd) else moments.sd
    return LogNormal.from_moments(moments.mean, sd)


def _beta(country: Country, moments: Moments, like: Beta) -> Beta:
    if isnan(moments.sd):
        size = like.a + like.b
        return Beta(moments.mean * size, (1 - moments.mean) * size)
    if not Beta.is_possible(moments.mean, moments.sd):
        raise UserError(
            Message(
                "{code}: no under-5 share has mean {mean:exact} and sd {sd:exact}. "
                "Give a smaller sd.",
                code=country.iso3,
                mean=moments.mean,
                sd=moments.sd,
            )
        )
    return Beta.from_moments(moments.mean, moments.sd)
