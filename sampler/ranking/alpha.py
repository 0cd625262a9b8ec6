"""The ranking error matrix α: its row is the judged rank, and its column the true rank."""

from functools import cache

import numpy as np
from scipy.special import ndtr, owens_t

from rankmix.sampler.arrays import Floats
from rankmix.sampler.options import Options
from rankmix.sampler.ranking.concomitant import misranking
from rankmix.sampler.ranking.correlation import correlation_of
from rankmix.sampler.ranking.fixed import doubly_stochastic, fixed_alpha

KNOTS = 65


def gaussian_alpha(size: int, correlation: float) -> Floats:
    """α when ranker and value have a Gaussian copula with this correlation, from 0 to 1."""
    if correlation >= 1 or size == 1:
        return np.eye(size)
    # The trapezoid rule, on the pair's sum and difference, which stay smooth as ρ nears 1. The
    # integrand narrows as 1/√H. The two grids differ so that no node has x or y at zero.
    step = 0.85 / np.sqrt(size + 1)
    along = step * (np.arange(np.ceil(6.5 / step)) + 0.5)[:, None]
    across = step * np.arange(-np.ceil(6.5 / step), np.ceil(6.5 / step) + 1)
    weights = np.exp(-0.5 * (along**2 + across**2)).ravel()
    common, apart = along * np.sqrt(0.5 + correlation / 2), across * np.sqrt(0.5 - correlation / 2)
    x, y = (common + apart).ravel(), (common - apart).ravel()
    both = _bivariate_normal_cdf(x, y, correlation)
    quadrants = np.stack([both, ndtr(y) - both, ndtr(x) - both, 1 - ndtr(x) - ndtr(y) + both], 1)
    half = misranking(np.maximum(quadrants, 0), weights / weights.sum(), size)
    return doubly_stochastic(0.5 * (half + half[::-1, ::-1]))


def _bivariate_normal_cdf(x: Floats, y: Floats, correlation: float) -> Floats:
    """By Owen's (1956) T function, for x and y other than zero."""
    x, y = np.where(x == 0, 1e-100, x), np.where(y == 0, 1e-100, y)
    root = np.sqrt(1 - correlation**2)
    wedges = owens_t(x, (y - correlation * x) / (x * root))
    wedges += owens_t(y, (x - correlation * y) / (y * root))
    return np.asarray(0.5 * (ndtr(x) + ndtr(y)) - wedges - 0.5 * (x * y < 0))


@cache
def alpha_table(size: int) -> Floats:
    """α at KNOTS evenly spaced values of Kendall's τ from 0 to 1, as (KNOTS, H, H)."""
    table = np.stack(
        [gaussian_alpha(size, rho) for rho in correlation_of(np.linspace(0, 1, KNOTS))]
    )
    table.flags.writeable = False
    return table


def alpha_knots(options: Options, size: int) -> Floats:
    """α along Kendall's τ, as (knots, H, H). It is constant unless the method is `bayes`."""
    if options.ranking == "bayes":
        return alpha_table(size)
    if options.ranking == "fixed":
        return constant_knots(fixed_alpha(options))
    perfect = options.ranking == "perfect"
    return constant_knots(np.eye(size) if perfect else np.full((size, size), 1 / size))


def constant_knots(alpha: Floats) -> Floats:
    return np.stack([alpha, alpha])


def interpolate(knots: Floats, kendall: Floats) -> Floats:
    """The rows of `knots`, interpolated linearly at each τ."""
    position = kendall * (len(knots) - 1)
    knot = np.minimum(position.astype(np.int64), len(knots) - 2)
    along = (position - knot).reshape(-1, *[1] * (knots.ndim - 1))
    return np.asarray(knots[knot] * (1 - along) + knots[knot + 1] * along)
