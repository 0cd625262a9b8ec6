"""A study's population: a mixture, a pilot fit, or real units."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.capacity import MAX_COMPONENTS
from rankmix.sampler.errors import InputError
from rankmix.sampler.inference.simulate import Mixture
from rankmix.sampler.mixture.measurements import check_measurements
from rankmix.service.intake.columns.roles import Roles
from rankmix.service.intake.columns.units import read_population
from rankmix.service.intake.pilot import pilot_mixture
from rankmix.service.intake.request.dotted import merged
from rankmix.service.intake.request.opening import (
    RawRequest,
    load_table,
    naming,
    open_content,
    split_request,
)
from rankmix.service.intake.request.validation import validated
from rankmix.service.readers.formats import Parsed, Source, open_source
from rankmix.service.readers.table import counted
from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.jobkind import Json
from rankmix.worker.limits import Limits
from rankmix.worker.schemas.read_options import ReadOptions
from rankmix.worker.studies.schemas.request import PopulationOptions, StudyOptions, StudyParameters
from rankmix.worker.studies.schemas.result import StudyPopulation

LoadPilot = Callable[[str], Json]
WEIGHT_SUM_TOLERANCE = 0.02
KINDS = (
    'a mixture, such as {"weight": [0.7, 0.3], "mean": [0, 5], "sd": 1}; real units, as '
    '{"value": [...], "ranker": [...]} or a file; or a pilot fit, as {"job": ID}'
)


class Found(NamedTuple):
    population: StudyPopulation
    units: dict[str, Floats]  # `value`, and `ranker` if there is one
    correlation: float | None = None  # a pilot's estimate


def open_study(raw: RawRequest, limits: Limits) -> tuple[StudyParameters, Source | None]:
    """The options, and real units if the request has them."""
    content, beside = split_request(raw, StudyParameters, limits)
    if not content.strip():
        return validated(StudyParameters, beside), None
    encoding = validated(ReadOptions, {"encoding": beside.get("encoding")}).encoding
    with naming("population"):
        opened = open_source(content, encoding)
        if isinstance(opened, Parsed) and _is_all_options(opened.document):
            return validated(StudyParameters, merged(opened.document, beside)), None
        source, inside = open_content(content, beside, StudyParameters, "population")
    return validated(StudyParameters, merged(inside, beside)), source


def _is_all_options(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    if "population" not in document:
        return not document or not document.keys().isdisjoint(StudyOptions.model_fields)
    given = document["population"]
    if not isinstance(given, dict):
        return not isinstance(given, list)
    described = not given.keys().isdisjoint(("mean", "sd", "job")) or _are_shares(
        given.get("weight")
    )
    return not given or (described and "value" not in given)


def _are_shares(given: Any) -> bool:
    """Tells a mixture's weights from a column of body weights."""
    if not isinstance(given, list) or len(given) > MAX_COMPONENTS:
        return False
    return all(isinstance(each, int | float) and 0 <= each <= 1 for each in given)


def find_population(
    options: StudyParameters, source: Source | None, limits: Limits, load_pilot: LoadPilot
) -> Found:
    given = options.population
    described = any(each is not None for each in (given.weight, given.mean, given.sd))
    count = described + (given.job is not None) + (source is not None)
    if count != 1:
        fault = "is required, unless there is a `scenario`" if count == 0 else "is given twice"
        raise InvalidRequestError("population", f"`population` {fault}. Give one of: {KINDS}.")
    if source is not None:
        return _units(options, source, limits)
    if given.job is not None:
        return _pilot(given.job, load_pilot(given.job))
    return Found(StudyPopulation(source="mixture", **_mixture(given)), {})


def _mixture(given: PopulationOptions) -> Json:
    if not given.mean or not given.sd:
        location = "population.sd" if given.mean else "population.mean"
        raise InvalidRequestError(location, f"`{location}` is required for a mixture.")
    weight, count = given.weight or ([1.0] if len(given.mean) == 1 else []), len(given.mean)
    for name, numbers, lengths in (("weight", weight, [count]), ("sd", given.sd, [1, count])):
        if len(numbers) not in lengths:
            raise InvalidRequestError(
                f"population.{name}",
                f"`population.{name}` has {counted(len(numbers), 'number')}, and `population.mean`"
                f" has {count}. Give one for each component.",
            )
    if abs(sum(weight) - 1) > WEIGHT_SUM_TOLERANCE + 1e-12:
        raise InvalidRequestError(
            "population.weight", f"`population.weight` sums to {sum(weight):.4g}. It must sum to 1."
        )
    order = np.argsort(given.mean, kind="stable")
    lists = {"weight": weight, "mean": given.mean, "sd": np.resize(given.sd, count)}
    sorted_lists = {name: np.asarray(each)[order].tolist() for name, each in lists.items()}
    mixture = Mixture.of(**sorted_lists)
    if mixture.sd.min() < 1e-12 * np.abs(mixture.mean).max():
        raise InvalidRequestError(
            "population.sd",
            "`population.sd` is too small beside the means to be simulated. Shift the means "
            "toward zero.",
        )
    return sorted_lists


def _pilot(job: str, result: Json) -> Found:
    if "parameters" not in result:
        raise InvalidRequestError("population.job", "`population.job` must be the id of a fit.")
    parameters, notes = pilot_mixture(result)
    given = validated(StudyOptions, {"population": parameters}).population
    correlation = result["ranking"]["correlation"]
    population = StudyPopulation(source="pilot", job=job, notes=notes, **_mixture(given))
    return Found(population, {}, round(correlation["mean"], 2) if correlation else None)


def _units(options: StudyParameters, source: Source, limits: Limits) -> Found:
    table = load_table(source, options, "population", limits)
    roles = Roles(table, options.columns)
    read = read_population(roles, options.decimal)
    try:
        check_measurements(read.value)
    except InputError as error:
        raise InvalidRequestError("population", str(error)) from None
    columns = {"value": read.value}
    if read.ranker is not None:
        columns["ranker"] = read.ranker
        if read.ranker.min() == read.ranker.max():
            raise InvalidRequestError(
                "columns.ranker",
                "Every unit has the same ranker, so none can be ranked. Choose another column.",
            )
    # Sorted, so that the order of the rows does not sway the draws.
    order = np.lexsort(list(columns.values())[::-1])
    population = StudyPopulation(
        source="units",
        units=len(order),
        skipped=len(read.skipped),
        columns=roles.chosen,
        notes=table.notes,
    )
    return Found(population, {name: column[order] + 0.0 for name, column in columns.items()})
