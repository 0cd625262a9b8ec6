"""Take in a request's body within the limits, and parse it where it cannot hold others up."""

import asyncio
import io
from collections.abc import AsyncIterator, Callable, Collection
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial
from typing import TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Request

from rankmix.service.api.isolation import run_isolated
from rankmix.service.api.problems import ProblemError
from rankmix.service.intake import RawRequest
from rankmix.worker.errors import TooLargeError
from rankmix.worker.limits import MEGABYTE, Limits

T = TypeVar("T")
Parser = Callable[[RawRequest, Limits], T]  # it must pickle

SMALL_BODY_BYTES = 128 * 1024
LARGE_BODIES_AT_ONCE = 8
READERS_AT_ONCE = 2
STALL_SECONDS = 30
READING_SECONDS = 120


class Bodies:
    """Bounds the memory and the processes that uploads take; further ones wait their turn."""

    def __init__(self, limits: Limits) -> None:
        # Only the limits go to a reader's process, never the passwords in the other settings.
        self.limits = Limits(**{name: getattr(limits, name) for name in Limits.model_fields})
        self.large_bodies = asyncio.Semaphore(LARGE_BODIES_AT_ONCE)
        self.readers = CapacityLimiter(READERS_AT_ONCE)

    async def parse(
        self, request: Request, parser: Parser[T], own_parameters: Collection[str] = ()
    ) -> T:
        async with self.received(request, own_parameters) as raw:
            if is_small_text(raw.body):
                return await to_thread.run_sync(parser, raw, self.limits)
            return await self.parse_isolated(parser, raw)

    async def parse_isolated(self, parser: Parser[T], raw: RawRequest) -> T:
        memory = max(1024 * MEGABYTE, 6 * self.limits.max_unpacked_bytes)
        call = partial(parser, raw, self.limits)
        isolated = partial(run_isolated, call, seconds=READING_SECONDS, memory_bytes=memory)
        return await to_thread.run_sync(isolated, limiter=self.readers)

    @asynccontextmanager
    async def received(
        self, request: Request, own_parameters: Collection[str]
    ) -> AsyncIterator[RawRequest]:
        """The body, and the query less the route's own part. A large body holds a place."""
        query = [
            item for item in request.query_params.multi_items() if item[0] not in own_parameters
        ]
        cure = "Send only the columns that are used, or raise RANKMIX_MAX_BODY_BYTES."
        async with AsyncExitStack() as held:
            body = io.BytesIO()
            async for chunk in stream_body(request, self.limits.max_body_bytes, cure):
                if body.tell() <= SMALL_BODY_BYTES < body.tell() + len(chunk):
                    await held.enter_async_context(self.large_bodies)
                body.write(chunk)
            yield RawRequest(body.getvalue(), request.headers.get("content-type"), query)


async def stream_body(request: Request, limit: int, cure: str) -> AsyncIterator[bytes]:
    """Refuses a body by its declared length, or a chunked one as soon as it passes the limit."""
    too_large = TooLargeError("body", f"The body is larger than {limit:,} bytes. {cure}")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise too_large
    stream, size = request.stream(), 0
    while True:
        try:
            async with asyncio.timeout(STALL_SECONDS):
                chunk = await anext(stream)
        except StopAsyncIteration:
            return
        except TimeoutError:
            detail = f"No more of the body came for {STALL_SECONDS} seconds. Send it again."
            raise ProblemError(
                408, "body_timeout", detail, headers={"Connection": "close"}
            ) from None
        size += len(chunk)
        if size > limit:
            raise too_large
        yield chunk


def is_small_text(body: bytes) -> bool:
    """Binary formats go to native readers, which a small file can crash or keep busy."""
    if len(body) > SMALL_BODY_BYTES or b"\0" in body:
        return False
    try:
        body.decode()
    except UnicodeDecodeError:
        return False
    return True
