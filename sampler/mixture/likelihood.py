"""The ranked set likelihood: p(x | r) = f(x) w_r(F(x))."""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import inline, kernel, routine
from rankmix.sampler.compiled.special import (
    LOG_2,
    LOG_ROOT_2_PI,
    exp,
    log,
    log_add,
    log_tails,
    normal,
)
from rankmix.sampler.compiled.vectors import (
    WIDTH,
    Vector,
    absolute,
    any_less,
    exponent,
    fill,
    load,
    mantissa,
    store,
    total,
)
from rankmix.sampler.mixture.structs import (
    COUNT,
    FIRST_BLOCK,
    SET_SIZE,
    STOP_BLOCK,
    VALUE,
    Data,
    Struct,
    new_point,
    read_draw,
)

# Below this the floor under exp could show, so the block is done again in logarithms.
SMALLEST_DIRECT = 1e-240
LOG_ZERO = -1e300


@inline
def knot_of(table: Floats, kendall: float) -> tuple[int, float]:
    """The table's interval that holds τ, and how far along it τ is."""
    position = kendall * (table.shape[1] - 1)
    knot = min(int(position), table.shape[1] - 2)
    return knot, position - knot


@inline
def coefficient(table: Floats, stratum: int, knot: int, along: float, h: int) -> float:
    return table[stratum, knot, h] * (1 - along) + table[stratum, knot + 1, h] * along


@inline
def rank_weight(
    table: Floats, stratum: int, knot: int, along: float, size: int, below: Vector, above: Vector
) -> Vector:
    """w = Σ_h c_h F^h (1-F)^(H-1-h), by Horner's rule in both tails, so no term is negative."""
    weight, power = fill(coefficient(table, stratum, knot, along, 0)), below
    for h in range(1, size):
        weight = weight * above + coefficient(table, stratum, knot, along, h) * power
        power = power * below
    return weight


@inline
def _density(x: Vector, point: Struct, components: int) -> Vector:
    """√(2π) f(x)."""
    density = fill(0.0)
    for j in range(components):
        z = (x - point.mean[j]) * point.inverse_sd[j]
        density += point.weight[j] * point.inverse_sd[j] * exp(-0.5 * z * z)
    return density


@inline
def _density_and_tails(x: Vector, point: Struct, components: int) -> tuple[Vector, Vector, Vector]:
    density, below, above = fill(0.0), fill(0.0), fill(0.0)
    for j in range(components):
        bell, lower, upper = normal((x - point.mean[j]) * point.inverse_sd[j])
        density += point.weight[j] * point.inverse_sd[j] * bell
        below += point.weight[j] * lower
        above += point.weight[j] * upper
    return density, below, above


@routine
def _in_logarithms(
    x: Vector, table: Floats, stratum: int, size: int, point: Struct, components: int
) -> Vector:
    """log(√(2π) p(x | r)) for rows so far out that p itself underflows."""
    density, below, above = fill(LOG_ZERO), fill(LOG_ZERO), fill(LOG_ZERO)
    for j in range(components):
        z = (x - point.mean[j]) * point.inverse_sd[j]
        lower, upper = log_tails(z)
        density = log_add(density, point.log_weight[j] - point.log_sd[j] - 0.5 * z * z)
        below = log_add(below, point.log_weight[j] + lower)
        above = log_add(above, point.log_weight[j] + upper)
    if size == 1:
        return density
    knot, along = knot_of(table, point.kendall)
    weight = fill(LOG_ZERO)
    for h in range(size):
        factor = coefficient(table, stratum, knot, along, h)
        if factor > 0:
            weight = log_add(weight, np.log(factor) + h * below + (size - 1 - h) * above)
    return density + weight


@routine
def log_likelihood(data: Data, point: Struct, components: int, ranked: bool) -> float:
    """Σ count log p(x | r), or Σ count log f(x) when not `ranked`."""
    rows, strata, table = data
    knot, along = knot_of(table, point.kendall)
    # Single rows are multiplied together, with the exponents set aside, for one log at the end.
    product, powers, logs, counted = fill(1.0), fill(0.0), fill(0.0), fill(0.0)
    for stratum in range(len(strata)):
        size = strata[stratum, SET_SIZE] if ranked else 1
        for block in range(strata[stratum, FIRST_BLOCK], strata[stratum, STOP_BLOCK]):
            x, count = load(rows, block, VALUE), load(rows, block, COUNT)
            if size == 1:
                chance = _density(x, point, components)
            else:
                density, below, above = _density_and_tails(x, point, components)
                chance = density * rank_weight(table, stratum, knot, along, size, below, above)
            counted += count
            if any_less(chance, SMALLEST_DIRECT):
                logs += count * _in_logarithms(x, table, stratum, size, point, components)
            elif any_less(0.0, absolute(count * (count - 1.0))):
                logs += count * log(chance)
            else:
                product *= count * chance + (1.0 - count)
                powers += exponent(product)
                product = mantissa(product)
    return total(logs + log(product) + LOG_2 * powers - LOG_ROOT_2_PI * counted)


@kernel
def log_likelihoods(data: Data, draws: Floats) -> Floats:
    """The log-likelihood of each row of `draws`."""
    point, components = new_point(), draws.shape[1] // 3
    result = np.empty(len(draws))
    for row in range(len(draws)):
        read_draw(draws, row, components, point)
        result[row] = log_likelihood(data, point, components, True)
    return result


@kernel
def pointwise_log_likelihoods(data: Data, draws: Floats) -> Floats:
    """log p(x | r) as (draws, blocks, WIDTH)."""
    point, components = new_point(), draws.shape[1] // 3
    rows, strata, table = data
    result = np.empty((len(draws), len(rows), WIDTH))
    for row in range(len(draws)):
        read_draw(draws, row, components, point)
        for stratum in range(len(strata)):
            size = strata[stratum, SET_SIZE]
            for block in range(strata[stratum, FIRST_BLOCK], strata[stratum, STOP_BLOCK]):
                x = load(rows, block, VALUE)
                value = _in_logarithms(x, table, stratum, size, point, components)
                store(result, row, block, value - LOG_ROOT_2_PI)
    return result
