"""One JSON object a line on standard error, with no patient data.

An exception's message may quote its input, so only its type and its frames are ever written.
"""

import json
import logging
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

_bound: ContextVar[dict[str, Any] | None] = ContextVar("log_fields", default=None)
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message", "data"}

# Below a warning, these print queries, URLs or the bodies of messages.
_TALKATIVE = (
    *("alembic", "asyncio", "celery", "filelock", "httpcore", "httpx", "kombu"),
    *("multipart", "psycopg", "python_multipart", "redis", "sqlalchemy"),
)


def configure(level: str) -> None:
    """Send every log record, warning and uncaught exception through the JSON formatter."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
    logging.captureWarnings(True)
    sys.excepthook = _log_uncaught
    threading.excepthook = lambda args: _log_uncaught(*args[:3])


@contextmanager
def bound(**fields: Any) -> Iterator[None]:
    """Add these fields, such as request_id or job_id, to every line logged inside the block."""
    token = _bound.set((_bound.get() or {}) | fields)
    try:
        yield
    finally:
        _bound.reset(token)


def describe(error: BaseException) -> list[dict[str, Any]]:
    """The type and frames of an exception, then of each that led to it."""
    chain: list[BaseException] = []
    link: BaseException | None = error
    while link is not None and link not in chain:
        chain.append(link)
        link = link.__cause__ or link.__context__
    return [{"type": type(link).__qualname__, "frames": _frames(link)} for link in chain]


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _message(record),
            **(_bound.get() or {}),
            **{name: value for name, value in vars(record).items() if name not in _STANDARD},
        }
        if record.exc_info and record.exc_info[1]:
            line["exception"] = describe(record.exc_info[1])
        return json.dumps(line, default=lambda value: str(_plain(value)))


def _message(record: logging.LogRecord) -> str:
    if record.name == "py.warnings":  # keep the place and the category; the text may quote values
        return ": ".join(record.getMessage().partition("\n")[0].split(": ")[:2])
    if record.exc_info and record.name.startswith(("asyncio", "celery")):
        return "unexpected error"  # these write the exception's text into their own message
    args = tuple(map(_plain, record.args)) if isinstance(record.args, tuple) else record.args
    text = str(_plain(record.msg))
    return text % args if args else text


def _plain(value: Any) -> Any:
    return type(value).__qualname__ if isinstance(value, BaseException) else value


def _frames(error: BaseException) -> list[str]:
    return [
        f"{frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_name}"
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]


def _log_uncaught(*exc_info: Any) -> None:
    logging.getLogger("rankmix").critical("uncaught exception", exc_info=exc_info)
