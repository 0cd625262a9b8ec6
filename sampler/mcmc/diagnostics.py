"""Rank-normalised split R-hat, bulk and tail ESS, and the Monte Carlo error of a mean."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import ndtri

from rankmix.sampler.arrays import Floats
from rankmix.sampler.mcmc import mixing

R_HAT_LIMIT = 1.01
MOST_DIRECT_LAGS = 150  # beyond this an FFT is the quicker way to the autocovariances
NOT_KNOWN = np.empty(0)


class Mixing(NamedTuple):
    r_hat: float | None  # None when no chain moved
    ess_bulk: float
    ess_tail: float
    ess_mean: float


def assess(draws: Floats) -> Mixing | None:
    """For one quantity's draws, as (chains, draws). None if it is constant."""
    half = draws.shape[1] // 2
    split = np.concatenate([draws[:, :half], draws[:, -half:]]).ravel()
    order = np.argsort(split)
    if split[order[0]] == split[order[-1]]:
        return None
    low, high = (split[order[int(share * (len(split) - 1))]] for share in (0.05, 0.95))
    series = mixing.derived_series(split, order, _normal_scores(len(split)), low, high)
    series = series.reshape(mixing.SERIES, -1, half)
    variances = [mixing.centre_chains(one) for one in series]
    plain, ranked, *tails = (
        _effective_size(series[k], *variances[k]) for k in range(mixing.FOLDED)
    )
    within, pooled = variances[mixing.RANKED]
    if within < 1e-20:
        return Mixing(None, ranked, min(tails), plain)
    folded_within, folded_pooled = variances[mixing.FOLDED]
    ratio = max(pooled / within, folded_pooled / folded_within if folded_within > 1e-20 else 0)
    return Mixing(math.sqrt(ratio), ranked, min(tails), plain)


@lru_cache(maxsize=4)
def _normal_scores(size: int) -> Floats:
    return np.asarray(ndtri((np.arange(2 * size - 1) / 2 + 5 / 8) / (size + 1 / 4)))


def _effective_size(centred: Floats, within: float, pooled: float) -> float:
    size = mixing.effective_size(centred, within, pooled, NOT_KNOWN, MOST_DIRECT_LAGS)
    if not math.isnan(size):
        return size
    length = centred.shape[1]
    padded = next_fast_len(2 * length, real=True)
    power = np.square(np.abs(rfft(centred, padded))).mean(axis=0)
    return mixing.effective_size(centred, within, pooled, irfft(power, padded) / length, length)
