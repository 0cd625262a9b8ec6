"""Room on the disk of a SQLite store.

To erase a job, SQLite first copies its pages to the journal, so a full disk could never be emptied.
A file beside the store therefore holds some room back, and gives it up while something is erased.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rankmix.worker.limits import MEGABYTE

_LEAST_ROOM = MEGABYTE  # with less, even a small job may not fit
_LARGEST_JOB = 384 * MEGABYTE  # as stored, within the default limits


class Disk:
    def __init__(self, store: Path) -> None:
        self._store = store
        self._reserve = store.with_name(f"{store.name}-reserve")

    def is_full(self) -> bool:
        return shutil.disk_usage(self._store.parent).free < _LEAST_ROOM

    def keep_reserve(self) -> None:
        """As much as the store takes, which no journal exceeds, if the disk can spare it."""
        with suppress(OSError):
            wanted = min(self._store.stat().st_size + MEGABYTE, _LARGEST_JOB)
            lacking = wanted - self._reserved()
            if lacking > MEGABYTE // 2:
                spare = shutil.disk_usage(self._store.parent).free - 2 * _LEAST_ROOM
                self._grow(min(lacking, spare // 2))

    @contextmanager
    def reserve_released(self) -> Iterator[None]:
        size = self._reserved()
        with suppress(OSError):
            os.truncate(self._reserve, 0)
        try:
            yield
        finally:
            self._grow(size)

    def _reserved(self) -> int:
        try:
            return self._reserve.stat().st_size
        except OSError:
            return 0

    def _grow(self, size: int) -> None:
        """By as much of `size` as there is room for."""
        with suppress(OSError), open(self._reserve, "ab", buffering=0) as file:
            size = min(size, shutil.disk_usage(self._store.parent).free)
            if size > 0 and hasattr(os, "posix_fallocate"):
                os.posix_fallocate(file.fileno(), file.tell(), size)
            else:
                for _ in range(size // MEGABYTE):
                    file.write(bytes(MEGABYTE))
