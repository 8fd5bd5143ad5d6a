"""How wrong a split is, from surveys that were left out, and what evidence does to real rounds."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import logit

from core.cells import ADULTS, CHILDREN, distance, shares_of
from core.estimate import Measure, estimate
from core.evidence import elsewhere, parts
from core.evidence.elsewhere import centred_logs
from core.inputs import EarlierSplit, Moments, Totals
from core.messages import UserError
from core.models.opinions import Model, Opinions
from core.priors import surveys
from core.priors.prior import build_prior
from core.settings import Approach, IntervalRule, Settings
from core.uncertainty import grid
from core.who2025.incidence import route_of, split_series
from data.model_inputs import model_inputs
from tests.published import who
from tests.published.tables import markdown
from tests.support import real_round, real_tables

SURVEYED, MODELS, LATEST = 2023, 2019, 2024
WHO = Settings.chosen(Approach.WHO_2025)
SIMULATED = replace(WHO, intervals=IntervalRule.SIMULATED)
MARGINS = {"Age": (1, parts.ADULT_BANDS), "Sex": (0, parts.MEN)}
OURS, ELSEWHERE = "WHO's approach of 2025", "Surveys elsewhere"
ITS_YEAR = "The same, from the survey's own year"
REPEATS = 4096


class LeftOut:
    """One country's survey, and each prediction of it from a round that lacks it."""

    def __init__(self, country):
        people = country.population_near(SURVEYED)[1][ADULTS]
        found = (
            surveys.by_age(surveys.age_survey(country)),
            surveys.by_sex(surveys.sex_survey(country)),
        )
        self.shares, self.noise = {}, {}
        for (name, (axis, _)), rows in zip(MARGINS.items(), found, strict=True):
            best, sd = np.array([(row.best, row.sd) for row in rows]).T
            self.shares[name], self.noise[name] = shares_of(best * people.sum(axis)), sd / best

        blind = replace(country, surveys=())
        regions = who.regions(SURVEYED).with_surveys_of({country.iso3: blind})
        paper = estimate(regions, blind, Settings())
        rows = paper.splits[Measure.INCIDENCE].rows(IntervalRule.RELATIVE)
        start = EarlierSplit(SURVEYED - 1, grid(rows), grid(rows, "sd"))
        started = replace(blind, earlier_cases=start)
        (before,) = split_series(regions, started, [SURVEYED], replace(SIMULATED, rules=2))
        (after,) = split_series(regions, started, [SURVEYED], SIMULATED)
        self.draws = {False: before.draws, True: after.draws}

        notified, others = paper.incidence.notified, elsewhere.predict(regions, blind)
        splits = {
            "The paper's prior": build_prior(regions, blind, SURVEYED, notified)
            .draws(4096)
            .mean(-1),
            "The paper's estimate": paper.incidence.shares,
            OURS: after.incidence.shares,
            "Notifications": notified.filled,
        }
        self.predicted = {
            name: {m: shares_of(cells[ADULTS].sum(axis)) for m, (axis, _) in MARGINS.items()}
            for name, cells in splits.items()
        }
        self.predicted[ELSEWHERE] = {"Age": others.ages, "Sex": others.sexes}
        year = surveys.age_survey(country).year
        then = elsewhere.predict(regions, blind, year)
        # The survey's shares are for the round's population, so these must be too.
        ages, sexes = (
            people.sum(axis) / country.population_near(year)[1][ADULTS].sum(axis) for axis in (1, 0)
        )
        self.predicted[ITS_YEAR] = {
            "Age": shares_of(then.ages * ages),
            "Sex": shares_of(then.sexes * sexes),
        }

    def as_surveyed(self, margin, shares):
        """What surveys of this size would find, if these were the true shares: (groups, draws)."""
        noise = np.random.default_rng(1).normal(size=(len(shares), REPEATS))
        found = np.tile(shares, REPEATS // shares.shape[1]) * np.exp(
            self.noise[margin][:, None] * noise
        )
        return found / found.sum(axis=0)

    def held(self, margin, with_error):
        """Whether each share lies in the 95% interval for a survey of the simulated splits."""
        part = MARGINS[margin][1]
        drawn = self.as_surveyed(margin, part.shares(self.draws[with_error].reshape(20, -1)))
        lo, hi = np.quantile(drawn, [0.025, 0.975], axis=1)
        return (lo <= self.shares[margin]) & (self.shares[margin] <= hi)


@cache
def left_out():
    """Every survey that is complete by age and sex, in a country with adults notified by age."""
    found = {}
    for iso3, country in real_round(SURVEYED).countries.items():
        ages = surveys.age_survey(country)
        if (
            ages
            and surveys.sex_survey(country)
            and all(map(surveys.is_measured, surveys.by_age(ages)))
        ):
            try:
                found[iso3] = LeftOut(country)
            except UserError:
                continue
    return found


def mean_distance(prediction, margin):
    return np.mean(
        [distance(s.predicted[prediction][margin], s.shares[margin]) for s in left_out().values()]
    )


def distance_of_a_perfect_model(margin):
    def expected(survey):
        true = survey.shares[margin][:, None]
        return np.abs(survey.as_surveyed(margin, true) - true).sum(axis=0).mean() / 2

    return np.mean(list(map(expected, left_out().values())))


def coverage(margin, with_error=True):
    return np.mean([survey.held(margin, with_error) for survey in left_out().values()])


