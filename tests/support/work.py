"""Real fits and studies to disturb, and the results that they give undisturbed."""

import json
import time
from functools import cache

from benchmarks.rig.work import (
    compute,
    fit_request,
    route,
    study_of_parts,
    study_request,
    submission_of,
    without_timing,
)

__all__ = [
    "compute",
    "fit_request",
    "route",
    "study_of_parts",
    "study_request",
    "submission_of",
    "without_timing",
]


@cache
def slow_fit():
    """A fit that keeps one core of this machine busy for about two seconds."""

    def request(iterations):
        return fit_request(rows=900, chains=4, iterations=iterations, thin=iterations // 500)

    def cost(iterations):
        start = time.process_time()
        compute(request(iterations))
        return time.process_time() - start

    iterations = 4000
    cost(iterations)  # loads the sampler
    while (seconds := cost(iterations)) < 0.5:
        iterations *= 3
    return request(min(round(2 * iterations / seconds), 1_000_000))


def endless_fit():
    """One that would take many minutes."""
    return fit_request(rows=900, chains=16, iterations=1_000_000, thin=1000)


def undisturbed(request):
    return _undisturbed(json.dumps(request))


@cache
def _undisturbed(request):
    return without_timing(compute(json.loads(request)))
