"""Cross-entropy search for a proposal that sits on the wanted region of the prior's scores."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np
from scipy import special

from core.cells import Floats
from core.distributions import Sobol

_PILOT: Final = 2048
_ELITE: Final = 400
_MOST_STEPS: Final = 16
_REFINEMENTS: Final = (2048, 4096, 8192)
_GOOD_EFFICIENCY: Final = 0.25
_NEGLIGIBLE: Final = 1e-30
_LOGISTIC_SCALE: Final = 0.63  # a little wider than the best fit to a standard normal
_WIDE_SHARE: Final = 1 / 16


@dataclass(frozen=True, eq=False)
class Proposal:
    """Independent logistics, shifted and stretched to a mean and covariance.

    Logistic tails outlast the prior's, so weights are bounded. But where the proposal is narrow
    and the wanted region curves away from it, one rare draw could still outweigh thousands. So
    some draws keep the prior's full width around the same mean (a defensive mixture).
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

    @cached_property
    def _stretch(self) -> tuple[Floats, Floats, float]:
        """The matrix that stretches the logistics, its inverse, and the volume that it gives."""
        variances, axes = np.linalg.eigh(self.covariance)
        scales = _LOGISTIC_SCALE * np.sqrt(variances)
        volume = float((scales / np.sqrt(2 * np.pi)).prod())
        # Symmetric, so each logistic stays near its own score.
        return (axes * scales) @ axes.T, (axes / scales) @ axes.T, volume

    def draw(self, uniform: Floats) -> tuple[Floats, Floats]:
        """Scores, and their weights: the standard normal's density over the mixture's."""
        root, inverse, volume = self._stretch
        wide = round(_WIDE_SHARE * uniform.shape[1])
        rest = 1 - uniform
        narrow = uniform.prod(axis=0) * rest.prod(axis=0)
        scores = root @ np.log(np.divide(uniform, rest, out=rest), out=rest)
        scores[:, :wide] = special.ndtri(uniform[:, :wide])
        tails = np.exp(-np.abs(inverse @ scores[:, :wide]))
        narrow[:wide] = (tails / (1 + tails) ** 2).prod(axis=0)
        shifted = np.exp(-np.einsum("sd,sd->d", scores, scores) / 2)
        density = (1 - _WIDE_SHARE) / volume * narrow + _WIDE_SHARE * shifted
        scores += self.mean[:, None]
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
