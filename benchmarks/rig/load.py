"""Many small fits, through the service and without it."""

import multiprocessing
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any

import httpx

from benchmarks.rig import work
from benchmarks.rig.processes import Deployment, Server
from rankmix import sampler
from rankmix.worker.jobkind import Json
from rankmix.worker.store import keys
from rankmix.worker.store.database import Database


def bare_fit(request: Json) -> float:
    """The sampler alone, on one thread. Returns its CPU seconds."""
    data, started = request["data"], time.process_time()
    sampler.fit(data["value"], data["rank"], seed=request["mcmc"]["seed"], threads=1)
    return time.process_time() - started


@contextmanager
def warm_pool(processes: int) -> Iterator[Executor]:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    spawn, load = multiprocessing.get_context("spawn"), (work.fit_request(),)
    with ProcessPoolExecutor(processes, spawn, work.compute, load) as pool:
        answered: set[int] = set()
        while len(answered) < processes:
            answered.update(pool.map(_process_id, range(processes)))
        yield pool


def _process_id(_: int) -> int:
    time.sleep(0.05)  # so that one process does not answer for all
    return os.getpid()


def rate_of(
    pool: Executor, function: Callable[[Json], Any], requests: Sequence[Json]
) -> tuple[float, list[Any]]:
    """Calls a second, and what each gave."""
    start = time.perf_counter()
    values = list(pool.map(function, requests, chunksize=5))
    return len(requests) / (time.perf_counter() - start), values


def keyed_clients(deployment: Deployment, server: Server, count: int) -> list[httpx.Client]:
    with closing(Database(deployment.settings)) as database, database.write() as db:
        secrets = [keys.create(db, f"client {n}")[1] for n in range(count)]
    return [
        httpx.Client(
            base_url=server.url,
            headers={"Authorization": f"Bearer {secret}"},
            timeout=130,
            trust_env=False,
        )
        for secret in secrets
    ]


def send_all(clients: Sequence[httpx.Client], requests: Sequence[Json], done: list[Any]) -> float:
    """Each client sends its next fit when its last has ended. Returns fits a second."""

    def send_share(first: int) -> None:
        http = clients[first]
        for index in range(first, len(requests), len(clients)):
            job = http.post("/v1/fits?wait=120", json=requests[index]).raise_for_status().json()
            done.append((index, job))

    start = time.perf_counter()
    with ThreadPoolExecutor(len(clients)) as pool:
        list(pool.map(send_share, range(len(clients))))
    return len(requests) / (time.perf_counter() - start)
