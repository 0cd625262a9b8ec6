"""Drawing a sample from a roster."""

from functools import partial
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from rankmix.service.api import stored
from rankmix.service.api.access import Reader
from rankmix.service.api.answers import download
from rankmix.service.api.openapi import (
    CSV,
    JSON,
    TEXT,
    WITH_BODY,
    WITH_KEY,
    answer,
    documented,
    media,
    upload_body,
)
from rankmix.service.api.parsers import sample_text
from rankmix.service.api.queries import refuse_repeats
from rankmix.service.api.state import BackendDep, BodiesDep
from rankmix.worker.schemas.sample_answer import SampleAnswer
from rankmix.worker.schemas.sample_request import SampleParameters, SampleRequest

router = APIRouter(prefix="/v1", tags=["Planning"])

OWN_PARAMETERS = ("format", "include")
ROSTER_CSV = "id,ranker\n001,61.5\n002,74.0\n003,58.2\n004,90.3\n"
UNITS_CSV = "id,cycle,set,set_size,rank,value\n003,1,1,2,1,\n004,1,2,2,2,\n"


@router.post("/samples")
@documented(
    'curl --data-binary @examples/roster.csv "$URL/v1/samples?set_size=3&cycles=10&format=csv"',
    {200: answer("The units drawn.", {JSON: media(SampleAnswer), CSV: media(TEXT, UNITS_CSV)})},
    WITH_KEY + WITH_BODY,
    body=upload_body(SampleRequest, "roster", ROSTER_CSV),
    options=SampleParameters,
)
async def draw_sample(
    request: Request,
    backend: BackendDep,
    bodies: BodiesDep,
    actor: Reader,
    format: Literal["json", "csv"] = "json",
    include: Literal["measured", "all"] = "measured",
) -> Response:
    """Say which units of a roster to measure. The roster is not stored.

    The CSV lists the units to measure, or with `include=all` their set-mates too. Fill in its
    `value` column and post it to `/v1/fits`. The JSON always has every unit of every set.
    """
    refuse_repeats(request, OWN_PARAMETERS)
    draw = partial(sample_text, format == "csv", include == "all")
    text = await bodies.parse(request, draw, OWN_PARAMETERS)
    await run_in_threadpool(stored.note, backend, actor, "draw_sample")
    return download(text, "sample", format)
