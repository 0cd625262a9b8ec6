"""Rows arranged for the kernels: by rank, in blocks, merged or binned where that helps."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.vectors import WIDTH
from rankmix.sampler.mixture.grouping import stand_in_points
from rankmix.sampler.mixture.measurements import Measurements
from rankmix.sampler.mixture.structs import COUNT, VALUE, Data
from rankmix.sampler.ranking.alpha import order_factors

Knots = Mapping[int, Floats]  # for each set size, α along Kendall's τ


class Stratum(NamedTuple):
    """The standardised values, ascending, of one rank."""

    set_size: int
    rank: int
    value: Floats
    count: Floats  # type: ignore[assignment]  # hides tuple.count, which nothing needs


def single_rows(measured: Measurements, ranked: bool = True) -> list[Stratum]:
    """Without `ranked`, one stratum with sets of one, whose likelihood needs no F."""
    if not ranked:
        return [Stratum(1, 1, np.sort(measured.standard), np.ones(measured.rows))]
    return [
        Stratum(size, rank, measured.standard[rows], np.ones(rows.stop - rows.start))
        for size, rank, rows in measured.strata
    ]


def merge_ties(strata: Sequence[Stratum]) -> list[Stratum]:
    merged = []
    for stratum in strata:
        differs = stratum.value[1:] != stratum.value[:-1]
        if not differs.all():
            starts = np.flatnonzero(np.concatenate([[True], differs]))
            counts = np.add.reduceat(stratum.count, starts)
            stratum = stratum._replace(value=stratum.value[starts], count=counts)
        merged.append(stratum)
    return merged


def stand_in(strata: Sequence[Stratum], points: int) -> list[Stratum]:
    """At most `points` weighted values for each rank, with nearly the same likelihood."""
    return [
        stratum
        if len(stratum.value) <= points
        else Stratum(*stratum[:2], *stand_in_points(stratum.value, stratum.count, points // 2))
        for stratum in strata
    ]


def blocks_of(stratum: Stratum) -> int:
    return -(-len(stratum.value) // WIDTH)


def kernel_data(strata: Sequence[Stratum], knots: Knots) -> Data:
    rows = np.zeros((sum(map(blocks_of, strata)), 2, WIDTH))
    index = np.empty((len(strata), 4), np.int64)
    largest = max(stratum.set_size for stratum in strata)
    table = np.ones((len(strata), len(knots[largest]) if largest > 1 else 2, largest))
    first = 0
    for number, stratum in enumerate(strata):
        size, rank, value, count = stratum
        stop = first + blocks_of(stratum)
        padded = np.zeros((2, (stop - first) * WIDTH))
        padded[VALUE, len(value) :] = value[-1]
        padded[VALUE, : len(value)], padded[COUNT, : len(value)] = value, count
        rows[first:stop] = padded.reshape(2, -1, WIDTH).swapaxes(0, 1)
        index[number] = first, stop, size, rank - 1
        if size > 1:
            table[number, :, :size] = knots[size][:, rank - 1] * order_factors(size)
        first = stop
    return Data(rows, index, table)
