"""Choosing the number of components by BIC, as the paper does."""

import math
from dataclasses import dataclass, replace

from rankmix.sampler.chains import Progress, run_chains
from rankmix.sampler.design import Design
from rankmix.sampler.loo import leave_one_out
from rankmix.sampler.maximum import maximise
from rankmix.sampler.options import Options
from rankmix.sampler.posterior import Posterior


@dataclass(frozen=True)
class Candidate:
    components: int
    log_likelihood: float
    bic: float
    elpd_loo: float
    elpd_loo_se: float
    unreliable_loo_rows: int
    selected: bool = False


def free_parameters(design: Design, options: Options, components: int) -> int:
    mixture = 2 * components if options.variance == "common" else 3 * components - 1
    size = design.set_sizes[-1]
    return mixture + {"bayes": min(size - 1, 1), "em": (size - 1) ** 2}.get(
        options.ranking or "", 0
    )


def compare(
    design: Design, options: Options, threads: int | None, progress: Progress
) -> list[Candidate]:
    """Fit 1 to `max_components`, short of a component for every value, which fits perfectly."""
    most = max(min(options.max_components, len(design.distinct[0]) - 1), 1)
    # Neither figure depends on labels, which are what mixes slowly in a fit with spare components.
    # So each fit is of a fixed length, and only the chosen one is then run until it converges.
    thin = 1 if options.sampler == "collapsed" else 10
    if options.iterations is None:
        kept = max(2000 // options.chains, 100)
        options = replace(options, iterations=(400 + kept) * thin, burn_in=400 * thin, thin=thin)
    candidates: list[Candidate] = []
    for components in range(1, most + 1):
        posterior = Posterior(design, options, components)
        run = run_chains(
            posterior, threads, lambda share: progress((len(candidates) + share) / most)
        )
        # A mixture holds every smaller one, so its maximum is never the lower.
        reached = [maximise(posterior, run).log_likelihood, *(c.log_likelihood for c in candidates)]
        penalty = free_parameters(design, options, components) * math.log(design.rows)
        loo = leave_one_out(posterior, run)
        candidates.append(Candidate(components, max(reached), penalty - 2 * max(reached), *loo))
    best = min(candidates, key=lambda candidate: candidate.bic)
    return [replace(candidate, selected=candidate is best) for candidate in candidates]
