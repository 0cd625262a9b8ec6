"""Submitting a simulation study."""

from functools import partial

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from rankmix.service.api import stored
from rankmix.service.api.parsers import study_or_pilot_id
from rankmix.service.api.state import BodiesDep
from rankmix.service.api.submitting import OWN_PARAMETERS, SubmitterDep
from rankmix.worker.jobkind import Json

router = APIRouter(prefix="/v1", tags=["Planning"])


@router.post("/studies", status_code=202)
async def submit_study(request: Request, bodies: BodiesDep, submitter: SubmitterDep) -> Response:
    """Queue a study that compares ranked designs with simple random sampling, by simulation.

    The population is a mixture, one of your fits (`population.job`), or real units with a `value`
    and a `ranker`, which may be sent as a file.
    """
    pilots: dict[str, Json] = {}
    parser = partial(study_or_pilot_id, pilots)
    async with bodies.received(request, OWN_PARAMETERS) as raw:
        # Isolated even when small, because checking a study simulates each of its rankers.
        while isinstance(found := await bodies.parse_isolated(parser, raw), str):
            pilots[found] = await run_in_threadpool(
                stored.pilot_result, submitter.backend, submitter.actor, found
            )
    return await submitter.submit(found)
