"""The M-step of `em`: maximise Σ Z log α over doubly stochastic matrices."""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import kernel, routine

COUNT_FLOOR = 1e-8  # an entry of α that reached zero could never recover
TOLERANCE = 1e-7
MAX_STEPS = 100

# Planes of `work`, (WORK_PLANES, H + 1, H).
TRIAL, MULTIPLIER, SLOPE, SYSTEM, VECTORS, WORK_PLANES = range(6)


@routine
def _solve_laplacian(system: Floats, right: Floats, size: int) -> None:
    """Solve in place for a graph with edge weights `system`, holding the last node at zero.

    Pivots are sums of edges, never differences, so weights from 1e-9 to 1e9 lose no accuracy.
    """
    for i in range(size - 1):
        pivot = 0.0
        for k in range(i + 1, size):
            pivot += system[i, k]
        system[i, i] = pivot
        for k in range(i + 1, size - 1):
            part = system[i, k] / pivot
            right[k] += part * right[i]
            for m in range(k + 1, size):
                system[k, m] += part * system[i, m]
    right[size - 1] = 0.0
    for i in range(size - 2, -1, -1):
        for k in range(i + 1, size):
            right[i] += system[i, k] * right[k]
        right[i] /= system[i, i]


@routine
def _newton(counts: Floats, work: Floats) -> bool:
    """Newton's method on α (λ_r + λ'_h) = Z and the sums, from the TRIAL and MULTIPLIER planes.

    α is carried beside the multipliers, as in an interior point method. On the multipliers alone
    the method crawls when a rank is empty, since λ_r + λ'_h must then come very near zero.
    """
    size = len(counts)
    for _ in range(MAX_STEPS):
        # The rows of λ are eliminated, which leaves a system for the change in the columns of λ.
        worst = 0.0
        for h in range(size):
            work[VECTORS, 0, h] = -1.0
            for k in range(h + 1, size):
                work[SYSTEM, h, k] = 0.0
        for r in range(size):
            excess, slopes = -1.0, 0.0
            for h in range(size):
                inverse = 1 / work[MULTIPLIER, r, h]
                work[SLOPE, r, h] = work[TRIAL, r, h] * inverse
                excess += counts[r, h] * inverse
                work[VECTORS, 0, h] += counts[r, h] * inverse
                slopes += work[SLOPE, r, h]
            work[SLOPE, size, r], work[SYSTEM, size, r] = 1 / slopes, excess
            worst = max(worst, abs(excess))
        for h in range(size):
            worst = max(worst, abs(work[VECTORS, 0, h]))
        if worst < TOLERANCE:
            return True
        for r in range(size):
            for h in range(size):
                part = work[SLOPE, r, h] * work[SLOPE, size, r]
                work[VECTORS, 0, h] -= part * work[SYSTEM, size, r]
                for k in range(h + 1, size):
                    work[SYSTEM, h, k] += part * work[SLOPE, r, k]
        _solve_laplacian(work[SYSTEM], work[VECTORS, 0], size)
        if not _take_step(counts, work):
            return False
    return False


@routine
def _take_step(counts: Floats, work: Floats) -> bool:
    """Go as far along Newton's direction as keeps α and the multipliers positive."""
    size = len(counts)
    primal, dual = 1.0, 1.0
    for r in range(size):
        change = work[SYSTEM, size, r]
        for h in range(size):
            change -= work[SLOPE, r, h] * work[VECTORS, 0, h]
        change *= work[SLOPE, size, r]
        for h in range(size):
            alpha, multiplier = work[TRIAL, r, h], work[MULTIPLIER, r, h]
            rise = change + work[VECTORS, 0, h]
            gain = counts[r, h] / multiplier - work[SLOPE, r, h] * rise - alpha
            work[SYSTEM, r, h], work[SLOPE, r, h] = rise, gain
            if dual * rise < -0.99 * multiplier:
                dual = -0.99 * multiplier / rise
            if primal * gain < -0.99 * alpha:
                primal = -0.99 * alpha / gain
            if not np.isfinite(gain):
                return False
    for r in range(size):
        for h in range(size):
            work[MULTIPLIER, r, h] += dual * work[SYSTEM, r, h]
            work[TRIAL, r, h] += primal * work[SLOPE, r, h]
    return True


@routine
def maximise_alpha(counts: Floats, alpha: Floats, work: Floats) -> bool:
    """Update α, or leave it and return False. `work` starts as zeros and carries a warm start."""
    size, whole = len(counts), 0.0
    for r in range(size):
        for h in range(size):
            counts[r, h] = max(counts[r, h], COUNT_FLOOR)
            whole += counts[r, h]
    solved = work[MULTIPLIER, 0, 0] > 0 and _newton(counts, work)
    if not solved:
        for r in range(size):
            for h in range(size):
                work[TRIAL, r, h], work[MULTIPLIER, r, h] = 1 / size, whole / size
        solved = _newton(counts, work)
    if not solved:
        work[MULTIPLIER, 0, 0] = 0.0
        return False
    for r in range(size):
        for h in range(size):
            alpha[r, h] = counts[r, h] / work[MULTIPLIER, r, h]
    return True


@kernel
def m_step(counts: Floats, alpha: Floats) -> bool:
    """`maximise_alpha` from a cold start."""
    return maximise_alpha(counts, alpha, np.zeros((WORK_PLANES, len(counts) + 1, len(counts))))
