"""What a sweep has to do. It is one query, because nearly always the answer is nothing."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Column, ColumnElement, Connection, false, func, select, true

from rankmix.worker.store.database import CLOCK
from rankmix.worker.store.tables import audit, callbacks, jobs, parts, workers


class Chores(NamedTuple):
    """The database's clock, and the earliest time of each sort, or None if there is none."""

    time: datetime
    queued: datetime | None  # of any queued part, not the earliest
    lease_end: datetime | None
    worker_end: datetime | None
    callback: datetime | None
    ended_with_data: datetime | None
    ended_without_data: datetime | None
    audit_entry: datetime | None

    def past(self, *times: datetime | None, days: float = 0) -> bool:
        """Whether any of these times is at least `days` ago."""
        return any(time and time <= self.time - timedelta(days=days) for time in times)


def _earliest(time: Column[datetime], *conditions: ColumnElement[bool]) -> Any:
    return select(func.min(time)).where(*conditions).scalar_subquery()


_CHORES = select(
    CLOCK,
    select(parts.c.created_at).where(parts.c.status == "queued").limit(1).scalar_subquery(),
    _earliest(parts.c.lease_expires_at, parts.c.status == "running"),
    _earliest(workers.c.expires_at),
    _earliest(callbacks.c.due_at),
    _earliest(jobs.c.finished_at, jobs.c.has_data == true()),
    _earliest(jobs.c.finished_at, jobs.c.has_data == false()),
    _earliest(audit.c.at),
)


def look(db: Connection) -> Chores:
    return Chores(*db.execute(_CHORES).one())
