"""The adaptive sampler's choices in burn-in: how rich a proposal, and which moves how often."""

import math
from collections.abc import Sequence

from rankmix.sampler.compiled.vectors import WIDTH
from rankmix.sampler.mcmc.model import MAX_TERM_VECTORS

DRAWS_PER_TERM = 10  # and per dimension
SWEEP_DECAY = 1.2  # minus the log of the autocorrelation wanted between sweeps


def proposal_terms(draws: int, dimension: int) -> int:
    terms = min(max(draws // (DRAWS_PER_TERM * dimension), 1), MAX_TERM_VECTORS * WIDTH - 1)
    # With the wide term, they fill the vectors that are paid for.
    return terms if terms < WIDTH else (terms + 1) // WIDTH * WIDTH - 1


def move_chances(
    independent: float, random_walk: float, dimension: int, own: Sequence[tuple[float, float]]
) -> list[float]:
    """Each move's chance, from how often the first two were accepted and the model's own claims.

    Whatever can be used keeps some chance, since a tail may need a move that the bulk does not.
    """
    claims = [(0.15, independent**2), (0.05, (random_walk / dimension) ** 2), *own]
    spare = (1 - sum(least for least, _ in claims)) / sum(worth for _, worth in claims)
    return [least + spare * worth for least, worth in claims]


def moves_per_sweep(moves: int, autocorrelation: float, pass_in_moves: float) -> int:
    """Enough that a draw is nearly independent of the last, given what `moves` achieved.

    `pass_in_moves` is the cost of the pass over all rows that ends a sweep on a stand-in. The
    more that costs, the more moves it pays to make first.
    """
    decay = -math.log(min(max(autocorrelation, 0.05), 0.9))
    wanted = moves * min(SWEEP_DECAY / decay, 3)
    return max(math.ceil(wanted * (1 + 0.3 * math.log1p(pass_in_moves / wanted))), 2)
