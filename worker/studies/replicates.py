"""Drawing and fitting a part's samples."""

from dataclasses import replace

import numpy as np

from rankmix.sampler.errors import InputError
from rankmix.sampler.inference.fitting import Fit, fit_measurements
from rankmix.sampler.inference.simulate import Mixture
from rankmix.sampler.mcmc.summaries import Summary
from rankmix.sampler.mixture.measurements import check_measurements
from rankmix.sampler.options import Options
from rankmix.worker.jobkind import Progress
from rankmix.worker.studies.estimands import OF_COMPONENTS, Estimand, estimands, judges_components
from rankmix.worker.studies.parts import replicate_type
from rankmix.worker.studies.sampling import chain_seed, draw_sample
from rankmix.worker.studies.study import Design, Study

# The draws only start the climb to the maximum. They owe nothing to the study's seed or priors.
STARTING_POINTS = Options(iterations=1500, burn_in=500, seed=0)


def run_replicates(study: Study, design: Design, numbers: range, progress: Progress) -> np.ndarray:
    """An entry of `replicate_type` for each of these replicates."""
    settings, wanted = study.settings, estimands(study)
    replicates = np.zeros(len(numbers), replicate_type(study, design))
    for done, number in enumerate(numbers):
        progress(done / len(numbers))
        try:
            fitted = fit_replicate(study, design, number)
        except InputError:  # such as fewer distinct values than components
            continue
        figures = [
            (getattr(summary, settings.point_estimate or "mean"), summary.lower, summary.upper)
            for summary in (_summary(fitted, estimand) for estimand in wanted)
        ]
        alpha = fitted.alpha()
        as_published = settings.fit.preset == "paper" and alpha.last is not None
        judged = alpha.last if as_published else alpha.mean
        if np.isfinite(figures).all() and np.isfinite(judged).all():
            replicates[done] = fitted.posterior.components, fitted.converged, figures, judged
    return replicates


def true_components(study: Study) -> Mixture | None:
    """For real units, their maximum likelihood fit, if any estimand needs it."""
    if study.mixture is not None or not judges_components(study):
        return study.mixture
    fit, log = study.ranked_options, study.settings.fit.transform == "log"
    options = replace(STARTING_POINTS, components=fit.components, variance=fit.variance)
    value = np.log(study.arrays["value"]) if log else study.arrays["value"]
    best = fit_measurements(check_measurements(value), options, threads=1).maximum_likelihood()
    return Mixture.of(best.weight, best.mean, best.sd, log)


def fit_replicate(study: Study, design: Design, replicate: int) -> Fit:
    value, rank, *_ = draw_sample(study, design, replicate)
    options = replace(study.fit_options(design), seed=chain_seed(study, design, replicate))
    sample = check_measurements(value, rank, design.set_size)
    return fit_measurements(sample, options, study.settings.fit.credible_level, threads=1)


def _summary(fitted: Fit, estimand: Estimand) -> Summary:
    if estimand.quantity in OF_COMPONENTS:
        return getattr(fitted, estimand.quantity)[estimand.component]
    summarise = getattr(fitted.population, estimand.quantity.removeprefix("population."))
    return summarise(*estimand.at)
