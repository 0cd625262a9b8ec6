"""An α that the user gives."""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.errors import InputError
from rankmix.sampler.options import Options

ALPHA_SUM_TOLERANCE = 0.02


def fixed_alpha(options: Options) -> Floats:
    """The user's α, doubly stochastic, for ranks that ascend."""
    try:
        alpha = np.array(options.alpha, dtype=np.float64)
    except (TypeError, ValueError):
        alpha = np.empty(0)
    if alpha.ndim != 2 or alpha.shape[0] != alpha.shape[1] or alpha.size == 0:
        raise InputError("alpha", "alpha must be a square matrix: one row for each judged rank.")
    if not np.all((alpha >= 0) & (alpha <= 1 + ALPHA_SUM_TOLERANCE)):
        raise InputError("alpha", "Every entry of alpha must be a probability, from 0 to 1.")
    for axis, name in ((1, "Row"), (0, "Column")):
        sums = alpha.sum(axis)
        worst = int(np.abs(sums - 1).argmax())
        if abs(sums[worst] - 1) > ALPHA_SUM_TOLERANCE + 1e-12:
            raise InputError(
                "alpha",
                f"{name} {worst + 1} of alpha sums to {sums[worst]:.4g}. Every row and column "
                f"must sum to 1, within {ALPHA_SUM_TOLERANCE}.",
            )
    alpha = doubly_stochastic(alpha)
    return alpha[::-1, ::-1].copy() if options.order == "descending" else alpha


def doubly_stochastic(matrix: Floats) -> Floats:
    """Rescale the columns and rows of nearly doubly stochastic matrices (the last two axes)."""
    for _ in range(2000):
        matrix = matrix / matrix.sum(-2, keepdims=True)
        matrix = matrix / matrix.sum(-1, keepdims=True)
        if np.abs(matrix.sum(-2) - 1).max() < 1e-12:
            break
    return matrix
