"""How far the priors hold a fit from where the data would put it."""

import numpy as np

from rankmix.sampler.inference.misranking import fitted_knots
from rankmix.sampler.inference.population import Population
from rankmix.sampler.mcmc.running import Run
from rankmix.sampler.mixture.likelihood import log_likelihoods
from rankmix.sampler.mixture.posterior import Posterior
from rankmix.sampler.mixture.strata import kernel_data, stand_in

DRAWS, POINTS = 100, 128
STEP = 0.01  # of the data's sd, and of log scale


def prior_conflict(posterior: Posterior, run: Run) -> float:
    """A score statistic for shifting and stretching every draw's whole population.

    It is near 0 when the priors have no say, and at most χ² with 2 degrees of freedom when they
    are strong and right.
    """
    draws, components = run.draws.at_most(DRAWS), posterior.components
    data = kernel_data(stand_in(posterior.merged, POINTS), fitted_knots(posterior, run))
    rows, middle = draws.kernel_rows(), Population(draws).standard_moments[0].reshape(-1, 1)
    means, log_sds = slice(components, 2 * components), slice(2 * components, -1)

    def moved(shift: float, stretch: float) -> float:
        trial = rows.copy()
        trial[:, means] = middle + shift + np.exp(stretch) * (rows[:, means] - middle)
        trial[:, log_sds] += stretch
        return float(log_likelihoods(data, trial).mean())

    here, statistic = moved(0, 0), 0.0
    for shift, stretch in ((STEP, 0.0), (0.0, STEP)):
        up, down = moved(shift, stretch), moved(-shift, -stretch)
        statistic += (0.5 * (up - down)) ** 2 / max(abs(2 * here - up - down), 1e-12)
    return statistic
