"""The posterior mean of the shares: from a Gaussian where that passes its check, else sampled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Final

import numpy as np
from scipy.linalg import LinAlgError

from core.cells import Floats
from core.convergence import split_r_hat
from core.simulation import resampled_places
from core.who2025.chains import sample
from core.who2025.density import SHAPE, Density
from core.who2025.gaussian import Gaussian, at_mode, mean_shares, propagated, weighted_points

_TOLERATED_ERROR: Final = 0.002
_CHAINS: Final = 50
_CHAIN_YEARS: Final = 400  # a short series has a wide posterior, but can afford more chains
_MOVES_IN_A_BATCH: Final = 40
_MOST_BATCHES: Final = 4
_MIXED: Final = 1.2  # the largest R-hat of any cell and year
_STUCK: Final = 2.0


class FitFailed(ArithmeticError):
    """The posterior could not be computed, as when notifications are far above incidence."""


@dataclass(frozen=True, eq=False)
class Posterior:
    shares: Floats
    """Shape (T, 10, 2): the mean."""
    error: Floats
    """Shape (T,): the share of cases that numerical error may have put in another cell."""
    _points: Callable[[], Sequence[tuple[Floats, Floats]]]
    """Sets of shares, (count, T, 20), with their weights in each year. Few runs need them."""

    def draws(self, year_index: int, count: int, rng: np.random.Generator) -> Floats:
        """Shape (count, 10, 2), by systematic resampling of some 2000 points."""
        shares, weights = (
            np.concatenate([part[:, year_index] for part in parts])
            for parts in zip(*self._points(), strict=True)
        )
        chosen = resampled_places(weights, count, rng.random())
        return np.asarray(shares[chosen]).reshape(count, *SHAPE)


def fit(density: Density, rng: np.random.Generator) -> Posterior:
    """Raises `FitFailed` rather than return a mean that has not converged."""
    try:
        # Trial points beyond a wall overflow. Every step treats what is not finite as a refusal.
        with np.errstate(all="ignore"):
            return _solved(density, np.random.default_rng(int(rng.integers(2**63))))
    except LinAlgError as cause:
        raise FitFailed("the density is too steep for floating point") from cause


def _solved(density: Density, rng: np.random.Generator) -> Posterior:
    guide = at_mode(density)
    if guide is None:
        raise FitFailed("no mode was found")
    if matched := propagated(density, guide):
        shares, error = mean_shares(weighted_points(density, matched, rough=True))
        if error.max() < _TOLERATED_ERROR:
            points = cache(lambda: _points_of(density, matched))
            return Posterior(shares.reshape(-1, *SHAPE), error, points)
    return _sampled(density, guide, rng)


@np.errstate(all="ignore")
def _points_of(density: Density, gaussian: Gaussian) -> list[tuple[Floats, Floats]]:
    return list(weighted_points(density, gaussian))


def _sampled(density: Density, guide: Gaussian, rng: np.random.Generator) -> Posterior:
    """The chains' mean, and its error from a standard error in every cell."""
    chains = max(_CHAINS, _CHAIN_YEARS // len(guide.centre))
    moves = sample(density, guide, chains, rng)
    kept: list[Floats] = []
    for _ in range(_MOST_BATCHES):
        kept.extend(islice(moves, _MOVES_IN_A_BATCH))
        shares = np.array(kept[len(kept) // 5 :])  # slow chains need a longer warm-up too
        error = shares.mean(axis=0).std(axis=0, ddof=1).sum(axis=-1) / 2 / np.sqrt(chains)
        r_hat = split_r_hat(shares.reshape(len(shares), chains, -1)).max()
        if not r_hat < _STUCK or (r_hat < _MIXED and error.max() < _TOLERATED_ERROR / 2):
            break
    if not r_hat < _MIXED:
        raise FitFailed("the chains did not mix")
    points = [(move, np.ones(move.shape[:2])) for move in shares]
    return Posterior(shares.mean(axis=(0, 1)).reshape(-1, *SHAPE), error, lambda: points)
