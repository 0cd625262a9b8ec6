"""The default sampler's sweep: a fixed number of reversible moves, each picked at random."""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.compiler import inline, kernel, routine
from rankmix.sampler.compiled.special import accepts
from rankmix.sampler.compiled.vectors import WIDTH
from rankmix.sampler.mcmc.proposal import (
    evaluate_proposal,
    propose_independent,
    propose_step,
    share_of,
)
from rankmix.sampler.mixture.conjugate import ORIGIN, WORK_ROWS, propose_conjugate
from rankmix.sampler.mixture.coordinates import decode, encode
from rankmix.sampler.mixture.likelihood import log_likelihood
from rankmix.sampler.mixture.prior_density import permute_labels
from rankmix.sampler.mixture.rearrange import propose_hop, propose_resplit
from rankmix.sampler.mixture.structs import Data, Struct, Structs, assign, new_point, write_draw

MOVES = ("independent", "random_walk", "conjugate", "hop", "resplit", "correction")
INDEPENDENT, RANDOM_WALK, CONJUGATE, HOP, RESPLIT, CORRECTION = range(len(MOVES))
TRIED, ACCEPTED = range(2)

TUNING = np.dtype(
    [
        ("centred", np.int64),
        ("moves", np.int64),  # in a sweep
        ("corrects", np.int64),  # whether a sweep on the stand-in is then put to the full data
        ("chances", np.float64, CORRECTION),
    ]
)


@inline
def _pick_move(rng: np.random.Generator, tuning: Struct) -> int:
    left = rng.random()
    for move in range(CORRECTION - 1, 0, -1):
        left -= tuning.chances[move]
        if left < 0:
            return move
    return INDEPENDENT


@routine
def _move(
    rng: np.random.Generator,
    move: int,
    data: Data,
    singles: Floats,
    model: Struct,
    centred: bool,
    proposal: Floats,
    current: Struct,
    proposed: Struct,
    sums: Floats,
    work: Floats,
) -> bool:
    components, dimension = model.components, model.dimension
    term, ratio = 0, 0.0
    if move in (INDEPENDENT, RANDOM_WALK):
        if move == INDEPENDENT:
            propose_independent(rng, proposal, dimension, proposed)
        else:
            term = propose_step(rng, proposal, dimension, current, proposed)
        decode(model, centred, proposed)
        ratio = proposed.log_prior - current.log_prior
    elif move == CONJUGATE:
        ratio = propose_conjugate(rng, singles, model, current, proposed, sums, work)
        encode(model, centred, proposed)
    else:
        # These are stated for the plain coordinates, so both Jacobians are taken out.
        assign(proposed, current)
        ratio = encode(model, centred, proposed) - current.log_prior
        if move == HOP:
            ratio += propose_hop(rng, components, proposed, work[ORIGIN])
        else:
            ratio += propose_resplit(rng, components, proposed)
        ratio -= encode(model, centred, proposed)
        ratio += proposed.log_prior
    if not proposed.log_prior > -np.inf:
        return False
    evaluate_proposal(proposal, dimension, proposed)
    proposed.log_likelihood = log_likelihood(data, proposed, components, True)
    ratio += proposed.log_likelihood - current.log_likelihood
    if move == INDEPENDENT:
        ratio += current.log_proposal - proposed.log_proposal
    elif move == RANDOM_WALK:
        ratio += np.log(share_of(proposed, term) / share_of(current, term))
    elif move == CONJUGATE:
        ratio += log_likelihood(data, current, components, False)
        ratio -= log_likelihood(data, proposed, components, False)
    if not accepts(rng, ratio):
        return False
    assign(current, proposed)
    return True


@kernel
def advance(
    rng: np.random.Generator,
    data: Data,
    stand_in: Data,
    singles: Floats,
    models: Structs,
    tunings: Structs,
    proposal: Floats,
    walkers: Structs,
    swept: int,
    sweeps: int,
    thin: int,
    draws: Floats,
    tally: Floats,
) -> None:
    """Run each walker for `sweeps`, after `swept` earlier ones, keeping every `thin`-th.

    Moves see `stand_in`, which may be the data themselves. If not, the sweep as a whole is accepted
    on the ratio of the two likelihoods (Liu's surrogate transition), so the draws are exact.
    walkers: (walkers,) points. draws: (walkers × kept, 3J + 1).
    """
    tuning, components = tunings[0], models[0].components
    saved, proposed = new_point(), new_point()
    sums, work = np.zeros((components, 4, WIDTH)), np.zeros((WORK_ROWS, components))
    centred, kept = tuning.centred != 0, 0
    for walker in range(len(walkers)):
        model, current = models[walker], walkers[walker]
        if swept == 0:  # the proposal or the stand-in may be new
            encode(model, centred, current)
            evaluate_proposal(proposal, model.dimension, current)
            current.log_likelihood = log_likelihood(stand_in, current, components, True)
        exact = log_likelihood(data, current, components, True) if tuning.corrects else 0.0
        for sweep in range(swept + 1, swept + sweeps + 1):
            if model.permutes:
                current.log_prior += permute_labels(rng, model, current)
            if tuning.corrects:
                assign(saved, current)
            moved = False
            for _ in range(tuning.moves):
                move = _pick_move(rng, tuning)
                accepted = _move(
                    rng, move, stand_in, singles, model, centred, proposal,
                    current, proposed, sums, work,
                )  # fmt: skip
                tally[move, TRIED] += 1
                tally[move, ACCEPTED] += accepted
                moved |= accepted
            if tuning.corrects and moved:
                new = log_likelihood(data, current, components, True)
                tally[CORRECTION, TRIED] += 1
                if accepts(rng, (new - current.log_likelihood) - (exact - saved.log_likelihood)):
                    tally[CORRECTION, ACCEPTED] += 1
                    exact = new
                else:
                    assign(current, saved)
            if sweep % thin == 0:
                write_draw(current, components, draws, kept)
                kept += 1
