from dataclasses import replace
from math import inf, log, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from core import parameters
from core.cells import ADULT_AGES, ADULTS, CHILDREN, shares_of
from core.convergence import effective_draws, split_r_hat
from core.inputs import Interval, Moments, Survey
from core.messages import UserError
from core.meta_analysis import Study, meta_regression
from core.notifications import EVEN_PATTERN, repair
from core.priors.adults import solve_sex_split
from core.priors.hierarchy import gibbs
from core.priors.prior import build_prior
from core.priors.supplied import ADULT_CELLS, with_supplied_priors
from core.priors.surveys import AgePattern, age_pattern, survey_sex_ratio
from core.streams import stream
from tests.core.made_up import COUNTS, YEAR, alone, country, practice, said


@given(
    population=arrays(float, (6, 2), elements=st.floats(1e4, 1e6)),
    risks=arrays(float, 6, elements=st.floats(0.1, 10)),
    sex_ratio=st.floats(0.3, 8),
)
def test_the_sex_split_satisfies_the_papers_equations(population, risks, sex_ratio):
    by_age = shares_of(risks * population.sum(axis=1))
    cases = solve_sex_split(by_age[:, None], np.array([sex_ratio]), population)[..., 0]
    age_rates = cases.sum(axis=1) / population.sum(axis=1)
    men, women = cases.sum(axis=0) / population.sum(axis=0)
    sigma = np.divide(*(cases / population).T)
    assert age_rates / age_rates[0] == pytest.approx(risks / risks[0])
    assert men / women == pytest.approx(sex_ratio, rel=1e-5)
    assert sigma == pytest.approx(np.full(6, sigma[0]))


def patterns(log_ratios, variance):
    return [AgePattern(str(i), 2015, tuple(z), (variance,) * 5) for i, z in enumerate(log_ratios)]


def test_gibbs_recovers_known_parameters_from_simulated_surveys():
    rng = stream(1)
    mean, covariance = np.linspace(0.3, 1.1, 5), 0.1 + 0.15 * np.eye(5)
    truth = rng.multivariate_normal(mean, covariance, 120)
    surveys = truth + rng.normal(0, 0.3, truth.shape)
    fit = gibbs(patterns(surveys, 0.09), rng)

    assert fit.predictive.mean == pytest.approx(mean, abs=0.15)  # three standard errors
    assert fit.predictive.covariance == pytest.approx(covariance, abs=0.1)
    centres, sds = np.array([(one.mean, one.sd) for one in fit.surveyed.values()]).swapaxes(0, 1)
    assert (np.abs(centres - truth) < 1.96 * sds).mean() == pytest.approx(0.95, abs=0.03)
    assert np.std(centres - truth) < 0.9 * np.std(surveys - truth)
    assert fit.r_hat < 1.02
    assert fit.effective_draws > 400


def test_with_exact_surveys_gibbs_gives_the_conjugate_answer():
    z = stream(2).normal(0.7, 0.4, (4, 5))
    fit = gibbs(patterns(z, 1e-10), stream(3))
    centre = z.mean(axis=0)
    scale = parameters.NIW_PSI + 3 * np.cov(z.T) + 4 / 5 * np.outer(centre, centre)
    assert fit.predictive.mean == pytest.approx(4 / 5 * centre, abs=1e-4)
    assert fit.predictive.covariance == pytest.approx(scale / (14 - 6) * 6 / 5, abs=1e-4)


def test_diagnostics_tell_good_chains_from_bad():
    noise = stream(1).standard_normal((2000, 4, 1))
    sticky = noise.copy()
    for step in range(1, len(sticky)):
        sticky[step] += 0.8 * sticky[step - 1]
    assert split_r_hat(noise) < 1.01 < 1.3 < split_r_hat(noise + np.arange(4)[:, None])
    assert effective_draws(noise) == pytest.approx(8000, rel=0.15)
    assert effective_draws(sticky) == pytest.approx(8000 / 9, rel=0.25)


def test_meta_regression_recovers_known_parameters():
    rng, logits = stream(1), {"A": 0.2, "B": -0.3}
    studies = []
    for region, logit in list(logits.items()) * 200:
        size = rng.integers(5, 2000)
        events = rng.binomial(size, stats.logistic.cdf(rng.normal(logit, 0.15)))
        studies.append(Study("", region, events, size))
    for region, fit in meta_regression(studies).items():
        assert (fit.mean, fit.sd) == pytest.approx((logits[region], 0.15), abs=0.03)


def survey(year, rates, case_type="confirmed"):
    rows = {key: Interval(rate, 0.804 * rate, 1.196 * rate) for key, rate in rates.items()}
    return Survey(year, case_type, rows)


def by_age(*rates):
    return {("a", age): rate for age, rate in zip(ADULT_AGES, rates, strict=False)}


