"""Prometheus metrics. No label holds anything that a caller chose."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from rankmix.worker.kinds import BUILT_IN
from rankmix.worker.store import figures
from rankmix.worker.store.database import Database, DatabaseUnavailableError
from rankmix.worker.store.tables import ACTIVE, FINAL

REQUEST_BUCKETS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120)


class Metrics:
    def __init__(self, database: Database) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.registry.register(StoreCollector(database))
        self.requests = Counter(
            "rankmix_http_requests",
            "Requests that this server answered.",
            ["method", "route", "status"],
            registry=self.registry,
        )
        self.seconds = Histogram(
            "rankmix_http_request_duration_seconds",
            "Time to answer, any wait for a job included.",
            ["method", "route"],
            buckets=REQUEST_BUCKETS,
            registry=self.registry,
        )

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        self.requests.labels(method, route, status).inc()
        self.seconds.labels(method, route).observe(seconds)


class StoreCollector(Collector):
    """Job figures come from the database, so workers need no port of their own."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def collect(self) -> Iterator[Metric]:
        try:
            with self.database.read() as db:
                now = figures.read(db)
        except DatabaseUnavailableError:
            now = None
        yield GaugeMetricFamily("rankmix_database_up", "1 if the database answers.", bool(now))
        if now:
            yield from queue_metrics(now)
            yield from outcome_metrics(now)


def queue_metrics(now: figures.Figures) -> Iterator[Metric]:
    active = GaugeMetricFamily("rankmix_jobs", "Jobs not yet ended.", labels=["kind", "status"])
    for labels, count in (zeros(ACTIVE) | now.active).items():
        active.add_metric(labels, count)
    yield active
    for name, meaning, value in (
        ("queued_parts", "Parts waiting for a worker.", now.queued_parts),
        ("oldest_queued_job_seconds", "Age of the oldest queued job.", now.oldest_queued_seconds),
        ("workers", "Live workers.", len(now.workers)),
        ("worker_slots", "Parts they can run at once.", sum(w.concurrency for w in now.workers)),
        ("pending_callbacks", "Callbacks not yet delivered.", now.pending_callbacks),
    ):
        yield GaugeMetricFamily(f"rankmix_{name}", meaning, value)


def outcome_metrics(now: figures.Figures) -> Iterator[Metric]:
    ended = CounterMetricFamily("rankmix_jobs_ended", "Jobs ended.", labels=["kind", "status"])
    for labels, count in (zeros(FINAL) | now.ended).items():
        ended.add_metric(labels, count)
    failures = CounterMetricFamily("rankmix_job_failures", "Jobs failed.", labels=["kind", "code"])
    for labels, count in now.failures.items():
        failures.add_metric(labels, count)
    run_times = HistogramMetricFamily(
        "rankmix_job_run_seconds", "From start to end, of jobs that succeeded.", labels=["kind"]
    )
    for kind, times in now.run_times.items():
        buckets = [(floatToGoString(bound), count) for bound, count in times.buckets]
        run_times.add_metric([kind], buckets, times.total_seconds)
    yield from (ended, failures, run_times)


def zeros(statuses: tuple[str, ...]) -> dict[tuple[str, str], int]:
    """An alert cannot fire on a series that is absent."""
    return {(kind, status): 0 for kind in BUILT_IN for status in statuses}
