"""Submitting a fit, and trying how its file would be read."""

from fastapi import APIRouter, Request, Response

from rankmix.service import intake
from rankmix.service.api.access import Reader
from rankmix.service.api.state import BodiesDep
from rankmix.service.api.submitting import OWN_PARAMETERS, SubmitterDep
from rankmix.worker.fits.schemas.preview import Preview

router = APIRouter(prefix="/v1", tags=["Fits"])


@router.post("/fits", status_code=202)
async def submit_fit(request: Request, bodies: BodiesDep, submitter: SubmitterDep) -> Response:
    """Queue a fit. The body is a JSON request, a data file, or a form with the file in `data`.

    With a file, give options as query parameters or form fields: nested ones with dots
    (`mcmc.seed=7`) and lists with commas (`thresholds=0.5,0.6`).
    """
    return await submitter.submit(
        await bodies.parse(request, intake.fit_submission, OWN_PARAMETERS)
    )


@router.post("/previews")
async def preview_file(request: Request, bodies: BodiesDep, actor: Reader) -> Preview:
    """Show how a request's data would be read, and what stands in the way. Nothing is stored."""
    return await bodies.parse(request, intake.preview)
