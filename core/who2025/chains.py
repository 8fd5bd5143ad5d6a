"""Hamiltonian Monte Carlo on the true density, in many chains at once."""

from collections.abc import Iterator
from itertools import cycle
from math import ceil
from typing import Final

import numpy as np
from scipy.linalg import cho_solve

from core.cells import Floats
from core.who2025.density import Density, shares_at
from core.who2025.derivatives import gradient
from core.who2025.gaussian import Gaussian

_WARM_UP: Final = 12
_ACCEPTANCE: Final = 0.8
_FIRST_STEP: Final = 0.4  # in the guide's standard deviations, as are the paths' lengths
_PATHS: Final = (1.5, 1.5, 6.0)  # the long one crosses ridges that the guide does not know
_MOST_LEAPS: Final = 24


def sample(
    density: Density, guide: Gaussian, chains: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Each chain's next shares, (chains, T, 20), without end.

    `guide` gives the start and the mass matrix, so it affects only how fast the chains mix.
    """
    root = guide.precision.root()
    covariance = cho_solve((root, True), np.eye(len(root)))
    shape = (chains, *guide.centre.shape)

    def times(vectors: Floats, matrix: Floats) -> Floats:
        return np.asarray(vectors.reshape(chains, -1) @ matrix).reshape(shape)

    def energy(ratios: Floats, momentum: Floats) -> Floats:
        kinetic = (momentum * times(momentum, covariance)).sum(axis=(1, 2)) / 2
        return np.asarray(density.negative_log(ratios) + kinetic)

    ratios, step = np.broadcast_to(guide.centre, shape), _FIRST_STEP
    for move, path in enumerate(cycle(_PATHS)):
        momentum = times(rng.standard_normal(shape), root.T)
        # Steps of many sizes let a chain leave a corner where the usual one is too long.
        steps = step * rng.uniform(0.4, 1.4, (chains, 1, 1))
        allowed = energy(ratios, momentum) + rng.standard_exponential(chains)
        moved, drift = ratios, steps / 2
        for _ in range(min(ceil(path / step), _MOST_LEAPS)):
            moved, drift = moved + drift * times(momentum, covariance), steps
            momentum -= steps * gradient(density, moved)
        moved = moved + steps / 2 * times(momentum, covariance)
        accepted = energy(moved, momentum) < allowed
        ratios = np.where(accepted[:, None, None], moved, ratios)
        if move < _WARM_UP:
            step *= np.exp(accepted.mean() - _ACCEPTANCE)
        else:
            yield shares_at(ratios)