def test_the_latest_confirmed_survey_since_2010_gives_log_ratios():
    surveys = (
        survey(2012, by_age(1, 9)),
        survey(2016, by_age(100, 200) | {("m", "15plus"): 300, ("f", "15plus"): 100}),
        survey(2016, by_age(1, 9), "smear_positive"),
    )
    pattern = age_pattern(country(surveys=surveys))
    assert pattern.log_ratios[0] == pytest.approx(log(2))
    assert pattern.variances == pytest.approx((0.02, inf, inf, inf, inf))
    assert survey_sex_ratio(country(surveys=surveys)).mu == pytest.approx(log(3))
    assert age_pattern(country(surveys=(survey(2009, by_age(1, 9)),))) is None


def test_a_20_year_band_stands_for_both_halves():
    wide = survey(2015, {("a", "15-34"): 1, ("a", "35-54"): 2, ("a", "55plus"): 3})
    assert np.exp(age_pattern(country(surveys=(wide,))).log_ratios) == pytest.approx(
        [1, 2, 2, 3, 3]
    )


def prior_of(one, regions=None):
    return build_prior(regions or practice(), one, YEAR, repair(one, YEAR, EVEN_PATTERN))


def test_a_country_without_a_survey_takes_its_regions_ages_and_hortons_ratio():
    prior, people = prior_of(country()), country().population[YEAR][ADULTS].sum(axis=0)
    draws = prior.draws(4096)
    men, women = draws[ADULTS].sum(axis=0) / people[:, None]
    assert draws.sum(axis=(0, 1)) == pytest.approx(np.ones(4096))
    assert np.median(men / women) == pytest.approx(1.73, abs=0.01)
    assert "region's surveys" in said(prior.notes)
    assert "Horton" in said(prior.notes)


def test_a_lone_country_falls_back_to_its_notifications_and_table_1():
    prior = prior_of(country(), alone(country()))
    adults = shares_of(prior.draws(4096)[ADULTS].mean(axis=-1))
    assert adults == pytest.approx(shares_of(COUNTS[ADULTS] / 1), abs=0.002)
    assert prior.children.boys[0].interval.best == pytest.approx(0.534)
    for words in ("no prevalence survey", "Table 1", "BCG coverage: not given", "default value"):
        assert words in said(prior.notes)


def test_an_edited_survey_reaches_only_its_own_region():
    countries = practice().round.countries
    edited = replace(countries["XCA"], surveys=(survey(2020, by_age(1, 9, 9, 9, 9, 9)),))
    after = practice().with_surveys_of({"XCA": edited})
    fits = [regions.survey_fit(countries["XCC"]) for regions in (practice(), after)]
    assert (fits[1].predictive.mean > fits[0].predictive.mean).all()
    assert after.survey_fit(countries["XFA"]) is practice().survey_fit(countries["XFA"])


def test_supplied_priors_replace_the_models():
    given = {"child_share": Moments(0.2, 0.02), "under5_share": Moments(0.3, 0.05)}
    prior = prior_of(country(supplied_prior=given | dict.fromkeys(ADULT_CELLS, Moments(0.1, 0.01))))
    draws = prior.draws(4096)
    children = draws[CHILDREN].sum(axis=(0, 1))
    assert (children.mean(), children.std()) == pytest.approx((0.2, 0.02), rel=0.01)
    assert (draws[0].sum(axis=0) / children).mean() == pytest.approx(0.3, rel=0.01)
    assert draws[ADULTS].mean(axis=-1) == pytest.approx(np.full((6, 2), 0.8 / 12), rel=0.01)
    assert said(prior.notes).count("supplied") == 3


@pytest.mark.parametrize("region", ["AFR", "EUR"])
def test_a_supplied_sex_ratio_holds_with_or_without_surveys(region):
    one = country(region=region, supplied_prior={"sex_ratio": Moments(3, 0)})
    rates = prior_of(one).draws(64)[ADULTS].sum(axis=0).T / one.population[YEAR][ADULTS].sum(axis=0)
    assert np.divide(*rates.T) == pytest.approx(np.full(64, 3), rel=1e-5)


def test_a_blank_sd_takes_the_median_and_says_so():
    sds = {"XAA": 0.01, "XAB": 0.02, "ZZZ": 0.06, "XAD": nan}
    priors = {iso3: {"child_share": Moments(0.1, sd)} for iso3, sd in sds.items()}
    round_ = with_supplied_priors(practice().round, priors)
    assert round_.countries["XAD"].supplied_prior["child_share"].sd == 0.02
    assert "XAD have a blank sd" in said(round_.notes)
    assert "ZZZ are unused" in said(round_.notes)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"child_share": Moments(0, 0)}, "above 0 and below 1"),
        ({"under5_share": Moments(1, nan)}, "above 0 and below 1"),
        ({ADULT_CELLS[3]: Moments(0.1, 0.01)}, "all 12 adult cells"),
        (dict.fromkeys(ADULT_CELLS, Moments(0, 0)), "each sex some cases"),
    ],
)
def test_impossible_priors_are_refused(given, words):
    with pytest.raises(UserError, match=words):
        with_supplied_priors(practice().round, {"XAA": given})
