"""Kombu's in-memory transport, woken by each message instead of polling once a second.

This leans on kombu's internals, so pyproject.toml allows only the minor version that is tested.
"""

from threading import Event
from typing import Any

from kombu.transport import memory


class Channel(memory.Channel):
    def basic_publish(self, *args: Any, **kwargs: Any) -> None:
        super().basic_publish(*args, **kwargs)
        self.connection.stirred.set()

    def basic_ack(self, *args: Any, **kwargs: Any) -> None:
        super().basic_ack(*args, **kwargs)
        self.connection.stirred.set()  # there is room for a message that had to wait


class Transport(memory.Transport):
    Channel = Channel

    @property
    def stirred(self) -> Event:
        return self.client.transport_options["stirred"]

    def drain_events(self, connection: Any, timeout: float | None = None) -> None:
        """Deliver one message, or raise TimeoutError as soon as there may be one."""
        self.stirred.clear()
        try:
            super().drain_events(connection, timeout=0)
        except TimeoutError:
            self.stirred.wait(timeout)
            raise
