"""The ways in which a function is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from rankmix.sampler.compiled.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# IEEE division keeps zero checks out of the loops; every caller tests for a finite result.
SHARED = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """An entry point from Python: cached on disk, and run without the GIL."""
    # numba reads the folder as it decorates, so the host program's own setting can be put back.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **SHARED)(function))
    finally:
        numba.config.CACHE_DIR = previous


def routine(function: Function) -> Function:
    """Called by kernels. It counts no references, and the compiler refuses any allocation."""
    # Left unsaid, `forceinline` is inherited from a caller, and the routine is compiled again.
    return cast(Function, register_jitable(_nrt=False, forceinline=False, **SHARED)(function))


def inline(function: Function) -> Function:
    """A routine that is always merged into its caller, so that vectors stay in registers."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **SHARED)(function))


def implements(declared: Callable[..., Any], model: type) -> Callable[[Function], Function]:
    """A routine that is what `declared` does when its first argument is this named tuple.

    numba chooses by type as it compiles, so the kernel is still cached. It would not be if
    compiled functions were passed as arguments.
    """

    def register(function: Function) -> Function:
        def choose(*kinds: Any) -> Function | None:
            return function if getattr(kinds[0], "instance_class", None) is model else None

        overload(declared, jit_options={"_nrt": False, **SHARED}, strict=False)(choose)
        return function

    return register
