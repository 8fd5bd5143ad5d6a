from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from core.distributions import Beta
from core.incidence import split_incidence
from core.inputs import Interval, Risks
from core.messages import UserError
from core.models.opinions import CONTROLS, Control, Model, Opinions, RiskFactor, WhatIf
from core.models.tallies import Quantity
from core.priors.supplied import CHILD_SHARE, UNDER_FIVE_SHARE
from core.regions import Regions
from core.settings import Settings
from data.model_inputs import model_inputs
from data.practice import practice_round

every_model = pytest.mark.parametrize("model", Model)


def cases(opinion):
    *_, whole = opinion.estimates.values()
    return whole.best


def figures(opinion, quantity, scenario="main", year=2023):
    return {
        (f.age_group, f.sex): f.interval.best
        for f in opinion.figures
        if (f.quantity, f.scenario, f.year) == (quantity, scenario, year)
    }


def afresh(opinions, codes=None, seed=1):
    countries = {code: opinions.round.country(code) for code in codes or opinions.round.countries}
    return Opinions(
        replace(opinions.round, countries=countries), model_inputs(practice_round()), seed
    )


@every_model
def test_a_country_alone_equals_that_country_in_a_full_run(opinions, model):
    codes = ["XAA", "XBA", "XBC", "XDA", "XDD", "XEB", "XFC"]
    run = afresh(opinions, codes).run(model)
    alone = afresh(opinions, codes).opinion(model, opinions.round.country("XEB"))
    assert alone == run.countries["XEB"]
    assert set(run.countries) | set(run.left_out) == set(codes)
    assert cases(run.total) == pytest.approx(sum(map(cases, run.countries.values())), rel=0.05)
    for opinion in (*run.countries.values(), run.total):
        for figure in opinion.figures:
            interval, (lower, upper) = figure.interval, figure.quartiles
            assert np.isfinite(interval.best)
            assert interval.lo <= lower <= upper <= interval.hi


@every_model
def test_a_model_responds_to_its_controls_and_to_no_others(opinions, model):
    country = opinions.round.country("XAB")
    as_it_is, current = cases(opinions.opinion(model, country)), opinions.current(model, country)
    assert set(current.given) == set(CONTROLS[model])
    assert cases(opinions.opinion(model, country, current)) == pytest.approx(as_it_is)
    for control in Control:
        none, everyone = (
            cases(opinions.opinion(model, country, WhatIf(**{control: value}))) for value in (0, 1)
        )
        if control not in CONTROLS[model]:
            assert none == as_it_is == everyone
        elif control in (Control.BCG, Control.ART):
            assert none > as_it_is > everyone
        else:
            assert none < as_it_is < everyone


@every_model
def test_the_attributable_fraction_is_what_removing_the_factor_saves(opinions, model):
    country = opinions.round.country("XAB")
    opinion = opinions.opinion(model, country)
    without = opinions.opinion(model, country, WhatIf(hiv=0))
    saved = 1 - cases(without) / cases(opinion)
    # Medians of ratios are only near ratios of medians.
    assert opinion.attributable[RiskFactor.HIV].best == pytest.approx(saved, rel=0.2)
    assert without.attributable[RiskFactor.HIV] == Interval(0, 0, 0)


@pytest.mark.parametrize("value", [-0.1, 1.5, float("nan")])
def test_an_impossible_what_if_is_refused(value):
    with pytest.raises(UserError, match=r"BCG coverage: .* is impossible"):
        WhatIf(bcg_coverage=value)


@every_model
def test_a_country_without_population_is_told_so(opinions, model):
    with pytest.raises(UserError, match=r"population\.csv"):
        opinions.opinion(model, replace(opinions.round.country("XAA"), population={}))


@every_model
def test_a_country_without_incidence_or_prevalence_is_told_so(opinions, model):
    with pytest.raises(UserError, match=r"totals\.csv"):
        opinions.opinion(model, replace(opinions.round.country("XAA"), totals={}, risks=Risks()))


@pytest.mark.parametrize("model", [Model.HOUSEHOLD, Model.CONTACTS, Model.ADOLESCENTS])
def test_a_country_without_its_own_rows_takes_its_regions_mean(opinions, model):
    notes = opinions.opinion(model, opinions.round.country("XBC")).notes
    assert any(".csv, so the region's mean is used" in str(note) for note in notes)


def test_community_infections_follow_prevalence(opinions):
    country = opinions.round.country("XAA")
    edited = replace(country, risks=replace(country.risks, prevalence=Interval(200)))
    infected = figures(opinions.opinion(Model.COMMUNITY, edited), Quantity.NEWLY_INFECTED)
    children = country.population[2023][:2].sum()
    assert infected["0-14", "a"] == pytest.approx(children * 0.002 * 0.477 * np.exp(1.678), 1e-3)


