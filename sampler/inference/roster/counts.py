"""How many on the roster are at or below a threshold, the measured ones counted as they are."""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.inference.roster.population import GuardedPopulation


def count_draws(population: GuardedPopulation, threshold: float) -> Floats:
    """As (chains, draws), guarded as the share is.

    The unmeasured are a sum of unlike chances. The binomial with its mean and variance stands in.
    """
    point, cohort = population.point(threshold), population.cohort
    shares, unmeasured = population.shares(point), cohort.unmeasured.shape[1]
    shift = population.guarded([point]).ravel() - shares.model
    mean = (shares.expected + unmeasured * shift).clip(0, unmeasured)
    trials = shares.expected**2 / (shares.expected - shares.variance).clip(1e-300)
    trials = np.ceil(np.maximum(trials, mean)).clip(0, unmeasured)
    rng = np.random.default_rng(cohort.options.seed)
    drawn = rng.binomial(trials.astype(np.int64), (mean / trials.clip(1)).clip(0, 1))
    return np.asarray((shares.counted + drawn).reshape(population.draws.shape))
