"""Chains of the default sampler, and their warm-up.

Warm-up sends out more walkers than there are chains. They first climb apart, to whatever modes
there are. A proposal fitted to all of them then lets each jump between those modes, so that they
end up spread as the posterior is: a poor mode empties, and a real second one keeps its share.
"""

import math
from collections.abc import Callable

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.vectors import WIDTH
from rankmix.sampler.mcmc import sweep as kernels
from rankmix.sampler.mcmc.learning import autocorrelation, fit_proposal
from rankmix.sampler.mcmc.stepping import acceptance, new_tallies
from rankmix.sampler.mcmc.threads import ForEachChain
from rankmix.sampler.mcmc.tuning import move_chances, moves_per_sweep, proposal_terms
from rankmix.sampler.mixture.likelihood import log_likelihoods
from rankmix.sampler.mixture.posterior import Posterior
from rankmix.sampler.mixture.starts import scout, start_points
from rankmix.sampler.mixture.strata import blocks_of, kernel_data, stand_in
from rankmix.sampler.mixture.structs import POINT, Data

WINDOWS = (0.15, 0.25, 0.6)  # of the burn-in; the proposal is fitted again after each
FIRST_BURN_IN = 200
SCOUT_SCANS = 30
MOST_FITTED_DRAWS = 8000
MOST_CONJUGATE_ROWS = 2000
STAND_IN_SAVING = 3  # it must be this many times smaller than the data
STAND_IN_ERROR, STAND_IN_ERROR_SD = 2.0, 0.2  # in the log-likelihood, over the walkers


