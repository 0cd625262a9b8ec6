"""The proposal that warm-up learns: a mixture of multivariate t distributions.

Each term has a slot in a vector, so that eight terms cost what one does. A proposal is one array
of shape (blocks, fields, WIDTH), whose fields are the weight, the log height, the centre, then
the lower triangles of the scale's Cholesky factor and of that factor's inverse.
"""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import inline, routine
from rankmix.sampler.compiled.special import exp, log
from rankmix.sampler.compiled.structs import Struct
from rankmix.sampler.compiled.vectors import WIDTH, Vector, fill, load, store, total

WEIGHT, LOG_HEIGHT, CENTRE = range(3)
DEGREES = 10.0


@inline
def factor_field(dimension: int) -> int:
    return CENTRE + dimension


@inline
def inverse_field(dimension: int) -> int:
    return CENTRE + dimension + dimension * (dimension + 1) // 2


@inline
def _distance(proposal: Floats, block: int, dimension: int, place: Floats) -> Vector:
    """The squared Mahalanobis distance from each term of the block."""
    distance, field = fill(0.0), inverse_field(dimension)
    for i in range(dimension):
        whitened = fill(0.0)
        for k in range(i + 1):
            whitened += load(proposal, block, field) * (
                place[k] - load(proposal, block, CENTRE + k)
            )
            field += 1
        distance += whitened * whitened
    return distance


@routine
def evaluate_proposal(proposal: Floats, dimension: int, point: Struct) -> None:
    """Set the point's `log_proposal`, up to a constant, and its `shares`."""
    shares, highest = point.shares, -np.inf
    for block in range(len(proposal)):
        distance = _distance(proposal, block, dimension, point.coordinates)
        fall = 0.5 * (DEGREES + dimension) * log(1.0 + distance * (1 / DEGREES))
        store(shares, 0, block, load(proposal, block, LOG_HEIGHT) - fall)
        for slot in range(WIDTH):
            highest = max(highest, shares[0, block, slot])
    whole = 0.0
    for block in range(len(proposal)):
        store(shares, 0, block, exp(load(shares, 0, block) - highest))
        whole += total(load(shares, 0, block))
    for block in range(len(proposal)):
        store(shares, 0, block, load(shares, 0, block) * (1 / whole))
    point.log_proposal = highest + np.log(whole)


@routine
def _scatter(
    rng: np.random.Generator, proposal: Floats, term: int, dimension: int, scale: float, to: Struct
) -> None:
    """Add normal noise, with the term's shape times `scale`, to the point's coordinates."""
    block, slot, first = term // WIDTH, term % WIDTH, factor_field(dimension)
    for k in range(dimension):
        noise = scale * rng.standard_normal()
        for i in range(k, dimension):
            to.coordinates[i] += proposal[block, first + i * (i + 1) // 2 + k, slot] * noise


@routine
def propose_independent(
    rng: np.random.Generator, proposal: Floats, dimension: int, to: Struct
) -> None:
    left, term = rng.random(), 0
    for other in range(1, WIDTH * len(proposal)):
        left -= proposal[other // WIDTH, WEIGHT, other % WIDTH]
        if left < 0:
            term = other
            break
    for axis in range(dimension):
        to.coordinates[axis] = proposal[term // WIDTH, CENTRE + axis, term % WIDTH]
    chi_square = 0.0
    for _ in range(int(DEGREES) // 2):
        chi_square += 2 * rng.standard_exponential()
    _scatter(rng, proposal, term, dimension, np.sqrt(DEGREES / chi_square), to)


@routine
def propose_step(
    rng: np.random.Generator, proposal: Floats, dimension: int, start: Struct, to: Struct
) -> int:
    """A random walk step in the shape of a nearby term. Returns the term, for Hastings' ratio."""
    left, term = rng.random(), 0
    for other in range(1, WIDTH * len(proposal)):
        left -= share_of(start, other)
        if left < 0:
            term = other
            break
    for axis in range(dimension):
        to.coordinates[axis] = start.coordinates[axis]
    # A spread of lengths needs no tuning, and some step always suits a funnel.
    length = 0.3 + 2.7 * rng.random()
    _scatter(rng, proposal, term, dimension, length / np.sqrt(dimension), to)
    return term


@inline
def share_of(point: Struct, term: int) -> float:
    return float(point.shares[0, term // WIDTH, term % WIDTH])


def no_proposal(dimension: int) -> Floats:
    """For chains that never draw from one."""
    return np.zeros((1, CENTRE + dimension * (dimension + 2), WIDTH))
