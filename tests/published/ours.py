"""Checks of what is ours: the ceiling on children's deaths, fatality by age, simulated bounds."""

from dataclasses import replace
from functools import cache

import numpy as np

from core.approaches import gradient_of
from core.batch import estimate_all
from core.cells import ADULTS, CHILDREN, distance
from core.estimate import Measure
from core.inputs import WIDTH_IN_SD
from core.mortality.deaths import MortalityRoute, split_deaths
from core.mortality.gradient import Gradient
from core.mortality.vital import adjusted_deaths, usable_years
from core.priors.prior import build_prior
from core.settings import IntervalRule, Settings
from core.uncertainty import grid
from tests.published import who
from tests.support import real_round

SIMULATED = IntervalRule.SIMULATED
STEPS = 1.02 ** np.arange(-56, 57)
"""From a third of a total to three times it."""


def child_shares_as_totals_move(year, steps=STEPS):
    """By country of 1000 cases or more without a register: shape (steps, HIV status)."""
    found = {}
    for iso3, estimate in who.ours(year).items():
        if estimate.deaths.route is MortalityRoute.CASE_FATALITY and estimate.cells().sum() >= 1000:
            found[iso3] = np.array([_child_shares(year, estimate, factor) for factor in steps])
    return found


def _child_shares(year, estimate, factor):
    country, incidence = real_round(year).countries[estimate.iso3], estimate.incidence
    totals = country.totals[year]
    moved = {
        name: replace(total := getattr(totals, name), best=factor * total.best)
        for name in ("deaths_hiv_neg", "deaths_hiv_pos")
    }
    country = replace(country, totals={year: replace(totals, **moved)})
    deaths = split_deaths(who.regions(year), country, year, incidence.shares, incidence.notified)
    return deaths.hiv_negative[CHILDREN].sum(), deaths.hiv_positive[CHILDREN].sum()


def distances_from_left_out_registers(year):
    """Among adults, by country: with flat fatality, and with the other registers' gradient."""
    registers, found = gradient_of(who.regions(year), Settings()).registers, {}
    for iso3 in registers:
        country, incidence = real_round(year).countries[iso3], who.ours(year)[iso3].incidence
        wanted = adjusted_deaths(country.vital_registration[usable_years(country, year)[0]])
        blind = replace(country, mortality_route=MortalityRoute.CASE_FATALITY)
        others = Gradient({code: logs for code, logs in registers.items() if code != iso3})
        given = who.regions(year), blind, year, incidence.shares, incidence.notified
        found[iso3] = [
            distance(split_deaths(*given, gradient).hiv_negative[ADULTS], wanted[ADULTS])
            for gradient in (None, others)
        ]
    return found


@cache
def simulated(year):
    estimates = estimate_all(who.regions(year), Settings(intervals=SIMULATED))
    return {estimate.iso3: estimate for estimate in estimates}


def incidence_rows(estimate, rule=SIMULATED):
    return estimate.splits[Measure.INCIDENCE].rows(rule)


def share_of_sound_rows(year, rule=SIMULATED):
    """Of incidence rows of 100 cases or more, those with 0 < lo <= best <= hi."""
    rows = [r for e in simulated(year).values() for r in incidence_rows(e, rule) if r.best >= 100]
    return np.mean([0 < row.lo <= row.best <= row.hi for row in rows])


def relative_widths(year):
    """Of children's and of adults' interval, by Method 2 country."""
    return {
        iso3: [(r.hi - r.lo) / r.best for r in incidence_rows(e) if r.sex == "a"][:2]
        for iso3, e in simulated(year).items()
        if e.incidence.sampled
    }


def gaps_from_plain_rejection(year, least_acceptance, accepted=100_000):
    """The largest relative gap in any cell's bounds, against random draws kept one by one."""
    gaps = {}
    for iso3, estimate in simulated(year).items():
        sampled, notified = estimate.incidence.sampled, estimate.incidence.notified
        if not sampled or sampled.acceptance < least_acceptance or np.isnan(notified.cells).any():
            continue
        total, rng = estimate.splits[Measure.INCIDENCE].total, np.random.default_rng(1)
        prior = build_prior(who.regions(year), real_round(year).countries[iso3], year, notified)
        kept = []
        while sum(batch.shape[-1] for batch in kept) < accepted:
            splits = prior.shares(rng.normal(size=(prior.dimensions, 50_000)))
            covers = (total.best * splits >= notified.cells[..., None]).all(axis=(0, 1))
            kept.append(splits[..., covers])
        splits = np.concatenate(kept, axis=-1)
        reach = rng.normal(size=splits.shape[-1]) / (WIDTH_IN_SD / 2)
        sides = np.where(reach < 0, total.best / total.lo, total.hi / total.best)
        wanted = np.quantile(splits * total.best * sides**reach, [0.025, 0.975], axis=-1)
        found = np.array([grid(incidence_rows(estimate), side) for side in ("lo", "hi")])
        gaps[iso3] = np.abs(found / wanted - 1).max()
    return gaps
