"""Listing, following, cancelling and erasing jobs."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from rankmix.service.api import stored
from rankmix.service.api.access import Reader, Writer
from rankmix.service.api.answers import JobId, describe, job_response, job_when_ended
from rankmix.service.api.queries import ListQuery, WaitQuery, no_query, no_repeats
from rankmix.service.api.schemas import JobList
from rankmix.service.api.state import BackendDep
from rankmix.worker.store import listing

router = APIRouter(prefix="/v1/jobs", tags=["Jobs"], dependencies=[Depends(no_repeats)])


@router.get("")
def list_jobs(
    request: Request, backend: BackendDep, actor: Reader, query: Annotated[ListQuery, Query()]
) -> JobList:
    """Your jobs, newest first and without their results. Every filter given must match."""
    with backend.database.read() as db:
        page = listing.list_jobs(db, actor.client, **query.filters())
    return JobList(jobs=[describe(request, job) for job in page.jobs], next=page.next)


@router.get("/{id}")
async def get_job(
    request: Request,
    backend: BackendDep,
    actor: Reader,
    job_id: JobId,
    query: Annotated[WaitQuery, Query()],
) -> Response:
    """The job, with its `result` once it has succeeded. Check `status`: a wait may run out."""
    return job_response(request, *await job_when_ended(backend, actor, job_id, query.wait))


@router.post("/{id}/cancel", dependencies=[Depends(no_query)])
def cancel_job(request: Request, backend: BackendDep, actor: Writer, job_id: JobId) -> Response:
    """Stop the job and keep its record. One that has already ended is returned unchanged."""
    return job_response(request, stored.present(backend.cancel(actor, job_id)), None)


@router.delete("/{id}", status_code=204, dependencies=[Depends(no_query)])
def delete_job(backend: BackendDep, actor: Writer, job_id: JobId) -> None:
    """Stop the job and erase it, with its data, draws and result. Its audit entries stay."""
    if not backend.delete(actor, job_id):
        raise stored.no_such_job()
