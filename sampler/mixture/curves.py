"""The fitted mixture, for eight draws at a time.

`mixtures` is (blocks, 3J, WIDTH): the weights, the means and σ, with a draw in each slot.
"""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import inline, kernel
from rankmix.sampler.compiled.special import LOWEST_POWER, ROOT_2_PI, exp, larger, log, normal
from rankmix.sampler.compiled.vectors import (
    WIDTH,
    Vector,
    absolute,
    any_less,
    fill,
    load,
    store,
    total,
    where_less,
)


@inline
def _evaluate(mixtures: Floats, block: int, x: Vector) -> tuple[Vector, Vector, Vector]:
    """f, F and 1 - F."""
    components = mixtures.shape[1] // 3
    density, below, above = fill(0.0), fill(0.0), fill(0.0)
    for j in range(components):
        weight, inverse = load(mixtures, block, j), 1.0 / load(mixtures, block, 2 * components + j)
        z = (x - load(mixtures, block, components + j)) * inverse
        bell, lower, upper = normal(z)
        weight_in_reach = where_less(-0.5 * z * z, LOWEST_POWER, 0.0, weight)
        density += weight_in_reach * inverse * bell
        below += where_less(z, 0.0, weight_in_reach, weight) * lower
        above += where_less(z, 0.0, weight, weight_in_reach) * upper
    return density * (1 / ROOT_2_PI), below, above


@kernel
def density_and_cdf(mixtures: Floats, x: Floats) -> tuple[Floats, Floats]:
    """f and F, each as (points, blocks, WIDTH)."""
    density, cdf = (
        np.empty((len(x), len(mixtures), WIDTH)),
        np.empty((len(x), len(mixtures), WIDTH)),
    )
    for i in range(len(x)):
        for block in range(len(mixtures)):
            height, below, above = _evaluate(mixtures, block, fill(x[i]))
            store(density, i, block, height)
            store(cdf, i, block, where_less(below, above, below, 1.0 - above))
    return density, cdf


@kernel
def quantile(mixtures: Floats, probability: float, score: float) -> Floats:
    """F⁻¹(probability) as (1, blocks, WIDTH), given the standard normal's quantile `score`.

    Newton's method, inside a bracket that it halves whenever a step would leave it.
    """
    components, result = mixtures.shape[1] // 3, np.empty((1, len(mixtures), WIDTH))
    for block in range(len(mixtures)):
        low, high, x = fill(np.inf), fill(-np.inf), fill(0.0)
        for j in range(components):
            own = load(mixtures, block, components + j)
            own += score * load(mixtures, block, 2 * components + j)
            low, high = where_less(own, low, own, low), larger(high, own)
            x += load(mixtures, block, j) * own
        for step in range(300):
            density, below, above = _evaluate(mixtures, block, x)
            excess = below - probability if probability < 0.5 else (1 - probability) - above
            low, high = where_less(excess, 0.0, x, low), where_less(excess, 0.0, high, x)
            newton, middle = x - excess / larger(density, fill(1e-300)), 0.5 * (low + high)
            newton = where_less(newton, low, middle, where_less(high, newton, middle, newton))
            following = middle if step >= 30 else newton
            moving = any_less(1e-11 * (1.0 + absolute(x)), absolute(following - x))
            x = following
            if not moving:
                break
        store(result, 0, block, x)
    return result


@kernel
def component_means(mixtures: Floats, live: Floats, x: Floats, normalised: bool) -> Floats:
    """The mean over draws of π_j φ_j(x), over f(x) if `normalised`, as (points, components).

    live: (blocks, 1, WIDTH), each draw's part in the mean; zero for padding.
    """
    components = mixtures.shape[1] // 3
    heights = np.empty((len(mixtures), 2 * components, WIDTH))
    for block in range(len(mixtures)):
        for j in range(components):
            inverse = 1.0 / load(mixtures, block, 2 * components + j)
            store(heights, block, j, log(load(mixtures, block, j) * inverse * (1 / ROOT_2_PI)))
            store(heights, block, components + j, inverse)
    result, work = np.empty((len(x), components)), np.empty((2, components, WIDTH))
    for i in range(len(x)):
        for j in range(components):
            store(work, 1, j, fill(0.0))
        for block in range(len(mixtures)):
            highest, whole = fill(-np.inf), fill(0.0)
            for j in range(components):
                z = x[i] - load(mixtures, block, components + j)
                z *= load(heights, block, components + j)
                store(work, 0, j, load(heights, block, j) - 0.5 * z * z)
                highest = larger(highest, load(work, 0, j))
            for j in range(components):
                store(work, 0, j, exp(load(work, 0, j) - (highest if normalised else fill(0.0))))
                whole += load(work, 0, j)
            part = load(live, block, 0) / whole if normalised else load(live, block, 0)
            for j in range(components):
                store(work, 1, j, load(work, 1, j) + part * load(work, 0, j))
        for j in range(components):
            result[i, j] = total(load(work, 1, j))
    return result
