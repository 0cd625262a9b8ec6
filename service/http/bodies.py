"""Take in a request's body within the limits, and parse it where it cannot hold others up."""

import asyncio
from collections.abc import AsyncIterator, Callable, Collection
from contextlib import AsyncExitStack
from functools import partial
from typing import TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Request

from rankmix.service.http.isolation import run_isolated
from rankmix.service.http.problems import ProblemError
from rankmix.service.intake import RawRequest
from rankmix.worker.errors import TooLargeError
from rankmix.worker.limits import MEGABYTE, Limits

T = TypeVar("T")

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
        self,
        request: Request,
        parser: Callable[[RawRequest, Limits], T],
        own_parameters: Collection[str] = (),
    ) -> T:
        """Give `parser`, which must pickle, the body and the query less the route's own part."""
        query = [
            pair for pair in request.query_params.multi_items() if pair[0] not in own_parameters
        ]
        async with AsyncExitStack() as held:
            body = await self.receive(request, held)
            raw = RawRequest(body, request.headers.get("content-type"), query)
            call = partial(parser, raw, self.limits)
            if is_small_text(body):
                return await to_thread.run_sync(call)
            memory = max(1024 * MEGABYTE, 6 * self.limits.max_unpacked_bytes)
            isolated = partial(run_isolated, call, seconds=READING_SECONDS, memory_bytes=memory)
            return await to_thread.run_sync(isolated, limiter=self.readers)

    async def receive(self, request: Request, held: AsyncExitStack) -> bytes:
        cure = "Send only the columns that are used, or raise RANKMIX_MAX_BODY_BYTES."
        chunks, size = [], 0
        async for chunk in stream_body(request, self.limits.max_body_bytes, cure):
            if size <= SMALL_BODY_BYTES < size + len(chunk):
                await held.enter_async_context(self.large_bodies)
            chunks.append(chunk)
            size += len(chunk)
        return b"".join(chunks)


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
