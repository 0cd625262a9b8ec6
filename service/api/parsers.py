"""What a reader's process runs. It imports this module, so keep the server's libraries out."""

from collections.abc import Mapping

from rankmix.service.intake import (
    RawRequest,
    draw_sample,
    replace_absent,
    sample_csv,
    sheet_csv,
    study_submission,
)
from rankmix.worker.jobkind import Json, Submission
from rankmix.worker.limits import Limits


class PilotNeededError(Exception):
    pass


def sample_text(
    as_csv: bool, include: str, raw: RawRequest, limits: Limits
) -> tuple[str, int | None]:
    """With its seed. Written out here, since a large answer is slow to pass between processes."""
    answer = draw_sample(raw, limits)
    if not as_csv:
        return answer.model_dump_json(), answer.settings.seed
    sheet = sample_csv(answer, include == "all", set_mates=include == "set_mates")
    return sheet, answer.settings.seed


def replacement_text(as_csv: bool, raw: RawRequest, limits: Limits) -> tuple[str, int]:
    """With the number replaced so far, which tells each round's file from the last."""
    answer = replace_absent(raw, limits)
    text = sheet_csv(answer.sheet, answer.separator) if as_csv else answer.model_dump_json()
    return text, sum(map(bool, answer.sheet["replaced_by"]))


def study_or_pilot_id(
    pilots: Mapping[str, Json], raw: RawRequest, limits: Limits
) -> Submission | str:
    """The process has no database, so it answers with the id of a pilot that it was not given."""

    def load_pilot(job_id: str) -> Json:
        if job_id not in pilots:
            raise PilotNeededError(job_id)
        return pilots[job_id]

    try:
        return study_submission(raw, limits, load_pilot)
    except PilotNeededError as needed:
        return needed.args[0]
