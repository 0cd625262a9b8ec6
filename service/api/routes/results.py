"""What a finished job gives."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import HTMLResponse
from pydantic import ValidationError

from rankmix.service.api import downloads
from rankmix.service.api.access import Reader
from rankmix.service.api.answers import JobId, download
from rankmix.service.api.bodies import SMALL_BODY_BYTES, stream_body
from rankmix.service.api.problems import invalid, validation_faults
from rankmix.service.api.queries import DrawsQuery, TableQuery, no_query, no_repeats
from rankmix.service.api.schemas import MAX_PREDICTED_VALUES, PredictRequest
from rankmix.service.api.state import BackendDep, Compute
from rankmix.service.report.rendering import stylesheet

router = APIRouter(prefix="/v1/jobs/{id}", tags=["Results"], dependencies=[Depends(no_repeats)])


@cache
def report_policy() -> str:
    style = b64encode(sha256(stylesheet().encode()).digest()).decode()
    return (
        f"default-src 'none'; style-src 'sha256-{style}'; img-src data:; base-uri 'none'; "
        "form-action 'none'; frame-ancestors 'self'"
    )


@router.get("/result")
def get_result(
    backend: BackendDep, actor: Reader, job_id: JobId, query: Annotated[TableQuery, Query()]
) -> Response:
    """The result alone. As CSV, a fit's has the columns of the SQL view `v1_estimates`."""
    text = downloads.result(backend, actor, job_id, query.format)
    return download(text, f"result-{job_id}", query.format)


@router.get("/membership")
async def get_membership(
    compute: Compute,
    backend: BackendDep,
    actor: Reader,
    job_id: JobId,
    query: Annotated[TableQuery, Query()],
) -> Response:
    """For each row of a fit's data, the chance that it belongs to each component."""
    pieces = await compute(downloads.membership, backend, actor, job_id, query.format)
    return download(pieces, f"membership-{job_id}", query.format)


@router.get("/draws")
async def get_draws(
    compute: Compute,
    backend: BackendDep,
    actor: Reader,
    job_id: JobId,
    query: Annotated[DrawsQuery, Query()],
) -> Response:
    """A fit's posterior draws. The netCDF file opens in ArviZ."""
    content = await compute(downloads.draws, backend, actor, job_id, query.format)
    return download(content, f"draws-{job_id}", query.format)


@router.get("/report", dependencies=[Depends(no_query)])
async def get_report(
    compute: Compute, backend: BackendDep, actor: Reader, job_id: JobId
) -> Response:
    """The result in words, tables and pictures, as one page to read, print or pass on."""
    page = await compute(downloads.report, backend, actor, job_id)
    headers = {
        "Content-Security-Policy": report_policy(),
        "Content-Disposition": f'inline; filename="report-{job_id}.html"',
    }
    return HTMLResponse(page, headers=headers)


@router.post("/predict", dependencies=[Depends(no_query)])
async def predict(
    request: Request, compute: Compute, backend: BackendDep, actor: Reader, job_id: JobId
) -> Response:
    """For new values, the chance of each component, the density, and the share at or below.

    This works from the stored draws, so a new threshold needs no new fit. The values are not kept.
    """
    cure = f"Send at most {MAX_PREDICTED_VALUES:,} values at a time."
    body = b"".join([chunk async for chunk in stream_body(request, SMALL_BODY_BYTES, cure)])
    try:
        values = PredictRequest.model_validate_json(body).value
    except ValidationError as error:
        raise invalid(validation_faults(error.errors(include_input=False))) from None
    return download(
        await compute(downloads.predictions, backend, actor, job_id, values), "", "json"
    )
