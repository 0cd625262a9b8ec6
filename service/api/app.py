"""Assemble the application."""

from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from rankmix.service import web
from rankmix.service.api.access import KeyRule, RefuseForeignPages, allowed_origins
from rankmix.service.api.bodies import Bodies
from rankmix.service.api.metrics import Metrics
from rankmix.service.api.observe import Observe
from rankmix.service.api.openapi import describe_api
from rankmix.service.api.openapi.suffixes import SuffixAsFormat
from rankmix.service.api.problems import METHODS, answer_errors_with_problems
from rankmix.service.api.routes import (
    caller,
    fits,
    health,
    jobs,
    refits,
    results,
    samples,
    sign_in,
    studies,
)
from rankmix.service.api.sign_on.provider import Provider
from rankmix.service.api.work import Capacity
from rankmix.worker.runtime.backend import Backend

ROUTERS = [
    module.router
    for module in (fits, studies, samples, jobs, refits, results, caller, sign_in, health, web)
]
EXPOSED_HEADERS = (
    "Content-Disposition",
    "Idempotent-Replayed",
    "Location",
    "Retry-After",
    "Sample-Seed",
    "X-Request-ID",
)


def create_app(backend: Backend) -> FastAPI:
    """The caller starts the backend before serving, and stops it afterwards."""
    app = FastAPIOffline(
        title="rankmix",
        version=version("rankmix"),
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        # Its spans and logs would carry query strings and the messages of exceptions.
        telemetry={"exclude": lambda scope: True, "auto_configure": False},
    )
    app.state.backend = backend
    app.state.bodies = Bodies(backend.settings)
    app.state.capacity = Capacity(backend.settings)
    app.state.key_rule = KeyRule(backend.database, backend.settings)
    app.state.provider = Provider(backend.settings) if backend.settings.oidc_issuer else None
    app.state.metrics = Metrics(backend, ROUTERS)

    for router in ROUTERS:
        app.include_router(router)
    answer_errors_with_problems(app)
    app.openapi = cache(partial(describe_api, app))  # type: ignore[method-assign]

    # The last one added is the first to see a request.
    app.add_middleware(SuffixAsFormat, routes=app.routes)
    if origins := allowed_origins(backend.settings):
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=METHODS,
            allow_headers=["Authorization", "Idempotency-Key", "X-Request-ID"],
            expose_headers=EXPOSED_HEADERS,
        )
    app.add_middleware(RefuseForeignPages, settings=backend.settings, rule=app.state.key_rule)
    app.add_middleware(Observe, metrics=app.state.metrics)
    return app
