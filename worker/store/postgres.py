"""Connecting to PostgreSQL, whatever its defaults, directly or through a pooler.

A server that stops answering is noticed in seconds. A pooler such as PgBouncer gives each
transaction to any of its sessions, so nothing may rest there on what a session remembers.
"""

import re
import select
from typing import Any, NamedTuple

import psycopg
from psycopg import sql
from sqlalchemy import URL, Connection, Engine, create_engine, event, exc
from sqlalchemy.engine import make_url

from rankmix.worker.settings import Settings, split_hosts

ANSWER_SECONDS = 5

# Without these, a host that vanishes leaves a query waiting for many minutes.
_PATIENCE = {
    "connect_timeout": str(ANSWER_SECONDS),
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
    "application_name": "rankmix",
}
# The server reports these to its client, so a pooler carries them from session to session.
_REPORTED = {"TimeZone": "UTC", "DateStyle": "ISO"}
_IDLE_LIMIT = "idle_in_transaction_session_timeout"


class _Preamble(NamedTuple):
    """The statement, if any, that a transaction through a pooler must start with."""

    reading: str | None = None
    writing: str | None = None


def postgres_url(text: str) -> URL:
    """As SQLAlchemy wants it, which takes a list of hosts only in the query."""
    before, hosts, after = split_hosts(text)
    if len(hosts) == 1:
        url = make_url(text)
    else:
        pairs = [re.split(r":(?=\d*$)", host) for host in hosts]
        names = ",".join(pair[0].strip("[]") for pair in pairs)
        ports = ",".join("".join(pair[1:]) or "5432" for pair in pairs)
        url = make_url(before + after).update_query_dict({"host": names, "port": ports})
    defaults = _PATIENCE | ({"target_session_attrs": "read-write"} if "," in _hosts(url) else {})
    options = {**defaults, **url.query, "client_encoding": "UTF8"}
    return url.set(drivername="postgresql+psycopg", query=options)


def describe(url: URL, schema: str | None) -> str:
    database = f"the PostgreSQL database {url.database} on {_hosts(url) or 'this host'}"
    return f"the schema {schema} of {database}" if schema else database


def postgres_engine(url: URL, settings: Settings, **pool: Any) -> Engine:
    # The store's conditional updates count on seeing what others have just committed.
    engine = create_engine(url, hide_parameters=True, isolation_level="READ COMMITTED", **pool)

    @event.listens_for(engine, "connect", insert=True)
    def configure(connection: psycopg.Connection[Any], record: Any) -> None:
        if not _answers(connection.pgconn):  # a pooler lets clients in while its server is down
            raise psycopg.OperationalError(f"no answer in {ANSWER_SECONDS} seconds")
        record.info["preamble"] = _configure(connection, settings)
        connection.commit()

    @event.listens_for(engine, "checkout")
    def replace_if_dead(connection: Any, *_: object) -> None:
        if not _answers(connection.pgconn):
            raise exc.InvalidatePoolError

    @event.listens_for(engine, "handle_error")
    def leave_a_standby(context: Any) -> None:
        # After a failover, a new connection may find the new primary.
        if isinstance(context.original_exception, psycopg.errors.ReadOnlySqlTransaction):
            context.is_disconnect = True

    return engine


def begin(db: Connection, writing: bool) -> None:
    """Reading needs no BEGIN or COMMIT: each statement has a snapshot of its own either way."""
    preamble = db.info["preamble"].writing if writing else db.info["preamble"].reading
    driver: Any = db.connection.driver_connection
    driver.autocommit = not (writing or preamble)
    if preamble:
        db.exec_driver_sql(preamble)


def _configure(connection: psycopg.Connection[Any], settings: Settings) -> _Preamble:
    needed = {"extra_float_digits": "1"}  # with less, doubles come back rounded
    if settings.database_schema:
        needed["search_path"] = f'"{settings.database_schema}"'
    # A process frozen inside a transaction must not hold its locks for ever.
    idle_limit = {_IDLE_LIMIT: str(round(1000 * max(settings.lease_seconds, 5)))}

    # A pooler greets its client with a process id of its own making.
    greeted = connection.info.backend_pid
    if connection.execute("SELECT pg_backend_pid()").fetchone() == (greeted,):
        connection.execute(_setting(_REPORTED | needed | idle_limit, local=False))
        return _Preamble()

    connection.prepare_threshold = None
    connection.execute(_setting(_REPORTED, local=False))
    defaults = "SELECT name, reset_val FROM pg_settings WHERE name = ANY(%s)"
    default = dict(connection.execute(defaults, [[*needed, _IDLE_LIMIT]]).fetchall())
    reading = {k: v for k, v in needed.items() if default[k].strip('"') != v.strip('"')}
    writing = reading | (idle_limit if default[_IDLE_LIMIT] == "0" else {})
    return _Preamble(*(_setting(each, local=True) if each else None for each in (reading, writing)))


def _setting(values: dict[str, str], *, local: bool) -> str:
    calls = (sql.SQL("set_config({}, {}, {})").format(*pair, local) for pair in values.items())
    return f"SELECT {sql.SQL(', ').join(calls).as_string()}"


def _hosts(url: URL) -> str:
    return ",".join(url.normalized_query.get("host", ())) or url.host or ""


def _answers(connection: psycopg.pq.abc.PGconn) -> bool:
    """As SQLAlchemy's pre-ping, which would wait for ever on a frozen server with a live socket.

    It sends the protocol's bare Sync, which the server answers without running a statement.
    """
    try:
        connection.enter_pipeline_mode()
        connection.pipeline_sync()
        socket = select.poll()
        socket.register(connection.socket, select.POLLIN)
        while socket.poll(1000 * ANSWER_SECONDS):
            connection.consume_input()
            if not connection.is_busy():
                result = connection.get_result()
                connection.exit_pipeline_mode()
                return result is not None and result.status == psycopg.pq.ExecStatus.PIPELINE_SYNC
    except psycopg.Error:
        pass
    return False
