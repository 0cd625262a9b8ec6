"""Running chains: for the iterations that were asked for, or until they have converged."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.augmented import AugmentedChains
from rankmix.sampler.collapsed import CollapsedChains
from rankmix.sampler.diagnostics import R_HAT_LIMIT, Mixing, assess
from rankmix.sampler.draws import Draws, from_kernel_rows
from rankmix.sampler.options import FEWEST_KEPT_DRAWS
from rankmix.sampler.posterior import Posterior
from rankmix.sampler.relabel import stephens
from rankmix.sampler.stepping import Chains, EmEstimate, in_blocks
from rankmix.sampler.threads import ForEachChain, chain_threads

Progress = Callable[[float], None]

MOST_WORK = 2e10  # for a run of unstated length, over all chains; its first round is always run
LONGEST_RUN_PER_BURN_IN = 20  # chains that need more start again, with a longer burn-in
BURN_IN_GROWTH, MOST_STARTS = 4, 4
FEWEST_AUTOMATIC_DRAWS = 100  # a chain
ENOUGH_ESS = 400  # to call a run of stated length converged (Vehtari and others, 2021)


@dataclass(frozen=True)
class Run:
    """Running again with these `iterations`, `burn_in` and `thin` gives the same draws."""

    draws: Draws
    mixing: dict[tuple[str, int], Mixing | None]  # of each free parameter
    converged: bool
    iterations: int
    burn_in: int
    thin: int
    acceptance: dict[str, float]
    em: EmEstimate | None
    seconds: float

    @property
    def max_r_hat(self) -> float | None:
        values = [mixing and mixing.r_hat for mixing in self.mixing.values()]
        return None if None in values else max(value or 0.0 for value in values)

    @property
    def min_ess_bulk(self) -> float | None:
        return min((mixing.ess_bulk for mixing in self.mixing.values() if mixing), default=None)

    @property
    def min_ess_tail(self) -> float | None:
        return min((mixing.ess_tail for mixing in self.mixing.values() if mixing), default=None)


class Meter:
    """Progress that never goes back, though the sweeps still to come may be revised."""

    def __init__(self, progress: Progress | None) -> None:
        self.progress, self.share, self.per_sweep = progress, 0.0, 0.0

    def expect(self, sweeps: int, part_of_rest: float) -> None:
        self.per_sweep = part_of_rest * (1 - self.share) / max(sweeps, 1)

    def __call__(self, sweeps: int) -> None:
        self.share = min(self.share + sweeps * self.per_sweep, 1.0)
        if self.progress:
            self.progress(self.share)


def run_chains(posterior: Posterior, threads: int | None, progress: Progress | None) -> Run:
    options, meter, started = posterior.options, Meter(progress), time.perf_counter()
    with chain_threads(options.chains, threads) as for_each_chain:
        if options.iterations is None:
            return _run_until_converged(posterior, for_each_chain, meter, started)
        burn_in, thin = options.burn_in or 0, options.thin or 1
        chains = _sampler(posterior)(posterior, for_each_chain)
        meter.expect(options.iterations, 1.0)
        chains.warm_up(burn_in, meter)
        rows = in_blocks(chains, options.iterations - burn_in, thin, meter)
        return _judge(posterior, chains, rows, burn_in, thin, started)


def _sampler(posterior: Posterior) -> type[AugmentedChains | CollapsedChains]:
    return AugmentedChains if posterior.options.sampler == "augmented" else CollapsedChains


def _run_until_converged(
    posterior: Posterior, for_each_chain: ForEachChain, meter: Meter, started: float
) -> Run:
    options, sampler = posterior.options, _sampler(posterior)
    room = options.max_draws // options.chains
    first_draws = min(
        max(math.ceil(2 * options.target_ess / options.chains), FEWEST_AUTOMATIC_DRAWS), room
    )
    most_draws = min(8 * first_draws, room) if options.thin is None else room
    longest_burn_in = options.max_iterations - FEWEST_KEPT_DRAWS * (options.thin or 1)
    burn_in = min(sampler.first_burn_in, longest_burn_in // 2)
    burn_in = burn_in if options.burn_in is None else options.burn_in
    work_left = MOST_WORK * max(options.target_ess / 1000, 1)
    for start in range(1, MOST_STARTS + 1):
        chains: Chains = sampler(posterior, for_each_chain)
        thin = options.thin or 1
        goal = min(first_draws * thin, options.max_iterations - burn_in)
        meter.expect(burn_in + goal, 0.8 if start == 1 else 0.3)
        chains.warm_up(burn_in, meter)
        affordable = int(work_left / chains.sweep_work / options.chains) - burn_in
        limit = min(options.max_iterations - burn_in, affordable)
        limit = limit if options.thin is None else min(limit, room * thin)
        may_restart = options.burn_in is None and start < MOST_STARTS
        may_restart &= 2 * LONGEST_RUN_PER_BURN_IN * burn_in < limit
        rows = np.empty((options.chains, 0, 3 * posterior.components + 1))
        while True:
            while goal // thin > most_draws:
                rows, thin = rows[:, 1::2], 2 * thin
            rows = np.concatenate([rows, in_blocks(chains, goal - chains.swept, thin, meter)], 1)
            run = _judge(posterior, chains, rows, burn_in, thin, started)
            shortfall = _shortfall(run.mixing, options.target_ess)
            if shortfall <= 1 or goal >= limit:
                return run
            patience = LONGEST_RUN_PER_BURN_IN * burn_in * first_draws / 500
            if may_restart and goal * shortfall > patience and sampler is CollapsedChains:
                break
            if may_restart and goal > 5 * patience:
                break
            goal = min(math.ceil(goal * min(max(1.2 * shortfall, 1.5), 4)), limit)
            meter.expect(goal - chains.swept, 0.3)
        work_left -= (burn_in + goal) * chains.sweep_work * options.chains
        burn_in *= BURN_IN_GROWTH
    return run


def _shortfall(mixings: dict[tuple[str, int], Mixing | None], target_ess: float) -> float:
    """How many times longer the run should be; at most 1 when it has converged."""
    worst = 0.0
    for mixing in mixings.values():
        if mixing is None or mixing.r_hat is None:
            return 1e6
        # R-hat's excess over 1 falls in proportion to the length of the run.
        excess = (mixing.r_hat - 1) / (R_HAT_LIMIT - 1) + 1e-12
        worst = max(worst, excess, target_ess / min(mixing.ess_bulk, mixing.ess_tail))
    return worst


def _judge(
    posterior: Posterior, chains: Chains, rows: Floats, burn_in: int, thin: int, started: float
) -> Run:
    options, design, components = posterior.options, posterior.design, posterior.components
    draws = from_kernel_rows(rows, posterior.samples_kendall, design.centre, design.scale)
    if options.relabel == "stephens" and components > 1:
        draws = stephens(draws, design)
    free = {
        "weight": draws.weight[..., : components if components > 2 else components - 1],
        "mean": draws.standard_mean,
        "sd": draws.standard_sd[..., : components if options.variance == "separate" else 1],
    }
    if draws.correlation is not None:
        free["correlation"] = draws.correlation[..., None]
    mixing = {
        (name, j): assess(values[..., j])
        for name, values in free.items()
        for j in range(values.shape[2])
    }
    enough = options.target_ess if options.iterations is None else ENOUGH_ESS
    return Run(
        draws=draws,
        mixing=mixing,
        converged=_shortfall(mixing, min(enough, options.target_ess)) <= 1,
        iterations=burn_in + chains.swept,
        burn_in=burn_in,
        thin=thin,
        acceptance=chains.acceptance(),
        em=chains.em_estimate(),
        seconds=time.perf_counter() - started,
    )
