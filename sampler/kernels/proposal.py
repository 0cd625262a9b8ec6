"""A mixture of multivariate t distributions: fitted to warm-up draws, then proposed from.

Each term has a lane, so that eight terms cost what one does. A proposal is one array of shape
(groups, fields, WIDTH), whose fields are the weight, the log height, the centre, then the
lower triangles of the scale's Cholesky factor and of that factor's inverse.
"""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.kernels.compiler import inline, kernel, routine
from rankmix.sampler.kernels.lanes import WIDTH, Lanes, fill, load, store, total
from rankmix.sampler.kernels.records import Record, new_point
from rankmix.sampler.kernels.special import exp, larger, log

WEIGHT, LOG_HEIGHT, CENTRE = range(3)
DEGREES = 8.0
UNUSED = -1e30

# The first term is not fitted. It is wide, and keeps the chain from sticking in a tail.
WIDE_WEIGHT, WIDE_VARIANCE = 0.04, 3.0


@inline
def factor_field(dimension: int) -> int:
    return CENTRE + dimension


@inline
def inverse_field(dimension: int) -> int:
    return CENTRE + dimension + dimension * (dimension + 1) // 2


@inline
def _distance(proposal: Floats, group: int, dimension: int, place: Floats) -> Lanes:
    """The squared Mahalanobis distance from each term of the group."""
    distance, field = fill(0.0), inverse_field(dimension)
    for i in range(dimension):
        whitened = fill(0.0)
        for k in range(i + 1):
            whitened += load(proposal, group, field) * (
                place[k] - load(proposal, group, CENTRE + k)
            )
            field += 1
        distance += whitened * whitened
    return distance


@routine
def weigh(proposal: Floats, dimension: int, point: Record) -> None:
    """Set the point's `log_proposal`, up to a constant, and its `shares`."""
    shares, highest = point.shares, -np.inf
    for group in range(len(proposal)):
        distance = _distance(proposal, group, dimension, point.coordinates)
        fall = 0.5 * (DEGREES + dimension) * log(1.0 + distance * (1 / DEGREES))
        store(shares, 0, group, load(proposal, group, LOG_HEIGHT) - fall)
        for lane in range(WIDTH):
            highest = max(highest, shares[0, group, lane])
    whole = 0.0
    for group in range(len(proposal)):
        store(shares, 0, group, exp(load(shares, 0, group) - highest))
        whole += total(load(shares, 0, group))
    for group in range(len(proposal)):
        store(shares, 0, group, load(shares, 0, group) * (1 / whole))
    point.log_proposal = highest + np.log(whole)


