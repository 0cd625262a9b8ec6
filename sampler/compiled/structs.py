"""Structs: elements of structured arrays, which travel between kernels as one pointer."""

from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import intrinsic

Struct = Any  # exists only in compiled code
Structs = np.ndarray


def _on_the_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    space = cgutils.alloca_once(builder, context.get_data_type(signature.return_type), zfill=True)
    space.align = 64
    return space


def blank_maker(dtype: np.dtype) -> Any:
    """A compiled function that gives a struct of zeros on its caller's stack.

    An element of a new array would not do: a struct does not keep its array alive.
    """

    def blank(_: Any) -> Any:
        return from_dtype(dtype)(), _on_the_stack

    return intrinsic(blank)


@intrinsic
def blank_like(_: Any, struct: Any) -> Any:
    """A struct of zeros, of the same type, on the caller's stack."""
    return struct(struct), _on_the_stack


@intrinsic
def assign(_: Any, target: Any, source: Any) -> Any:
    """Copy one struct over another."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cgutils.raw_memcpy(builder, *arguments, cgutils.intp_t(source.size), 1)
        return context.get_dummy_value()

    return (types.none(target, source), generate) if target == source else None
