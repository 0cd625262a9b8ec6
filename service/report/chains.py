"""What shows whether a fit's chains converged: the figures that they are judged on, and traces."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from rankmix.sampler.arrays import Floats
from rankmix.service.headline import covariate_name, shows_components
from rankmix.service.report import drawing
from rankmix.service.report.drawing import Chart, Scale, evenly
from rankmix.service.report.fit_charts import fitted_quantiles
from rankmix.service.report.phrases import counted, level
from rankmix.service.rounding import exact, rounded
from rankmix.worker.fits.schemas.result import FitResult, Summary

MOST_TRACE_POINTS = 14_000
MOST_SHARES, MOST_SLOPES = 10, 12
TRACED_QUANTILES = (0.1, 0.5, 0.9)


class Trace(NamedTuple):
    name: str
    span: str
    chart: Chart


def judged(fit: FitResult) -> Iterator[tuple[str, Summary]]:
    if not shows_components(fit):
        for share in fit.population.below[:MOST_SHARES]:
            yield f"Share at or below {exact(share.threshold)}", share
        if not fit.population.below:
            yield "Population mean", fit.population.mean
        for covariate in fit.covariates or []:
            yield f"Slope of {covariate_name(covariate)}", covariate.slope
    else:
        for name, field, index in _parameters(fit):
            yield name, getattr(fit.parameters, field)[index]
    if correlation := fit.ranking.ranker_correlation or fit.ranking.correlation:
        yield "Ranker’s correlation", correlation


def traces(fit: FitResult, columns: dict[str, Floats]) -> list[Trace]:
    """`columns` are as (chain, draw, ...)."""
    height, found, series = 64, [], dict(_traced(fit, columns))
    for name, chains in series.items():
        most = int(np.clip(MOST_TRACE_POINTS / (len(series) * len(chains)), 25, 200))
        shown = np.array([evenly(chain, most) for chain in chains])
        low, high = float(shown.min()), float(shown.max())
        up, x = Scale(low, high, height - 2, 2), np.linspace(0, drawing.WIDTH, shown.shape[1])
        chart = Chart(height, f"{name}, draw by draw, in {counted(len(chains), 'chain')}")
        for index, chain in enumerate(shown):
            chart.draw(f"chain chain-{index % 6}", drawing.line(x, up(chain), 0))
        span = " to ".join(rounded(end, (high - low) / 6, 1) for end in (low, high))
        found.append(Trace(name, span, chart))
    return found


def _traced(fit: FitResult, columns: dict[str, Floats]) -> Iterator[tuple[str, Floats]]:
    if fit.covariates:
        for index, covariate in enumerate(fit.covariates[:MOST_SLOPES]):
            yield f"Slope of {covariate_name(covariate)}", columns["slope"][..., index]
    elif not shows_components(fit):  # they change places, so their own traces would show nothing
        points = fitted_quantiles(fit, TRACED_QUANTILES)
        for share, at in zip(TRACED_QUANTILES, points, strict=True):
            below = ndtr((at - columns["mean"]) / columns["sd"])
            yield f"Share below the {level(share)} point", (columns["weight"] * below).sum(-1)
    else:
        for name, field, index in _parameters(fit):
            yield name, columns[field][..., index]
    if "correlation" in columns:
        yield "ρ of the misranking", columns["correlation"]


def _parameters(fit: FitResult) -> Iterator[tuple[str, str, int]]:
    """The name, field and component of each parameter that the chains move."""
    single, scale = fit.components == 1, " (log)" if fit.fitted_scale == "log" else ""
    for field, name in (("weight", "Weight"), ("mean", "Mean"), ("sd", "SD")):
        if field == "weight" and single:
            continue
        shared = single or (field == "sd" and fit.settings.variance == "common")
        for index in range(1 if shared else fit.components):
            number = "" if shared else f" {index + 1}"
            yield f"{name}{number}{'' if field == 'weight' else scale}", field, index
