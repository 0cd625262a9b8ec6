"""What the collapsed sampler learns in warm-up: its coordinates, proposal and mix of moves."""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.kernels.collapsed import CONJUGATE, HOP, INDEPENDENT, RANDOM_WALK, RESPLIT
from rankmix.sampler.kernels.coordinates import encode_draws
from rankmix.sampler.kernels.lanes import WIDTH
from rankmix.sampler.kernels.proposal import fit_proposal
from rankmix.sampler.kernels.records import MAX_GROUPS, Records

EM_ROUNDS = 6
MOST_FITTED_DRAWS = 8000


def learn_proposal(
    rng: np.random.Generator, models: Records, draws: Floats, fewest_terms: int = 1
) -> tuple[bool, Floats]:
    """Whether to use centred coordinates, and a t mixture in them, from pooled draws."""
    draws = np.ascontiguousarray(draws[:: 1 + len(draws) // MOST_FITTED_DRAWS])
    systems = [_normal_fit(models, centred, draws) for centred in (False, True)]
    centred = bool(systems[1][0] < systems[0][0])
    _, places, covariance = systems[centred]
    rows, dimension = places.shape
    terms = max(min(rows // (10 * dimension), MAX_GROUPS * WIDTH - 1), fewest_terms)
    if terms >= WIDTH:
        terms = (terms + 1) // WIDTH * WIDTH - 1  # fill the lanes that are paid for
    # Draws come walker by walker, so evenly spaced seeds give each walker's mode a term.
    seeds = places[((np.arange(terms) + rng.random(terms)) * rows / terms).astype(np.int64)]
    return centred, fit_proposal(places, covariance, seeds, EM_ROUNDS)


def _normal_fit(models: Records, centred: bool, draws: Floats) -> tuple[float, Floats, Floats]:
    """How badly one normal distribution fits in these coordinates, the draws, their covariance."""
    places, log_jacobian = encode_draws(models, centred, draws)
    offsets = places - places.mean(0)
    covariance = np.einsum("ti,tk->ik", offsets, offsets) / len(places)
    covariance.flat[:: len(covariance) + 1] *= 1 + 1e-6
    return 0.5 * np.linalg.slogdet(covariance)[1] + log_jacobian, places, covariance


def move_chances(tally: Floats, dimension: int, components: int, conjugate_cost: float) -> Floats:
    """Each move's chance, from how often it was accepted. `conjugate_cost` is in other moves.

    Whatever can be used keeps some chance, since a tail may need a move that the bulk does not.
    """
    tried, accepted = tally[: RESPLIT + 1].T
    rate = (accepted + 0.3) / (tried + 1)
    worth, least = np.zeros((2, len(rate)))
    worth[INDEPENDENT], least[INDEPENDENT] = rate[INDEPENDENT], 0.2
    worth[RANDOM_WALK], least[RANDOM_WALK] = rate[RANDOM_WALK] / dimension, 0.1
    worth[CONJUGATE] = 0.3 * rate[CONJUGATE] / conjugate_cost
    least[CONJUGATE] = 0.5 * rate[CONJUGATE] / conjugate_cost
    if components > 1:
        least[HOP], least[RESPLIT] = np.minimum(0.01 + rate[[HOP, RESPLIT]], 0.08)
    return np.asarray(least + (1 - least.sum()) * worth / worth.sum())


def autocorrelation(draws: Floats) -> float:
    """The largest lag-one autocorrelation in (walkers, sweeps, quantities).

    It is about the pooled mean, so that walkers stuck in different places count as slow.
    """
    variance = draws.var(axis=(0, 1))
    jumps = np.square(np.diff(draws, axis=1)).mean(axis=(0, 1))
    varies = variance > 1e-30
    return float(1 - 0.5 * (jumps[varies] / variance[varies]).min()) if varies.any() else 1.0
