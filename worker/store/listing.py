"""A client's jobs, newest first, a page at a time."""

import base64
from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, exists, literal, select, tuple_

from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.store.database import storable
from rankmix.worker.store.jobs import Job, with_tags
from rankmix.worker.store.tables import Instant, job_tags, jobs


class Page(NamedTuple):
    jobs: list[Job]
    next: str | None


def list_jobs(
    db: Connection,
    client: str,
    *,
    status: str | None = None,
    kind: str | None = None,
    label: str | None = None,
    tags: Mapping[str, str] | None = None,
    created_after: datetime | None = None,
    finished_after: datetime | None = None,
    limit: int = 50,
    cursor: str | None = None,
) -> Page:
    """The jobs that match every filter given. Text must match exactly."""
    tags = tags or {}
    before = _decode(cursor) if cursor else None
    if not storable(client, status, kind, label, *tags, *tags.values()):
        return Page([], None)

    query = select(jobs)
    created_at, job_id = jobs.c.created_at, jobs.c.id
    if tags:  # walk the first tag's index, which is in the order wanted
        (name, value), *others = tags.items()
        created_at, job_id = job_tags.c.created_at, job_tags.c.job_id
        query = query.join(job_tags).where(
            job_tags.c.client == client, job_tags.c.name == name, job_tags.c.value == value
        )
        for name, value in others:
            tag = job_tags.alias()
            query = query.where(
                exists().where(tag.c.job_id == jobs.c.id, tag.c.name == name, tag.c.value == value)
            )
    else:
        query = query.where(jobs.c.client == client)
    for column, wanted in ((jobs.c.status, status), (jobs.c.kind, kind), (jobs.c.label, label)):
        if wanted is not None:
            query = query.where(column == wanted)
    if created_after is not None:
        query = query.where(created_at > created_after)
    if finished_after is not None:
        query = query.where(jobs.c.finished_at > finished_after)
    if before is not None:
        last = tuple_(literal(before[0], Instant), literal(before[1]))
        query = query.where(tuple_(created_at, job_id) < last)

    rows = db.execute(query.order_by(created_at.desc(), job_id.desc()).limit(limit + 1)).all()
    page = with_tags(db, rows[:limit])
    return Page(page, _encode(page[-1]) if len(rows) > limit else None)


def _encode(job: Job) -> str:
    text = f"{job.created_at.isoformat()} {job.id}"
    return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")


def _decode(cursor: str) -> tuple[datetime, str]:
    try:
        created_at, job_id = base64.urlsafe_b64decode(cursor + "==").decode().split(" ")
        if storable(job_id):
            return datetime.fromisoformat(created_at), job_id
    except ValueError:
        pass
    raise InvalidRequestError(
        "cursor", "This is not a cursor. Pass the `next` of the page before, unchanged."
    )
