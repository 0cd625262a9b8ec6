"""Drawing and fitting a part's samples."""

from dataclasses import replace

import numpy as np

from rankmix.sampler.errors import InputError
from rankmix.sampler.inference.fitting import Fit, fit_measurements
from rankmix.sampler.mcmc.summaries import Summary
from rankmix.sampler.mixture.measurements import check_measurements
from rankmix.worker.jobkind import Progress
from rankmix.worker.studies.estimands import OF_COMPONENTS, Estimand, estimands
from rankmix.worker.studies.parts import record_type
from rankmix.worker.studies.sampling import chain_seed, draw_sample
from rankmix.worker.studies.study import Design, Study


def run_replicates(
    study: Study, design: Design, replicates: range, progress: Progress
) -> np.ndarray:
    """One record for each replicate."""
    settings, wanted = study.settings, estimands(study)
    records = np.zeros(len(replicates), record_type(study, design))
    for done, replicate in enumerate(replicates):
        progress(done / len(replicates))
        try:
            fitted = fit_replicate(study, design, replicate)
        except InputError:  # such as fewer distinct values than components
            continue
        figures = [
            (getattr(summary, settings.point_estimate or "mean"), summary.lower, summary.upper)
            for summary in (_summary(fitted, estimand) for estimand in wanted)
        ]
        alpha = fitted.alpha()
        judged = alpha.last if settings.fit.preset and alpha.last is not None else alpha.mean
        if np.isfinite(figures).all() and np.isfinite(judged).all():
            records[done] = fitted.posterior.components, fitted.converged, figures, judged
    return records


def fit_replicate(study: Study, design: Design, replicate: int) -> Fit:
    value, rank = draw_sample(study, design, replicate)
    options = replace(study.fit_options(design), seed=chain_seed(study, design, replicate))
    sample = check_measurements(value, rank, design.set_size)
    return fit_measurements(sample, options, study.settings.fit.credible_level, threads=1)


def _summary(fitted: Fit, estimand: Estimand) -> Summary:
    if estimand.quantity in OF_COMPONENTS:
        return getattr(fitted, estimand.quantity)[estimand.component]
    summarise = getattr(fitted.population, estimand.quantity.removeprefix("population."))
    return summarise() if estimand.at is None else summarise(estimand.at)