@routine
def _scatter(
    rng: np.random.Generator, proposal: Floats, term: int, dimension: int, scale: float, to: Record
) -> None:
    """Add normal noise, with the term's shape times `scale`, to the point's coordinates."""
    group, lane, first = term // WIDTH, term % WIDTH, factor_field(dimension)
    for k in range(dimension):
        noise = scale * rng.standard_normal()
        for i in range(k, dimension):
            to.coordinates[i] += proposal[group, first + i * (i + 1) // 2 + k, lane] * noise


@routine
def propose_independent(
    rng: np.random.Generator, proposal: Floats, dimension: int, to: Record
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
    rng: np.random.Generator, proposal: Floats, dimension: int, start: Record, to: Record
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
def share_of(point: Record, term: int) -> float:
    return float(point.shares[0, term // WIDTH, term % WIDTH])


@routine
def _set_term(
    proposal: Floats, term: int, weight: float, centre: Floats, scale: Floats, inverse: Floats
) -> None:
    """Store a term. `scale` is overwritten by its Cholesky factor; `inverse` is workspace."""
    group, lane, dimension = term // WIDTH, term % WIDTH, len(centre)
    log_height = np.log(weight) if weight > 0 else UNUSED
    for i in range(dimension):
        least = 1e-12 * scale[i, i] + 1e-24  # a chain that stood still leaves no spread
        for k in range(i + 1):
            rest = scale[i, k]
            for m in range(k):
                rest -= scale[i, m] * scale[k, m]
            scale[i, k] = rest / scale[k, k] if k < i else np.sqrt(max(rest, least))
        log_height -= np.log(scale[i, i])
        proposal[group, CENTRE + i, lane] = centre[i]
        for k in range(i + 1):
            rest = 1.0 if k == i else 0.0
            for m in range(k, i):
                rest -= scale[i, m] * inverse[m, k]
            inverse[i, k] = rest / scale[i, i]
            field = i * (i + 1) // 2 + k
            proposal[group, factor_field(dimension) + field, lane] = scale[i, k]
            proposal[group, inverse_field(dimension) + field, lane] = inverse[i, k]
    proposal[group, WEIGHT, lane], proposal[group, LOG_HEIGHT, lane] = weight, log_height


@routine
def _gather(proposal: Floats, point: Record, dimension: int, sums: Floats) -> None:
    """Add a point to each term's count, then to its moments about its present centre."""
    place = point.coordinates
    for group in range(len(proposal)):
        share = load(point.shares, 0, group)
        store(sums, group, WEIGHT, load(sums, group, WEIGHT) + share)
        field = factor_field(dimension)
        for i in range(dimension):
            first = share * (place[i] - load(proposal, group, CENTRE + i))
            store(sums, group, CENTRE + i, load(sums, group, CENTRE + i) + first)
            for k in range(i + 1):
                second = first * (place[k] - load(proposal, group, CENTRE + k))
                store(sums, group, field, load(sums, group, field) + second)
                field += 1


@routine
def _refit(proposal: Floats, sums: Floats, terms: int, rows: int, work: Floats) -> None:
    """The M-step. Each scale is shrunk toward the terms' average, so a few draws suffice."""
    dimension = work.shape[1]
    pooled, scale, inverse, centre = work[0], work[1], work[2], work[3, 0]
    for group in range(len(proposal)):
        count, field = larger(load(sums, group, WEIGHT), fill(1e-9)), factor_field(dimension)
        for i in range(dimension):
            for k in range(i + 1):
                drift = load(sums, group, CENTRE + i) * load(sums, group, CENTRE + k) / count
                store(sums, group, field, load(sums, group, field) - drift)
                before = pooled[i, k] if group > 0 else 0.0
                pooled[i, k] = before + total(load(sums, group, field)) / rows
                field += 1
    borrowed = 2.0 * dimension
    for term in range(1, terms + 1):
        group, lane, field = term // WIDTH, term % WIDTH, factor_field(dimension)
        count = max(sums[group, WEIGHT, lane], 1e-9)
        for i in range(dimension):
            centre[i] = proposal[group, CENTRE + i, lane] + sums[group, CENTRE + i, lane] / count
            for k in range(i + 1):
                spread = sums[group, field, lane] + borrowed * pooled[i, k]
                scale[i, k] = spread / (count + borrowed) * (1.0 if k == i else 1 - 2 / rows)
                field += 1
        weight = (1 - WIDE_WEIGHT) * (count + borrowed) / (rows + borrowed * terms)
        _set_term(proposal, term, weight, centre, scale, inverse)


@kernel
def fit_proposal(places: Floats, covariance: Floats, seeds: Floats, rounds: int) -> Floats:
    """Fit one term for each row of `seeds` to `places`, (draws, dimension), by rounds of EM."""
    (rows, dimension), terms = places.shape, len(seeds)
    groups, fields = terms // WIDTH + 1, CENTRE + dimension * (dimension + 2)
    proposal, work = np.zeros((groups, fields, WIDTH)), np.zeros((4, dimension, dimension))
    point, centre = new_point(), work[3, 0]
    for term in range(WIDTH * groups):
        for i in range(dimension):
            centre[i] = seeds[min(max(term, 1), terms) - 1, i]
            for k in range(dimension):
                work[1, i, k] = 0.3 * covariance[i, k]
        _set_term(proposal, term, 1.0 if 1 <= term <= terms else 0.0, centre, work[1], work[2])
    for _ in range(rounds):
        sums = np.zeros(proposal.shape)
        for row in range(rows):
            for axis in range(dimension):
                point.coordinates[axis] = places[row, axis]
            weigh(proposal, dimension, point)
            _gather(proposal, point, dimension, sums)
        _refit(proposal, sums, terms, rows, work)
    for i in range(dimension):
        centre[i] = 0.0
        for row in range(rows):
            centre[i] += places[row, i] / rows
        for k in range(dimension):
            work[1, i, k] = WIDE_VARIANCE * covariance[i, k]
    # Whatever the fitted terms leave, so that the weights are exactly those that are drawn with.
    left = 1.0
    for group in range(groups):
        left -= total(load(proposal, group, WEIGHT))
    _set_term(proposal, 0, left, centre, work[1], work[2])
    return proposal
