"""The true value of each estimand."""

from dataclasses import replace

import numpy as np

from rankmix.sampler.inference.fitting import fit_measurements
from rankmix.sampler.inference.simulate import Mixture
from rankmix.sampler.mixture.measurements import check_measurements
from rankmix.sampler.options import Options
from rankmix.worker.studies.estimands import OF_COMPONENTS, Estimand
from rankmix.worker.studies.study import Study

# The draws only start the climb to the maximum. They owe nothing to the study's seed or priors.
STARTING_POINTS = Options(iterations=1500, burn_in=500, seed=0)


def true_mixture(study: Study) -> Mixture | None:
    """For real units, their maximum likelihood fit; with `auto` no estimand needs one."""
    fit = study.settings.fit
    if study.mixture is not None or fit.components == "auto":
        return study.mixture
    options = replace(STARTING_POINTS, components=fit.components, variance=fit.variance)
    best = fit_measurements(
        check_measurements(study.arrays["value"]), options, threads=1
    ).maximum_likelihood()
    return Mixture.of(best.weight, best.mean, best.sd)


def true_value(study: Study, mixture: Mixture | None, estimand: Estimand) -> float:
    quantity, at = estimand.quantity, estimand.at or 0.0
    if quantity in OF_COMPONENTS:
        return float(getattr(mixture, quantity)[estimand.component])
    if study.mixture is not None:
        if estimand.at is None:
            return float(getattr(study.mixture, quantity.replace(".", "_")))
        return float(getattr(study.mixture, quantity)(at))
    value = study.arrays["value"]
    if estimand.at is None:
        return float(value.mean() if quantity == "population.mean" else value.std())
    return float(np.mean(value <= at) if quantity == "below" else np.quantile(value, at))