class CollapsedChains:
    first_burn_in = FIRST_BURN_IN
    learns = True

    def __init__(self, posterior: Posterior, for_each_chain: ForEachChain) -> None:
        self.posterior, self.for_each_chain = posterior, for_each_chain
        self.components, self.dimension = posterior.components, posterior.dimension
        self.chains = posterior.options.chains
        self.rngs = posterior.generators()
        self.tallies = new_tallies(self.chains)
        self.tunings = np.zeros(1, kernels.TUNING)
        self.tuning = self.tunings[0]
        self.swept, self.sweep_work = 0, 1.0
        self.singles = posterior.data.rows
        self._choose_stand_in(
            WIDTH * max(self.components, round(posterior.measured.rows**0.25 / 2))
        )

    def burn_in(self, sweeps: int, progress: Callable[[int], None]) -> None:
        # Proposals must be learnt however short the burn-in, and however few the chains.
        effort = max(sweeps / FIRST_BURN_IN, 1.0)
        each = math.ceil(4 * min(max(self.components, 2) * math.sqrt(effort), 16) / self.chains)
        self.models = [self.posterior.models.repeat(each) for _ in range(self.chains)]
        self.walkers = [np.zeros(each, POINT) for _ in range(self.chains)]
        draws = self._scout(round(SCOUT_SCANS * math.sqrt(effort)))
        self._learn(draws, fewest_terms=WIDTH - 1)
        self.tuning["moves"] = self.dimension - 1
        for share in WINDOWS:
            length = math.ceil(share * effort * FIRST_BURN_IN * max(4 / self.chains, 1) / each)
            draws = self._walk(length)
            while not self._stand_in_holds(draws[:, -1]):
                self._choose_stand_in(2 * self.points)
                draws = self._walk(length)
            correction = self._correction_work() / self._move_work()
            moves = moves_per_sweep(int(self.tuning["moves"]), autocorrelation(draws), correction)
            self.tuning["moves"] = min(moves, int(6 * self.dimension * math.sqrt(effort)))
            self._learn(draws)
            progress(round(share * sweeps))
        self.tuning["corrects"] = self.stand_in is not self.posterior.data
        self.sweep_work = int(self.tuning["moves"]) * self._move_work() + self._correction_work()
        self.models = [models[:1] for models in self.models]
        self.walkers = [walkers[:1] for walkers in self.walkers]

    def advance(self, chain: int, sweeps: int, thin: int, draws: Floats) -> None:
        kernels.advance(
            self.rngs[chain], self.posterior.data, self.stand_in, self.singles, self.models[chain],
            self.tunings, self.proposal, self.walkers[chain], self.swept, sweeps, thin, draws,
            self.tallies[chain],
        )  # fmt: skip

    def acceptance(self) -> dict[str, float]:
        return acceptance(kernels.MOVES, self.tallies)

    def em_estimate(self) -> None:
        return None

    def _choose_stand_in(self, points: int) -> None:
        posterior, self.points = self.posterior, points
        blocks = sum(min(blocks_of(stratum), points // WIDTH) for stratum in posterior.merged)
        self.stand_in, self.conjugate_cost = posterior.data, math.inf
        if STAND_IN_SAVING * blocks <= len(posterior.data.rows):
            self.stand_in = kernel_data(stand_in(posterior.merged, points), posterior.knots)
        elif posterior.measured.rows <= MOST_CONJUGATE_ROWS:
            # Z is drawn for whole rows, so the conjugate move is not valid on a stand-in.
            if any(stratum.count.max() > 1 for stratum in posterior.merged):
                self.singles = kernel_data(posterior.singles, posterior.knots).rows
            self.conjugate_cost = 2 + len(self.singles) / len(posterior.data.rows)

    def _stand_in_holds(self, draws: Floats) -> bool:
        """A coarse stand-in has false modes, where a component shrinks on one of its points."""
        if self.stand_in is self.posterior.data:
            return True
        draws = np.ascontiguousarray(draws)
        error = log_likelihoods(self.posterior.data, draws) - log_likelihoods(self.stand_in, draws)
        return bool(np.abs(error).max() < STAND_IN_ERROR and error.std() < STAND_IN_ERROR_SD)

    def _scout(self, scans: int) -> Floats:
        draws = self._room_for(scans // 3)
        first_heat = min(10 / self.posterior.measured.rows, 0.5)

        def work(chain: int) -> None:
            rng, models, walkers = self.rngs[chain], self.models[chain], self.walkers[chain]
            centres = self.posterior.first_centres(chain)
            start_points(rng, self.stand_in.rows, models, centres, walkers)
            scout(rng, self.stand_in, models, walkers, first_heat, scans, draws[chain])

        self.for_each_chain(work)
        return draws.reshape(-1, scans // 3, draws.shape[-1])

    def _walk(self, sweeps: int) -> Floats:
        """One window of warm-up, on the stand-in alone. Gives (walkers, sweeps, 3J + 1)."""
        draws = self._room_for(sweeps)
        self.for_each_chain(lambda chain: self.advance(chain, sweeps, 1, draws[chain]))
        return draws.reshape(-1, sweeps, draws.shape[-1])

    def _room_for(self, sweeps: int) -> Floats:
        return np.empty((self.chains, len(self.walkers[0]) * sweeps, 3 * self.components + 1))

    def _learn(self, draws: Floats, fewest_terms: int = 1) -> None:
        pooled = draws.reshape(-1, draws.shape[-1])
        pooled = np.ascontiguousarray(pooled[:: 1 + len(pooled) // MOST_FITTED_DRAWS])
        terms = max(proposal_terms(len(pooled), self.dimension), fewest_terms)
        self.tuning["centred"], self.proposal = fit_proposal(self.posterior.models, pooled, terms)
        self.tuning["chances"] = move_chances(
            self.tallies.sum(0), self.dimension, self.components, self.conjugate_cost
        )
        self.tallies[:] = 0

    def _correction_work(self) -> float:
        return 0.0 if self.stand_in is self.posterior.data else self._pass_work(self.posterior.data)

    def _pass_work(self, data: Data) -> float:
        return WIDTH * len(data.rows) * (self.components + 0.1 * data.table.shape[2])

    def _move_work(self) -> float:
        proposing = 40 * self.dimension + len(self.proposal) * (50 + self.dimension**2)
        return self._pass_work(self.stand_in) + proposing
