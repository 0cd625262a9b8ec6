"""Fitting the proposal to warm-up draws, and measuring how well the walkers mix."""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import kernel, routine
from rankmix.sampler.compiled.special import larger
from rankmix.sampler.compiled.structs import Struct, Structs, blank_like
from rankmix.sampler.compiled.vectors import WIDTH, fill, load, store, total
from rankmix.sampler.mcmc.model import SYSTEMS, Model, encode, read_draw
from rankmix.sampler.mcmc.proposal import (
    CENTRE,
    LOG_HEIGHT,
    WEIGHT,
    evaluate_proposal,
    factor_field,
    inverse_field,
)

UNUSED = -1e30
EM_ROUNDS = 6

# The first term is not fitted. It is wide, and keeps the chain from sticking in a tail.
WIDE_WEIGHT, WIDE_VARIANCE = 0.03, 3.0


@routine
def _factorise(scale: Floats) -> float:
    """Overwrite the lower triangle by its Cholesky factor, and return its log determinant."""
    log_determinant = 0.0
    for i in range(len(scale)):
        least = 1e-12 * scale[i, i] + 1e-24  # a chain that stood still leaves no spread
        for k in range(i + 1):
            rest = scale[i, k]
            for m in range(k):
                rest -= scale[i, m] * scale[k, m]
            scale[i, k] = rest / scale[k, k] if k < i else np.sqrt(max(rest, least))
        log_determinant += np.log(scale[i, i])
    return log_determinant


@routine
def _set_term(
    proposal: Floats, term: int, weight: float, centre: Floats, scale: Floats, inverse: Floats
) -> None:
    """Store a term. `scale` is overwritten, and `inverse` is workspace."""
    block, slot, dimension = term // WIDTH, term % WIDTH, len(centre)
    log_height = (np.log(weight) if weight > 0 else UNUSED) - _factorise(scale)
    proposal[block, WEIGHT, slot], proposal[block, LOG_HEIGHT, slot] = weight, log_height
    for i in range(dimension):
        proposal[block, CENTRE + i, slot] = centre[i]
        for k in range(i + 1):
            rest = 1.0 if k == i else 0.0
            for m in range(k, i):
                rest -= scale[i, m] * inverse[m, k]
            inverse[i, k] = rest / scale[i, i]
            field = i * (i + 1) // 2 + k
            proposal[block, factor_field(dimension) + field, slot] = scale[i, k]
            proposal[block, inverse_field(dimension) + field, slot] = inverse[i, k]


@routine
def _gather(proposal: Floats, point: Struct, dimension: int, sums: Floats) -> None:
    """Add a point to each term's count, then to its moments about its present centre."""
    place = point.coordinates
    for block in range(len(proposal)):
        share = load(point.shares, 0, block)
        store(sums, block, WEIGHT, load(sums, block, WEIGHT) + share)
        field = factor_field(dimension)
        for i in range(dimension):
            first = share * (place[i] - load(proposal, block, CENTRE + i))
            store(sums, block, CENTRE + i, load(sums, block, CENTRE + i) + first)
            for k in range(i + 1):
                second = first * (place[k] - load(proposal, block, CENTRE + k))
                store(sums, block, field, load(sums, block, field) + second)
                field += 1


@routine
def _refit(proposal: Floats, sums: Floats, terms: int, rows: int, work: Floats) -> None:
    """The M-step. Each scale is shrunk toward the terms' average, so a few draws suffice."""
    dimension = work.shape[1]
    pooled, scale, inverse, centre = work[0], work[1], work[2], work[3, 0]
    for block in range(len(proposal)):
        count, field = larger(load(sums, block, WEIGHT), fill(1e-9)), factor_field(dimension)
        for i in range(dimension):
            for k in range(i + 1):
                drift = load(sums, block, CENTRE + i) * load(sums, block, CENTRE + k) / count
                store(sums, block, field, load(sums, block, field) - drift)
                before = pooled[i, k] if block > 0 else 0.0
                pooled[i, k] = before + total(load(sums, block, field)) / rows
                field += 1
    borrowed = 2.0 * dimension
    for term in range(1, terms + 1):
        block, slot, field = term // WIDTH, term % WIDTH, factor_field(dimension)
        count = max(sums[block, WEIGHT, slot], 1e-9)
        for i in range(dimension):
            centre[i] = proposal[block, CENTRE + i, slot] + sums[block, CENTRE + i, slot] / count
            for k in range(i + 1):
                spread = sums[block, field, slot] + borrowed * pooled[i, k]
                scale[i, k] = spread / (count + borrowed) * (1.0 if k == i else 1 - 2 / rows)
                field += 1
        weight = (1 - WIDE_WEIGHT) * (count + borrowed) / (rows + borrowed * terms)
        _set_term(proposal, term, weight, centre, scale, inverse)


