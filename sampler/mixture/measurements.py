"""A checked sample, in an order that does not depend on how its rows came."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from rankmix.sampler.arrays import Floats, Ints
from rankmix.sampler.capacity import MAX_SET_SIZE
from rankmix.sampler.errors import InputError

# Variances are reported in the data's unit, so squares must stay far inside a float's range.
LARGEST_VALUE = 1e100
SMALLEST_SPREAD = 1e-100


@dataclass(frozen=True)
class Measurements:
    """Rows sorted by set size, rank and value. Ranks ascend with the expected value."""

    value: Floats
    rank: Ints
    set_size: Ints

    @property
    def rows(self) -> int:
        return len(self.value)

    @cached_property
    def centre(self) -> float:
        return float(self.value.mean())

    @cached_property
    def scale(self) -> float:
        return float(self.value.std(ddof=1))

    @cached_property
    def standard(self) -> Floats:
        """The values with mean 0 and sd 1, on which all sampling is done."""
        return (self.value - self.centre) / self.scale

    @cached_property
    def strata(self) -> list[tuple[int, int, slice]]:
        """The set size, the rank and the rows of each rank that was observed."""
        changes = np.flatnonzero(np.diff(self.set_size) | np.diff(self.rank)) + 1
        edges = [0, *changes.tolist(), self.rows]
        return [
            (int(self.set_size[start]), int(self.rank[start]), slice(start, stop))
            for start, stop in pairwise(edges)
        ]

    @cached_property
    def set_sizes(self) -> list[int]:
        return sorted({size for size, _, _ in self.strata})

    @cached_property
    def distinct(self) -> tuple[Floats, Ints]:
        """The distinct values, ascending, and how many rows hold each."""
        return np.unique(self.value, return_counts=True)


def check_measurements(
    value: ArrayLike,
    rank: ArrayLike | None = None,
    set_size: ArrayLike | None = None,
    descending: bool = False,
) -> Measurements:
    """Check a sample and sort it. Without `rank` it is a simple random sample."""
    values = _numbers("value", value)
    if values.ndim != 1:
        raise InputError("value", "The values must be one flat list of numbers.")
    _check_values(values)
    if rank is None and set_size is not None and np.any(_numbers("set_size", set_size) != 1):
        raise InputError("set_size", "A set size above 1 needs each row's rank: give the ranks.")
    ranks = _whole_numbers("rank", 1 if rank is None else rank, len(values))
    sizes = _whole_numbers("set_size", ranks.max() if set_size is None else set_size, len(values))
    if np.any(ranks > sizes):
        row = int(np.argmax(ranks > sizes))
        raise InputError(
            "rank",
            f"Row {row + 1} has rank {ranks[row]} in a set of {sizes[row]}. "
            "Correct the rank or the set size.",
        )
    if descending:
        ranks = sizes + 1 - ranks
    by_value = np.argsort(values)
    stratum = (sizes * (MAX_SET_SIZE + 1) + ranks).astype(np.int16)
    order = by_value[np.argsort(stratum[by_value], kind="stable")]
    # Adding zero turns -0.0 into 0.0, which would otherwise keep the order that it came in.
    return Measurements(values[order] + 0.0, ranks[order], sizes[order])


def _numbers(field: str, given: ArrayLike) -> Floats:
    try:
        return np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(field, f"`{field}` must hold numbers only.") from None


def _check_values(values: Floats) -> None:
    if len(values) < 2:
        raise InputError("value", f"A fit needs at least 2 measured values; got {len(values)}.")
    usable = np.abs(values) <= LARGEST_VALUE
    if not usable.all():
        raise InputError(
            "value",
            f"The value in row {int(np.argmin(usable)) + 1} is not a finite number of at most "
            f"{LARGEST_VALUE:g} in size. Correct it, or leave the row out.",
        )
    spread = values.max() - values.min()
    if spread == 0:
        raise InputError(
            "value", "All values are equal, so there is no spread to fit. Check the value column."
        )
    if spread < SMALLEST_SPREAD:
        raise InputError(
            "value", f"The values differ by less than {SMALLEST_SPREAD:g}. Use a smaller unit."
        )


def _whole_numbers(field: str, given: ArrayLike, rows: int) -> Ints:
    numbers = _numbers(field, given)
    if numbers.shape not in ((), (rows,)):
        raise InputError(field, f"`{field}` has {numbers.size} entries for {rows} values.")
    usable = (numbers >= 1) & (numbers <= MAX_SET_SIZE) & (numbers == np.floor(numbers))
    if not usable.all():
        where = f" Row {int(np.argmin(usable)) + 1} is not." if numbers.ndim else ""
        raise InputError(
            field, f"`{field}` must be a whole number from 1 to {MAX_SET_SIZE}.{where}"
        )
    return np.broadcast_to(numbers.astype(np.int64), (rows,))
