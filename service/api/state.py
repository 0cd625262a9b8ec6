"""What the routes of one application share."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated, Any

from anyio import to_thread
from fastapi import Depends, Request

from rankmix.service.api.bodies import Bodies
from rankmix.worker.runtime.backend import Backend


async def get_backend(request: Request) -> Backend:
    return request.app.state.backend


async def get_bodies(request: Request) -> Bodies:
    return request.app.state.bodies


async def get_compute(request: Request) -> Callable[..., Awaitable[Any]]:
    """Runs slow work on a few threads of its own, which leaves the rest for short queries."""
    return partial(to_thread.run_sync, limiter=request.app.state.computations)


Compute = Annotated[Callable[..., Awaitable[Any]], Depends(get_compute)]
BackendDep = Annotated[Backend, Depends(get_backend)]
BodiesDep = Annotated[Bodies, Depends(get_bodies)]