@routine
def _scaled(covariance: Floats, factor: float, into: Floats) -> None:
    for i in range(len(into)):
        for k in range(i + 1):
            into[i, k] = factor * covariance[i, k]


@routine
def _normal_fit(
    model: Model,
    system: int,
    point: Struct,
    draws: Floats,
    places: Floats,
    moments: Floats,
    work: Floats,
) -> float:
    """How badly one normal distribution fits the draws in these coordinates.

    Fills `places` with their coordinates, and `moments` with the covariance and, last, the mean.
    """
    (rows, dimension), log_jacobian = places.shape, 0.0
    for row in range(rows):
        read_draw(model, draws, row, point)
        log_jacobian += encode(model, system, point) / rows
        for i in range(dimension):
            places[row, i] = point.coordinates[i]
            moments[dimension, i] += point.coordinates[i] / rows
    for row in range(rows):
        for i in range(dimension):
            offset = (places[row, i] - moments[dimension, i]) / rows
            for k in range(i + 1):
                moments[i, k] += offset * (places[row, k] - moments[dimension, k])
    for i in range(dimension):
        moments[i, i] *= 1 + 1e-6
    _scaled(moments, 1.0, work)
    return _factorise(work) + log_jacobian


@kernel
def fit_proposal(model: Model, walkers: Structs, draws: Floats, terms: int) -> tuple[int, Floats]:
    """The better system of coordinates, and a proposal in it, fitted to the draws by EM."""
    rows, point = len(draws), blank_like(walkers[0])
    dimension, blocks = model.dimension, terms // WIDTH + 1
    each = np.zeros((SYSTEMS, rows, dimension))
    spreads = np.zeros((SYSTEMS, dimension + 1, dimension))
    work = np.zeros((4, dimension, dimension))
    best, least = 0, np.inf
    for system in range(SYSTEMS):
        misfit = _normal_fit(model, system, point, draws, each[system], spreads[system], work[1])
        if misfit < least:
            best, least = system, misfit
    places, moments = each[best], spreads[best]
    proposal = np.zeros((blocks, CENTRE + dimension * (dimension + 2), WIDTH))
    for term in range(WIDTH * blocks):
        # Draws come walker by walker, so evenly spaced seeds give each walker's mode a term.
        seed = places[int((min(max(term, 1), terms) - 0.5) * rows / terms)]
        _scaled(moments, 0.3, work[1])
        _set_term(proposal, term, 1.0 if 1 <= term <= terms else 0.0, seed, work[1], work[2])
    for _ in range(EM_ROUNDS):
        sums = np.zeros(proposal.shape)
        for row in range(rows):
            for axis in range(dimension):
                point.coordinates[axis] = places[row, axis]
            evaluate_proposal(proposal, dimension, point)
            _gather(proposal, point, dimension, sums)
        _refit(proposal, sums, terms, rows, work)
    # Whatever the fitted terms leave, so that the weights are exactly those that are drawn with.
    left = 1.0
    for block in range(blocks):
        left -= total(load(proposal, block, WEIGHT))
    _scaled(moments, WIDE_VARIANCE, work[1])
    _set_term(proposal, 0, left, moments[dimension], work[1], work[2])
    return best, proposal


@kernel
def autocorrelation(draws: Floats) -> float:
    """The largest lag-one autocorrelation in (walkers, sweeps, quantities).

    It is about the pooled mean, so that walkers stuck in different places count as slow.
    """
    (walkers, sweeps, quantities), largest = draws.shape, -np.inf
    for quantity in range(quantities):
        first, second, jumps = 0.0, 0.0, 0.0
        for walker in range(walkers):
            for sweep in range(sweeps):
                value = draws[walker, sweep, quantity]
                offset = value - draws[0, 0, quantity]
                first, second = first + offset, second + offset * offset
                jumps += (value - draws[walker, max(sweep - 1, 0), quantity]) ** 2
        squares = second - first * first / (walkers * sweeps)
        if squares > 0:
            largest = max(largest, 1 - 0.5 * jumps / squares * sweeps / (sweeps - 1))
    return largest if largest > -np.inf else 1.0
