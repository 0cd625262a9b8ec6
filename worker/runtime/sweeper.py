"""What every worker does each second: recover stranded work, and erase what has expired."""

import logging
import time
from collections.abc import Set

from rankmix.worker.runtime.queue import Publisher
from rankmix.worker.settings import Settings
from rankmix.worker.store import lanes, parts, retention
from rankmix.worker.store.database import Database

_RETENTION_SECONDS = 0.25  # a sweep's share, so that a backlog does not hold up recovery

log = logging.getLogger(__name__)


def requeue_expired(database: Database, settings: Settings, own: Set[parts.Lease]) -> list[str]:
    """Take back the parts of silent workers. Returns the jobs that this has failed.

    This worker's `own` leases are only late, as after a laptop has slept, and are left alone.
    """
    with database.read() as db:
        leases = [lease for lease in parts.expired(db) if lease not in own]
    failed = []
    for lease in leases:
        log.warning("lease expired", extra={"job_id": lease.job_id, "part": lease.position})
        with database.write() as db:
            if parts.note_lost(db, lease, settings.max_lost_leases):
                failed.append(lease.job_id)
    return failed


def republish(database: Database, publisher: Publisher, idle_threads: int) -> None:
    """Work that is queued while a thread is idle has lost its message.

    A busy worker publishes nothing, so jobs that are only waiting their turn gather no copies.
    """
    if idle_threads > 0:
        with database.read() as db:
            job_ids = lanes.some_queued(db, idle_threads)
        for job_id in job_ids:
            publisher.announce(job_id)


def apply_retention(database: Database, settings: Settings) -> None:
    deadline = time.monotonic() + _RETENTION_SECONDS
    for expire, days in (
        (retention.expire_jobs, settings.job_retention_days),
        (retention.expire_data, settings.data_retention_days),
        (retention.expire_audit, settings.audit_retention_days),
    ):
        while days is not None:
            with database.write() as db:
                count = expire(db, days)
            if count < retention.BATCH or time.monotonic() > deadline:
                break
