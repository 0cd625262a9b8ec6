"""Connecting to PostgreSQL, so that a server which stops answering is noticed in seconds."""

import select
from typing import Any

import psycopg
from sqlalchemy import URL, Engine, create_engine, event, exc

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


def postgres_engine(url: URL, lease_seconds: float, **pool: Any) -> Engine:
    url = url.update_query_dict({k: v for k, v in _PATIENCE.items() if k not in url.query})
    engine = create_engine(url, hide_parameters=True, **pool)
    idle_ms = round(1000 * max(lease_seconds, 5))

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        # A process frozen inside a transaction must not hold its locks for ever.
        connection.execute(f"SET idle_in_transaction_session_timeout = {idle_ms}")
        connection.execute("SET TIME ZONE 'UTC'")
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


def _answers(connection: psycopg.pq.abc.PGconn) -> bool:
    """As SQLAlchemy's pre-ping, which would wait for ever on a frozen server with a live socket."""
    try:
        connection.send_query(b"")
        socket = select.poll()
        socket.register(connection.socket, select.POLLIN)
        while socket.poll(1000 * ANSWER_SECONDS):
            connection.consume_input()
            while not connection.is_busy():
                result = connection.get_result()
                if result is None:
                    return True
                if result.status != psycopg.pq.ExecStatus.EMPTY_QUERY:
                    return False
    except psycopg.Error:
        pass
    return False
