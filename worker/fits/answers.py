"""A fit's stored draws, and the questions that they answer without a new fit."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.mixture.draws import Draws
from rankmix.sampler.mixture.rounding import Steps
from rankmix.sampler.mixture.scale import Scale
from rankmix.worker.fits.sample import Sample
from rankmix.worker.fits.schemas.result import Prediction, Summary
from rankmix.worker.jobkind import Json
from rankmix.worker.packing import pack, unpack

if TYPE_CHECKING:
    from rankmix.sampler.inference.population import Population


def pack_draws(draws: Draws) -> bytes:
    common = (draws.standard_sd == draws.standard_sd[..., :1]).all()
    arrays = {
        "weight": draws.weight,
        "standard_mean": draws.standard_mean,
        "standard_sd": draws.standard_sd[..., :1] if common else draws.standard_sd,
    }
    if draws.kendall is not None:
        arrays["kendall"] = draws.kendall
    return pack(arrays, scale_note(draws.scale))


def scale_note(scale: Scale) -> Json:
    return {"centre": scale.centre, "scale": scale.spread, "log": scale.log, "steps": scale.steps}


def noted_scale(note: Json) -> Scale:
    """The first release noted only the centre and the spread."""
    steps = Steps(*note["steps"]) if note.get("steps") else None
    return Scale(note["centre"], note["scale"], note.get("log", False), steps)


def unpack_draws(blob: bytes) -> Draws:
    arrays, note = unpack(blob)
    weight = arrays["weight"]
    sd = np.broadcast_to(arrays["standard_sd"], weight.shape)
    return Draws(weight, arrays["standard_mean"], sd, arrays.get("kendall"), noted_scale(note))


def draw_columns(blob: bytes) -> dict[str, Floats]:
    """weight, mean and sd as (chain, draw, component); any correlation as (chain, draw)."""
    draws = unpack_draws(blob)
    columns = {"weight": draws.weight, "mean": draws.mean, "sd": draws.sd}
    return columns if draws.correlation is None else {**columns, "correlation": draws.correlation}


def membership(blob: bytes, sample: Sample) -> Floats:
    """As (input rows, components), with NaN for a row that has no value."""
    chances = _population(blob).membership(sample.value, sample.censored)
    result = np.full((sample.input_rows, chances.shape[1]), np.nan)
    result[sample.row - 1] = chances
    return result


def predict(blob: bytes, values: Sequence[float], credible_level: float) -> list[Prediction]:
    population = _population(blob, credible_level)
    chances = population.membership(np.array(values, dtype=np.float64)).tolist()
    return [
        Prediction(
            value=value,
            membership=row,
            density=Summary(**vars(population.density(value))),
            cdf=Summary(**vars(population.below(value))),
        )
        for value, row in zip(values, chances, strict=True)
    ]


def _population(blob: bytes, credible_level: float = 0.95) -> "Population":
    from rankmix.sampler.inference.population import (
        Population,  # loads numba, so only when it is asked for
    )

    return Population(unpack_draws(blob), credible_level)
