"""Draw a ranked set sample from a roster of units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rankmix.sampler.arrays import Ints
from rankmix.sampler.errors import InputError


@dataclass(frozen=True)
class Sets:
    """One entry for each set, by cycle and then by rank."""

    members: Ints  # (sets, set size): positions on the roster, from rank 1 up
    cycle: Ints
    rank: Ints  # of the member to measure

    @property
    def measured(self) -> Ints:
        """The position on the roster of each set's unit to measure."""
        return self.members[np.arange(len(self.rank)), self.rank - 1]


def draw_sets(
    ranker: ArrayLike, counts: Sequence[int], seed: int | None = None, descending: bool = False
) -> Sets:
    """Draw sets without replacement, and rank each by `ranker`, breaking ties at random.

    counts[r - 1] sets yield their unit of rank r, and the set size is len(counts). With
    `descending`, the largest ranker has rank 1. Raises InputError.
    """
    scores = np.asarray(ranker, dtype=np.float64)
    if scores.ndim != 1 or not np.isfinite(scores).all():
        raise InputError("ranker", "The ranker must be one flat list of finite numbers.")
    if not any(counts) or min(counts) < 0:
        raise InputError("counts", "`counts` must ask for at least one unit, and none below 0.")
    size, sets = len(counts), sum(counts)
    if size * sets > len(scores):
        raise InputError(
            "roster",
            f"{sets:,} sets of {size} need {size * sets:,} units, and the roster has "
            f"{len(scores):,} to draw from. Add units, or ask for fewer or smaller sets.",
        )
    drawn = np.random.default_rng(seed).permutation(len(scores))[: size * sets].reshape(sets, size)
    # The members are in random order, which a stable sort keeps among equals.
    order = np.argsort(-scores[drawn] if descending else scores[drawn], axis=1, kind="stable")
    cycle, rank = np.nonzero(np.arange(max(counts))[:, None] < np.asarray(counts))
    return Sets(np.take_along_axis(drawn, order, axis=1), cycle + 1, rank + 1)
