"""The weight that a judged rank gives a value.

    w_r(F) = Σ_h α[r,h] H C(H-1,h-1) F^(h-1) (1-F)^(H-h)

`table` is (strata, knots, terms): the coefficients of such a polynomial, at evenly spaced values
of Kendall's τ.
"""

from functools import cache

import numpy as np
from scipy.special import comb

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import inline
from rankmix.sampler.compiled.vectors import Vector, fill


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


@cache
def order_factors(size: int) -> Floats:
    """H C(H-1, h-1) for h from 1 to H."""
    return np.asarray(size * comb(size - 1, np.arange(size)))
