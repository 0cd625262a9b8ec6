"""Callbacks that are still owed. A row is written in the transaction that ends its job."""

from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, select, update

from rankmix.worker.store.database import now
from rankmix.worker.store.tables import callbacks, jobs


class Callback(NamedTuple):
    job_id: str
    attempt: int
    url: str
    status: str
    finished_at: datetime


def claim(db: Connection, seconds: float) -> Callback | None:
    """Take a due callback, which falls due again after `seconds` if its sender vanishes.

    Those tried least go first, so that a dead receiver's retries do not hold up other receivers.
    """
    time = now(db)
    row = db.execute(
        select(callbacks, jobs.c.callback_url, jobs.c.status, jobs.c.finished_at)
        .join(jobs)
        .where(callbacks.c.due_at <= time)
        .order_by(callbacks.c.attempts, callbacks.c.due_at)
        .limit(1)
        .with_for_update(of=callbacks, skip_locked=True)
    ).first()
    if row is None:
        return None
    taken = update(callbacks).where(callbacks.c.job_id == row.job_id)
    db.execute(taken.values(attempts=row.attempts + 1, due_at=time + timedelta(seconds=seconds)))
    return Callback(row.job_id, row.attempts + 1, row.callback_url, row.status, row.finished_at)


def postpone(db: Connection, callback: Callback, seconds: float) -> None:
    due_at = now(db) + timedelta(seconds=seconds)
    db.execute(update(callbacks).where(_held(callback)).values(due_at=due_at))


def settle(db: Connection, callback: Callback) -> bool:
    """Owe it no longer. False if another sender has taken it since, or the job is gone."""
    return db.execute(delete(callbacks).where(_held(callback))).rowcount == 1


def _held(callback: Callback) -> ColumnElement[bool]:
    return (callbacks.c.job_id == callback.job_id) & (callbacks.c.attempts == callback.attempt)
