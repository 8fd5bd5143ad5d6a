"""A Metropolis-Hastings sampler that moves all its chains at once."""

from collections.abc import Callable
from typing import Final

import numpy as np

from core.cells import Floats

_WINDOW: Final = 50
_WARM_UP: Final = 16 * _WINDOW
_THINNING: Final = 6
_FREEDOM: Final = 8


def metropolis(
    log_density: Callable[[Floats], Floats], starts: Floats, kept: int, rng: np.random.Generator
) -> Floats:
    """Chains of shape (kept, chains, parameters) from `starts` of shape (parameters, chains).

    Random-walk steps alternate with independent jumps from a t distribution. Both take their
    shape from the chains during the warm-up, and are fixed after it.
    """
    dimensions, chains = starts.shape
    here, height = starts, log_density(starts)
    path = [starts]
    for step in range(_WARM_UP + kept * _THINNING):
        if step % _WINDOW == 0 and step <= _WARM_UP:
            recent = np.concatenate(path[len(path) // 2 :], axis=1)
            centre, root = recent.mean(axis=1, keepdims=True), np.linalg.cholesky(np.cov(recent))
            whiten = np.linalg.inv(root)
        noise = root @ rng.standard_normal(here.shape)
        if step % 2:
            there = centre + noise / np.sqrt(rng.chisquare(_FREEDOM, chains) / _FREEDOM)
            correction = _log_t(whiten @ (here - centre)) - _log_t(whiten @ (there - centre))
        else:
            there, correction = here + noise * 2 / np.sqrt(dimensions), np.zeros(chains)
        proposed = log_density(there)
        accepted = -rng.exponential(size=chains) < proposed - height + correction
        here, height = np.where(accepted, there, here), np.where(accepted, proposed, height)
        path.append(here)
    return np.array(path[_WARM_UP + _THINNING :: _THINNING]).mT


def _log_t(standardised: Floats) -> Floats:
    distance: Floats = (standardised**2).sum(axis=0)
    return -(_FREEDOM + len(standardised)) / 2 * np.log1p(distance / _FREEDOM)
