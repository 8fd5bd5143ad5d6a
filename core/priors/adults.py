"""The forms that a prior for adults takes. Each maps normal scores to shares, (6, 2, draws)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from core.cells import FEMALE, MALE, Floats
from core.distributions import LogNormal
from core.priors.hierarchy import Gaussian


class AdultPrior(Protocol):
    @property
    def dimensions(self) -> int: ...

    def shares(self, scores: Floats) -> Floats: ...


def solve_sex_split(age_shares: Floats, sex_ratio: Floats, population: Floats) -> Floats:
    """The paper's equations for σ and ρ: risk is σ[sex]·ρ[age], with both margins given.

    Given σ, men take σ·Nm ÷ (σ·Nm + Nf) of each band's cases, whatever ρ is. So only σ is
    iterated, until men's share of all cases is the one that the male:female ratio implies.
    """
    men, women = np.maximum(population, 1e-9).T
    target_odds = sex_ratio * men.sum() / women.sum()
    women_per_man = women / men
    sigma = target_odds * np.exp(np.log(women_per_man) @ age_shares)
    shares = np.empty((len(age_shares), 2, len(sigma)))
    male = shares[:, MALE]
    for _ in range(200):
        np.divide(age_shares, sigma + women_per_man[:, None], out=male)
        male *= sigma
        male_share = male.sum(axis=0)
        correction = target_odds * (1 - male_share) / male_share
        if np.abs(correction - 1).max() < 1e-6:
            break
        sigma = sigma * correction
    np.subtract(age_shares, male, out=shares[:, FEMALE])
    return shares


@dataclass(frozen=True, eq=False)
class SurveyAdults:
    """Relative risks by age from the hierarchical model, and a male:female ratio."""

    log_ratios: Gaussian
    sex_ratio: LogNormal
    population: Floats
    dimensions: int = 6

    def shares(self, scores: Floats) -> Floats:
        cases = np.ones((6, scores.shape[1]))
        np.exp(self.log_ratios.mean[:, None] + self.log_ratios.root @ scores[:5], out=cases[1:])
        cases *= np.maximum(self.population.sum(axis=1), 1e-9)[:, None]
        cases *= 1 / cases.sum(axis=0)
        return solve_sex_split(cases, self.sex_ratio.at(scores[5]), self.population)


@dataclass(frozen=True, eq=False)
class IndependentAdults:
    """An independent log-normal for each cell, by mean and sd, renormalised."""

    mean: Floats
    sd: Floats
    dimensions: int = 12

    def shares(self, scores: Floats) -> Floats:
        variance = np.log1p((self.sd / np.where(self.mean > 0, self.mean, 1)) ** 2)[..., None]
        cases: Floats = np.exp(np.sqrt(variance) * scores.reshape(6, 2, -1))
        cases *= self.mean[..., None] * np.exp(-variance / 2)
        cases *= 1 / cases.sum(axis=(0, 1))
        return cases


@dataclass(frozen=True, eq=False)
class WithSexRatio:
    """Another prior's ages within each sex, rescaled to a given male:female ratio of rates."""

    ages: AdultPrior
    sex_ratio: LogNormal
    population: Floats

    @property
    def dimensions(self) -> int:
        return self.ages.dimensions + 1

    def shares(self, scores: Floats) -> Floats:
        shares = self.ages.shares(scores[:-1])
        people = np.maximum(self.population.sum(axis=0), 1e-9)
        odds = self.sex_ratio.at(scores[-1]) * people[MALE] / people[FEMALE]
        sexes = np.stack([odds, np.ones_like(odds)]) / (1 + odds)
        rescaled: Floats = shares * (sexes / shares.sum(axis=0))
        return rescaled


@dataclass(frozen=True, eq=False)
class FixedAdults:
    """Shares with no uncertainty, for Method 3's `adults` rule."""

    fixed: Floats
    dimensions: int = 0

    def shares(self, scores: Floats) -> Floats:
        return np.broadcast_to(self.fixed[..., None], (6, 2, scores.shape[1]))
