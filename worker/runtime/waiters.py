"""Wake the requests that wait for a job to end.

They are told at once by a worker in this process, or through Redis. In case nobody tells them, one
query for all of them asks the database.
"""

import asyncio
import logging
import threading
import time
from collections import deque
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from rankmix.worker.store import jobs
from rankmix.worker.store.database import Database, DatabaseUnavailableError, storable
from rankmix.worker.store.tables import ACTIVE

_FASTEST_POLL = 0.005
_SLOWEST_POLL = 0.25
_IDS_A_QUERY = 500

log = logging.getLogger(__name__)


class _Waiter(NamedTuple):
    job_id: str
    since: float
    loop: asyncio.AbstractEventLoop
    ended: asyncio.Event


class Waiters:
    def __init__(self, database: Database, *, worker_is_here: bool) -> None:
        self.told_of_endings = worker_is_here
        self._database = database
        self._just_ended: deque[str] = deque(maxlen=64)  # perhaps before their waits began
        self._waiters: set[_Waiter] = set()
        self._joined = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="waiters", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def release(self) -> None:
        """End every wait, now and from now on, as a server must before it can stop."""
        self._stopping = True
        self._joined.set()
        for waiter in self._waiters.copy():
            _wake(waiter)

    def stop(self) -> None:
        self.release()
        if self._thread.is_alive():
            self._thread.join(1)

    async def wait(self, job_id: str, seconds: float) -> None:
        """Return when the job has ended or is gone, or the time is up."""
        waiter = _Waiter(job_id, time.monotonic(), asyncio.get_running_loop(), asyncio.Event())
        self._waiters.add(waiter)
        if not self.told_of_endings:
            self._joined.set()
        try:
            if storable(job_id) and not self._stopping and job_id not in self._just_ended.copy():
                with suppress(TimeoutError):
                    await asyncio.wait_for(waiter.ended.wait(), seconds)
        finally:
            self._waiters.discard(waiter)

    def notify(self, job_id: str) -> None:
        self._just_ended.append(job_id)
        for waiter in self._waiters.copy():
            if waiter.job_id == job_id:
                _wake(waiter)

    def _run(self) -> None:
        while not self._stopping:
            self._joined.clear()
            waiters = self._waiters.copy()
            pause = _SLOWEST_POLL
            self._poll(waiters)
            if waiters and not self.told_of_endings:
                # A wait is lengthened by a tenth at most, until the slowest rate is reached.
                youngest = time.monotonic() - max(waiter.since for waiter in waiters)
                pause = min(max(youngest / 10, _FASTEST_POLL), _SLOWEST_POLL)
            self._joined.wait(pause)

    def _poll(self, waiters: set[_Waiter]) -> None:
        remaining = (waiter for waiter in waiters if storable(waiter.job_id))
        try:
            while batch := list(islice(remaining, _IDS_A_QUERY)):
                with self._database.read() as db:
                    statuses = jobs.statuses(db, [waiter.job_id for waiter in batch])
                for waiter in batch:
                    if statuses.get(waiter.job_id) not in ACTIVE:
                        _wake(waiter)
        except DatabaseUnavailableError:
            time.sleep(_SLOWEST_POLL)
        except Exception:
            log.exception("cannot look for ended jobs")
            time.sleep(_SLOWEST_POLL)


def _wake(waiter: _Waiter) -> None:
    with suppress(RuntimeError):  # its loop has closed
        waiter.loop.call_soon_threadsafe(waiter.ended.set)
