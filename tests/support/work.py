"""Real fits and studies to disturb, and the results that they give undisturbed."""

import json
import time
from functools import cache

import numpy as np

from rankmix.service import intake
from rankmix.worker.kinds import load_kind
from rankmix.worker.runtime.protocol import pack
from rankmix.worker.settings import Settings

_settings = cache(Settings)


def fit_request(seed=1, rows=24, **mcmc):
    """A simulated ranked set sample, in sets of three."""
    random = np.random.default_rng(seed)
    sets = np.sort(random.normal(5.0 * (random.random((rows, 3)) < 0.3)), axis=1)
    rank = np.arange(rows) % 3
    data = {"value": sets[np.arange(rows), rank].tolist(), "rank": (rank + 1).tolist()}
    return {"data": data, "mcmc": {"seed": seed, **mcmc}}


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


def study_request(replicates):
    return {
        "population": {"weight": [0.7, 0.3], "mean": [0, 5], "sd": 1},
        "sample_size": [24],
        "set_size": [3],
        "correlation": [0.9],
        "replicates": replicates,
        "seed": 1,
    }


def study_of_parts(count):
    """The smallest of a series of studies that has at least this many parts."""
    plan = load_kind(_settings(), "study").plan
    replicates = 10
    while plan(submission_of(study_request(replicates)).options) < count:
        replicates += replicates // 4
    return study_request(replicates)


def route(request):
    return "/v1/studies" if "population" in request else "/v1/fits"


def submission_of(request):
    read = intake.study_submission if "population" in request else intake.fit_submission
    return read(intake.RawRequest(json.dumps(request).encode(), "application/json"), _settings())


def compute(request):
    """The result, from the kind's own functions in this process, with no job machinery."""
    job = submission_of(request)
    kind = load_kind(_settings(), job.kind)
    outputs = [
        kind.run_part(job.options, job.data, index, 1, lambda share: None)
        for index in range(kind.plan(job.options))
    ]
    return json.loads(pack(kind.combine(job.options, job.data, outputs)).result)


def undisturbed(request):
    return _undisturbed(json.dumps(request))


@cache
def _undisturbed(request):
    return without_timing(compute(json.loads(request)))


def without_timing(result):
    diagnostics = dict(result.get("diagnostics", {}))
    diagnostics.pop("sampling_seconds", None)
    return result | {"diagnostics": diagnostics}
