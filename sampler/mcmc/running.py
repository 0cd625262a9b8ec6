"""Running chains: for the iterations that were asked for, or until they have converged."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.mcmc.adaptive import CollapsedChains
from rankmix.sampler.mcmc.diagnostics import R_HAT_LIMIT, Mixing, assess
from rankmix.sampler.mcmc.stepping import Chains, EmEstimate, in_blocks
from rankmix.sampler.mcmc.threads import ForEachChain, chain_threads
from rankmix.sampler.mixture.augmented.chains import AugmentedChains
from rankmix.sampler.mixture.draws import Draws, from_kernel_rows
from rankmix.sampler.mixture.posterior import Posterior
from rankmix.sampler.mixture.relabel import stephens
from rankmix.sampler.options import FEWEST_KEPT_DRAWS, Options

Progress = Callable[[float], None]

# A run of unstated length stops at this much work and so many passes over the data besides, in
# all chains together. Its first round is always run.
MOST_WORK, MOST_PASSES = 1e10, 40_000
RUN_PER_BURN_IN = 0.04  # first rounds: chains that need more sweeps than this start again
BURN_IN_GROWTH, LONGEST_BURN_IN = 4, 12_800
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
    seconds: float  # from the start of warm-up to the last sweep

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
        self.started, self.seconds = time.perf_counter(), 0.0  # up to the latest sweep

    def expect(self, sweeps: int, part_of_rest: float) -> None:
        self.per_sweep = part_of_rest * (1 - self.share) / max(sweeps, 1)

    def __call__(self, sweeps: int) -> None:
        self.share = min(self.share + sweeps * self.per_sweep, 1.0)
        self.seconds = time.perf_counter() - self.started
        if self.progress:
            self.progress(self.share)


def run_chains(posterior: Posterior, threads: int | None, progress: Progress | None) -> Run:
    options, meter = posterior.options, Meter(progress)
    with chain_threads(options.chains, threads) as for_each_chain:
        if options.iterations is None:
            return _run_until_converged(posterior, for_each_chain, meter)
        burn_in, thin = options.burn_in or 0, options.thin or 1
        chains = _sampler(posterior)(posterior, for_each_chain)
        meter.expect(options.iterations, 1.0)
        chains.burn_in(burn_in, meter)
        rows = in_blocks(chains, options.iterations - burn_in, thin, meter)
        return _judge(posterior, chains, rows, burn_in, thin, meter)


def _sampler(posterior: Posterior) -> type[AugmentedChains | CollapsedChains]:
    return AugmentedChains if posterior.options.sampler == "augmented" else CollapsedChains


def _run_until_converged(posterior: Posterior, for_each_chain: ForEachChain, meter: Meter) -> Run:
    """Chains that mix badly start afresh with a longer burn-in, where carrying on from their draws
    would be cheaper, so that the final run is one that stated lengths can repeat."""
    options, sampler = posterior.options, _sampler(posterior)
    burn_in = options.burn_in
    if burn_in is None:
        spare = options.max_iterations - FEWEST_KEPT_DRAWS * (options.thin or 1)
        burn_in = min(sampler.first_burn_in, spare // 2)
    work = MOST_WORK + MOST_PASSES * posterior.measured.rows * posterior.components
    work *= max(options.target_ess / 1000, 1) / options.chains
    while True:
        chains: Chains = sampler(posterior, for_each_chain)
        meter.expect(
            burn_in + _first_draws(options) * (options.thin or 1), 0.3 if meter.share else 0.8
        )
        chains.burn_in(burn_in, meter)
        limit = min(options.max_iterations, int(work / chains.sweep_work)) - burn_in
        may_restart = chains.learns and options.burn_in is None and burn_in < LONGEST_BURN_IN
        patience = RUN_PER_BURN_IN * burn_in * _first_draws(options) * (options.thin or 1)
        for run in _rounds(posterior, chains, burn_in, limit, meter):
            needed = chains.swept * _shortfall(run.mixing, options.target_ess)
            if may_restart and not run.converged and patience < min(needed, limit / 2):
                break
        else:
            return run
        work -= run.iterations * chains.sweep_work
        burn_in *= BURN_IN_GROWTH


def _first_draws(options: Options) -> int:
    wanted = max(math.ceil(2 * options.target_ess / options.chains), FEWEST_AUTOMATIC_DRAWS)
    return min(wanted, options.max_draws // options.chains)


def _rounds(
    posterior: Posterior, chains: Chains, burn_in: int, limit: int, meter: Meter
) -> Iterator[Run]:
    """Ever longer runs, until one has converged or has `limit` sweeps after burn-in."""
    options = posterior.options
    thin, most_draws = options.thin or 1, options.max_draws // options.chains
    goal = min(_first_draws(options) * thin, options.max_iterations - burn_in)
    if options.thin is None:
        most_draws = min(8 * _first_draws(options), most_draws)
    else:
        limit = min(limit, most_draws * thin)
    rows = np.empty((options.chains, 0, 3 * posterior.components + 1))
    while True:
        while goal // thin > max(most_draws, 2 * FEWEST_KEPT_DRAWS):
            rows, thin = rows[:, 1::2], 2 * thin
        rows = np.concatenate([rows, in_blocks(chains, goal - chains.swept, thin, meter)], 1)
        run = _judge(posterior, chains, rows, burn_in, thin, meter)
        yield run
        if run.converged or goal >= limit:
            return
        growth = min(max(1.2 * _shortfall(run.mixing, options.target_ess), 1.5), 4)
        goal = min(math.ceil(goal * growth), limit)
        meter.expect(goal - chains.swept, 0.3)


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
    posterior: Posterior, chains: Chains, rows: Floats, burn_in: int, thin: int, meter: Meter
) -> Run:
    options, measured, components = posterior.options, posterior.measured, posterior.components
    draws = from_kernel_rows(rows, posterior.samples_kendall, measured.centre, measured.scale)
    if options.relabel == "stephens" and components > 1:
        draws = stephens(draws, measured)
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
        seconds=meter.seconds,
    )
