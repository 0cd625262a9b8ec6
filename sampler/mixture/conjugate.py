"""The conjugate move: draw Z, then propose everything from the simple random sample's posterior.

The proposal cancels the prior and f, which leaves the ratio of Π w. Means that come out of order
are sorted, not refused, since with several empty components they nearly always would be. The
components have then traded priors, and the ratio has terms for that.
"""

import math

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import inline, routine
from rankmix.sampler.compiled.special import log_gamma_variate
from rankmix.sampler.compiled.vectors import load
from rankmix.sampler.mixture.allocation import allocate, clear, moments
from rankmix.sampler.mixture.prior_density import component_log_prior
from rankmix.sampler.mixture.structs import (
    COUNT,
    VALUE,
    Struct,
    normalise_weights,
    set_sd,
    sort_components,
)

# Rows of `work`, (WORK_ROWS, components).
SIZE, AVERAGE, SQUARES, ORIGIN, WORK_ROWS = range(5)


@inline
def _updated(model: Struct, k: int, work: Floats, j: int) -> tuple[float, float, float]:
    """τ, κ and the addition to β, once prior k has seen the rows of component j."""
    rows, average = work[SIZE, j], work[AVERAGE, j]
    tau = model.tau[k] + rows
    gap = average - model.kappa[k]
    scale = 0.5 * (work[SQUARES, j] + model.tau[k] * rows / tau * gap * gap)
    return tau, model.kappa[k] + rows / tau * gap, scale


@routine
def _log_evidence(model: Struct, work: Floats, sorted_order: bool) -> float:
    """log ∫ prior × Π π_Z φ_Z, less what is the same for every pairing of priors with rows."""
    value, shape, scale = 0.0, model.nu[0], model.beta[0]
    for k in range(model.components):
        j = int(work[ORIGIN, k]) if sorted_order else k
        tau, _, added = _updated(model, k, work, j)
        value += math.lgamma(model.gamma[k] + work[SIZE, j]) - 0.5 * math.log(tau)
        if model.variances > 1:
            shape = model.nu[k] + 0.5 * work[SIZE, j]
            value += math.lgamma(shape) - shape * math.log(model.beta[k] + added)
        else:
            shape, scale = shape + 0.5 * work[SIZE, j], scale + added
    return value if model.variances > 1 else value - shape * math.log(scale)


@routine
def propose_conjugate(
    rng: np.random.Generator,
    singles: Floats,
    model: Struct,
    start: Struct,
    to: Struct,
    sums: Floats,
    work: Floats,
) -> float:
    """Fill in `to`, and return the part of the log ratio that is not the ratio of Π w."""
    components = model.components
    clear(sums)
    for block in range(len(singles)):
        allocate(rng, load(singles, block, VALUE), load(singles, block, COUNT), start, sums)
    shape, scale = model.nu[0], model.beta[0]
    for j in range(components):
        work[SIZE, j], work[AVERAGE, j], work[SQUARES, j] = moments(sums, start, j)
        shape, scale = shape + 0.5 * work[SIZE, j], scale + _updated(model, j, work, j)[2]
    sd, log_sd = 0.0, 0.0
    for j in range(components):
        tau, kappa, added = _updated(model, j, work, j)
        if model.variances > 1:
            shape, scale = model.nu[j] + 0.5 * work[SIZE, j], model.beta[j] + added
        if j < model.variances:
            log_sd = 0.5 * (math.log(scale) - log_gamma_variate(rng, shape))
            sd = math.exp(log_sd)
        set_sd(to, j, sd, log_sd)
        to.mean[j] = kappa + sd / math.sqrt(tau) * rng.standard_normal()
        to.log_weight[j] = log_gamma_variate(rng, model.gamma[j] + work[SIZE, j])
        work[ORIGIN, j] = j
    normalise_weights(to, components)
    to.kendall = start.kendall
    if not sort_components(to, components, work[ORIGIN]):
        return 0.0
    ratio = _log_evidence(model, work, False) - _log_evidence(model, work, True)
    for k in range(components):
        j = int(work[ORIGIN, k])
        ratio += component_log_prior(model, k, to, k) - component_log_prior(model, j, to, k)
        ratio += component_log_prior(model, k, start, j) - component_log_prior(model, j, start, j)
    return ratio
