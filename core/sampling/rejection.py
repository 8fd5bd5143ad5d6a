"""The paper's sampler, word for word. Slow and noisy, and the oracle for the adaptive one."""

from math import sqrt
from typing import Final

import numpy as np

from core.cells import SHAPE
from core.parameters import CLOSEST_SHARE, PAPER_DRAWS
from core.priors.prior import Prior
from core.sampling.target import Bounds, Sampled

_BATCH: Final = 20_000


def sample_by_rejection(
    prior: Prior, bounds: Bounds, rng: np.random.Generator, keep: int = 0
) -> Sampled:
    accepted, sums, squares = 0, np.zeros(SHAPE), np.zeros(SHAPE)
    closest = first = np.empty((*SHAPE, 0))
    nearest = round(PAPER_DRAWS * CLOSEST_SHARE)
    for _ in range(PAPER_DRAWS // _BATCH):
        shares = prior.shares(rng.standard_normal((prior.dimensions, _BATCH)))
        covering = shares[..., bounds.shortfall(shares) < 0]
        first = np.concatenate([first, covering[..., : keep - first.shape[-1]]], axis=-1)
        accepted += covering.shape[-1]
        sums += covering.sum(axis=-1)
        squares += (covering**2).sum(axis=-1)
        if not accepted:
            pool = np.concatenate([closest, shares], axis=-1)
            closest = pool[..., np.argpartition(bounds.squared_undershoot(pool), nearest)[:nearest]]

    used = accepted or nearest
    if not accepted:
        sums, squares = closest.sum(axis=-1), (closest**2).sum(axis=-1)
        first = closest
    mean = sums / used
    # One draw has no spread of its own to judge its error by.
    spread = np.sqrt(np.maximum(squares / used - mean**2, 0)) if used > 1 else shares.std(axis=-1)
    acceptance = accepted / PAPER_DRAWS
    return Sampled(
        shares=mean,
        acceptance=acceptance,
        acceptance_error=sqrt(acceptance * (1 - acceptance) / PAPER_DRAWS),
        closest_only=not accepted,
        error=float(spread.sum()) / 2 / sqrt(used),
        draws=PAPER_DRAWS,
        effective_draws=used,
        splits=first.take(np.arange(keep), axis=-1, mode="wrap") if keep else None,
    )
