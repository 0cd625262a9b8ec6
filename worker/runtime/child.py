"""The computing process: `python -m rankmix.worker.runtime.child FD`.

It loads the sampler and the kinds of job, says so, and then answers each Task on the socket FD with
reports of progress and one final message. A message is a tag and a value. None, in place of a Task,
asks it to drop its work.
"""

import fcntl
import os
import resource
import signal
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, cast

import rankmix.sampler
from rankmix.worker import logs
from rankmix.worker.errors import JobFailedError
from rankmix.worker.jobkind import JobKind, Progress
from rankmix.worker.runtime.protocol import Task, pack

_PROGRESS_SECONDS = 0.1


class _Dropped(BaseException):
    """Raised out of `progress`. It is no Exception, so that a kind does not catch it."""


def main() -> None:
    _leave_signals_to_parent()
    _die_with_parent()
    _protect_host()
    parent = Connection(int(sys.argv[1]))
    try:
        _get_ready(parent, modules=sys.argv[2:])
    except Exception as error:  # no job has been seen yet, so the message is safe to log
        parent.send(("broken", f"{type(error).__name__}: {error}"))
        return
    parent.send(("ready", None))
    while True:
        if (task := parent.recv()) is not None:
            _answer(parent, task)


def _get_ready(parent: Connection, modules: list[str]) -> None:
    if not rankmix.sampler.is_compiled(everything=False):
        parent.send(("compiling", None))
    rankmix.sampler.warm_up(everything=False)
    for module in modules:
        with suppress(Exception):  # a broken kind fails its own jobs, and no others
            kind = import_module(module)
            for hook in ("preload", "warm_up"):
                getattr(kind, hook, lambda: None)()


def _answer(parent: Connection, task: Task) -> None:
    sending = threading.Lock()
    next_report = time.monotonic() + _PROGRESS_SECONDS

    def progress(share: float) -> None:
        nonlocal next_report
        with sending:
            if time.monotonic() < next_report:
                return
            if parent.poll():
                raise _Dropped
            next_report = time.monotonic() + _PROGRESS_SECONDS
            if 0 <= share <= 1:
                parent.send(("progress", float(share)))

    message: tuple[str, Any]
    try:
        message = "done", _compute(task, progress)
    except _Dropped:
        message = "dropped", None
    except JobFailedError as error:
        message = "failed", (error.code, str(error), error.retryable)
    except MemoryError:
        message = "out_of_memory", None
    except Exception as error:
        message = "error", logs.describe(error)
    with sending:
        next_report = float("inf")
        parent.send(message)


def _compute(task: Task, progress: Progress) -> Any:
    kind = cast(JobKind, import_module(task.module))
    outputs = task.outputs
    if task.step != "combine":
        outputs = [kind.run_part(task.options, task.data, task.position, task.threads, progress)]
    if task.step == "part":
        return bytes(memoryview(outputs[0]))
    return pack(kind.combine(task.options, task.data, outputs))


def _leave_signals_to_parent() -> None:
    """Ctrl-C and systemd signal every process of a service. That is not a crash of the job."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)


def _die_with_parent() -> None:
    """Standard input is a pipe that nothing is written to. It closes however the parent ends."""
    if sys.platform == "linux":  # the kernel does the killing, even while C code holds the GIL
        fcntl.fcntl(0, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(0, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(0, fcntl.F_SETFL, os.O_ASYNC)

    def watch() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _protect_host() -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a core file would hold patients' rows
    with suppress(OSError):  # when memory runs out, Linux should kill this and not the server
        Path("/proc/self/oom_score_adj").write_text("1000")


if __name__ == "__main__":
    main()
