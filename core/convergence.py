"""Diagnostics for Markov chains of shape (steps, chains, parameters), after Gelman et al."""

import numpy as np

from core.cells import Floats


def split_r_hat(chains: Floats) -> Floats:
    """Near 1 where the halves of all chains agree."""
    within, overall = _variances(_halves(chains))
    return np.sqrt(overall / within)


def effective_draws(chains: Floats) -> Floats:
    """How many independent draws the chains are worth, by Geyer's initial positive sequence."""
    halves = _halves(chains)
    steps, count, _ = halves.shape
    within, overall = _variances(halves)
    spectrum = np.abs(np.fft.rfft(halves - halves.mean(axis=0), 2 * steps, axis=0)) ** 2
    autocovariance = np.fft.irfft(spectrum, axis=0)[:steps].mean(axis=1) / (steps - 1)
    correlation = 1 - (within - autocovariance) / overall
    pairs = correlation[: steps // 2 * 2].reshape(steps // 2, 2, -1).sum(axis=1)
    time = 2 * (pairs * np.logical_and.accumulate(pairs > 0)).sum(axis=0) - 1
    draws: Floats = steps * count / np.maximum(time, 1)
    return draws


def _halves(chains: Floats) -> Floats:
    half = len(chains) // 2
    return np.concatenate([chains[:half], chains[-half:]], axis=1)


def _variances(chains: Floats) -> tuple[Floats, Floats]:
    steps = len(chains)
    within = chains.var(axis=0, ddof=1).mean(axis=0)
    return within, within * (steps - 1) / steps + chains.mean(axis=0).var(axis=0, ddof=1)
