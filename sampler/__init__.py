"""Bayesian normal mixtures for ranked set samples.

    from rankmix.sampler import fit

    fitted = fit(value, rank, components=2, seed=7)
    fitted.mean[0].lower, fitted.population.below(0.558).mean

The names listed here are the public ones. numba is imported only when a fit needs it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rankmix.sampler.cache import is_compiled
from rankmix.sampler.errors import InputError

if TYPE_CHECKING:
    from rankmix.sampler.fitting import Fit, fit
    from rankmix.sampler.options import Priors
    from rankmix.sampler.summaries import Summary
    from rankmix.sampler.warming import warm_up

__all__ = ["Fit", "InputError", "Priors", "Summary", "fit", "is_compiled", "warm_up"]

_MODULES = {
    "Fit": "fitting",
    "fit": "fitting",
    "Priors": "options",
    "Summary": "summaries",
    "warm_up": "warming",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
