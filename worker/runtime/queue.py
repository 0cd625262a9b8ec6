"""The Celery app, and publishing to it.

A message holds a job's id and means "there is work". The worker that gets it asks the database
what to run, so a message that is lost, late or doubled changes nothing but timing.
"""

import logging
import ssl
import threading
import uuid
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from celery import Celery

from rankmix.worker.settings import Settings

TASK = "rankmix.work"
QUEUE = "rankmix"
SOCKET_SECONDS = 3

# A woken thread works until nothing is queued, so one message for each free thread is enough.
MAX_WAITING_MESSAGES = 64

log = logging.getLogger(__name__)


def create_celery(settings: Settings) -> Celery:
    app = Celery("rankmix", set_as_current=False, fixups=[])
    app.conf.update(
        task_ignore_result=True,
        task_publish_retry=False,
        # Together, these keep a busy worker from holding a message that an idle one could take.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        broker_connection_timeout=SOCKET_SECONDS,
    )
    if settings.broker_url is None:
        url = "memory://localhost"
        app.conf.update(
            broker_transport="rankmix.worker.runtime.memory_broker:Transport",
            broker_transport_options={"stirred": threading.Event()},
            task_default_queue=f"{QUEUE}-{uuid.uuid4()}",  # memory queues belong to the process
        )
    else:
        url = settings.broker_url.get_secret_value()
        app.conf.update(
            task_default_queue=QUEUE,
            broker_transport_options={
                "socket_timeout": SOCKET_SECONDS,
                "socket_connect_timeout": SOCKET_SECONDS,
                "socket_keepalive": True,
                "max_retries": 0,
            },
        )
    if url.startswith("rediss://"):  # left to itself, kombu accepts any certificate
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
    # Unlike broker_url, these two do not give way to a CELERY_BROKER_URL meant for another program.
    app.conf.update(broker_read_url=url, broker_write_url=url)
    return app


def broker_is_up(app: Celery) -> bool:
    try:
        with app.connection_for_write() as connection:
            _waiting_messages(app, connection)
    except Exception:  # each layer, from the socket up, has errors of its own
        return False
    return True


class Publisher:
    """Publishes from its own thread, so that no request waits for the broker."""

    def __init__(self, app: Celery) -> None:
        self._app = app
        self._job_ids: SimpleQueue[str | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="publisher", daemon=True)
        self._connection: Any = None
        self._failing = False

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._job_ids.put(None)
        if self._thread.is_alive():
            self._thread.join(1)

    def announce(self, job_id: str, parts: int = 1) -> None:
        """Wake a thread for each part. If that fails, a sweeper will do it later."""
        for _ in range(min(parts, MAX_WAITING_MESSAGES)):
            self._job_ids.put(job_id)

    def _run(self) -> None:
        while True:
            batch = [self._job_ids.get()]
            with suppress(Empty):
                while True:
                    batch.append(self._job_ids.get_nowait())
            if job_ids := [job_id for job_id in batch if job_id is not None]:
                self._publish(job_ids)
            if None in batch:
                self._disconnect()
                return

    def _publish(self, job_ids: list[str]) -> None:
        try:
            self._connection = self._connection or self._app.connection_for_write()
            room = MAX_WAITING_MESSAGES - _waiting_messages(self._app, self._connection)
            producer = self._app.amqp.Producer(self._connection, auto_declare=False)
            for job_id in job_ids[: max(room, 0)]:
                self._app.send_task(TASK, (job_id,), producer=producer, ignore_result=True)
        except Exception as error:
            self._disconnect()
            if not self._failing:
                log.warning(
                    "cannot publish to the broker; jobs stay queued",
                    extra={"cause": broker_trouble(error)},
                )
            self._failing = True
        else:
            self._failing = False

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            with suppress(Exception):
                connection.release()


def broker_trouble(error: BaseException) -> str:
    """Kombu calls everything an OperationalError; what it wraps tells a wrong password."""
    return type(error.__cause__ or error).__name__


def _waiting_messages(app: Celery, connection: Any) -> int:
    return connection.default_channel.queue_declare(app.conf.task_default_queue).message_count
