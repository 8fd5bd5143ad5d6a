"""The same conditional mean as rejection sampling, by importance sampling with Sobol points."""

from collections.abc import Callable
from dataclasses import replace
from typing import Final

import numpy as np

from core.cells import ADULTS, CHILDREN, Floats
from core.distributions import Sobol
from core.parameters import CLOSEST_SHARE, LEAST_ACCEPTANCE
from core.priors.prior import Prior, combine
from core.sampling.proposal import Proposal, effective_draws, quantile, search
from core.sampling.target import Bounds, Sampled
from core.simulation import lattice, resampled_places
from core.streams import fixed_stream

_BATCH: Final = 2048  # small enough to stay in the processor's cache
_BATCH_COUNTS: Final = (8, 12, 16, 24, 32, 48, 64)
_WANTED_ERROR: Final = 6e-4
_NEAR_THRESHOLD: Final = 10.0

Batch = tuple[Floats, Floats, Floats]
"""Splits, their weights and their losses."""


def sample_adaptively(
    prior: Prior, bounds: Bounds, rng: np.random.Generator, keep: int = 0
) -> Sampled:
    # The search ignores the seed, and so does a verdict near the threshold: the two rules give
    # different splits, and which one applies must not be a matter of luck.
    pilots = Sobol(prior.dimensions, fixed_stream("search"))
    acceptance = acceptance_error = 0.0
    if bounds.can_be_met:
        proposal, rough = search(
            lambda scores: bounds.shortfall(prior.shares(scores)),
            lambda _losses, _weights: 0.0,
            prior.dimensions,
            pilots,
        )
        if rough > 0:
            clear = rough > LEAST_ACCEPTANCE * _NEAR_THRESHOLD
            stream = rng if clear else fixed_stream("verdict")
            covering = _covering(prior, bounds, proposal, stream, keep)
            if covering.acceptance >= LEAST_ACCEPTANCE:
                return covering
            acceptance, acceptance_error = covering.acceptance, covering.acceptance_error
    closest = _closest(prior, bounds, pilots, rng, keep)
    return replace(
        closest, acceptance=acceptance, acceptance_error=acceptance_error, closest_only=True
    )


def _covering(
    prior: Prior, bounds: Bounds, found: Proposal, rng: np.random.Generator, keep: int
) -> Sampled:
    """The mean of the splits that cover notifications.

    Given all else, they are those whose child share lies in a window. Its probability and mean
    are exact, which takes the prior's widest dimension out of the sampling error.
    """

    def window(within: Floats) -> tuple[Floats, Floats]:
        return prior.children.share.between(*bounds.child_share_window(within))

    proposal = found.without_first().refined(
        lambda scores: window(prior.within_groups(scores))[0],
        Sobol(prior.dimensions - 1, fixed_stream("refinement")),
    )
    points = Sobol(prior.dimensions - 1, rng)

    def draw() -> Batch:
        scores, weights = proposal.draw(points.uniform(_BATCH))
        within = prior.within_groups(scores)
        probability, child_share = window(within)
        return combine(within, child_share), weights * probability, np.zeros(_BATCH)

    sampled = _average(draw, lambda _losses, _weights: 0.0, keep)
    if (kept := sampled.splits) is not None and sampled.acceptance > 0:
        # Each has the mean child share of its window, so far. Their spread needs a drawn one.
        for group in (CHILDREN, ADULTS):
            kept[group] /= kept[group].sum(axis=(0, 1))
        combine(kept, prior.children.share.inside(*bounds.child_share_window(kept), lattice(keep)))
    return sampled


def _closest(
    prior: Prior, bounds: Bounds, pilots: Sobol, rng: np.random.Generator, keep: int
) -> Sampled:
    """The mean of the 1% of splits with the least sum of squared undershoots."""

    def level(losses: Floats, weights: Floats) -> float:
        return quantile(losses, weights, CLOSEST_SHARE)

    proposal, _ = search(
        lambda scores: bounds.squared_undershoot(prior.shares(scores)),
        level,
        prior.dimensions,
        pilots,
    )
    points = Sobol(prior.dimensions, rng)

    def draw() -> Batch:
        scores, weights = proposal.draw(points.uniform(_BATCH))
        shares = prior.shares(scores)
        return shares, weights, bounds.squared_undershoot(shares)

    return _average(draw, level, keep)


def _average(
    draw: Callable[[], Batch], level: Callable[[Floats, Floats], float], keep: int
) -> Sampled:
    """The weighted mean of draws whose loss is within `level`, with more until it is precise."""
    batches: list[Batch] = []
    for count in _BATCH_COUNTS:
        batches += [draw() for _ in range(count - len(batches))]
        splits, all_weights, all_losses = zip(*batches, strict=True)
        losses, weights = np.array(all_losses), np.array(all_weights)
        weights *= losses <= level(losses.ravel(), weights.ravel())
        masses = weights.sum(axis=1)
        sums = np.array([shares @ kept for shares, kept in zip(splits, weights, strict=True)])
        total = max(masses.sum(), 1e-300)
        mean = sums.sum(axis=0) / total
        # Each batch is a balanced net of its own, so their scatter measures the error.
        scatter = (sums - masses[:, None, None] * mean).std(axis=0, ddof=1)
        error = float(scatter.sum() * np.sqrt(count) / total / 2)
        if error < _WANTED_ERROR:
            break
    return Sampled(
        shares=mean,
        acceptance=min(float(weights.mean()), 1.0),
        acceptance_error=float(masses.std(ddof=1) / np.sqrt(count)) / _BATCH,
        closest_only=False,
        error=error,
        draws=weights.size,
        effective_draws=effective_draws(weights),
        splits=_resampled(splits, weights, keep) if keep and masses.any() else None,
    )


def _resampled(batches: tuple[Floats, ...], weights: Floats, count: int) -> Floats:
    """Equally weighted draws, by systematic resampling."""
    # In order of child share: an even stride through Sobol points would skip whole regions.
    counted = weights > 0
    splits = np.concatenate([b[..., own] for b, own in zip(batches, counted, strict=True)], axis=-1)
    order = splits[CHILDREN].sum(axis=(0, 1)).argsort()
    chosen = resampled_places(weights[counted][order], count)
    return np.asarray(splits.take(order[chosen], axis=-1))
