"""Scouts, which climb from scattered starting points before any proposal is known."""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import kernel
from rankmix.sampler.compiled.special import accepts
from rankmix.sampler.compiled.structs import Structs, assign, blank_like
from rankmix.sampler.mcmc.model import SYSTEMS, Model, decode, encode, log_likelihood, write_draw


@kernel
def scout(
    model: Model,
    rng: np.random.Generator,
    walkers: Structs,
    first_heat: float,
    scans: int,
    draws: Floats,
) -> None:
    """Move each walker one coordinate at a time, with steps that adapt, and keep its last scans.

    It needs no covariance, so it can begin anywhere. Walkers do not meet, and so settle in
    different modes. Every second one is annealed, from the likelihood to the power `first_heat`,
    which carries it over barriers; the others keep what their start found.
    """
    dimension = model.dimension
    proposed, step = blank_like(walkers[0]), np.empty((SYSTEMS, dimension))
    kept = len(draws) // len(walkers)
    for walker in range(len(walkers)):
        current = walkers[walker]
        current.log_likelihood = log_likelihood(model, current)
        for system in range(SYSTEMS):
            for axis in range(dimension):
                step[system, axis] = 0.5 if walker % 2 else 0.5 * np.sqrt(first_heat)
        for scan in range(scans):
            heat = first_heat ** max(1 - 2 * scan / scans, 0.0) if walker % 2 else 1.0
            system = scan % SYSTEMS
            encode(model, system, current)
            for axis in range(dimension):
                assign(proposed, current)
                proposed.coordinates[axis] += step[system, axis] * rng.standard_normal()
                decode(model, system, proposed)
                ratio = proposed.log_prior - current.log_prior
                if ratio > -np.inf:
                    proposed.log_likelihood = log_likelihood(model, proposed)
                    ratio += heat * (proposed.log_likelihood - current.log_likelihood)
                if accepts(rng, ratio):
                    assign(current, proposed)
                    step[system, axis] *= 1.5
                else:
                    step[system, axis] *= 0.72
            if scan >= scans - kept:
                write_draw(model, current, draws, (walker + 1) * kept - (scans - scan))
