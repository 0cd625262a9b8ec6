"""One posterior to sample: the data, the priors and the ranking model, as the kernels take them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.mixture.measurements import Measurements
from rankmix.sampler.mixture.priors import k_means, resolve_priors, standard_model
from rankmix.sampler.mixture.strata import Knots, Stratum, kernel_data, merge_ties, single_rows
from rankmix.sampler.mixture.structs import Data, Structs
from rankmix.sampler.options import Options, Priors
from rankmix.sampler.ranking.alpha import alpha_knots


@dataclass(frozen=True)
class Posterior:
    measured: Measurements
    options: Options  # resolved
    components: int

    @cached_property
    def clusters(self) -> tuple[Floats, Floats]:
        return k_means(self.measured, self.components)

    @cached_property
    def priors(self) -> Priors:
        return resolve_priors(self.measured, self.options, *self.clusters)

    @cached_property
    def models(self) -> Structs:
        return standard_model(self.measured, self.options, self.priors, self.components)

    @property
    def dimension(self) -> int:
        return int(self.models["dimension"][0])

    @property
    def samples_kendall(self) -> bool:
        return bool(self.models["samples_kendall"][0])

    @property
    def ranked(self) -> bool:
        """Whether the likelihood has w in it."""
        return self.options.ranking != "ignore" and self.measured.set_sizes[-1] > 1

    @cached_property
    def knots(self) -> Knots:
        return {size: alpha_knots(self.options, size) for size in self.measured.set_sizes}

    @cached_property
    def singles(self) -> list[Stratum]:
        return single_rows(self.measured, self.ranked)

    @cached_property
    def merged(self) -> list[Stratum]:
        return merge_ties(self.singles)

    @cached_property
    def data(self) -> Data:
        return kernel_data(self.merged, self.knots)

    def first_centres(self, chain: int) -> Floats:
        """The first chain starts from the best k-means clusters, and the others at random."""
        centres = (self.clusters[0] - self.measured.centre) / self.measured.scale
        return centres if chain == 0 else centres[:0]

    def generators(self) -> list[np.random.Generator]:
        """One for each chain."""
        seeds = np.random.SeedSequence(self.options.seed).spawn(self.options.chains)
        return [np.random.Generator(np.random.SFC64(seed)) for seed in seeds]
