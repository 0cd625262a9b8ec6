"""Where chains begin: scattered starting points, and scouts that climb from them."""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import kernel, routine
from rankmix.sampler.compiled.special import accepts
from rankmix.sampler.compiled.vectors import WIDTH
from rankmix.sampler.mixture.coordinates import decode, encode
from rankmix.sampler.mixture.likelihood import log_likelihood
from rankmix.sampler.mixture.structs import (
    COUNT,
    VALUE,
    Data,
    Struct,
    Structs,
    assign,
    new_point,
    normalise_weights,
    set_sd,
    sort_components,
    write_draw,
)

SIZE, SUM, SQUARES = range(3)


@routine
def _nearest(point: Struct, centres: int, x: float) -> int:
    nearest = 0
    for j in range(1, centres):
        if abs(x - point.mean[j]) < abs(x - point.mean[nearest]):
            nearest = j
    return nearest


@routine
def _scatter_means(rng: np.random.Generator, rows: Floats, components: int, point: Struct) -> None:
    """Each mean starts at a row, more likely one far from the means before it (k-means++)."""
    for j in range(components):
        seen, chosen = 0.0, 0.0
        for block in range(len(rows)):
            for slot in range(WIDTH):
                x, chance = rows[block, VALUE, slot], rows[block, COUNT, slot]
                if j > 0:
                    chance *= (x - point.mean[_nearest(point, j, x)]) ** 2
                seen += chance
                if rng.random() * seen < chance:
                    chosen = x
        point.mean[j] = chosen


@routine
def _fit_clusters(rows: Floats, model: Struct, point: Struct, work: Floats) -> None:
    """Give each row to its nearest mean, and set the parameters from those clusters."""
    components = model.components
    for j in range(components):
        work[SIZE, j] = work[SUM, j] = work[SQUARES, j] = 0.0
    for block in range(len(rows)):
        for slot in range(WIDTH):
            x, count = rows[block, VALUE, slot], rows[block, COUNT, slot]
            j = _nearest(point, components, x)
            work[SIZE, j] += count
            work[SUM, j] += count * (x - point.mean[j])
            work[SQUARES, j] += count * (x - point.mean[j]) ** 2
    squares, size = 2 * model.beta[0], 2 * model.nu[0]
    for j in range(components):
        squares, size = squares + work[SQUARES, j], size + work[SIZE, j]
    sd = min(max(np.sqrt(squares / size), 1e-6), 1e6)
    for j in range(components):
        pull = model.tau[j] * (model.kappa[j] - point.mean[j])
        point.mean[j] += (work[SUM, j] + pull) / (work[SIZE, j] + model.tau[j])
        point.log_weight[j] = np.log(work[SIZE, j] + model.gamma[j])
        set_sd(point, j, sd, np.log(sd))
    normalise_weights(point, components)


@kernel
def start_points(
    rng: np.random.Generator, rows: Floats, models: Structs, centres: Floats, walkers: Structs
) -> None:
    """Start each walker from a random clustering, but the first from `centres`, if given."""
    components = models[0].components
    work = np.zeros((3, components))
    for walker in range(len(walkers)):
        model, point = models[walker], walkers[walker]
        _scatter_means(rng, rows, components, point)
        for j in range(len(centres) if walker == 0 else 0):
            point.mean[j] = centres[j]
        for _ in range(2):
            sort_components(point, components, work[SIZE])
            _fit_clusters(rows, model, point, work)
        sort_components(point, components, work[SIZE])
        point.kendall = 0.1 + 0.8 * rng.random() if model.samples_kendall else 0.0


@kernel
def scout(
    rng: np.random.Generator,
    data: Data,
    models: Structs,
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
    components, dimension = models[0].components, models[0].dimension
    proposed, step = new_point(), np.empty((2, dimension))
    kept = len(draws) // len(walkers)
    for walker in range(len(walkers)):
        model, current = models[walker], walkers[walker]
        current.log_likelihood = log_likelihood(data, current, components, True)
        for axis in range(dimension):
            step[0, axis] = step[1, axis] = 0.5 if walker % 2 else 0.5 * np.sqrt(first_heat)
        for scan in range(scans):
            heat = first_heat ** max(1 - 2 * scan / scans, 0.0) if walker % 2 else 1.0
            system = scan % 2
            encode(model, system == 1, current)
            for axis in range(dimension):
                assign(proposed, current)
                proposed.coordinates[axis] += step[system, axis] * rng.standard_normal()
                decode(model, system == 1, proposed)
                ratio = proposed.log_prior - current.log_prior
                if ratio > -np.inf:
                    proposed.log_likelihood = log_likelihood(data, proposed, components, True)
                    ratio += heat * (proposed.log_likelihood - current.log_likelihood)
                if accepts(rng, ratio):
                    assign(current, proposed)
                    step[system, axis] *= 1.5
                else:
                    step[system, axis] *= 0.72
            if scan >= scans - kept:
                write_draw(current, components, draws, (walker + 1) * kept - (scans - scan))
