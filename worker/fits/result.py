"""From a stored request to its named result."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import cache
from importlib.metadata import version

import numpy as np

from rankmix.sampler.inference.fitting import Fit, fit_measurements
from rankmix.sampler.mixture.measurements import Measurements, check_measurements
from rankmix.sampler.options import Priors
from rankmix.worker.errors import JobFailedError
from rankmix.worker.fits.answers import pack_draws
from rankmix.worker.fits.arguments import library_options
from rankmix.worker.fits.data_warnings import data_warnings
from rankmix.worker.fits.fit_warnings import fit_warnings, not_converged
from rankmix.worker.fits.sample import Sample, unpack_sample
from rankmix.worker.fits.schemas.data_report import DataReport
from rankmix.worker.fits.schemas.options import FitOptions
from rankmix.worker.fits.schemas.result import FitResult
from rankmix.worker.jobkind import Json, Progress

SAMPLING_SHARE = 0.95  # of the progress
package_version = cache(lambda: version("rankmix"))


def compute(stored: Json, data: bytes, threads: int, progress: Progress) -> tuple[Json, bytes]:
    """The result, and the packed draws."""
    options, sample = FitOptions.model_validate(stored["fit"]), unpack_sample(data)
    descending = options.ranking.order == "descending"
    fitted = fit_measurements(
        check_measurements(sample.value, sample.rank, sample.set_size, descending),
        library_options(options, stored["limits"]),
        options.credible_level,
        threads,
        lambda share: progress(SAMPLING_SHARE * share),
    )
    if options.mcmc.require_convergence and not fitted.converged:
        raise JobFailedError("not_converged", not_converged(fitted).message)
    with ThreadPoolExecutor(1) as beside:  # compressing releases the GIL
        draws = beside.submit(pack_draws, fitted.draws)
        return describe(fitted, options, sample).model_dump(mode="json"), draws.result()


def describe(fitted: Fit, options: FitOptions, sample: Sample) -> FitResult:
    run, check = fitted.run, fitted.predictive_check()
    diagnostics = ("converged", "max_r_hat", "min_ess_bulk", "min_ess_tail", "acceptance")
    return FitResult.model_validate(
        {
            "components": fitted.posterior.components,
            "parameters": {name: getattr(fitted, name) for name in ("weight", "mean", "sd")},
            "ranking": _ranking(fitted),
            "population": _population(fitted, options),
            "density": {name: array.tolist() for name, array in fitted.density._asdict().items()},
            "comparison": fitted.comparison,
            "predictive_check": check,
            "diagnostics": {
                **{
                    name: getattr(run, name)
                    for name in (*diagnostics, "iterations", "burn_in", "thin")
                },
                "sampling_seconds": run.seconds,
                "chains": options.mcmc.chains,
                "draws": run.draws.count,
            },
            "data": sample.report,
            "priors": _priors(fitted.priors),
            "settings": _settings(fitted, options, sample.report),
            "warnings": [
                *fit_warnings(fitted, check),
                *data_warnings(sample, fitted.posterior.measured, options),
                *sample.warnings,
            ],
            "version": package_version(),
        },
        from_attributes=True,
    )


def _ranking(fitted: Fit) -> Json:
    def listed(matrix: np.ndarray | None) -> list[list[float]] | None:
        return None if matrix is None else matrix.tolist()

    method, em = fitted.posterior.options.ranking, fitted.run.em
    alphas = {size: fitted.alpha(size) for size in fitted.posterior.measured.set_sizes}
    estimates = [
        {
            "set_size": size,
            "alpha": listed(alpha.mean),
            "alpha_lower": listed(alpha.lower),
            "alpha_upper": listed(alpha.upper),
        }
        for size, alpha in alphas.items()
    ]
    return {
        **estimates[-1],
        "method": method,
        "correlation": fitted.correlation,
        "alpha_last": listed(alphas[max(alphas)].last),
        "failed_m_steps": (em.failures if em else 0) if method == "em" else None,
        "by_set_size": estimates if len(estimates) > 1 else None,
    }


def _population(fitted: Fit, options: FitOptions) -> Json:
    population, measured = fitted.population, fitted.posterior.measured
    return {
        "mean": population.mean(),
        "sd": population.sd(),
        "below": [
            {
                **vars(population.below(at)),
                "threshold": at,
                "empirical": empirical_share(measured, at),
            }
            for at in options.thresholds
        ],
        "quantiles": [
            {**vars(population.quantile(share)), "probability": share}
            for share in options.quantiles
        ],
    }


def empirical_share(measured: Measurements, threshold: float) -> float | None:
    """The mean of the ranks' own shares, which is unbiased however poor the ranking.

    Set sizes count by their rows. None when a rank is empty.
    """
    if len(measured.strata) < sum(measured.set_sizes):
        return None
    rows = np.bincount(measured.set_size)
    parts = (
        rows[size] / size * np.mean(measured.value[at] <= threshold)
        for size, _, at in measured.strata
    )
    return float(sum(parts) / measured.rows)


def _priors(priors: Priors) -> Json:
    """A prior that is the same for every component stands once."""
    return {
        name: given[0]
        if isinstance(given, list) and name != "kappa" and len(set(given)) == 1
        else given
        for name, given in asdict(priors).items()
    }


def _settings(fitted: Fit, options: FitOptions, report: DataReport) -> Json:
    """Every option as resolved, as far as sending it back gives the same result."""
    resolved, sizes = fitted.posterior.options, fitted.posterior.measured.set_sizes
    settings = options.model_dump()
    # Where the data give the sizes, a skipped row may have another, and would refuse this one.
    unseen_sizes = report.skipped and {"set_size", "ranker"} & report.columns.keys()
    if len(sizes) == 1 and not unseen_sizes:
        settings["set_size"] = sizes[0]
    settings["ranking"]["method"] = resolved.ranking
    settings["priors"]["rule"] = resolved.priors.rule
    settings["mcmc"] |= {"sampler": resolved.sampler, "seed": resolved.seed}
    chosen = options.components != "auto"  # with `auto`, each number tried has its own priors
    if chosen:
        settings["priors"] = _priors(fitted.priors)
    lengths = fitted.run if chosen and fitted.converged else resolved
    settings["mcmc"] |= {name: getattr(lengths, name) for name in ("iterations", "burn_in", "thin")}
    return settings
