"""Throughput on one core and on two."""

import multiprocessing
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from benchmarks.speed.cases import arguments, sample_of, simulated_request
from rankmix.sampler import fit, warm_up
from rankmix.worker.jobkind import Json

ROUNDS = 7
BATCHES, BATCH = 20, 10


def one_to_two(small: Json) -> Iterator[str]:
    large = simulated_request(20_000)
    gains = [
        _fit_seconds(large, seed, 1) / _fit_seconds(large, seed, 2) for seed in range(3 * ROUNDS)
    ]
    yield f"one fit of 20,000 rows, on two threads: {statistics.median(gains):.2f} times as fast"
    spawn = multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(1, spawn, warm_up) as one,
        ProcessPoolExecutor(2, spawn, warm_up) as two,
    ):
        rates = [
            (_fits_a_second(one, small), _fits_a_second(two, small)) for _ in range(ROUNDS + 1)
        ]
    alone, together = map(statistics.median, zip(*rates[1:], strict=True))
    yield (
        f"fits of 24 rows: {alone:.0f} a second in one process and {together:.0f} in two, "
        f"{together / alone:.2f} times as many"
    )


def _fit_seconds(request: Json, seed: int, threads: int) -> float:
    started = time.perf_counter()
    fit(*sample_of(request), **arguments(request), seed=seed, threads=threads)
    return time.perf_counter() - started


def _batch(request: Json, number: int) -> None:
    for seed in range(number * BATCH, (number + 1) * BATCH):
        _fit_seconds(request, seed, 1)


def _fits_a_second(pool: ProcessPoolExecutor, request: Json) -> float:
    started = time.perf_counter()
    list(pool.map(_batch, [request] * BATCHES, range(BATCHES)))
    return BATCHES * BATCH / (time.perf_counter() - started)
