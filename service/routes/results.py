"""What a finished job gives."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response
from sqlalchemy import Connection

from rankmix.service import exports
from rankmix.service.http import records
from rankmix.service.http.access import Reader
from rankmix.service.http.answers import JobId, download
from rankmix.service.http.queries import TableQuery, no_repeats
from rankmix.service.http.state import BackendDep
from rankmix.worker.store import results
from rankmix.worker.store.jobs import Job

router = APIRouter(prefix="/v1/jobs/{id}", tags=["Results"], dependencies=[Depends(no_repeats)])


@router.get("/result")
def get_result(
    backend: BackendDep, actor: Reader, job_id: JobId, query: Annotated[TableQuery, Query()]
) -> Response:
    """The result alone. As CSV, a fit's has the columns of the SQL view `v1_estimates`."""

    def read(db: Connection, job: Job) -> str | None:
        if query.format == "json":
            return results.result_text(db, job.client, job.id)
        rows = results.estimates(db, job.client, job.id)
        return exports.records_csv(rows, ["job_id", *results.ESTIMATE_COLUMNS])

    text = records.read_finished(backend, actor, job_id, "read_result", read)
    return download(text, f"result-{job_id}", query.format)
