"""Two correlations of ranker and value: that of the α that fits, and the ranker's true one."""

import numpy as np

from rankmix.sampler.arrays import Floats


def correlation_of(kendall: Floats) -> Floats:
    """The Gaussian copula's ρ."""
    return np.sin(0.5 * np.pi * kendall)


def rank_spread(alpha: Floats) -> Floats:
    """Σ_r (r - (H+1)/2) E[F(X) | r], for α on the last two axes."""
    size = alpha.shape[-1]
    ranks = np.arange(1, size + 1)
    return np.asarray(alpha @ (ranks / (size + 1)) @ (ranks - (size + 1) / 2))


def ranker_correlation(spread: Floats, size: int) -> Floats:
    """The ρ of a normal covariate that would spread the ranks as far apart.

    α takes a unit's misplacement to be independent of the values in its set. Under a real ranker
    it is not, so the ρ of the α that fits runs high. Under a covariate,
    E[F(X) | r] = E Φ(ρ Z_(r) / √(2 - ρ²)), and the spread comes to H(H-1) arcsin(ρ/2) / 2π.
    """
    return np.asarray(2 * np.sin(2 * np.pi * spread / (size * (size - 1)))).clip(0, 1)