def adults_error(prediction, margin):
    """The sd of a band's log share, or of men's logit, less the surveys' own sampling error."""
    variances = []
    for survey in left_out().values():
        gaps = centred_logs(survey.shares[margin] / survey.predicted[prediction][margin])
        variances.append(gaps.var(ddof=1) - (survey.noise[margin] ** 2).mean())
    return np.sqrt(np.mean(variances) * (2 if margin == "Sex" else 1))


@cache
def childrens_logits():
    """Shape (countries, 3, 2): WHO's split and two models, by children's and under-5s' share."""
    round_, found = real_round(MODELS), []
    opinions = Opinions(round_, model_inputs(real_tables(MODELS)))
    for iso3, cells in who.cells(MODELS, "incidence").items():
        country = round_.countries.get(iso3)
        if country is None or route_of(country, MODELS).method != 2:
            continue
        try:
            models = [
                opinions.opinion(m, country).estimates for m in (Model.COMMUNITY, Model.CONTACTS)
            ]
        except UserError:
            continue
        pairs = [
            cells[CHILDREN].sum(axis=1),
            *([m[age, "a"].best for age in ("0-4", "5-14")] for m in models),
        ]
        young, older = np.array(pairs).T
        total = country.totals[MODELS].incidence.best
        if young.all() and older.all() and (young + older < total).all():
            found.append(logit([(young + older) / total, young / (young + older)]).T)
    return np.array(found)


def childrens_errors():
    """The sd among the three opinions on a country, pooled over countries."""
    return np.sqrt(childrens_logits().var(axis=1, ddof=1).mean(axis=0))


def modelled():
    countries = real_round(LATEST).countries.values()
    known = (one for one in countries if one.totals.get(LATEST, Totals()).incidence.best > 0)
    return [one for one in known if one.earlier_cases and route_of(one, LATEST).method == 2]


def with_children():
    """Under any method."""
    found = (
        estimate(who.regions(LATEST), one, WHO) for one in real_round(LATEST).countries.values()
    )
    fitted = (one for one in found if one.incidence.approach is WHO.approach)
    return [
        real_round(LATEST).country(one.iso3) for one in fitted if one.cells()[CHILDREN].sum() > 0
    ]


def childrens_width(country, settings):
    """Of their simulated interval, relative to the estimate, over that of the national total."""
    split = estimate(who.regions(LATEST), country, settings).splits[Measure.INCIDENCE]
    children, everyone = (split.both_sexes(age, settings.intervals) for age in ("0-14", "all"))
    return children.sd / children.best / (everyone.sd / everyone.best)


def median_width(rules=SIMULATED.rules):
    return np.median([childrens_width(one, replace(SIMULATED, rules=rules)) for one in modelled()])


def raised_by_half(country):
    """How much of the way children's share goes, with a CV of 10%, and the estimate."""
    regions = who.regions(LATEST)
    was = estimate(regions, country, WHO).incidence.shares[CHILDREN].sum()
    given = {"child_share": Moments(1.5 * was, 0.15 * was)}
    found = estimate(regions, replace(country, supplied_prior=given), WHO)
    return (found.incidence.shares[CHILDREN].sum() - was) / (0.5 * was), found


def table_of_left_out_surveys():
    names = next(iter(left_out().values())).predicted
    rows = [[name, *(f"{mean_distance(name, m):.1%}" for m in MARGINS)] for name in names]
    perfect = (f"{distance_of_a_perfect_model(margin):.1%}" for margin in MARGINS)
    rows.append(["A perfect model, given the surveys' own noise", *perfect])
    return markdown((f"Mean distance from {len(left_out())} surveys", *MARGINS), rows)


def table_of_errors():
    surveyed, compared = f"{len(left_out())} surveys", f"{len(childrens_logits())} countries"
    rows = [
        [
            name,
            surveyed,
            f"{adults_error(OURS, margin):.2f}",
            MARGINS[margin][1].error,
            *(f"{coverage(margin, with_error):.0%}" for with_error in (True, False)),
        ]
        for name, margin in (("An adult band's log share", "Age"), ("Men's logit", "Sex"))
    ]
    names = {"Children's logit": parts.CHILDREN, "Under-5s' logit": parts.UNDER_FIVES}
    for (name, part), sd in zip(names.items(), childrens_errors(), strict=True):
        rows.append([name, compared, f"{sd:.2f}", part.error, "", ""])
    both = ", ".join(f"{adults_error(ITS_YEAR, margin):.2f}" for margin in MARGINS)
    rows.append(["Surveys elsewhere: age, sex", surveyed, both, elsewhere.ERROR, "", ""])
    return markdown(("Error of", "From", "Derived sd", "Used", "Held", "Held without it"), rows)


def table_of_effects():
    results = list(map(raised_by_half, with_children()))
    free = [way for way, found in results if not found.incidence.evidence[0].stopped]
    widths = (f"{median_width(rules):.2f}" for rules in (SIMULATED.rules, 2))
    header = (
        "Countries",
        "Stop at notifications",
        "The others go",
        "Children's width",
        "Without the error",
    )
    row = [len(results), len(results) - len(free), f"{min(free):.0%} to {max(free):.0%}", *widths]
    return markdown(header, [row])


TABLES = {
    "Surveys left out": table_of_left_out_surveys,
    "The split's own error": table_of_errors,
    "Evidence and intervals in round 2024": table_of_effects,
}
