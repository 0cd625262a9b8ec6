"""The integral behind α under a Gaussian copula (David, O'Connell and Yang, 1977)."""

import math

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import kernel


@kernel
def misranking(quadrants: Floats, weights: Floats, size: int) -> Floats:
    """α[r,h]: H times the chance that r other units fall below in the ranker and h in the value.

    quadrants: (nodes, 4), the chance that another unit is below this one in both, in the ranker
    only, in the value only, and in neither. weights: (nodes,), summing to 1.
    """
    alpha, terms = np.zeros((size, size)), np.ones((4, size))
    for node in range(len(weights)):
        for quadrant in range(4):
            for k in range(1, size):
                terms[quadrant, k] = terms[quadrant, k - 1] * quadrants[node, quadrant] / k
        scale = weights[node] * math.gamma(size + 1.0)
        for both in range(size):
            for ranker in range(size - both):
                factor, others = scale * terms[0, both] * terms[1, ranker], size - both - ranker
                for value in range(others):
                    rest = terms[2, value] * terms[3, others - 1 - value]
                    alpha[both + ranker, both + value] += factor * rest
    return alpha
