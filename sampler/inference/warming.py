"""Compiling or loading every kernel ahead of the first fit."""

from contextlib import nullcontext

import numpy as np
from filelock import FileLock

from rankmix.sampler.compiled.cache import cache_folder, compiled_marker, is_compiled
from rankmix.sampler.inference.fitting import fit
from rankmix.sampler.mixture.likelihood import pointwise_log_likelihoods
from rankmix.sampler.ranking.alpha import alpha_table
from rankmix.sampler.ranking.mstep import m_step


def warm_up() -> None:
    """Make the next fit quick. The first call of an install compiles, for about a minute."""
    # Processes that start together wait for one to compile, and then load what it made.
    with nullcontext() if is_compiled() else FileLock(cache_folder() / "compiling"):
        _run_every_kernel()
        if not is_compiled():
            compiled_marker().touch()


def _run_every_kernel() -> None:
    value, rank = np.linspace(0, 1, 300) ** 2, np.arange(300) % 3 + 1
    fit(value[::10], rank[:30], ranking="em", iterations=12, seed=0, threads=1)
    fitted = fit(value, rank, iterations=12, seed=0, threads=1)
    fitted.predictive_check()
    pointwise_log_likelihoods(fitted.posterior.data, fitted.draws.kernel_rows())
    m_step(np.ones((2, 2)), np.empty((2, 2)))
    for size in (2, 4, 5):
        alpha_table(size)
