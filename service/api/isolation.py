"""Run a function in a short-lived process, where it can neither stall nor crash the server."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing import forkserver
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import TypeVar

import psutil

from rankmix.worker import logs
from rankmix.worker.errors import InvalidRequestError, TooLargeError

T = TypeVar("T")

CHECK_SECONDS = 0.05
CURE = "Check that it opens, or save its table as CSV and send that."

# A fork server imports the readers once, so each process starts in milliseconds.
processes = multiprocessing.get_context("forkserver")
processes.set_forkserver_preload([__name__, "rankmix.service.api.parsers"])
starting = threading.Lock()


class IsolatedError(Exception):
    """A bug in the isolated function: its type and frames, without a message to quote data."""

    def __init__(self, origin: object) -> None:
        super().__init__(origin)
        self.origin = origin


def start_fork_server() -> None:
    """Without the working folder on its path, where a user's random.py would shadow Python's."""
    with starting:
        before = os.environ.get("PYTHONSAFEPATH", "")
        os.environ["PYTHONSAFEPATH"] = "1"
        try:
            forkserver.ensure_running()
        finally:
            os.environ["PYTHONSAFEPATH"] = before  # empty counts as unset


def run_isolated(call: Callable[[], T], *, seconds: float, memory_bytes: int) -> T:
    """Block until `call`, which must pickle, returns or raises InvalidRequestError."""
    start_fork_server()
    ours, theirs = processes.Pipe()
    process = processes.Process(target=answer, args=(theirs,), daemon=True)
    with ours:
        with theirs:
            process.start()
        try:
            ours.send(call)
            watch(process, ours, seconds, memory_bytes)
            outcome, content = ours.recv()
        except (EOFError, ConnectionError, psutil.NoSuchProcess):
            message = f"The file could not be read; it may be damaged. {CURE}"
            raise InvalidRequestError("body", message) from None
        finally:
            process.kill()
            process.join()
    if outcome == "returned":
        return content
    if outcome == "refused":
        raise content
    raise IsolatedError(content)


def watch(process: BaseProcess, pipe: Connection, seconds: float, memory_bytes: int) -> None:
    deadline = time.monotonic() + seconds
    while not pipe.poll(CHECK_SECONDS):
        if time.monotonic() > deadline:
            raise TooLargeError("body", f"Reading the file took over {seconds:g} seconds. {CURE}")
        if psutil.Process(process.pid).memory_info().rss > memory_bytes:
            raise TooLargeError("body", f"Reading the file took too much memory. {CURE}")


def answer(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    # A reader's warning or panic may quote a cell, and standard error is the log.
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    try:
        pipe.send(("returned", pipe.recv()()))
    except InvalidRequestError as error:
        pipe.send(("refused", error))
    except (EOFError, ConnectionError):
        return  # the server has gone
    except BaseException as error:
        if isinstance(error, Exception) and not isinstance(error, MemoryError):
            pipe.send(("failed", logs.describe(error)))
        # Otherwise a native reader panicked or ran out of memory, which counts as a crash.
