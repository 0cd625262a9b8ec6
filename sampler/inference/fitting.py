"""The library's one call, and what it returns."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rankmix.sampler.arrays import Floats
from rankmix.sampler.errors import InputError
from rankmix.sampler.inference.comparison import Candidate, compare
from rankmix.sampler.inference.density import Density, density_band
from rankmix.sampler.inference.maximum import Maximum, maximise
from rankmix.sampler.inference.misranking import Alpha, estimate_alpha
from rankmix.sampler.inference.population import Population
from rankmix.sampler.inference.predictive import PredictiveCheck, predictive_check
from rankmix.sampler.inference.resolving import resolve
from rankmix.sampler.mcmc.running import Progress, Run, run_chains
from rankmix.sampler.mcmc.summaries import Summary, summarise
from rankmix.sampler.mixture.draws import Draws
from rankmix.sampler.mixture.measurements import Measurements, check_measurements
from rankmix.sampler.mixture.posterior import Posterior
from rankmix.sampler.options import (
    Options,
    Order,
    Priors,
    RankingMethod,
    Relabel,
    Sampler,
    Variance,
)

COMPARISON_SHARE = 0.7  # of the progress, with `auto`


@dataclass(frozen=True, repr=False)
class Fit:
    """A fitted mixture. `weight`, `mean` and `sd` have one summary for each component."""

    weight: list[Summary]
    mean: list[Summary]
    sd: list[Summary]
    correlation: Summary | None  # of ranker and value, with `bayes`
    comparison: list[Candidate] | None  # with `auto`
    run: Run  # diagnostics and run lengths
    posterior: Posterior
    credible_level: float

    @property
    def converged(self) -> bool:
        return self.run.converged

    @property
    def draws(self) -> Draws:
        return self.run.draws

    @property
    def seed(self) -> int | None:
        return self.posterior.options.seed

    @property
    def priors(self) -> Priors:
        """As they were resolved, in the data's unit."""
        return self.posterior.priors

    @cached_property
    def population(self) -> Population:
        """Its `mean()`, `sd()`, `below(threshold)`, `quantile(p)` and `membership(values)`."""
        return Population(self.draws, self.credible_level)

    @cached_property
    def density(self) -> Density:
        value = self.posterior.measured.distinct[0]
        return density_band(self.draws, value[0], value[-1], self.credible_level)

    def alpha(self, set_size: int | None = None) -> Alpha:
        """The ranking error, for one of the sample's set sizes: by default the largest."""
        sizes = self.posterior.measured.set_sizes
        if set_size not in (None, *sizes):
            raise InputError("set_size", f"This sample's set sizes are {sizes}.")
        return estimate_alpha(self.posterior, self.run, set_size or sizes[-1], self.credible_level)

    def predictive_check(self) -> PredictiveCheck:
        return predictive_check(self.posterior, self.run, self.density.x, self.credible_level)

    def maximum_likelihood(self) -> Maximum:
        return maximise(self.posterior, self.run)

    def __repr__(self) -> str:
        means = {name: [s.mean for s in getattr(self, name)] for name in ("weight", "mean", "sd")}
        shown = (f"{name}=[{', '.join(f'{x:.4g}' for x in row)}]" for name, row in means.items())
        return f"Fit({', '.join(shown)}, converged={self.converged})"


def fit(
    value: ArrayLike,
    rank: ArrayLike | None = None,
    set_size: ArrayLike | None = None,
    *,
    components: int | Literal["auto"] = 2,
    max_components: int = 4,
    variance: Variance = "common",
    ranking: RankingMethod | None = None,
    alpha: ArrayLike | None = None,
    order: Order = "ascending",
    priors: Priors | None = None,
    sampler: Sampler | None = None,
    chains: int = 4,
    iterations: int | None = None,
    burn_in: int | None = None,
    thin: int | None = None,
    target_ess: int = 1000,
    seed: int | None = None,
    relabel: Relabel = "order",
    preset: Literal["paper"] | None = None,
    credible_level: float = 0.95,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Fit a normal mixture to a ranked set sample.

    Args:
        value: The measured values, none missing.
        rank: Each value's judged rank, from 1. Left out, the data are a simple random sample.
        set_size: One number, or one for each row. By default the largest rank.
        components: Their number, or "auto" to choose from 1 to `max_components` by BIC.
        variance: "common" or "separate".
        ranking: How α is found: "bayes" (the default), "em", "fixed", "perfect" or "ignore".
        alpha: For "fixed". Rows are judged ranks and columns true ranks.
        order: "descending" when rank 1 is the unit judged largest.
        priors: A rule, and any priors of your own.
        sampler: "collapsed" (the default), or the paper's "augmented", which "em" implies.
        iterations: Each chain's sweeps, `burn_in` included; every `thin`-th is kept. Left out,
            the chains run until R-hat is below 1.01 and bulk and tail ESS reach `target_ess`.
        seed: Drawn if left out. With one seed, neither row order nor `threads` changes a number.
        relabel: "order" keeps the means in order; "stephens" relabels the draws afterwards.
        preset: "paper" for the paper's sampler, priors and run length. Other arguments win.
        credible_level: What each interval holds.
        threads: At most so many chains run at once. By default one for each core.
        progress: Called now and then with the share done. An error that it raises ends the fit.

    Raises:
        InputError: A ValueError that names the argument at fault.
    """
    options = Options(
        components, max_components, variance, ranking, alpha, order, priors or Priors(),
        sampler, chains, iterations, burn_in, thin, target_ess, seed, relabel, preset,
    )  # fmt: skip
    measured = check_measurements(value, rank, set_size, descending=order == "descending")
    return fit_measurements(measured, options, credible_level, threads, progress)


def fit_measurements(
    measured: Measurements,
    options: Options,
    credible_level: float = 0.95,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Fit:
    """`fit`, for a design whose ranks were already turned by `options.order`."""
    if not 0 < credible_level < 1:
        raise InputError("credible_level", "`credible_level` must be between 0 and 1.")
    options, comparison = resolve(options, measured), None
    report = progress or (lambda share: None)
    components, before = options.components, 0.0
    if components == "auto":
        comparison = compare(
            measured, options, threads, lambda done: report(COMPARISON_SHARE * done)
        )
        components = next(each.components for each in comparison if each.selected)
        before = COMPARISON_SHARE
    posterior = Posterior(measured, replace(options, components=components), components)
    run = run_chains(posterior, threads, lambda done: report(before + (1 - before) * done))
    draws = run.draws

    def summaries(name: str, values: Floats) -> list[Summary]:
        return [
            summarise(values[..., j], credible_level, run.mixing.get((name, j)))
            for j in range(values.shape[2])
        ]

    sds = summaries("sd", draws.standard_sd[..., : int(posterior.models["variances"][0])])
    correlation = None
    if draws.correlation is not None:
        correlation = summaries("correlation", draws.correlation[..., np.newaxis])[0]
    report(1.0)
    return Fit(
        weight=summaries("weight", draws.weight),
        mean=[
            s.rescaled(draws.scale, draws.centre) for s in summaries("mean", draws.standard_mean)
        ],
        sd=[s.rescaled(draws.scale) for s in sds] * (components // len(sds)),
        correlation=correlation,
        comparison=comparison,
        run=run,
        posterior=posterior,
        credible_level=credible_level,
    )
