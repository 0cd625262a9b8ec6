"""A private PostgreSQL and Redis on free loopback ports, which may be stopped and started."""

import glob
import itertools
import os
import pwd
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import psutil
import psycopg
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry


class MissingProgramError(Exception):
    pass


def wait_until(condition: Callable[[], Any], what: str, seconds: float = 90) -> Any:
    """Poll until `condition` gives something true, and return that."""
    deadline = time.monotonic() + seconds
    pause = 0.005
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {seconds} s for {what}")
        time.sleep(pause)
        pause = min(2 * pause, 0.05)
    return value


_ports = itertools.count(os.getpid() * 101)


def free_port() -> int:
    """Below the range for outgoing connections, so that it stays free while its server restarts."""
    while True:
        port = 12_000 + next(_ports) % 20_000
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port


def find_program(name: str) -> str:
    """On the PATH, or where Debian keeps servers."""
    debian = glob.glob(f"/usr/lib/postgresql/*/bin/{name}") + glob.glob(f"/usr/sbin/{name}")
    found = shutil.which(name) or max(debian, default=None)
    if found is None:
        raise MissingProgramError(f"{name} is not installed")
    return found


def unprivileged_folder(server: str) -> tuple[Path, dict[str, Any]]:
    """A new folder, and Popen's options to run in it. PostgreSQL refuses to run as root."""
    folder = Path(tempfile.mkdtemp(prefix=f"rankmix-{server}-"))
    options: dict[str, Any] = {"cwd": folder}
    if os.geteuid() == 0:
        nobody = pwd.getpwnam("nobody")
        os.chown(folder, nobody.pw_uid, nobody.pw_gid)
        options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
    return folder, options


class Postgres:
    def __init__(self, *, durable: bool = False) -> None:
        """Unless `durable`, commits are not flushed to disk, which only a power cut would show."""
        programs = Path(find_program("initdb")).resolve().parent
        self.port = free_port()
        self._folder, self._as_user = unprivileged_folder("postgres")
        self._names = (f"rankmix_{number}" for number in itertools.count(1))
        self._process: subprocess.Popen[bytes] | None = None
        data = self._folder / "data"
        options = ["-U", "rankmix", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run(
            [programs / "initdb", "-D", data, *options],
            check=True,
            capture_output=True,
            **self._as_user,
        )
        self._command: list[str | Path] = [programs / "postgres", "-D", data, "-k", ""]
        self._command += ["-h", "127.0.0.1", "-p", str(self.port), "-c", "max_connections=200"]
        self._command += ["-c", "log_line_prefix=%m [%p] %d "]
        self._command += [] if durable else ["-F"]

    def url(self, name: str = "postgres") -> str:
        return f"postgresql://rankmix@127.0.0.1:{self.port}/{name}"

    def new_database(self, *, logged: bool = False) -> str:
        """The URL of an empty database. If it is `logged`, `statements` lists what it has run."""
        name = next(self._names)
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
            if logged:
                connection.execute(f"ALTER DATABASE {name} SET log_statement = 'all'")
        return self.url(name)

    def statements(self, url: str) -> list[str]:
        """The first line of each statement so far, with every BEGIN and COMMIT among them."""
        name = url.rpartition("/")[2]
        return re.findall(rf"\] {name} LOG:  (?:statement|execute [^:]*): (.*)", self.log())

    def start(self) -> None:
        if self._process is None:
            with open(self._folder / "log", "ab") as log:
                self._process = subprocess.Popen(
                    self._command, stdout=log, stderr=log, **self._as_user
                )
            wait_until(self._answers, "PostgreSQL to start")

    def stop(self, *, crash: bool = False) -> None:
        if self._process is not None:
            self._process.send_signal(signal.SIGQUIT if crash else signal.SIGINT)
            self._process.wait(60)
            self._process = None

    def process(self) -> psutil.Process:
        assert self._process is not None
        return psutil.Process(self._process.pid)

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Its sockets stay open, and nothing answers."""
        server = self.process()
        server.suspend()
        processes = [*server.children(), server]
        try:
            for process in processes:
                process.suspend()
            yield
        finally:
            for process in processes:
                process.resume()

    def log(self) -> str:
        return (self._folder / "log").read_text(errors="replace")

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop(crash=True)
        shutil.rmtree(self._folder)

    def _answers(self) -> bool:
        assert self._process is not None
        assert self._process.poll() is None, self.log()
        try:
            psycopg.connect(self.url(), connect_timeout=5).close()
        except psycopg.OperationalError:
            return False
        return True


class Redis:
    """It keeps nothing on disk, so a restart loses every message."""

    def __init__(self, *options: str) -> None:
        self._options = options
        self._program = find_program("redis-server")
        self._process: subprocess.Popen[bytes] | None = None
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        once = Retry(NoBackoff(), 0)
        self.client = redis.Redis("127.0.0.1", self.port, socket_timeout=10, retry=once)

    def start(self) -> None:
        if self._process is None:
            options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
            self._process = subprocess.Popen(
                [self._program, *options, *self._options],
                stdout=subprocess.DEVNULL,
                cwd=tempfile.gettempdir(),
            )
            wait_until(self._answers, "Redis to start")

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            self._process = None
            self.client.connection_pool.disconnect()

    def process(self) -> psutil.Process:
        assert self._process is not None
        return psutil.Process(self._process.pid)

    def send_signal(self, number: int) -> None:
        self.process().send_signal(number)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def _answers(self) -> bool:
        assert self._process is not None
        assert self._process.poll() is None, "Redis has exited"
        try:
            return bool(self.client.ping())
        except redis.ConnectionError:
            return False
