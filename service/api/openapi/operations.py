"""Each operation's body, further parameters and answers, by its id."""

from pydantic import BaseModel, Field

from rankmix.service.api import schemas
from rankmix.service.api.openapi import examples
from rankmix.service.api.openapi.errors import WITH_BODY, WITH_KEY, error_answers
from rankmix.service.api.openapi.pieces import (
    BINARY,
    TEXT,
    answer,
    dotted_parameters,
    header,
    media,
    ref,
    upload_body,
)
from rankmix.service.api.problems import MEDIA_TYPE, Problem
from rankmix.worker.fits.schemas.preview import Preview, PreviewParameters
from rankmix.worker.fits.schemas.request import FitParameters, FitRequest
from rankmix.worker.fits.schemas.result import FitResult, Prediction
from rankmix.worker.jobkind import Json
from rankmix.worker.schemas.sample_answer import SampleAnswer
from rankmix.worker.schemas.sample_request import SampleParameters, SampleRequest
from rankmix.worker.studies.schemas.request import StudyParameters, StudyRequest
from rankmix.worker.studies.schemas.result import StudyResult

JSON, CSV = "application/json", "text/csv"
ON_A_JOB = (*WITH_KEY, 404)
ON_A_RESULT = (*ON_A_JOB, 409)
FOLLOW_UPS = (
    *("get_job", "get_result", "get_report", "get_membership", "get_draws", "predict"),
    *("cancel_job", "delete_job"),
)


class JobWithResult(schemas.Job):
    result: FitResult | StudyResult | None = Field(
        default=None, description="Present once it has succeeded."
    )


MODELS: list[type[BaseModel]] = [
    *(FitRequest, FitResult, Preview, SampleRequest, SampleAnswer, JobWithResult, Problem),
    *(StudyRequest, StudyResult),
    *(schemas.JobList, schemas.Membership, schemas.Draws, schemas.PredictRequest),
    *(Prediction, schemas.Health, schemas.Readiness, schemas.NotReady),
]


def ok(description: str, content: Json, *errors: int) -> Json:
    return {"responses": {"200": answer(description, content), **error_answers(*errors)}}


def submission(request: type[BaseModel], options: type[BaseModel], field: str, csv: str) -> Json:
    headers = {
        "Location": header("The job's path."),
        "Idempotent-Replayed": header("`true` if the Idempotency-Key had made this job before."),
    }
    links = {
        name: {"operationId": name, "parameters": {"id": "$response.body#/id"}}
        for name in FOLLOW_UPS
    }
    ended = answer(
        "The job ended within `wait`. Its `status` says how.",
        {JSON: media(ref(JobWithResult))},
        headers=headers,
        links=links,
    )
    accepted = answer(
        "The job is stored, and will run.",
        {JSON: media(ref(JobWithResult), examples.QUEUED_JOB)},
        headers=headers | {"Retry-After": header("Seconds before it is worth asking.")},
        links=links,
    )
    errors = error_answers(*WITH_KEY, *WITH_BODY, 404, 429)
    return {
        "requestBody": upload_body(request, field, csv),
        "parameters": dotted_parameters(options),
        "responses": {"200": ended, "202": accepted, **errors},
    }


def uploads() -> dict[str, Json]:
    drawn = {JSON: media(ref(SampleAnswer)), CSV: media(TEXT, examples.UNITS_CSV)}
    study = submission(StudyRequest, StudyParameters, "population", examples.POPULATION_CSV)
    study["requestBody"]["required"] = False  # the query can describe a whole study
    return {
        "submit_study": study,
        "submit_fit": submission(FitRequest, FitParameters, "data", examples.SAMPLE_CSV),
        "preview_file": {
            "requestBody": upload_body(FitRequest, "data", examples.SAMPLE_CSV),
            "parameters": dotted_parameters(PreviewParameters),
            **ok("As much as could be read.", {JSON: media(ref(Preview))}, *WITH_KEY, *WITH_BODY),
        },
        "draw_sample": {
            "requestBody": upload_body(SampleRequest, "roster", examples.ROSTER_CSV),
            "parameters": dotted_parameters(SampleParameters),
            **ok("The units drawn.", drawn, *WITH_KEY, *WITH_BODY),
        },
    }


def jobs() -> dict[str, Json]:
    page = media(ref(schemas.JobList), {"jobs": [examples.QUEUED_JOB], "next": None})
    tag = {
        "name": "tags.NAME",
        "in": "query",
        "description": "Jobs whose tag NAME has this value, as in `tags.site=north`.",
        "schema": TEXT,
    }
    job = media(ref(JobWithResult), examples.QUEUED_JOB)
    cancelled = media(ref(schemas.Job), examples.CANCELLED_JOB)
    return {
        "list_jobs": {"parameters": [tag], **ok("One page.", {JSON: page}, *WITH_KEY)},
        "get_job": ok("The job.", {JSON: job}, *ON_A_JOB),
        "cancel_job": ok("The job as it now stands.", {JSON: cancelled}, *ON_A_JOB),
        "delete_job": {"responses": {"204": {"description": "Erased."}} | error_answers(*ON_A_JOB)},
    }


def results() -> dict[str, Json]:
    result = {JSON: media({"anyOf": [ref(FitResult), ref(StudyResult)]}), CSV: media(TEXT)}
    membership = {
        JSON: media({"type": "array", "items": ref(schemas.Membership)}, examples.MEMBERSHIP),
        CSV: media(TEXT, examples.MEMBERSHIP_CSV),
    }
    draws = {
        JSON: media(ref(schemas.Draws), examples.DRAWS),
        CSV: media(TEXT, examples.DRAWS_CSV),
        "application/x-netcdf": media(BINARY),
    }
    values = {JSON: media(ref(schemas.PredictRequest), examples.PREDICT_REQUEST)}
    predictions = {JSON: media({"type": "array", "items": ref(Prediction)})}
    return {
        "get_result": ok("The result.", result, *ON_A_RESULT),
        "get_membership": ok("An entry for each input row.", membership, *ON_A_RESULT, 410),
        "get_draws": ok("The kept draws.", draws, *ON_A_RESULT),
        "get_report": ok(
            "A page that needs no other file.", {"text/html": media(TEXT)}, *ON_A_RESULT
        ),
        "predict": {
            "requestBody": {"required": True, "content": values},
            **ok(
                "An entry for each value, in the order sent.", predictions, *ON_A_RESULT, *WITH_BODY
            ),
        },
    }


def probes() -> dict[str, Json]:
    checks = {"database": "up", "broker": "up", "workers": "ready"}
    ready = media(ref(schemas.Readiness), {"status": "ready", "checks": checks})
    readiness = ok("Jobs can be accepted.", {JSON: ready}, 403)
    readiness["responses"]["503"] = answer(
        "`unavailable`: `checks` says which part is down.",
        {MEDIA_TYPE: media(ref(schemas.NotReady))},
    )
    text = {"text/plain": media(TEXT, "# TYPE rankmix_workers gauge\nrankmix_workers 2.0\n")}
    return {
        "liveness": ok("Alive.", {JSON: media(ref(schemas.Health), {"status": "ok"})}, 403),
        "readiness": readiness,
        "metrics": ok("Prometheus's text format.", text, 403),
    }


def operations() -> dict[str, Json]:
    return uploads() | jobs() | results() | probes()
