"""Everything between a request's bytes and checked work.

These functions block, import no numba, and raise InvalidRequestError or TooLargeError. What they
take, give and raise can be pickled, so a large body can be read in another process.
"""

from rankmix.service.intake.drawing.replacements import replace_absent
from rankmix.service.intake.drawing.samples import draw_sample
from rankmix.service.intake.drawing.sheets import sample_csv, sheet_csv
from rankmix.service.intake.fits import fit_submission
from rankmix.service.intake.previews import preview
from rankmix.service.intake.request.opening import RawRequest
from rankmix.service.intake.studies import study_submission

__all__ = [
    "RawRequest",
    "draw_sample",
    "fit_submission",
    "preview",
    "replace_absent",
    "sample_csv",
    "sheet_csv",
    "study_submission",
]
