"""How well one design's replicates estimated one quantity."""

import math

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.worker.studies.schemas.result import (
    ESTIMATE_PERCENTILES,
    SQUARED_ERROR_PERCENTILES,
    WIDTH_PERCENTILES,
    Estimand,
)


def measure(name: str, truth: float, figures: Floats) -> Estimand:
    """`figures` has a row of estimate, lower and upper for each sample that was fitted."""
    count = len(figures)
    if count == 0:
        return Estimand(name=name, truth=truth)
    estimate, lower, upper = figures.T
    error = estimate - truth
    coverage = float(np.mean((lower <= truth) & (truth <= upper)))
    return Estimand(
        name=name,
        truth=truth,
        estimate=np.percentile(estimate, ESTIMATE_PERCENTILES).tolist(),
        bias=float(error.mean()),
        bias_se=_error_of_mean(error),
        mse=float(np.mean(error**2)),
        mse_se=_error_of_mean(error**2),
        squared_error=np.percentile(error**2, SQUARED_ERROR_PERCENTILES).tolist(),
        width=np.percentile(upper - lower, WIDTH_PERCENTILES).tolist(),
        coverage=coverage,
        coverage_se=math.sqrt(coverage * (1 - coverage) / count),
    )


def compared(own: Estimand, simple: Estimand, sample_size: int) -> Estimand:
    """Add the efficiency against simple random sampling, whose replicates are independent."""
    if not own.mse or not simple.mse or not math.isfinite(sample_size * simple.mse / own.mse):
        return own
    efficiency, error = simple.mse / own.mse, None
    if own is simple:
        error = 0.0
    elif own.mse_se is not None and simple.mse_se is not None:
        # The delta method: relative errors of a ratio's two sides add in squares.
        error = efficiency * math.hypot(own.mse_se / own.mse, simple.mse_se / simple.mse)
    return own.model_copy(
        update={
            "relative_efficiency": efficiency,
            "relative_efficiency_se": error,
            "equivalent_sample_size": sample_size * efficiency,
        }
    )


def _error_of_mean(numbers: Floats) -> float | None:
    if len(numbers) < 2:
        return None
    scale = float(np.abs(numbers).max()) or 1.0  # a squared error's own square may overflow
    return scale * float(np.std(numbers / scale, ddof=1)) / math.sqrt(len(numbers))
