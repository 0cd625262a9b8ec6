"""The population that the mixture describes, draw by draw. Results are (..., chains, draws)."""

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np
from scipy.special import ndtri

from rankmix.sampler.arrays import Floats
from rankmix.sampler.compiled.vectors import WIDTH
from rankmix.sampler.errors import InputError
from rankmix.sampler.mcmc.summaries import Summary, summarise
from rankmix.sampler.mixture import curves as mixture
from rankmix.sampler.mixture.draws import Draws

MOST_AVERAGED_DRAWS = 4000  # for membership, which costs rows × draws


@dataclass(frozen=True)
class Population:
    """Summaries are in the data's unit, with shortest intervals that hold `level`."""

    draws: Draws
    level: float = 0.95

    def mean(self) -> Summary:
        return self._located(self.standard_moments[0])

    def sd(self) -> Summary:
        return summarise(self.standard_moments[1], self.level).rescaled(self.draws.scale)

    def below(self, threshold: float) -> Summary:
        """The share at or below the threshold."""
        return summarise(self.standard_curves(_one("threshold", threshold))[1][0], self.level)

    def density(self, value: float) -> Summary:
        density = self.standard_curves(_one("value", value))[0][0]
        return summarise(density, self.level).rescaled(1 / self.draws.scale)

    def quantile(self, probability: float) -> Summary:
        if not 0 < _one("probability", probability)[0] < 1:
            raise InputError("probability", "`probability` must be between 0 and 1.")
        return self._located(self.standard_quantile(probability))

    def membership(self, values: Floats) -> Floats:
        """Each value's chance of each component, as (values, components). Rank adds nothing."""
        distinct, places = np.unique(np.asarray(values, np.float64), return_inverse=True)
        if np.isnan(distinct).any():
            raise InputError("values", "`values` must hold no NaN.")
        fewer = Population(self.draws.at_most(MOST_AVERAGED_DRAWS))
        return np.minimum(fewer._component_means(distinct, normalised=True), 1.0)[places]

    def component_densities(self, values: Floats) -> Floats:
        """The posterior mean of π_j φ_j, as (values, components)."""
        return self._component_means(values, normalised=False) / self.draws.scale

    @cached_property
    def standard_moments(self) -> tuple[Floats, Floats]:
        """The mean and sd, on the standardised scale."""
        weight, means, sds = self.draws.weight, self.draws.standard_mean, self.draws.standard_sd
        mean = np.einsum("ctj,ctj->ct", weight, means)
        return mean, np.sqrt(
            np.einsum("ctj,ctj->ct", weight, sds**2 + (means - mean[..., None]) ** 2)
        )

    def standard_curves(self, values: Floats) -> tuple[Floats, Floats]:
        """At values in the data's unit: the density on the standardised scale, and F."""
        density, cdf = mixture.density_and_cdf(self._vectors, self.draws.standardise(values))
        return self._by_chain(density), self._by_chain(cdf)

    def standard_quantile(self, probability: float) -> Floats:
        vector = mixture.quantile(self._vectors, float(probability), float(ndtri(probability)))
        return np.asarray(self._by_chain(vector)[0])

    def _component_means(self, values: Floats, normalised: bool) -> Floats:
        count = self.draws.count
        live = (np.arange(len(self._vectors) * WIDTH) < count).reshape(-1, 1, WIDTH) / count
        return mixture.component_means(
            self._vectors, live, self.draws.standardise(values), normalised
        )

    def _located(self, standard: Floats) -> Summary:
        return summarise(standard, self.level).rescaled(self.draws.scale, self.draws.centre)

    @cached_property
    def _vectors(self) -> Floats:
        draws = self.draws
        rows = np.concatenate([draws.weight, draws.standard_mean, draws.standard_sd], axis=2)
        rows = np.resize(rows, (-(-draws.count // WIDTH), WIDTH, rows.shape[2]))
        return np.ascontiguousarray(rows.swapaxes(1, 2))

    def _by_chain(self, vector: Floats) -> Floats:
        flat = vector.reshape(len(vector), -1)[:, : self.draws.count]
        return flat.reshape(len(vector), *self.draws.weight.shape[:2])


def _one(field: str, given: object) -> Floats:
    if not isinstance(given, Real) or math.isnan(given):
        raise InputError(field, f"`{field}` must be one number. Ask for each in turn.")
    return np.array([float(given)])
