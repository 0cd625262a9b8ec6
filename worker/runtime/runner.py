"""Claim a part, watch the child that computes it, and store how it ended."""

import itertools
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
from rankmix.worker.store.database import Database, DatabaseFullError, DatabaseUnavailableError
from rankmix.worker.store.jobs import JobError
from rankmix.worker.store.parts import Claim, Lease

_WATCH_SECONDS = 0.05
_RENEW_SECONDS = 0.5  # a renewal also stores the progress, and finds out about a cancellation
_STALE_SECONDS = 0.02  # a choice of lane that is older is made again
_LONGEST_PAUSE = 5
_KNOWN_ENDINGS = (
    *("done", "failed", "error", "crashed"),
    *("out_of_time", "out_of_memory", "handed_back", "taken_away"),
)

_INTERNAL_ERROR = JobError(
    "internal_error",
    "The job met a fault in rankmix. The worker's log has the place, under this job's id.",
    retryable=False,
)
_STORAGE_FULL = JobError(
    "storage_full",
    "The database had no room for the result. Delete some jobs, or ask the operator for more "
    "space, and send this one again.",
    retryable=True,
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
        self._computing: set[int] = set()  # threads that have a part, or are between two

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
            self._computing.discard(threading.get_ident())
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
            lane, chosen_at = lanes.next_lane(db), time.monotonic()
        if lane is None:
            return False
        # The child comes first, so that warming up counts against no lease or time limit.
        child = self._children.borrow()
        if child is None:
            return False
        try:
            with self._database.write() as db:
                if time.monotonic() - chosen_at > _STALE_SECONDS:
                    lane = lanes.next_lane(db)
                seconds = self._settings.lease_seconds
                claim = lane and parts.claim(db, *lane, self._worker_id, seconds)
            if claim:
                self._computing.add(threading.get_ident())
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
            if ending not in _KNOWN_ENDINGS:
                child.kill()  # what else it has to say would be taken for the next part's
            self._conclude(claim, ending, value)
            level = level if ending == "done" else logging.INFO
            log.log(level, "part ended", extra={"ending": ending, "seconds": seconds})

    def _watch(self, child: Child, claim: Claim) -> tuple[str, Any]:
        """The child's last message, or the reason why it was stopped."""
        settings = self._settings
        module = kind_modules(settings).get(claim.kind)
        if module is None:
            text = f"This worker runs no jobs of the kind {claim.kind}. See RANKMIX_EXTRA_KINDS."
            return "failed", ("unknown_kind", text, True)
        threads = settings.threads or max(1, self._cores // len(self._computing))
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

    def _conclude(self, claim: Claim, ending: str, value: Any) -> None:
        lease = claim.lease
        if ending == "done":
            self._store(claim, value)
        elif ending == "handed_back":
            self._write(lease, parts.hand_back)
        elif ending == "crashed":
            log.warning("the computing process died", extra={"cause": value})
            note_crash = partial(parts.note_crash, limit=self._settings.max_crashes, cause=value)
            if self._write(lease, note_crash):
                self._on_end(lease.job_id)
        elif ending == "failed":
            self._fail(lease, JobError(*value))
        elif ending in ("out_of_time", "out_of_memory"):
            self._fail(lease, _past_limit(ending, self._settings))
        elif ending == "error":
            log.error("the job raised an exception", extra={"exception": value})
            self._fail(lease, _INTERNAL_ERROR)
        elif ending != "taken_away":
            log.error("the computing process gave an unknown answer", extra={"ending": ending})
            self._fail(lease, _INTERNAL_ERROR)

    def _store(self, claim: Claim, output: Any) -> None:
        lease, patience = claim.lease, self._settings.full_disk_seconds
        try:
            if claim.step == "part":
                self._write(lease, partial(parts.finish_part, output=output), patience)
            elif self._write(lease, partial(parts.finish_job, outcome=output), patience):
                self._database.note_room()
                self._on_end(lease.job_id)
        except DatabaseFullError:
            self._fail(lease, _STORAGE_FULL)
        except Exception:
            log.exception("cannot store the result")
            self._fail(lease, _INTERNAL_ERROR)

    def _fail(self, lease: Lease, error: JobError) -> None:
        if self._write(lease, partial(parts.fail_job, error=error)):
            log.warning("job failed", extra={"code": error.code})
            self._on_end(lease.job_id)

    def _write(
        self,
        lease: Lease,
        change: Callable[[Connection, Lease], bool],
        patience: float | None = None,
    ) -> bool:
        """Outlast an outage of the database, so that finished work is not thrown away.

        What takes room has `patience`: the seconds after which a full disk's error is raised.
        """
        write = self._database.write_to_clear if patience is None else self._database.write
        longest_pause = min(_LONGEST_PAUSE, self._settings.lease_seconds / 4)
        give_up_at = None
        for tries in itertools.count():
            try:
                with write() as db:
                    return change(db, lease)
            except DatabaseUnavailableError as error:
                if tries == 0:
                    log.error(
                        "cannot store how the part ended; trying on", extra={"cause": str(error)}
                    )
                clock, pause = time.monotonic(), _RENEW_SECONDS
                if self._hand_back_at is not None and clock >= self._hand_back_at:
                    break  # the lease will expire
                if patience is not None and isinstance(error, DatabaseFullError):
                    give_up_at = give_up_at or clock + patience
                    if clock >= give_up_at:
                        raise
                    self._renew(lease, 1)
                    pause = min(pause * (1 + tries), longest_pause)  # each try writes it all
            time.sleep(pause)
        return False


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
