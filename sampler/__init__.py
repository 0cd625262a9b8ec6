"""Bayesian normal mixtures for ranked set samples.

    from rankmix.sampler import fit

    fitted = fit(value, rank, components=2, seed=7)
    fitted.mean[0].lower, fitted.population.below(0.558).mean

The names listed here are the public ones. numba is imported only when a fit needs it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rankmix.sampler.compiled.cache import is_compiled
from rankmix.sampler.errors import InputError

if TYPE_CHECKING:
    from rankmix.sampler.inference.fitting import Fit, fit
    from rankmix.sampler.inference.warming import warm_up
    from rankmix.sampler.mcmc.summaries import Summary
    from rankmix.sampler.options import Priors

__all__ = ["Fit", "InputError", "Priors", "Summary", "fit", "is_compiled", "warm_up"]

_MODULES = {
    "Fit": "inference.fitting",
    "fit": "inference.fitting",
    "Priors": "options",
    "Summary": "mcmc.summaries",
    "warm_up": "inference.warming",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
