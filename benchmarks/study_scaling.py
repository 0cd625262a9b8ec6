"""How a study spreads over workers, and how long a fit waits in the middle of one.

    python -m benchmarks.study_scaling

Starts a private PostgreSQL and Redis, a server, and first one and then two workers, all on
loopback. Each worker runs one part at a time on a core of its own. Exits with status 1 if the
study's results differ.
"""

import os
import statistics
import tempfile
import time
from pathlib import Path

import click
import httpx

from benchmarks.rig import work
from benchmarks.rig.processes import Deployment
from benchmarks.rig.servers import Postgres, Redis, wait_until
from rankmix.worker.jobkind import Json
from rankmix.worker.studies.job import plan

FITS = 9
PAUSE_SECONDS = 0.37  # between fits, so that they arrive at different points of a part


def start_worker(deployment: Deployment, core: int) -> None:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {core})  # which the worker and its child inherit
    try:
        worker = deployment.worker(concurrency=1, wait=False)
    finally:
        os.sched_setaffinity(0, allowed)
    worker.wait_until_warm()


def timed(http: httpx.Client, request: Json) -> tuple[float, Json]:
    """Seconds from the POST to the result, and the result."""
    started = time.perf_counter()
    job = http.post(f"{work.route(request)}?wait=120", json=request).raise_for_status().json()
    while job["status"] in ("queued", "running"):
        job = http.get(f"/v1/jobs/{job['id']}?wait=120").raise_for_status().json()
    if job["status"] != "succeeded":
        raise click.ClickException(f"A job ended as {job['status']}: {job['error']}")
    return time.perf_counter() - started, job["result"]


def fit_times(http: httpx.Client) -> list[float]:
    seconds = []
    for seed in range(FITS):
        time.sleep(PAUSE_SECONDS)
        seconds.append(timed(http, work.fit_request(seed))[0])
    return seconds


def fit_times_in_a_study(http: httpx.Client) -> list[float]:
    job = http.post("/v1/studies", json=work.study_request(20_000)).raise_for_status().json()
    path = f"/v1/jobs/{job['id']}"
    wait_until(lambda: http.get(path).json()["status"] == "running", "the study to start")
    seconds = fit_times(http)
    if http.post(f"{path}/cancel").raise_for_status().json()["status"] != "cancelled":
        raise click.ClickException("The study ended before the last fit.")
    return seconds


@click.command(help=__doc__)
@click.option("--parts", default=40, show_default=True, help="The study has at least so many.")
def main(parts: int) -> None:
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        raise click.ClickException("This needs two cores.")
    request = work.study_of_parts(parts)
    parts = plan(work.submission_of(request).options)
    with tempfile.TemporaryDirectory() as folder, Postgres() as postgres, Redis() as redis:
        urls = {"database_url": postgres.new_database(), "broker_url": redis.url}
        with Deployment(Path(folder), **urls) as deployment:
            http = deployment.serve().http
            start_worker(deployment, cores[0])
            idle, busy = fit_times(http), fit_times_in_a_study(http)
            # Cancelling may have cost the worker its child, whose successor must be warm.
            timed(http, work.study_request(2))
            one, first_result = timed(http, request)
            start_worker(deployment, cores[1])
            two, second_result = timed(http, request)
    fits = sum(cell["replicates"] for cell in first_result["cells"])
    rows = {
        "The study": f"{fits:,} fits in {parts} parts",
        "One worker": f"{one:.1f} s, {fits / one:.0f} fits a second",
        "Two workers": f"{two:.1f} s, {fits / two:.0f} fits a second",
        "Two workers' throughput over one's": f"{one / two:.2f}",
        "One part, on average": f"{one / parts:.2f} s",
        "A fit on one idle worker": spread(idle),
        "A fit while that worker runs a study": spread(busy),
    }
    click.echo("| Measure | Figure |\n| --- | --- |")
    for name, figure in rows.items():
        click.echo(f"| {name} | {figure} |")
    if first_result != second_result:
        raise click.ClickException("The results of one worker and of two differ.")


def spread(seconds: list[float]) -> str:
    return f"median {statistics.median(seconds):.2f} s, longest of {FITS} {max(seconds):.2f} s"


if __name__ == "__main__":
    main()
