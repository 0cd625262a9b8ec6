"""From a request's options to the library's, and back."""

from collections.abc import Iterator
from contextlib import contextmanager

from rankmix.sampler.errors import InputError
from rankmix.sampler.inference.resolving import resolve
from rankmix.sampler.mixture.measurements import check_measurements
from rankmix.sampler.options import Options, Priors
from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.fits.sample import Sample
from rankmix.worker.fits.schemas.options import FitOptions, McmcOptions
from rankmix.worker.jobkind import Json
from rankmix.worker.limits import Limits

LOCATIONS = {
    "value": "data.value",
    "rank": "data.rank",
    "ranking": "ranking.method",
    "alpha": "ranking.alpha",
    "order": "ranking.order",
    **{name: f"mcmc.{name}" for name in McmcOptions.model_fields},
}


def run_limits(limits: Limits) -> Json:
    """The limits that bound a run. They are stored with the job, so every worker uses the same."""
    return {"max_iterations": limits.max_iterations, "max_draws": limits.max_draws}


def library_options(options: FitOptions, limits: Json) -> Options:
    return Options(
        components=options.components or 2,
        max_components=options.max_components,
        variance=options.variance or "common",
        ranking=options.ranking.method,
        alpha=options.ranking.alpha,
        order=options.ranking.order,
        priors=Priors(**options.priors.model_dump(exclude={"scale"})),
        relabel=options.relabel,
        preset=options.preset,
        **options.mcmc.model_dump(exclude={"require_convergence"}),
        **limits,
    )


@contextmanager
def located(prefix: str = "") -> Iterator[None]:
    """Turn the library's errors into ones that name the request's field."""
    try:
        yield
    except InputError as error:
        location = prefix + LOCATIONS.get(error.field, error.field)
        raise InvalidRequestError(location, str(error)) from None


def check_fit(options: FitOptions, sample: Sample, limits: Limits) -> None:
    """Raise InvalidRequestError for whatever the sampler would refuse."""
    with located():
        measured = check_measurements(sample.value, sample.rank, sample.set_size)
        resolve(library_options(options, run_limits(limits)), measured)


def stored_options(options: FitOptions, limits: Limits) -> Json:
    """Submission.options for a fit whose seed has been drawn."""
    chosen = options.model_dump(mode="json", include=set(FitOptions.model_fields))
    return {"fit": chosen, "limits": run_limits(limits)}
