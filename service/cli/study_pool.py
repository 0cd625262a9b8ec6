"""The study's kind of job, with its parts spread over this machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Self

from rankmix.worker.errors import JobFailedError
from rankmix.worker.jobkind import Json, Progress
from rankmix.worker.studies import job

PARTS_FOR_EACH_PROCESS = 3  # a process takes about as long to start as they do to run


class StudyPool:
    """Parts must be asked for in order. Processes, since much of a small fit holds the GIL."""

    plan = staticmethod(job.plan)
    combine = staticmethod(job.combine)

    def __init__(self) -> None:
        self.pool: ProcessPoolExecutor | None = None
        self.outputs: Iterator[bytes] | None = None

    def run_part(
        self, options: Json, data: bytes, index: int, threads: int, progress: Progress
    ) -> bytes:
        count = job.plan(options)
        processes = min(threads, count // PARTS_FOR_EACH_PROCESS)
        if processes < 2:
            return job.run_part(options, data, index, 1, progress)
        try:
            if self.outputs is None:
                os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
                spawn = multiprocessing.get_context("spawn")
                self.pool = ProcessPoolExecutor(processes, spawn, _follow_parent)
                self.outputs = self.pool.map(partial(_run_part, options, data), range(count))
            return next(self.outputs)
        except BrokenProcessPool:
            message = "A computing process died. If memory is short, try fewer --threads."
            raise JobFailedError("crashed", message) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if self.pool is None:
            return
        if error is not None:  # such as Ctrl-C, which should not wait for the running parts
            for child in multiprocessing.active_children():
                child.kill()
        self.pool.shutdown(cancel_futures=True)


def _run_part(options: Json, data: bytes, index: int) -> bytes:
    return job.run_part(options, data, index, 1, lambda share: None)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, however that is."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
