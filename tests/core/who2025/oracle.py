"""A plain sampler of the density, to check the fit against.

Hamiltonian Monte Carlo, with every move accepted or refused by `Density.negative_log`. The mode,
Hessian and gradient that it borrows decide only how fast it mixes, not what it converges to.
"""

from dataclasses import dataclass

import numpy as np

from core.who2025.density import shares_at
from core.who2025.derivatives import gradient
from core.who2025.gaussian import at_mode

CHAINS = 40
WARM_UP = 20


@dataclass(frozen=True)
class Run:
    draws: np.ndarray
    """Shape (moves, chains, T, 10, 2)."""

    @property
    def shares(self):
        return self.draws.mean(axis=(0, 1))

    @property
    def error(self):
        """The distance to expect between `shares` and the truth, as the chains are independent."""
        return distances(self.draws.mean(axis=0), self.shares).mean(axis=0) / np.sqrt(CHAINS - 1)


def distances(first, second):
    return np.abs(first - second).sum(axis=(-2, -1)) / 2


def long_run(density, moves, seed=1, leaps=5):
    rng = np.random.default_rng(seed)
    mode = at_mode(density)
    scale = np.linalg.inv(mode.precision.root())

    def ratios(scores):
        return mode.centre + (scores @ scale).reshape(CHAINS, *mode.centre.shape)

    def energy(scores, speed):
        return density.negative_log(ratios(scores)) + (speed**2).sum(axis=1) / 2

    scores, step, draws = np.zeros((CHAINS, len(scale))), 0.4, []
    for move in range(WARM_UP + moves):
        speed = rng.standard_normal(scores.shape)
        steps = step * rng.uniform(0.5, 1.3, (CHAINS, 1))
        before, tried = energy(scores, speed), scores.copy()
        with np.errstate(all="ignore"):
            for _ in range(leaps):
                tried += steps / 2 * speed
                speed -= steps * (gradient(density, ratios(tried)).reshape(CHAINS, -1) @ scale.T)
                tried += steps / 2 * speed
            accepted = np.log(rng.random(CHAINS)) < before - energy(tried, speed)
        scores[accepted] = tried[accepted]
        if move < WARM_UP:
            step *= np.exp(accepted.mean() - 0.8)
        else:
            draws.append(shares_at(ratios(scores)))
    return Run(np.reshape(draws, (moves, CHAINS, -1, 10, 2)))