def test_household_exposure_is_cases_times_the_children_they_live_with(opinions):
    inputs, country = model_inputs(practice_round()), opinions.round.country("XAA")
    homes = np.zeros((2, 2, 6, 2))
    homes[0] = np.log([0.5, 2])[:, None, None]
    inputs = replace(inputs, households=replace(inputs.households, rows={"XAA": homes}))
    edited = replace(country, risks=replace(country.risks, prevalence=Interval(200)))
    opinion = Opinions(opinions.round, inputs).opinion(Model.HOUSEHOLD, edited)
    prevalent = 0.002 * country.population[2023].sum()
    assert list(figures(opinion, Quantity.EXPOSED).values()) == pytest.approx(
        prevalent * np.array([0.5, 2, 2.5])
    )
    assert figures(opinion, Quantity.NEWLY_INFECTED)["0-14", "a"] == pytest.approx(
        2.5 * prevalent * 0.3 * (0.477 + 0.523 * 0.23), rel=1e-3
    )


def test_a_stratum_is_raised_to_its_notifications_but_the_prior_is_not(opinions):
    country = opinions.round.country("XAA")
    report = {**country.notifications[2023], "newrel_m04": 6000, "newrel_f04": 5000}
    edited = replace(country, notifications={**country.notifications, 2023: report})
    opinion = opinions.opinion(Model.CONTACTS, edited)
    assert opinion.estimates["0-4", "a"].best == pytest.approx(11_000)
    assert figures(opinion, Quantity.DETECTION_RATIO)["0-4", "a"] == pytest.approx(1)
    assert any("At ages 0–4, more cases are notified" in str(note) for note in opinion.notes)
    assert cases(opinions.opinion(Model.CONTACTS, edited, WhatIf(bcg_coverage=1))) < cases(opinion)
    assert opinions.child_prior(edited)[UNDER_FIVE_SHARE].mean < 0.55


def test_there_is_no_detection_ratio_for_a_year_without_an_age_split(opinions):
    opinion = opinions.opinion(Model.CONTACTS, opinions.round.country("XCC"))
    assert not figures(opinion, Quantity.DETECTION_RATIO)
    assert len(figures(opinion, Quantity.DETECTION_RATIO, year=2022)) == 3


def test_adopting_the_child_prior_moves_the_split_and_leaves_the_model_as_it_was(opinions):
    country, regions = opinions.round.country("XAA"), Regions(opinions.round)
    prior, opinion = opinions.child_prior(country), opinions.opinion(Model.CONTACTS, country)
    total = country.totals[2023].incidence.best
    assert prior[CHILD_SHARE].mean == pytest.approx(cases(opinion) / total)
    assert prior[CHILD_SHARE].sd > opinion.estimates["0-14", "a"].sd / total
    assert Beta.is_possible(prior[UNDER_FIVE_SHARE].mean, prior[UNDER_FIVE_SHARE].sd)

    adopted = replace(country, supplied_prior=prior)
    before, after = (
        split_incidence(regions, c, 2023, Settings()).shares[:2].sum() for c in (country, adopted)
    )
    assert abs(after - prior[CHILD_SHARE].mean) < abs(before - prior[CHILD_SHARE].mean)
    assert opinions.opinion(Model.CONTACTS, adopted) == opinion


def test_a_country_without_cases_has_no_child_prior(opinions):
    with pytest.raises(UserError, match="cannot be the prior"):
        opinions.child_prior(opinions.round.country("XDD"))


def test_a_round_without_reliable_countries_cannot_calibrate(opinions):
    with pytest.raises(UserError, match="can calibrate the contacts model"):
        afresh(opinions, ["XAA", "XAB"]).run(Model.CONTACTS)


def test_threads_get_the_same_answer(opinions):
    shared, country = afresh(opinions), opinions.round.country("XEB")
    with ThreadPoolExecutor(3) as pool:
        answers = list(pool.map(lambda _: shared.opinion(Model.CONTACTS, country), range(3)))
    assert answers == [opinions.opinion(Model.CONTACTS, country)] * 3


def test_the_seed_changes_the_draws_but_not_the_answer(opinions):
    country = opinions.round.country("XEB")
    first, second = (afresh(opinions, seed=s).opinion(Model.ADOLESCENTS, country) for s in (1, 2))
    assert cases(first) != cases(second)
    assert cases(first) == pytest.approx(cases(second), rel=0.02)


def test_mixing_touches_only_older_adolescents(opinions):
    opinion = opinions.opinion(Model.ADOLESCENTS, opinions.round.country("XEB"))
    main, random = (figures(opinion, Quantity.INCIDENCE, s) for s in ("main", "random_mixing"))
    assert main["10-14", "m"] == random["10-14", "m"]
    assert main["15-19", "m"] / random["15-19", "m"] > main["15-19", "f"] / random["15-19", "f"]
    plain = figures(opinion, Quantity.MALE_FEMALE_RATIO, "random_mixing_no_risk_factors")
    assert list(plain.values()) == pytest.approx([1, 1, 1])
