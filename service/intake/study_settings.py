"""Filling in a study's options from its scenario, its population and the defaults."""

from typing import TypeVar

from rankmix.sampler.options import draw_seed
from rankmix.service.intake.study_population import Found
from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.fits.schemas.options import FitOptions
from rankmix.worker.jobkind import Json
from rankmix.worker.studies.schemas.request import PopulationOptions, StudyOptions, StudyParameters

T = TypeVar("T")

DEFAULT_SET_SIZE = 3
_AS_PUBLISHED: Json = {"correlation": [0.7, 0.9], "ranker_noise": "component", "sampling": "matrix"}
SCENARIOS: dict[str, Json] = {
    "paper-1": {
        "population": PopulationOptions(weight=[0.7, 0.3], mean=[0, 5], sd=[1]),
        "sample_size": [24],
        "set_size": [3, 4],
        **_AS_PUBLISHED,
    },
    "paper-2": {
        "population": PopulationOptions(weight=[0.5, 0.3, 0.2], mean=[0, 5, 10], sd=[1]),
        "sample_size": [36],
        "set_size": [3, 4, 6],
        **_AS_PUBLISHED,
    },
}


def with_scenario(options: StudyParameters, has_units: bool) -> StudyParameters:
    """Real units take a scenario's grid of sizes and its sampling, and keep their own ranker."""
    scenario = SCENARIOS.get(options.scenario or "", {})
    unused = ("population", "correlation", "ranker_noise") if has_units else ()
    update = {
        name: setting
        for name, setting in scenario.items()
        if name not in unused and getattr(options, name) in (None, [], PopulationOptions())
    }
    return options.model_copy(update=update)


def settle(options: StudyOptions, found: Found) -> StudyOptions:
    """Every option as it will be used, with a seed."""
    if not options.sample_size:
        raise InvalidRequestError(
            "sample_size", "`sample_size` is required: the numbers of measured units to try."
        )
    set_sizes = _set_sizes(options)
    if found.units and options.ranker_noise == "component":
        raise InvalidRequestError(
            "ranker_noise", "Real units belong to no known component. Leave `ranker_noise` out."
        )
    fit = _fit(options, found)
    return StudyOptions(
        scenario=options.scenario,
        population=PopulationOptions(
            **found.population.model_dump(include={"weight", "mean", "sd"})
        ),
        sample_size=_each_once(options.sample_size),
        set_size=set_sizes,
        correlation=_correlations(options, found, ranks=max(set_sizes) > 1),
        ranker_noise=options.ranker_noise or "population",
        ranker_order=fit.ranking.order,
        sampling=options.sampling or "ranker",
        replicates=options.replicates,
        seed=draw_seed() if options.seed is None else options.seed,
        point_estimate=options.point_estimate or ("mode" if fit.preset == "paper" else "mean"),
        fit=fit,
        target=options.target.model_copy(),
        cost=options.cost,
    )


def _each_once(given: list[T]) -> list[T]:
    return list(dict.fromkeys(given))


def _set_sizes(options: StudyOptions) -> list[int]:
    own = options.fit.set_size
    sizes = _each_once(options.set_size or [own or DEFAULT_SET_SIZE])
    if own is not None and sizes != [own]:
        raise InvalidRequestError(
            "fit.set_size", "`fit.set_size` differs from the study's `set_size`. Leave it out."
        )
    return sizes


def _correlations(options: StudyOptions, found: Found, ranks: bool) -> list[float] | None:
    if "ranker" in found.units:
        if options.correlation:
            raise InvalidRequestError(
                "correlation",
                "These units have their own ranker. Leave `correlation` out to use it, or give an "
                "empty `columns.ranker` to simulate one.",
            )
        return None
    if options.correlation:
        return _each_once([correlation + 0.0 for correlation in options.correlation])
    if found.correlation is not None:
        return [found.correlation]
    if ranks:
        column = ", or name the ranker's column with `columns.ranker`" if found.units else ""
        raise InvalidRequestError(
            "correlation",
            "`correlation` is required. Give the correlations of ranker and value to try, such as "
            f"0.5 and 0.8{column}.",
        )
    return None


def _fit(options: StudyOptions, found: Found) -> FitOptions:
    fit, population = options.fit.model_copy(deep=True), found.population
    if population.sd is not None:
        if "components" not in fit.model_fields_set:
            fit.components = len(population.sd)
        if "variance" not in fit.model_fields_set and len(set(population.sd)) > 1:
            fit.variance = "separate"
    if options.ranker_order == "ascending" and fit.ranking.order == "descending":
        raise InvalidRequestError(
            "fit.ranking.order", "`fit.ranking.order` differs from `ranker_order`. Leave it out."
        )
    fit.ranking.order = options.ranker_order or fit.ranking.order
    return fit
