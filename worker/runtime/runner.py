"""Claim a part, and watch the child that computes it."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from rankmix.worker import logs
from rankmix.worker.kinds import kind_modules
from rankmix.worker.runtime.children import Child, ChildDiedError, Children
from rankmix.worker.runtime.protocol import Task
from rankmix.worker.runtime.recording import KNOWN_ENDINGS, RENEW_SECONDS, Recorder
from rankmix.worker.settings import Settings
from rankmix.worker.store import lanes, parts
from rankmix.worker.store.database import Database, DatabaseUnavailableError
from rankmix.worker.store.parts import Claim, Lease

_WATCH_SECONDS = 0.05
_STALE_SECONDS = 0.02  # a choice of lane that is older is made again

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
        self._recorder = Recorder(settings, database, on_end, self._is_time_to_hand_back)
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

    def _is_time_to_hand_back(self) -> bool:
        return self._hand_back_at is not None and time.monotonic() >= self._hand_back_at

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
            if ending not in KNOWN_ENDINGS:
                child.kill()  # what else it has to say would be taken for the next part's
            self._recorder.conclude(claim, ending, value)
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
            elif self._is_time_to_hand_back():
                ending = "handed_back"
            elif clock - renewed >= min(RENEW_SECONDS, settings.lease_seconds / 4):
                ending = None if self._recorder.renew(claim.lease, share_done) else "taken_away"
                renewed = time.monotonic()
        if ending == "out_of_memory":
            child.kill()
        else:
            child.interrupt()
        return ending, None
