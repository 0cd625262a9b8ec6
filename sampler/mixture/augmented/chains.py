"""Chains of the paper's sampler."""

from collections.abc import Callable

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.vectors import WIDTH
from rankmix.sampler.mcmc.stepping import EmEstimate, acceptance, in_blocks, new_tallies
from rankmix.sampler.mcmc.threads import ForEachChain
from rankmix.sampler.mixture.augmented import sweep as kernels
from rankmix.sampler.mixture.posterior import Posterior
from rankmix.sampler.mixture.starts import start_points
from rankmix.sampler.mixture.strata import kernel_data
from rankmix.sampler.mixture.structs import POINT
from rankmix.sampler.ranking.alpha import order_factors


class AugmentedChains:
    first_burn_in = 1000
    learns = False

    def __init__(self, posterior: Posterior, for_each_chain: ForEachChain) -> None:
        self.for_each_chain = for_each_chain
        self.components = posterior.components
        chains = posterior.options.chains
        self.rngs = posterior.generators()
        data = kernel_data(posterior.singles, posterior.knots)
        size = data.table.shape[2]
        self.uses_em = posterior.options.ranking == "em" and size > 1
        self.data = [data._replace(table=data.table.copy()) for _ in range(chains)]
        factors = order_factors(size) if self.uses_em else np.empty(0)
        self.em = [kernels.em_state(factors) for _ in range(chains)]
        self.models = [posterior.models.copy() for _ in range(chains)]
        self.points = [np.zeros(1, POINT) for _ in range(chains)]
        self.tallies = new_tallies(chains)
        self.swept = 0
        self.sweep_work = WIDTH * len(data.rows) * (self.components * (5 + size / 2) + 2 * size)
        self.sweep_work += 150 * self.components + (30 * size**2 if self.uses_em else 0)
        for chain in range(chains):
            centres = posterior.first_centres(chain)
            start_points(
                self.rngs[chain], data.rows, self.models[chain], centres, self.points[chain]
            )

    def burn_in(self, sweeps: int, progress: Callable[[int], None]) -> None:
        in_blocks(self, sweeps, sweeps + 1, progress)
        self.swept = 0
        for tally, (em, _) in zip(self.tallies, self.em, strict=True):
            tally[: kernels.M_STEP] = 0
            em[kernels.ALPHA_SUM] = 0

    def advance(self, chain: int, sweeps: int, thin: int, draws: Floats) -> None:
        kernels.advance(
            self.rngs[chain], self.data[chain], self.models[chain], self.points[chain],
            *self.em[chain], self.swept, sweeps, thin, draws, self.tallies[chain],
        )  # fmt: skip

    def acceptance(self) -> dict[str, float]:
        return acceptance(kernels.STEPS[: kernels.M_STEP], self.tallies)

    def em_estimate(self) -> EmEstimate | None:
        if not self.uses_em:
            return None
        tried, solved = self.tallies.sum(0)[kernels.M_STEP]
        mean = np.mean([em[kernels.ALPHA_SUM] for em, _ in self.em], axis=0) / self.swept
        return EmEstimate(mean, self.em[0][0][kernels.ALPHA], int(tried - solved))
