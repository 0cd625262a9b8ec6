"""What the two samplers have in common: chains that advance in blocks and count their moves.

Work is counted in evaluations of one component at one row, about a nanosecond each. Counting it,
where timing would do, keeps every choice that depends on cost the same from run to run.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.mcmc.threads import ForEachChain

BLOCK_WORK = 5e7  # for each chain between two reports of progress


class EmEstimate(NamedTuple):
    mean: Floats  # α over the sweeps after burn-in
    last: Floats  # the first chain's final α, which is the paper's estimate
    failures: int


class Chains(Protocol):
    first_burn_in: int
    learns: bool  # whether a longer burn-in makes it mix better
    components: int
    swept: int  # since burn-in
    sweep_work: float
    tallies: Floats
    for_each_chain: ForEachChain

    def burn_in(self, sweeps: int, progress: Callable[[int], None]) -> None: ...

    def advance(self, chain: int, sweeps: int, thin: int, draws: Floats) -> None: ...

    def acceptance(self) -> dict[str, float]: ...

    def em_estimate(self) -> EmEstimate | None: ...


def in_blocks(chains: Chains, sweeps: int, thin: int, progress: Callable[[int], None]) -> Floats:
    """Run on, telling `progress` of each block's sweeps. Gives draws as (chains, kept, 3J + 1)."""
    before, end = chains.swept // thin, chains.swept + sweeps
    draws = np.empty((len(chains.tallies), end // thin - before, 3 * chains.components + 1))
    while chains.swept < end:
        block = min(end - chains.swept, 1 + int(BLOCK_WORK / chains.sweep_work))
        _advance_all(chains, block, thin, draws[:, chains.swept // thin - before :])
        chains.swept += block
        progress(block)
    return draws


def _advance_all(chains: Chains, sweeps: int, thin: int, draws: Floats) -> None:
    chains.for_each_chain(lambda chain: chains.advance(chain, sweeps, thin, draws[chain]))


def new_tallies(chains: int) -> Floats:
    """Each move's tries and acceptances, with room to keep the chains on separate cache lines."""
    return np.zeros((chains, 16, 2))


def acceptance(moves: Sequence[str], tallies: Floats) -> dict[str, float]:
    counts = tallies.sum(0).tolist()
    return {move: won / tried for move, (tried, won) in zip(moves, counts, strict=False) if tried}
