"""The collapsed sampler's choices in warm-up: how rich a proposal, and which moves how often."""

import math

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.vectors import WIDTH
from rankmix.sampler.mcmc.sweep import CONJUGATE, HOP, INDEPENDENT, RANDOM_WALK, RESPLIT
from rankmix.sampler.mixture.structs import MAX_GROUPS

DRAWS_PER_TERM = 10  # and per dimension
SWEEP_DECAY = 1.2  # minus the log of the autocorrelation wanted between sweeps


def proposal_terms(draws: int, dimension: int) -> int:
    terms = min(max(draws // (DRAWS_PER_TERM * dimension), 1), MAX_GROUPS * WIDTH - 1)
    # With the wide term, they fill the vectors that are paid for.
    return terms if terms < WIDTH else (terms + 1) // WIDTH * WIDTH - 1


def move_chances(
    tally: Floats, dimension: int, components: int, conjugate_cost: float
) -> list[float]:
    """Each move's chance, from how often it was accepted. `conjugate_cost` is in other moves.

    Whatever can be used keeps some chance, since a tail may need a move that the bulk does not.
    """
    rate = [(accepted + 0.3) / (tried + 1) for tried, accepted in tally.tolist()]
    least, worth = [0.0] * (RESPLIT + 1), [0.0] * (RESPLIT + 1)
    least[INDEPENDENT], worth[INDEPENDENT] = 0.15, rate[INDEPENDENT] ** 2
    least[RANDOM_WALK], worth[RANDOM_WALK] = 0.05, (rate[RANDOM_WALK] / dimension) ** 2
    least[CONJUGATE] = 0.2 * rate[CONJUGATE] / conjugate_cost
    worth[CONJUGATE] = (0.4 * rate[CONJUGATE] / conjugate_cost) ** 2
    for move in (HOP, RESPLIT) if components > 1 else ():
        least[move] = min(0.005 + 0.25 * rate[move], 0.08)
    spare = (1 - sum(least)) / sum(worth)
    return [floor + spare * share for floor, share in zip(least, worth, strict=True)]


def moves_per_sweep(moves: int, autocorrelation: float, pass_in_moves: float) -> int:
    """Enough that a draw is nearly independent of the last, given what `moves` achieved.

    `pass_in_moves` is the cost of the pass over all rows that ends a sweep on a stand-in. The
    more that costs, the more moves it pays to make first.
    """
    decay = -math.log(min(max(autocorrelation, 0.05), 0.9))
    wanted = moves * min(SWEEP_DECAY / decay, 3)
    return max(math.ceil(wanted * (1 + 0.3 * math.log1p(pass_in_moves / wanted))), 2)
