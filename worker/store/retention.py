"""Erasing what has been kept long enough. Each call does one batch, and returns its size."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, delete, select, true, update

from rankmix.worker.store import audit, tables
from rankmix.worker.store.database import now
from rankmix.worker.store.tables import job_inputs, jobs

BATCH = 100

Expiry = Callable[..., int]


def expire_data(db: Connection, days: float, most: int = BATCH) -> int:
    """Erase the input rows of jobs that ended that long ago, and keep their summaries."""
    due = _ended_before(db, days, most, jobs.c.has_data == true())  # the index needs "="
    if ids := [job.id for job in due]:
        db.execute(update(jobs).where(jobs.c.id.in_(ids)).values(has_data=False))
        db.execute(update(job_inputs).where(job_inputs.c.job_id.in_(ids)).values(data=None))
    for job in due:
        audit.record(db, audit.Actor(job.client), "expire_data", job.id)
    return len(due)


def expire_jobs(db: Connection, days: float, most: int = BATCH) -> int:
    # Naming both values lets one index serve this query and the one above.
    due = _ended_before(db, days, most, jobs.c.has_data.in_([False, True]))
    if due:
        db.execute(delete(jobs).where(jobs.c.id.in_([job.id for job in due])))
    for job in due:
        audit.record(db, audit.Actor(job.client), "expire_job", job.id)
    return len(due)


def expire_audit(db: Connection, days: float, most: int = BATCH) -> int:
    entries = tables.audit
    old = select(entries.c.id).where(entries.c.at < now(db) - timedelta(days=days)).limit(most)
    return db.execute(delete(entries).where(entries.c.id.in_(old))).rowcount


def _ended_before(
    db: Connection, days: float, most: int, also: ColumnElement[bool]
) -> list[Row[Any]]:
    query = (
        select(jobs.c.id, jobs.c.client)
        .where(also, jobs.c.finished_at < now(db) - timedelta(days=days))
        .order_by(jobs.c.has_data, jobs.c.finished_at)
        .limit(most)
        .with_for_update(skip_locked=True)
    )
    return list(db.execute(query))
