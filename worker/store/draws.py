"""A job's packed draws by ranges of bytes, since the whole may be hundreds of megabytes."""

import sqlite3
from typing import cast

from sqlalchemy import Connection, LargeBinary, func, literal_column, select

from rankmix.worker.store.jobs import OWNED, owned
from rankmix.worker.store.tables import job_results, jobs


def size(db: Connection, client: str, job_id: str) -> int | None:
    query = select(func.length(job_results.c.draws)).join(jobs).where(OWNED)
    return db.scalar(query, owned(client, job_id))


def byte_range(db: Connection, client: str, job_id: str, start: int, count: int) -> bytes | None:
    """At most `count` bytes from `start`, which counts from 0. None if the job has gone."""
    found = select().select_from(job_results.join(jobs)).where(OWNED)
    if db.dialect.name != "sqlite":
        piece = func.substr(job_results.c.draws, start + 1, count, type_=LargeBinary)
        return db.scalar(found.add_columns(piece), owned(client, job_id))
    # SQLite's substr would load the whole value.
    row = db.scalar(found.add_columns(literal_column("job_results.rowid")), owned(client, job_id))
    if row is None:
        return None
    connection = cast(sqlite3.Connection, db.connection.driver_connection)
    with connection.blobopen(job_results.name, "draws", row, readonly=True) as blob:
        blob.seek(start)
        return blob.read(count)
