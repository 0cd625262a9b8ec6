"""A worker's computing processes: starting them, keeping them warm and lending them out."""

import logging
import os
import signal
import socket
import struct
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import psutil

from rankmix.worker.limits import MEGABYTE
from rankmix.worker.runtime.protocol import Task
from rankmix.worker.store.workers import WorkerState

# Chains are the parallelism; threads inside BLAS would only fight them.
_ONE_BLAS_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# glibc would hand a fit's arrays back to the kernel, and the next fit would fault them in again.
_KEEP_FREED_MEMORY = {
    "MALLOC_MMAP_THRESHOLD_": str(4 * MEGABYTE),
    "MALLOC_TRIM_THRESHOLD_": str(16 * MEGABYTE),
}
_KEPT_WARM = 2  # the rest start when there is work for them, as each takes memory
_MAX_GROWTH = 256 * MEGABYTE  # a child that keeps more than this after a job is replaced
_DROP_SECONDS = 0.5
_STALLED_MESSAGE = struct.pack("ll", 60, 0)  # a timeval

log = logging.getLogger(__name__)


class ChildDiedError(Exception):
    """Its text is the cause, such as SIGKILL."""


class Child:
    def __init__(self, modules: Sequence[str]) -> None:
        ours, theirs = socket.socketpair()
        with ours, theirs:
            self._process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "rankmix.worker.runtime.child",
                    str(theirs.fileno()),
                    *modules,
                ],
                pass_fds=[theirs.fileno()],
                env=os.environ
                | _KEEP_FREED_MEMORY
                | _ONE_BLAS_THREAD
                | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                # What a library prints there may quote the data.
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            for option in (socket.SO_SNDTIMEO, socket.SO_RCVTIMEO):
                ours.setsockopt(socket.SOL_SOCKET, option, _STALLED_MESSAGE)
            self._socket = Connection(ours.detach())
        self._usage = psutil.Process(self._process.pid)
        self.warm_bytes = 0

    def send(self, task: Task | None) -> None:
        try:
            self._socket.send(task)
        except OSError:
            raise self._died() from None

    def receive(self, seconds: float | None) -> tuple[str, Any] | None:
        """The next message, or None if none comes in time."""
        try:
            return self._socket.recv() if self._socket.poll(seconds) else None
        except (EOFError, OSError):
            raise self._died() from None

    def interrupt(self) -> None:
        """Stop its work. It is killed only if asking fails, since a new child takes seconds."""
        deadline = time.monotonic() + _DROP_SECONDS
        with suppress(ChildDiedError):
            self.send(None)
            while message := self.receive(max(deadline - time.monotonic(), 0)):
                if message[0] != "progress":
                    return
        self.kill()

    def has_message(self) -> bool:
        return self._socket.poll()

    def resident_bytes(self) -> int:
        try:
            return self._usage.memory_info().rss
        except psutil.Error:
            return 0

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        self._socket.close()
        if self._process.stdin:
            self._process.stdin.close()

    def _died(self) -> ChildDiedError:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self.kill()
        status = self._process.returncode
        with suppress(ValueError):
            return ChildDiedError(signal.Signals(-status).name)
        return ChildDiedError(f"exit status {status}")


class Children:
    """Lends out warm children. One that starts or is replaced does so in the background."""

    def __init__(self, limit: int, modules: Sequence[str], on_state: Callable[[], None]) -> None:
        self.state: WorkerState = "starting"
        self._limit = limit
        self._modules = modules
        self._on_state = on_state
        self._changed = threading.Condition()
        self._closed = threading.Event()
        self._idle: list[Child] = []
        self._all: set[Child] = set()
        self._starting = 0
        self._lent = 0
        self._borrowers = 0
        self._start_failed = False

    def can_compute(self) -> bool:
        """False while there is no warm child, and the last try at starting one has failed."""
        return bool(self._idle or self._lent) or not self._start_failed

    def top_up(self) -> None:
        """Replace children that died while idle, and start as many as are wanted."""
        with self._changed:
            for child in [child for child in self._idle if not child.is_alive()]:
                self._idle.remove(child)
                self._discard(child)
            wanted = min(self._limit, max(_KEPT_WARM, self._lent + self._borrowers))
            for _ in range(wanted - len(self._idle) - self._lent - self._starting):
                self._starting += 1
                threading.Thread(target=self._start_one, name="starter", daemon=True).start()

    def borrow(self) -> Child | None:
        """Wait for a warm child. None once lending has stopped."""
        with self._changed:
            self._borrowers += 1
            try:
                while not self._closed.is_set():
                    self.top_up()
                    if self._idle:
                        self._lent += 1
                        return self._idle.pop()
                    self._changed.wait()
                return None
            finally:
                self._borrowers -= 1

    def give_back(self, child: Child) -> None:
        reusable = child.is_alive() and child.resident_bytes() < child.warm_bytes + _MAX_GROWTH
        with self._changed:
            self._lent -= 1
            if reusable:
                self._idle.append(child)
                self._changed.notify()
            else:
                self._discard(child)
                self.top_up()

    def stop_lending(self) -> None:
        with self._changed:
            self._closed.set()
            self._changed.notify_all()

    def close(self) -> None:
        self.stop_lending()
        with self._changed:
            for child in self._all:
                child.kill()
            while self._idle:
                self._discard(self._idle.pop())

    def _discard(self, child: Child) -> None:
        self._all.discard(child)
        child.close()

    def _start_one(self) -> None:
        pause = 0.5
        while not self._closed.is_set():
            try:
                self._add_warm_child()
                return
            except (ChildDiedError, OSError, psutil.Error) as error:
                self._start_failed = True
                if not self._closed.is_set():
                    log.error("the computing process cannot start", extra={"cause": str(error)})
            self._closed.wait(pause)
            pause = min(2 * pause, 30)

    def _add_warm_child(self) -> None:
        with self._changed:
            if self._closed.is_set():
                return
            child = Child(self._modules)
            self._all.add(child)
        try:
            while (message := child.receive(None)) != ("ready", None):
                if message and message[0] == "broken":
                    raise ChildDiedError(message[1])
                self._set_state("compiling", "compiling the sampler, once; jobs wait until then")
        except ChildDiedError:
            with self._changed:
                self._discard(child)
            raise
        child.warm_bytes = child.resident_bytes()
        with self._changed:
            self._starting -= 1
            self._start_failed = False
            self._idle.append(child)
            self._changed.notify()
        self._set_state("ready", "ready to run jobs")

    def _set_state(self, state: WorkerState, message: str) -> None:
        with self._changed:
            if self.state in (state, "ready"):
                return
            self.state = state
        log.info(message)
        self._on_state()
