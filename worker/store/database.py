"""Connections and transactions, and the few places where SQLite and PostgreSQL differ."""

import re
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, exc, func, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.engine import make_url

from rankmix.worker.settings import Settings
from rankmix.worker.store.tables import as_utc

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_CLOCK = select(func.clock_timestamp())
_READ_ONLY = select(func.current_setting("transaction_read_only"))
_POOL: dict[str, Any] = {"pool_size": 10, "max_overflow": 10, "pool_timeout": 30}


class DatabaseUnavailableError(Exception):
    """The database cannot be reached, or cannot take a write, for now (503)."""


class UnsuitableDatabaseError(Exception):
    """rankmix cannot work with the database as it is set up. The message gives the cure."""


class Database:
    """Hands out transactions. Never open one inside another."""

    def __init__(self, settings: Settings) -> None:
        given = settings.database_url.get_secret_value() if settings.database_url else ""
        self.is_sqlite = not given.startswith("postgres")
        self.schema = settings.database_schema
        self._begin: Callable[[Connection, bool], None]
        if self.is_sqlite:
            default = settings.data_dir.expanduser() / "rankmix.db"
            url = make_url(given) if given else URL.create("sqlite", database=str(default))
            self.engine, self.name = _sqlite_engine(url), f"the SQLite file {url.database}"
            self._begin = _begin_sqlite
        else:
            from rankmix.worker.store import postgres  # its driver is large

            url = postgres.postgres_url(given)
            self.engine = postgres.postgres_engine(url, settings, **_POOL)
            self.name, self._begin = postgres.describe(url, self.schema), postgres.begin
        # SQLite makes a second writer sleep and try again; a lock wakes it at once.
        self._one_writer: AbstractContextManager[Any] = (
            threading.Lock() if self.is_sqlite else nullcontext()
        )

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """On PostgreSQL each statement stands alone, so no lock or cursor outlasts it."""
        with self._transaction(writing=False) as db:
            yield db

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """Commits when the block ends, and rolls back if it raises."""
        with self._one_writer, self._transaction(writing=True) as db:
            yield db

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _transaction(self, *, writing: bool) -> Iterator[Connection]:
        try:
            with self.engine.begin() as db:
                self._begin(db, writing)
                yield db
        except exc.TimeoutError as error:
            raise DatabaseUnavailableError("every connection is in use") from error
        except exc.DBAPIError as error:
            if isinstance(error, exc.OperationalError) or error.connection_invalidated:
                # The first line gives the cause. Later ones may quote a row.
                raise DatabaseUnavailableError(str(error.orig).partition("\n")[0]) from error
            raise


def now(db: Connection) -> datetime:
    """The database's clock, which all hosts share. SQLite's is this host's."""
    if db.dialect.name == "sqlite":
        return datetime.now(UTC)
    return as_utc(db.execute(_CLOCK).scalar_one())


def takes_writes(db: Connection) -> bool:
    """False on a standby."""
    return db.dialect.name == "sqlite" or db.scalar(_READ_ONLY) == "off"


def lock(db: Connection, name: str) -> None:
    """Hold a named lock until the transaction ends. On SQLite a writer is alone already."""
    if db.dialect.name == "postgresql":
        db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(f"rankmix {name}", 0))))


def upsert(dialect: str, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An insert that has the on_conflict methods."""
    return sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)


def storable(*texts: str | None) -> bool:
    """False for a NUL or half a surrogate pair, which the databases refuse, so no row has one."""
    return not any(text and _UNSTORABLE.search(text) for text in texts)


def scrub(text: str) -> str:
    """The text with what cannot be stored replaced."""
    return _UNSTORABLE.sub("\ufffd", text)


def _begin_sqlite(db: Connection, writing: bool) -> None:
    db.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")


def _sqlite_engine(url: URL) -> Engine:
    path = Path(url.database or "")
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    if not path.exists():  # closing a file would drop the locks of this process's connections
        path.touch(mode=0o600)
    engine = create_engine(url, hide_parameters=True, connect_args={"timeout": 30}, **_POOL)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None  # Database begins transactions itself
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA secure_delete = ON")
        # Not WAL: it keeps erased rows in its log, and can corrupt before SQLite 3.51.3.
        connection.execute("PRAGMA journal_mode = TRUNCATE")

    return engine
