"""Claim a part, watch the child that computes it, and record how it ended."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from sqlalchemy import Connection

from rankmix.worker import logs
from rankmix.worker.kinds import kind_modules
from rankmix.worker.runtime.children import Child, ChildDiedError, Children
from rankmix.worker.runtime.protocol import Task
from rankmix.worker.settings import Settings
from rankmix.worker.store import lanes, parts
from rankmix.worker.store.database import Database, DatabaseUnavailableError
from rankmix.worker.store.jobs import JobError
from rankmix.worker.store.parts import Claim, Lease

_WATCH_SECONDS = 0.05
_RENEW_SECONDS = 0.5  # a renewal also stores the progress, and finds out about a cancellation

_INTERNAL_ERROR = JobError(
    "internal_error",
    "The job met a fault in rankmix. The worker's log has the place, under this job's id.",
    retryable=False,
)

log = logging.getLogger(__name__)


class Runner:
    def __init__(
        self,
        settings: Settings,
        database: Database,
        children: Children,
        *,
        worker_id: str,
        cores: int,
        on_end: Callable[[str], None],
    ) -> None:
        self.busy_threads = 0
        self.leases: set[Lease] = set()
        self._settings = settings
        self._database = database
        self._children = children
        self._worker_id = worker_id
        self._cores = cores
        self._on_end = on_end
        self._idle = threading.Condition()
        self._hand_back_at: float | None = None

    def work(self) -> None:
        """Run parts until none is queued. This is the Celery task."""
        with self._idle:
            self.busy_threads += 1
        try:
            while self._hand_back_at is None and self._run_next():
                pass
        except DatabaseUnavailableError:
            pass  # the sweeper reports the outage, and publishes again after it
        except Exception:
            log.exception("cannot run the next part")
        finally:
            with self._idle:
                self.busy_threads -= 1
                self._idle.notify_all()

    def stop(self) -> None:
        """Claim nothing more, and wait until each running part has ended or been handed back."""
        grace = self._settings.shutdown_seconds
        self._hand_back_at = time.monotonic() + grace
        self._children.stop_lending()
        with self._idle:
            self._idle.wait_for(lambda: self.busy_threads == 0, grace + 10)

    def _run_next(self) -> bool:
        with self._database.read() as db:
            if lanes.next_lane(db) is None:
                return False
        # The child comes first, so that warming up counts against no lease or time limit.
        child = self._children.borrow()
        if child is None:
            return False
        try:
            with self._database.write() as db:
                lane = lanes.next_lane(db)
                seconds = self._settings.lease_seconds
                claim = lane and parts.claim(db, *lane, self._worker_id, seconds)
            if claim:
                self.leases.add(claim.lease)
                try:
                    self._run(child, claim)
                finally:
                    self.leases.discard(claim.lease)
        finally:
            self._children.give_back(child)
        return True

    def _run(self, child: Child, claim: Claim) -> None:
        lease = claim.lease
        with logs.bound(job_id=lease.job_id, part=lease.position, attempt=lease.attempt):
            level = logging.DEBUG if claim.step == "part" else logging.INFO
            log.log(level, "part started", extra={"kind": claim.kind, "step": claim.step})
            started = time.monotonic()
            try:
                ending, value = self._watch(child, claim)
            except ChildDiedError as error:
                ending, value = "crashed", str(error)
            except BaseException:
                child.kill()  # or its answer would be taken for the next part's
                raise
            seconds = round(time.monotonic() - started, 3)
            self._record(claim, ending, value)
            level = level if ending == "done" else logging.INFO
            log.log(level, "part ended", extra={"ending": ending, "seconds": seconds})

    def _watch(self, child: Child, claim: Claim) -> tuple[str, Any]:
        """The child's last message, or the reason why it was stopped."""
        settings = self._settings
        module = kind_modules(settings).get(claim.kind)
        if module is None:
            text = f"This worker runs no jobs of the kind {claim.kind}. See RANKMIX_EXTRA_KINDS."
            return "failed", ("unknown_kind", text, True)
        threads = settings.threads or max(1, self._cores // len(self.leases))
        position = claim.lease.position
        child.send(
            Task(module, claim.step, claim.options, claim.data, position, claim.outputs, threads)
        )

        started = renewed = time.monotonic()
        share_done = 0.0
        ending = None
        while ending is None:
            message = child.receive(_WATCH_SECONDS)
            if message is not None:
                if message[0] != "progress":
                    return message
                share_done = message[1]
                if child.has_message():  # after a pause, the answer may be waiting behind these
                    continue
            clock = time.monotonic()
            if clock - started > settings.max_run_seconds:
                ending = "out_of_time"
            elif child.resident_bytes() > settings.max_memory_bytes:
                ending = "out_of_memory"
            elif self._hand_back_at is not None and clock >= self._hand_back_at:
                ending = "handed_back"
            elif clock - renewed >= min(_RENEW_SECONDS, settings.lease_seconds / 4):
                ending = None if self._renew(claim.lease, share_done) else "taken_away"
                renewed = time.monotonic()
        if ending == "out_of_memory":
            child.kill()
        else:
            child.interrupt()
        return ending, None

    def _renew(self, lease: Lease, share_done: float) -> bool:
        try:
            with self._database.write() as db:
                return parts.renew(db, lease, self._settings.lease_seconds, share_done)
        except DatabaseUnavailableError:
            return True  # compute on: if the part has been lost meanwhile, a later write says so

    def _record(self, claim: Claim, ending: str, value: Any) -> None:
        lease = claim.lease
        if ending == "done":
            try:
                if claim.step == "part":
                    self._write(partial(parts.finish_part, lease=lease, output=value))
                elif self._write(partial(parts.finish_job, lease=lease, outcome=value)):
                    self._on_end(lease.job_id)
            except Exception:
                log.exception("cannot store the result")
                self._fail(lease, _INTERNAL_ERROR)
        elif ending == "handed_back":
            self._write(partial(parts.hand_back, lease=lease))
        elif ending == "crashed":
            log.warning("the computing process died", extra={"cause": value})
            limit = self._settings.max_crashes
            if self._write(partial(parts.note_crash, lease=lease, limit=limit, cause=value)):
                self._on_end(lease.job_id)
        elif ending == "error":
            log.error("the job raised an exception", extra={"exception": value})
            self._fail(lease, _INTERNAL_ERROR)
        elif ending == "failed":
            self._fail(lease, JobError(*value))
        elif ending != "taken_away":
            self._fail(lease, _past_limit(ending, self._settings))

    def _fail(self, lease: Lease, error: JobError) -> None:
        if self._write(partial(parts.fail_job, lease=lease, error=error)):
            log.warning("job failed", extra={"code": error.code})
            self._on_end(lease.job_id)

    def _write(self, change: Callable[[Connection], bool]) -> bool:
        """Outlast an outage of the database, so that finished work is not thrown away."""
        while True:
            try:
                with self._database.write() as db:
                    return change(db)
            except DatabaseUnavailableError:
                if self._hand_back_at is not None and time.monotonic() >= self._hand_back_at:
                    return False  # the lease will expire
                time.sleep(_RENEW_SECONDS)


def _past_limit(ending: str, settings: Settings) -> JobError:
    if ending == "out_of_time":
        return JobError(
            "time_limit",
            f"The job ran past its limit of {settings.max_run_seconds:g} seconds. "
            "Ask for fewer iterations or chains, or raise RANKMIX_MAX_RUN_SECONDS.",
            retryable=False,
        )
    return JobError(
        "memory_limit",
        f"The job needed more memory than the machine or its limit of {settings.max_memory_bytes:,}"
        " bytes allows. Keep fewer draws, or raise RANKMIX_MAX_MEMORY_BYTES.",
        retryable=False,
    )
