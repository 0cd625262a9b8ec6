"""What kernels pass to each other: records, which travel as one pointer."""

from typing import Any, NamedTuple

import numpy as np
from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import intrinsic

from rankmix.sampler.arrays import Floats, Ints
from rankmix.sampler.capacity import MAX_COMPONENTS
from rankmix.sampler.compiled.compiler import inline, routine
from rankmix.sampler.compiled.vectors import WIDTH

Struct = Any  # one element of an array with one of the dtypes below
Structs = np.ndarray

MAX_DIMENSION = 3 * MAX_COMPONENTS
MAX_GROUPS = 4  # a learnt proposal has WIDTH terms in each group
EACH = (np.float64, MAX_COMPONENTS)

MODEL = np.dtype(
    [
        ("components", np.int64),
        ("variances", np.int64),  # 1 when common
        ("samples_kendall", np.int64),
        ("permutes", np.int64),  # whether components may trade priors
        ("dimension", np.int64),
        *[(name, *EACH) for name in ("kappa", "tau", "nu", "beta", "gamma")],
    ]
)

# Means ascend. A common σ is repeated.
POINT = np.dtype(
    [
        *[(name, *EACH) for name in ("weight", "log_weight", "mean", "sd", "log_sd", "inverse_sd")],
        ("kendall", np.float64),
        ("log_likelihood", np.float64),
        ("log_prior", np.float64),  # over the coordinates in use, their Jacobian included
        ("log_proposal", np.float64),
        ("coordinates", np.float64, MAX_DIMENSION),
        ("shares", np.float64, (1, MAX_GROUPS, WIDTH)),  # each proposal term's responsibility
    ]
)

VALUE, COUNT = 0, 1
FIRST_BLOCK, STOP_BLOCK, SET_SIZE, RANK = range(4)


class Data(NamedTuple):
    """Rows in blocks of WIDTH that share a rank. Padding has a count of zero.

    rows: (blocks, 2, WIDTH), VALUE and COUNT.
    strata: (strata, 4), FIRST_BLOCK, STOP_BLOCK, SET_SIZE and RANK (from 0).
    table: (strata, knots, H), α[r,h] H C(H-1,h-1) at evenly spaced values of Kendall's τ.
    """

    rows: Floats
    strata: Ints
    table: Floats


@intrinsic
def new_point(_: Any) -> Any:
    """A point of zeros on the caller's stack.

    An element of a new array would not do: a record does not keep its array alive.
    """
    kind = from_dtype(POINT)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        space = cgutils.alloca_once(builder, context.get_data_type(kind), zfill=True)
        space.align = 64
        return space

    return kind(), generate


@intrinsic
def assign(_: Any, target: Any, source: Any) -> Any:
    """Copy one record over another."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cgutils.raw_memcpy(builder, *arguments, cgutils.intp_t(source.size), 1)
        return context.get_dummy_value()

    return (types.none(target, source), generate) if target == source else None


@inline
def set_sd(point: Struct, j: int, sd: float, log_sd: float) -> None:
    point.sd[j], point.log_sd[j], point.inverse_sd[j] = sd, log_sd, 1 / sd


@routine
def normalise_weights(point: Struct, components: int) -> None:
    """Turn `log_weight`, known up to a constant, into weights that sum to 1."""
    highest, whole = -np.inf, 0.0
    for j in range(components):
        highest = max(highest, point.log_weight[j])
    for j in range(components):
        lower = point.log_weight[j] - highest
        point.weight[j] = 1.0 if lower == 0 else np.exp(lower)
        whole += point.weight[j]
    shift = highest + np.log(whole)
    for j in range(components):
        point.weight[j] /= whole
        point.log_weight[j] -= shift


@routine
def write_draw(point: Struct, components: int, draws: Floats, row: int) -> None:
    """A draw is a row of 3J + 1 numbers: log weights, means, log σ, and Kendall's τ."""
    for j in range(components):
        draws[row, j] = point.log_weight[j]
        draws[row, components + j] = point.mean[j]
        draws[row, 2 * components + j] = point.log_sd[j]
    draws[row, 3 * components] = point.kendall


@routine
def read_draw(draws: Floats, row: int, components: int, point: Struct) -> None:
    for j in range(components):
        point.log_weight[j] = draws[row, j]
        point.mean[j] = draws[row, components + j]
        log_sd = draws[row, 2 * components + j]
        set_sd(point, j, np.exp(log_sd), log_sd)
    normalise_weights(point, components)
    point.kendall = draws[row, 3 * components]


@routine
def sort_components(point: Struct, components: int, origin: Floats) -> bool:
    """Put the means in order, moving `origin` along with them. True if anything moved."""
    moved = False
    for last in range(1, components):
        j = last
        while j > 0 and point.mean[j] < point.mean[j - 1]:
            for field in point.weight, point.log_weight, point.mean:
                swap(field, j, j - 1)
            for field in point.sd, point.log_sd, point.inverse_sd:
                swap(field, j, j - 1)
            swap(origin, j, j - 1)
            j, moved = j - 1, True
    return moved


@inline
def swap(numbers: Floats, i: int, j: int) -> None:
    numbers[i], numbers[j] = numbers[j], numbers[i]
