"""Draw a ranked set sample from a roster of units, and replace the units that do not come."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rankmix.sampler.arrays import Floats, Ints
from rankmix.sampler.errors import InputError

OFF_ROSTER = -1  # in `Sets.members`: a unit that has left the roster since it was drawn


@dataclass(frozen=True)
class Sets:
    """One entry for each set, by cycle and then by rank. Replacements come last."""

    members: Ints  # (sets, set size): positions on the roster, from rank 1 up
    cycle: Ints
    rank: Ints  # of the member to measure
    group: Sequence[str] | None = None  # if the sets were drawn within groups

    @property
    def measured(self) -> Ints:
        """The position on the roster of each set's unit to measure."""
        return self.members[np.arange(len(self.rank)), self.rank - 1]


def draw_sets(
    ranker: ArrayLike,
    counts: Sequence[int],
    seed: int | None = None,
    descending: bool = False,
    *,
    by: Sequence[str] | None = None,
) -> Sets:
    """Draw sets without replacement, and rank each by `ranker`, breaking ties at random.

    counts[r - 1] sets yield their unit of rank r, and the set size is len(counts). With
    `descending`, the largest ranker has rank 1. `by` gives each unit's group: every group then
    gets `counts`, and its own run of cycles, in the order of the names. Raises InputError.
    """
    scores = _scores(ranker, descending)
    if not any(counts) or min(counts) < 0:
        raise InputError("counts", "`counts` must ask for at least one unit, and none below 0.")
    pools = _pools(len(scores), by)
    members = [
        _ranked_sets(scores, pool, (sum(counts), len(counts)), _random(seed, name), name)
        for name, pool in pools.items()
    ]
    each_cycle = np.arange(max(counts))[:, None] < np.asarray(counts)
    cycle, rank = np.nonzero(np.tile(each_cycle, (len(pools), 1)))
    group = None if by is None else [str(name) for name in pools for _ in range(sum(counts))]
    return Sets(np.concatenate(members), cycle + 1, rank + 1, group)


def replace_sets(
    ranker: ArrayLike,
    sets: Sets,
    absent: Sequence[int],
    seed: int | None = None,
    descending: bool = False,
    *,
    by: Sequence[str] | None = None,
) -> Sets:
    """`sets`, followed by a new set for each of `absent`, which are positions among the sets.

    A new set has the cycle, rank and group of the one that it replaces, and no member of any
    other set. `ranker`, `descending` and `by` are those of the first draw. Raises InputError.
    """
    scores = _scores(ranker, descending)
    if len(set(absent)) < len(absent) or not all(0 <= at < len(sets.rank) for at in absent):
        raise InputError("absent", "`absent` must be positions among the sets, each given once.")
    if (by is None) != (sets.group is None):
        raise InputError("by", "Give `by` if the sets were drawn within groups, and only then.")
    pools, size = _pools(len(scores), by), sets.members.shape[1]
    wanting: dict[str | None, list[int]] = {}
    for place, at in enumerate(absent):
        wanting.setdefault(None if sets.group is None else sets.group[at], []).append(place)
    members = np.empty((len(absent), size), dtype=np.int64)
    for name, places in wanting.items():
        unused = np.setdiff1d(pools.get(name, np.arange(0)), sets.members)
        random = _random(seed, name, len(sets.rank))
        members[places] = _ranked_sets(scores, unused, (len(places), size), random, name)
    every = [*range(len(sets.rank)), *absent]
    group = None if sets.group is None else [sets.group[at] for at in every]
    return Sets(np.concatenate([sets.members, members]), sets.cycle[every], sets.rank[every], group)


def _scores(ranker: ArrayLike, descending: bool) -> Floats:
    scores = np.asarray(ranker, dtype=np.float64)
    if scores.ndim != 1 or not np.isfinite(scores).all():
        raise InputError("ranker", "The ranker must be one flat list of finite numbers.")
    return -scores if descending else scores


def _pools(units: int, by: Sequence[str] | None) -> dict[str | None, Ints]:
    """The positions of each group's units."""
    if by is not None and len(by) != units:
        raise InputError("by", f"`by` has {len(by):,} entries, and the ranker {units:,}.")
    if by is None or not units:
        return {None: np.arange(units)}
    positions: dict[str, list[int]] = {}
    for position, name in enumerate(by):
        positions.setdefault(str(name), []).append(position)
    return {name: np.array(positions[name]) for name in sorted(positions)}


def _random(seed: int | None, group: str | None, *later: int) -> np.random.Generator:
    """A group's stream follows its name, so that no other group's units sway its draw."""
    named = () if group is None else (zlib.crc32(group.encode(errors="replace")),)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(*named, *later)))


def _ranked_sets(
    scores: Floats,
    pool: Ints,
    shape: tuple[int, int],
    random: np.random.Generator,
    group: str | None,
) -> Ints:
    sets, size = shape
    if size * sets > len(pool):
        asked = f"1 set of {size} needs" if sets == 1 else f"{sets:,} sets of {size} need"
        holder = "the roster" if group is None else f'the group "{group[:40]}"'
        raise InputError(
            "roster",
            f"{asked} {size * sets:,} units, and {holder} has {len(pool):,} to draw from. Add "
            "units, or ask for fewer or smaller sets.",
        )
    drawn = pool[random.permutation(len(pool))[: size * sets]].reshape(shape)
    # The members are in random order, which a stable sort keeps among equals.
    return np.take_along_axis(drawn, np.argsort(scores[drawn], axis=1, kind="stable"), axis=1)
