"""A worker container's health check: `python -m rankmix.worker.health`."""

import socket
import sys
from contextlib import closing

import psutil

from rankmix.worker.settings import Settings
from rankmix.worker.store import workers
from rankmix.worker.store.database import Database, DatabaseUnavailableError


def main() -> None:
    """Exit with status 1 unless a worker on this host has reported to the database in time."""
    try:
        with closing(Database(Settings())) as database, database.read() as db:
            live = workers.live(db)
    except DatabaseUnavailableError as error:
        sys.exit(f"The database is unavailable: {error}")
    host = socket.gethostname()
    # A row outlives a killed worker by a lease, and a restored backup brings old rows back.
    named = [(*worker.id.rsplit("-", 2)[:2], worker.state) for worker in live]
    states = [state for at, pid, state in named if at == host and psutil.pid_exists(int(pid))]
    if not states:
        sys.exit(f"No worker on {host} is alive and in touch with the broker.")
    if "no_room" in states:
        sys.exit("The database has no room for results.")
    print(*states)


if __name__ == "__main__":
    main()
