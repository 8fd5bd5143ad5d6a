"""Cross-entropy search for a proposal that sits on the wanted region of the prior's scores."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

import numpy as np

from core.cells import Floats
from core.distributions import Sobol

_PILOT: Final = 2048
_ELITE: Final = 400
_MOST_STEPS: Final = 16
_REFINEMENTS: Final = (2048, 4096, 8192)
_GOOD_EFFICIENCY: Final = 0.25
_NEGLIGIBLE: Final = 1e-30
_LOGISTIC_SCALE: Final = 0.63  # a little wider than the best fit to a standard normal


@dataclass(frozen=True, eq=False)
class Proposal:
    """Independent logistics, shifted and stretched to a mean and covariance.

    A Gaussian narrower than the prior gives weights of infinite variance. Logistic tails
    outlast the prior's in every direction, so the weights stay bounded.
    """

    mean: Floats
    covariance: Floats

    @staticmethod
    def standard(dimensions: int) -> "Proposal":
        return Proposal(np.zeros(dimensions), np.eye(dimensions))

    @staticmethod
    def fitted(scores: Floats, weights: Floats) -> "Proposal":
        # Capping the weights keeps a few lucky draws from collapsing the covariance.
        weights = np.minimum(weights / weights.mean(), np.sqrt(len(weights)) / 2)
        weights /= weights.sum()
        mean = scores @ weights
        centred = scores - mean[:, None]
        return Proposal(mean, (centred * weights) @ centred.T + 1e-4 * np.eye(len(mean)))

    def without_first(self) -> "Proposal":
        return Proposal(self.mean[1:], self.covariance[1:, 1:])

    def draw(self, uniform: Floats) -> tuple[Floats, Floats]:
        """Scores, and their weights: the standard normal's density over the proposal's."""
        variances, axes = np.linalg.eigh(self.covariance)
        scales = _LOGISTIC_SCALE * np.sqrt(variances)
        root = (axes * scales) @ axes.T  # symmetric, so each logistic stays near its own score
        rest = 1 - uniform
        scores = self.mean[:, None] + root @ np.log(uniform / rest)
        density = (uniform * rest).prod(axis=0) / (scales / np.sqrt(2 * np.pi)).prod()
        return scores, np.exp(-np.einsum("sd,sd->d", scores, scores) / 2) / density

    def refined(self, likelihood: Callable[[Floats], Floats], points: Sobol) -> "Proposal":
        """Refit to the prior times a likelihood, while too few draws count."""
        proposal = self
        for draws in _REFINEMENTS:
            scores, weights = proposal.draw(points.uniform(draws))
            weights *= likelihood(scores)
            if not weights.sum() > _NEGLIGIBLE:
                break
            proposal = Proposal.fitted(scores, weights)
            if effective_draws(weights) > _GOOD_EFFICIENCY * draws:
                break
        return proposal


def effective_draws(weights: Floats) -> float:
    """How many unweighted draws these are worth."""
    return float(weights.sum() ** 2 / max((weights**2).sum(), 1e-300))


def quantile(losses: Floats, weights: Floats, mass: float) -> float:
    """The loss under which the prior has this much probability."""
    order = np.argsort(losses)
    reached = np.searchsorted(np.cumsum(weights[order]), mass * len(losses))
    return float(losses[order[min(int(reached), len(losses) - 1)]])


def search(
    loss: Callable[[Floats], Floats],
    wanted: Callable[[Floats, Floats], float],
    dimensions: int,
    points: Sobol,
) -> tuple[Proposal, float]:
    """A proposal for scores whose loss is at most `wanted(losses, weights)`.

    Also gives the rough probability of those scores: zero where the search found none.
    """
    proposal, probability = Proposal.standard(dimensions), 0.0
    for _ in range(_MOST_STEPS):
        scores, weights = proposal.draw(points.uniform(_PILOT))
        losses = loss(scores)
        goal = wanted(losses, weights)
        level = max(goal, float(np.partition(losses, _ELITE)[_ELITE]))
        elite = losses <= level
        if weights[elite].sum() < _NEGLIGIBLE:
            break
        probability = float(weights[losses <= goal].sum()) / _PILOT
        proposal = Proposal.fitted(scores[:, elite], weights[elite])
        if (losses <= goal).sum() > _ELITE / 2:
            break
    return proposal, probability
