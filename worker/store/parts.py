"""Claims and leases. Each write names its attempt, so a stale worker changes nothing."""

import json
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, bindparam, select, update

from rankmix.worker.jobkind import Json
from rankmix.worker.runtime.protocol import PackedOutcome, Step
from rankmix.worker.store import jobs, lanes, results, tables
from rankmix.worker.store.database import now
from rankmix.worker.store.tables import job_inputs, parts

_NO_LEASE = {"lease_expires_at": None, "worker_id": None}
_ALMOST_DONE = 0.99

_PART = (parts.c.job_id == bindparam("job")) & (parts.c.position == bindparam("part"))
_HELD = _PART & (parts.c.attempt == bindparam("held")) & (parts.c.status == "running")
_TAKE = (
    update(parts)
    .where(_PART, parts.c.status == "queued")
    .values(status="running", attempt=parts.c.attempt + 1)
    .returning(parts.c.attempt)
)
_READ_HELD = select(parts.c.crashes, parts.c.lost_leases, parts.c.lease_expires_at).where(_HELD)
_UPDATE_HELD = update(parts).where(_HELD)
_UPDATE_JOB = update(tables.jobs).where(tables.jobs.c.id == bindparam("job"))
_INPUTS = select(job_inputs).where(job_inputs.c.job_id == bindparam("job"))


class Lease(NamedTuple):
    job_id: str
    position: int
    attempt: int


class Claim(NamedTuple):
    lease: Lease
    kind: str
    step: Step
    options: Json
    data: bytes
    outputs: list[bytes]  # of all the parts, for "combine"


def claim(db: Connection, client: str, lane: str, worker_id: str, seconds: float) -> Claim | None:
    """Take the lane's first part. None if others have emptied the lane, or ended that job."""
    first = lanes.take_turn(db, client, lane)
    job = first and jobs.lock_if_active(db, first[0])
    if first is None or job is None:
        return None
    position = first[1]
    time = now(db)
    holder = {"worker_id": worker_id, "lease_expires_at": time + timedelta(seconds=seconds)}
    attempt = db.scalar(_TAKE, {"job": job.id, "part": position, **holder})
    if attempt is None:
        return None
    if job.status == "queued":
        _update_job(db, job.id, status="running", started_at=job.started_at or time)

    step: Step = "whole" if job.part_count == 1 else "part"
    outputs = []
    if position == job.part_count:
        step = "combine"
        done = select(parts.c.output).where(parts.c.job_id == job.id, parts.c.position < position)
        outputs = list(db.scalars(done.order_by(parts.c.position)))
    inputs = db.execute(_INPUTS, {"job": job.id}).one()
    lease = Lease(job.id, position, attempt)
    return Claim(lease, job.kind, step, json.loads(inputs.options), inputs.data, outputs)


def renew(db: Connection, lease: Lease, seconds: float, share_done: float) -> bool:
    """Extend the lease and note the progress. False if this attempt no longer owns the part."""
    job = _change(db, lease, lease_expires_at=now(db) + timedelta(seconds=seconds))
    if job is not None:
        _update_job(db, job.id, progress=_progress(job, share_done))
    return job is not None


def finish_part(db: Connection, lease: Lease, output: bytes) -> bool:
    """Store one part of several. The last to finish queues the combining step."""
    job = _change(db, lease, status="succeeded", output=output, **_NO_LEASE)
    if job is None:
        return False
    _update_job(db, job.id, parts_done=job.parts_done + 1, progress=_progress(job, 1))
    if job.parts_done + 1 == job.part_count:
        last = update(parts).where(parts.c.job_id == job.id, parts.c.position == job.part_count)
        db.execute(last.values(status="queued"))
    return True


def finish_job(db: Connection, lease: Lease, outcome: PackedOutcome) -> bool:
    if _hold(db, lease) is None:
        return False
    results.save(db, lease.job_id, outcome)
    return jobs.end(
        db,
        lease.job_id,
        "succeeded",
        progress=1.0,
        converged=outcome.converged,
        warning_codes=outcome.warning_codes,
    )


def fail_job(db: Connection, lease: Lease, error: jobs.JobError) -> bool:
    return _hold(db, lease) is not None and jobs.fail(db, lease.job_id, error)


def hand_back(db: Connection, lease: Lease, **counts: int) -> bool:
    """Queue the part again. Nothing is counted against it but what is given."""
    job = _change(db, lease, status="queued", **_NO_LEASE, **counts)
    if job is not None and job.part_count == 1:
        _update_job(db, job.id, status="queued", progress=0.0)
    return job is not None


def note_crash(db: Connection, lease: Lease, limit: int, cause: str) -> bool:
    """Queue the part again, or at the limit fail its job. True if the job failed."""
    error = jobs.JobError(
        "crashed",
        f"The process computing this job died {limit} times, last by {cause}. "
        "If the machine is short of memory, give it more or send a smaller job.",
        retryable=False,
    )
    part = _hold(db, lease)
    if part is None:
        return False
    if part.crashes + 1 >= limit:
        return jobs.fail(db, lease.job_id, error)
    hand_back(db, lease, crashes=part.crashes + 1)
    return False


def expired(db: Connection) -> list[Lease]:
    query = select(parts.c.job_id, parts.c.position, parts.c.attempt).where(
        parts.c.status == "running", parts.c.lease_expires_at <= now(db)
    )
    return [Lease(*row) for row in db.execute(query)]


def note_lost(db: Connection, lease: Lease, limit: int) -> bool:
    """As note_crash, for a lease that has expired and has not been renewed since."""
    error = jobs.JobError(
        "worker_lost",
        f"The worker running this job stopped answering {limit} times. "
        "Send it again once the service is steady.",
        retryable=True,
    )
    part = _hold(db, lease)
    if part is None or part.lease_expires_at > now(db):
        return False
    if part.lost_leases + 1 >= limit:
        return jobs.fail(db, lease.job_id, error)
    hand_back(db, lease, lost_leases=part.lost_leases + 1)
    return False


def expire_all(db: Connection) -> None:
    """For a worker that knows that no other is alive."""
    db.execute(update(parts).where(parts.c.status == "running").values(lease_expires_at=now(db)))


def _hold(db: Connection, lease: Lease) -> Row | None:
    """The part, if the lease stands. If so, it stands until the transaction ends."""
    if jobs.lock_if_active(db, lease.job_id) is None:
        return None
    return db.execute(_READ_HELD, _named(lease)).first()


def _change(db: Connection, lease: Lease, **columns: Any) -> Row | None:
    """Update the part if the lease stands, and return its job's row."""
    job = jobs.lock_if_active(db, lease.job_id)
    if job is None or db.execute(_UPDATE_HELD, _named(lease) | columns).rowcount == 0:
        return None
    return job


def _named(lease: Lease) -> dict[str, Any]:
    return {"job": lease.job_id, "part": lease.position, "held": lease.attempt}


def _update_job(db: Connection, job_id: str, **columns: Any) -> None:
    db.execute(_UPDATE_JOB, {"job": job_id, **columns})


def _progress(job: Row, share_done: float) -> float:
    return max(job.progress, min((job.parts_done + share_done) / job.part_count, _ALMOST_DONE))
