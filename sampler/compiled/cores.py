"""How many cores this process may use."""

import math
import os
from contextlib import suppress
from pathlib import Path

CGROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cores() -> int:
    """Those that it may run on, or fewer where a container or a systemd unit has a CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(min([cores or 1, *(math.ceil(quota) for quota in _quotas())]), 1)


def _quotas() -> list[float]:
    """In cores. A group is bound by each of its parents' quotas too."""
    quotas = []
    for folder in _groups():
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # versions 2 and 1
            with suppress(OSError, ValueError, ZeroDivisionError):  # "max" is no quota
                quota, period = " ".join((folder / name).read_text() for name in names).split()
                quotas.append(int(quota) / int(period))
    return [quota for quota in quotas if quota > 0]


def _groups() -> list[Path]:
    folders = []
    with suppress(OSError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(path.lstrip("/"))
                folders += [CGROUPS / controllers / group for group in (own, *own.parents)]
    return folders
